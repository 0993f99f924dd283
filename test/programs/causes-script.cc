// SPDX-License-Identifier: GPL-2.0-only

// An ns-3 script that knows nothing of the module: Poisson batches of UDP packets at load 0.5, on a
// link that sends one in a millisecond. Each flag adds a cause that is an unlikely draw.

#include "ns3/core-module.h"
#include "ns3/error-model.h"
#include "ns3/internet-module.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/point-to-point-helper.h"
#include "ns3/traffic-control-helper.h"

using namespace ns3;

struct Options
{
    uint32_t places{40};
    uint32_t hosts{1};
    double batches{0};
    uint32_t idleDraws{0};
    double shape{0};
    double errors{0};
    double outages{0};
    bool early{false};
    double failures{0};
    double seconds{0};
};

struct Sender
{
    void Send() const
    {
        double count = 1;
        for (uint32_t draw = 0; draw < options.idleDraws; ++draw)
        {
            coin->GetValue();
        }
        if (options.batches > 0 && coin->GetValue() < options.batches)
        {
            count = coin->GetInteger(30, 60);
        }
        if (options.failures > 0 && coin->GetValue() < options.failures)
        {
            Simulator::Schedule(Seconds(0.5), [] { std::abort(); });
        }
        for (count = options.shape > 0 ? pareto->GetValue(1, options.shape, 0) : count; count >= 1;
             --count)
        {
            socket->Send(Create<Packet>(970));
        }
        Wait();
    }

    void Wait() const
    {
        Simulator::Schedule(Seconds(gap->GetValue(0.002 * options.hosts, 0)), &Sender::Send, this);
    }

    const Options& options;
    Ptr<Socket> socket;
    Ptr<UniformRandomVariable> coin{CreateObject<UniformRandomVariable>()};
    Ptr<ParetoRandomVariable> pareto{CreateObject<ParetoRandomVariable>()};
    Ptr<ExponentialRandomVariable> gap{CreateObject<ExponentialRandomVariable>()};
};

void
Fail(Ptr<Ipv4> receiver)
{
    receiver->SetDown(1);
    Simulator::Schedule(Seconds(1), &Ipv4::SetUp, receiver, 1);
}

void
PlanOutage(Ptr<Ipv4> receiver, Ptr<ExponentialRandomVariable> wait, double mean)
{
    Simulator::Schedule(Seconds(wait->GetValue(mean, 0)), &Fail, receiver);
}

int
main(int argc, char** argv)
{
    Options options;
    CommandLine line;
    line.AddValue("places", "", options.places);
    line.AddValue("hosts", "senders that share the load", options.hosts);
    line.AddValue("batches", "the chance of a batch of 30 to 60", options.batches);
    line.AddValue("idleDraws", "from the variable of that coin, before it", options.idleDraws);
    line.AddValue("shape", "of Pareto batches", options.shape);
    line.AddValue("errors", "the link's chance to lose a packet", options.errors);
    line.AddValue("outages",
                  "the mean seconds until the receiver is down for one",
                  options.outages);
    line.AddValue("early", "whether that time is drawn while the network is built", options.early);
    line.AddValue("failures",
                  "the chance that a packet has the program abort later",
                  options.failures);
    line.AddValue("seconds", "0 for no end", options.seconds);
    line.Parse(argc, argv);

    const NodeContainer nodes(2);
    InternetStackHelper().Install(nodes);
    PointToPointHelper link;
    link.SetDeviceAttribute("DataRate", StringValue("8Mbps"));
    link.SetQueue("ns3::DropTailQueue", "MaxSize", StringValue("1p"));
    const NetDeviceContainer devices = link.Install(nodes);
    TrafficControlHelper control;
    control.SetRootQueueDisc("ns3::FifoQueueDisc",
                             "MaxSize",
                             StringValue(std::to_string(options.places - 2) + "p"));
    control.Install(devices);
    const InetSocketAddress sink(
        Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(devices).GetAddress(1),
        9);
    PacketSinkHelper("ns3::UdpSocketFactory", sink).Install(nodes.Get(1));
    if (options.errors > 0)
    {
        const auto errors = CreateObject<RateErrorModel>();
        errors->SetUnit(RateErrorModel::ERROR_UNIT_PACKET);
        errors->SetRate(options.errors);
        devices.Get(1)->SetAttribute("ReceiveErrorModel", PointerValue(errors));
    }
    if (options.outages > 0)
    {
        const auto receiver = nodes.Get(1)->GetObject<Ipv4>();
        const auto wait = CreateObject<ExponentialRandomVariable>();
        if (options.early)
        {
            PlanOutage(receiver, wait, options.outages);
        }
        else
        {
            Simulator::ScheduleNow(&PlanOutage, receiver, wait, options.outages);
        }
    }
    std::vector<Sender> senders;
    senders.reserve(options.hosts);
    for (uint32_t host = 0; host < options.hosts; ++host)
    {
        const auto socket = Socket::CreateSocket(nodes.Get(0), UdpSocketFactory::GetTypeId());
        socket->Connect(sink);
        senders.push_back({options, socket});
        Simulator::Schedule(MilliSeconds(1), &Sender::Wait, &senders.back());
    }
    if (options.seconds > 0)
    {
        Simulator::Stop(Seconds(options.seconds));
    }
    Simulator::Run();
    Simulator::Destroy();
}
