// SPDX-License-Identifier: GPL-2.0-only

// An ns-3 script that knows nothing of the module, and mixes the habits of real ones as its flags
// say. UDP packets to port 9 cross a row of links, of which one sends a packet in a millisecond.

#include "mixed-habits.h"

#include "ns3/applications-module.h"
#include "ns3/core-module.h"
#include "ns3/error-model.h"
#include "ns3/internet-module.h"
#include "ns3/point-to-point-module.h"
#include "ns3/traffic-control-helper.h"

#include <fstream>
#include <list>

using namespace ns3;

namespace
{

/// Sends batches of packets at Poisson times.
struct Sender
{
    Sender(Ptr<Node> node, const Address& sink, double load)
        : socket(Socket::CreateSocket(node, UdpSocketFactory::GetTypeId()))
    {
        socket->Connect(sink);
        gap->SetAttribute("Mean", DoubleValue(0.001 / load));
    }

    void Start()
    {
        timer = Simulator::Schedule(Seconds(gap->GetValue()), &Sender::Send, this);
    }

    void Stop()
    {
        timer.Cancel();
    }

    void Send()
    {
        for (uint32_t count = batch(); count > 0; --count)
        {
            socket->Send(Create<Packet>(970)); // 1,000 bytes on the link
        }
        Start();
    }

    Ptr<Socket> socket;
    Ptr<ExponentialRandomVariable> gap{CreateObject<ExponentialRandomVariable>()};
    std::function<uint32_t()> batch = [] { return 1; };
    EventId timer;
};

/// @return what draws the size of the main flow's batches
std::function<uint32_t()>
Batches(const Habits& habits)
{
    const auto coin = CreateObject<UniformRandomVariable>();
    const auto pareto = CreateObject<ParetoRandomVariable>();
    return [=, &habits] {
        if (habits.batches > 0 && coin->GetValue() < habits.batches)
        {
            return coin->GetInteger(habits.batchSize, 2 * habits.batchSize);
        }
        return habits.shape > 0 ? static_cast<uint32_t>(pareto->GetValue(1, habits.shape, 0)) : 1;
    };
}

/// @return whether the senders have stopped for good at that time
bool
IsOver(const Habits& habits, Time time)
{
    return habits.drains && time >= Seconds(habits.seconds);
}

/// Plan the surge of the cycle that begins now.
void
PlanSurge(const Habits* habits, Sender* sender)
{
    if (!IsOver(*habits, Now() + Seconds(habits->surgeFrom)))
    {
        Simulator::Schedule(Seconds(habits->surgeFrom), &Sender::Start, sender);
    }
    if (habits->period > 0 && !IsOver(*habits, Now() + Seconds(habits->period)))
    {
        Simulator::Schedule(Seconds(habits->period), [=] {
            sender->Stop();
            PlanSurge(habits, sender);
        });
    }
}

/// Write the backlog of a queue every 20 ms.
void
Sample(const Habits* habits, Ptr<Queue<Packet>> queue, std::ofstream* file)
{
    *file << Now().GetSeconds() << " " << queue->GetNPackets() << std::endl;
    if (!IsOver(*habits, Now()))
    {
        Simulator::Schedule(MilliSeconds(20), &Sample, habits, queue, file);
    }
}

/// A row of nodes.
struct Network
{
    explicit Network(const Habits& habits)
        : nodes(habits.before + habits.after + 2)
    {
        InternetStackHelper().Install(nodes);
        for (uint32_t i = 0; i + 1 < nodes.GetN(); ++i)
        {
            PointToPointHelper link;
            link.SetDeviceAttribute("DataRate",
                                    StringValue(i < habits.before    ? "100Gbps"
                                                : i == habits.before ? "8Mbps"
                                                                     : "16Mbps"));
            link.SetChannelAttribute("Delay", StringValue(i < habits.before ? "10us" : "2ms"));
            const NetDeviceContainer devices = link.Install(nodes.Get(i), nodes.Get(i + 1));
            last = addresses.Assign(devices).GetAddress(1);
            addresses.NewNetwork();
            if (i == habits.before)
            {
                Limit(DynamicCast<PointToPointNetDevice>(devices.Get(0)), habits);
            }
            if (habits.errors > 0 && i == habits.errorLink)
            {
                const auto errors = CreateObject<RateErrorModel>();
                errors->SetUnit(RateErrorModel::ERROR_UNIT_PACKET);
                errors->SetRate(habits.errors);
                devices.Get(1)->SetAttribute("ReceiveErrorModel", PointerValue(errors));
            }
        }
    }

