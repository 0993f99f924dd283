// SPDX-License-Identifier: GPL-2.0-only

// A script as users write them, which asks for no study: rare-event-bench attaches to it. Its own
// Poisson senders feed an M/D/1 queue over UDP/IP, at node 0, device 1.

#include "example-flags.h"

#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/point-to-point-helper.h"
#include "ns3/traffic-control-helper.h"

#include <iostream>

using namespace ns3;

namespace
{

constexpr double LINK_PACKETS = 1000; //!< That a link sends in a second
constexpr uint32_t PAYLOAD = 970;     //!< With UDP, IPv4 and PPP, 1,000 bytes

/// Send a packet, and the next one after a gap.
void
Send(Ptr<Socket> socket, Ptr<RandomVariableStream> gap)
{
    socket->Send(Create<Packet>(PAYLOAD));
    Simulator::Schedule(Seconds(gap->GetValue()), &Send, socket, gap);
}

/// Wait for the first gap.
void
Start(Ptr<Socket> socket, Ptr<RandomVariableStream> gap)
{
    Simulator::Schedule(Seconds(gap->GetValue()), &Send, socket, gap);
}

/// Have a node send Poisson packets that load a link by some share.
void
AddSender(Ptr<Node> node, const Address& sink, double load)
{
    const Ptr<Socket> socket = Socket::CreateSocket(node, UdpSocketFactory::GetTypeId());
    socket->Connect(sink);
    const auto gap = CreateObject<ExponentialRandomVariable>();
    gap->SetAttribute("Mean", DoubleValue(1 / (load * LINK_PACKETS)));
    Simulator::ScheduleWithContext(node->GetId(), Seconds(0), &Start, socket, gap);
}

/// Builds the network.
class Builder
{
  public:
    Builder()
    {
        m_stack.SetIpv6StackInstall(false);
        m_link.SetDeviceAttribute("DataRate", StringValue("8Mbps"));
        m_link.SetQueue("ns3::DropTailQueue", "MaxSize", StringValue("1p"));
        m_access.SetDeviceAttribute("DataRate", StringValue("10Gbps"));
    }

    /// Add two nodes and a link with room for so many packets. @return the sender's queue disc
    Ptr<QueueDisc> AddLink(uint32_t places)
    {
        const NodeContainer nodes(2);
        m_stack.Install(nodes);
        const NetDeviceContainer devices = m_link.Install(nodes);
        TrafficControlHelper control;
        // The device queue and the wire hold one packet each.
        control.SetRootQueueDisc("ns3::FifoQueueDisc",
                                 "MaxSize",
                                 QueueSizeValue(QueueSize(QueueSizeUnit::PACKETS, places - 2)));
        const Ptr<QueueDisc> disc = control.Install(devices).Get(0);
        sender = nodes.Get(0);
        sink = InetSocketAddress(m_addresses.Assign(devices).GetAddress(1), 9);
        m_addresses.NewNetwork();
        PacketSinkHelper("ns3::UdpSocketFactory", sink).Install(nodes.Get(1));
        return disc;
    }

    /// Add a tree of hosts whose root is the latest link's sender. @return the hosts
    NodeContainer AddHosts(uint32_t count)
    {
        // ns-3 searches all interfaces of a router for each packet, so none gets more than this.
        constexpr uint32_t FAN_IN = 25;
        NodeContainer hosts(count);
        m_stack.Install(hosts);
        for (uint32_t i = 0; i < count; ++i)
        {
            const Ptr<Node> parent = i < FAN_IN ? sender : hosts.Get(i / FAN_IN - 1);
            const Ipv4Address router =
                m_addresses.Assign(m_access.Install(hosts.Get(i), parent)).GetAddress(1);
            m_addresses.NewNetwork();
            Ipv4StaticRoutingHelper()
                .GetStaticRouting(hosts.Get(i)->GetObject<Ipv4>())
                ->SetDefaultRoute(router, 1);
        }
        return hosts;
    }

    Ptr<Node> sender; //!< Of the latest link
    Address sink;     //!< Likewise

  private:
    InternetStackHelper m_stack;                                  //!< For all nodes
    PointToPointHelper m_link;                                    //!< Of 8 Mb/s
    PointToPointHelper m_access;                                  //!< Between the hosts
    Ipv4AddressHelper m_addresses{"10.0.0.0", "255.255.255.252"}; //!< One network for each link
};

/// The program.
void
Run(int argc, char* argv[])
{
    rare::Flags flags("rare-event-bench-script", "Counts the losses of an M/D/1 queue in one run.");
    flags.Add("load", "Of the measured link", "0.5");
    flags.Add("places", "Packets that it holds, with the one on the wire", "19");
    flags.Add("senders", "Nodes over which its traffic is spread", "1");
    flags.Add("links", "Further links, each with Poisson traffic at a load of 0.1", "0");
    flags.Add("horizon", "When the simulation stops", "10s");
    flags.Parse(argc, argv);
    const double load = flags.Number("load", 1e-9, 1e6, rare::Quantity::SHARE);
    const uint32_t places = flags.Whole("places", 3, UINT32_MAX, rare::Quantity::PACKETS);
    const uint32_t senders = flags.Whole("senders", 1, 1000000);
    const uint32_t links = flags.Whole("links", 0, 1000000);
    const Time horizon = Seconds(flags.Number("horizon", 0, 9e9, rare::Quantity::SECONDS));

    Builder network;
    const Ptr<QueueDisc> disc = network.AddLink(places);
    const NodeContainer hosts(NodeContainer(network.sender), network.AddHosts(senders - 1));
    for (uint32_t i = 0; i < senders; ++i)
    {
        AddSender(hosts.Get(i), network.sink, load / senders);
    }
    for (uint32_t i = 0; i < links; ++i)
    {
        network.AddLink(places);
        AddSender(network.sender, network.sink, 0.1);
    }
    Simulator::Stop(horizon);
    Simulator::Run();
    std::cout << disc->GetStats().nTotalReceivedPackets << " packets, "
              << disc->GetStats().nTotalDroppedPackets << " lost\n";
    Simulator::Destroy();
}

} // namespace

int
main(int argc, char* argv[])
{
    return rare::RunProgram(&Run, argc, argv);
}