    /// Give the bottleneck its places.
    void Limit(Ptr<PointToPointNetDevice> device, const Habits& habits)
    {
        const auto packets = [](uint32_t count) { return QueueSize(PACKETS, count); };
        TrafficControlHelper control;
        control.Uninstall(device);
        queue = device->GetQueue();
        queue->SetMaxSize(packets(habits.disc == "none" ? habits.places - 1 : habits.devicePlaces));
        if (habits.disc != "none")
        {
            const QueueSizeValue size(packets(habits.places - habits.devicePlaces - 1));
            control.SetRootQueueDisc(habits.disc, "MaxSize", size);
            control.Install(device);
        }
    }

    /// @return an address of the last node, at which a new sink listens
    Address AddSink(uint16_t port) const
    {
        const InetSocketAddress sink(last, port);
        PacketSinkHelper("ns3::UdpSocketFactory", sink).Install(nodes.Get(nodes.GetN() - 1));
        return sink;
    }

    /// Have the last node send to a further one. @return the application
    ApplicationContainer AddTrafficElsewhere(bool tcp)
    {
        const NodeContainer ends(nodes.Get(nodes.GetN() - 1), CreateObject<Node>());
        InternetStackHelper().Install(ends.Get(1));
        PointToPointHelper link;
        link.SetDeviceAttribute("DataRate", StringValue("500kbps"));
        link.SetChannelAttribute("Delay", StringValue("5ms"));
        const InetSocketAddress sink(addresses.Assign(link.Install(ends)).GetAddress(1), 80);
        const std::string factory = tcp ? "ns3::TcpSocketFactory" : "ns3::UdpSocketFactory";
        PacketSinkHelper(factory, sink).Install(ends.Get(1));
        OnOffHelper source(factory, sink);
        source.SetAttribute("DataRate", StringValue("600kbps"));
        source.SetAttribute("OnTime", StringValue("ns3::ExponentialRandomVariable[Mean=0.1]"));
        source.SetAttribute("OffTime", StringValue("ns3::ExponentialRandomVariable[Mean=0.2]"));
        return source.Install(ends.Get(0));
    }

    NodeContainer nodes;
    Ipv4AddressHelper addresses{"10.0.0.0", "255.255.255.0"};
    Ipv4Address last;         //!< The last node's
    Ptr<Queue<Packet>> queue; //!< Of the bottleneck's device
};

} // namespace

int
main(int argc, char* argv[])
{
    Habits habits;
    CommandLine line;
    habits.AddTo(line);
    line.Parse(argc, argv);

    Network network(habits);
    ApplicationContainer elsewhere;
    if (habits.elsewhere != "none")
    {
        elsewhere = network.AddTrafficElsewhere(habits.elsewhere == "tcp");
    }
    Ipv4GlobalRoutingHelper::PopulateRoutingTables();

    const auto setUp = CreateObject<UniformRandomVariable>();
    const double start = habits.latestStart > 0 ? setUp->GetValue(0, habits.latestStart) : 0;
    const double load =
        habits.load + (habits.spread > 0 ? setUp->GetValue(-habits.spread, habits.spread) : 0);
    const Ptr<Node> router = network.nodes.Get(habits.before);
    const Address sink = network.AddSink(9);
    std::list<Sender> senders;
    for (uint32_t i = 0; i < habits.senders; ++i)
    {
        senders.emplace_back(network.nodes.Get(0), sink, load / habits.senders).batch =
            Batches(habits);
    }
    if (habits.cross > 0)
    {
        senders.emplace_back(router, network.AddSink(10), habits.cross);
    }
    for (Sender& sender : senders)
    {
        Simulator::Schedule(Seconds(start), &Sender::Start, &sender);
    }
    if (habits.surge > 0)
    {
        PlanSurge(&habits, &senders.emplace_back(router, network.AddSink(11), habits.surge));
    }

    std::ofstream samples;
    if (!habits.samples.empty())
    {
        samples.open(habits.samples);
        Sample(&habits, network.queue, &samples);
    }
    if (habits.drains)
    {
        elsewhere.Stop(Seconds(habits.seconds));
        for (Sender& sender : senders)
        {
            Simulator::Schedule(Seconds(habits.seconds), &Sender::Stop, &sender);
        }
    }
#ifndef ENDLESS // A study looks longer for the end of a program that has this call.
    else if (habits.seconds > 0)
    {
        Simulator::Stop(Seconds(habits.seconds));
    }
#endif
    Simulator::Run();
    Simulator::Destroy();
}
