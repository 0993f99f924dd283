// SPDX-License-Identifier: GPL-2.0-only

// An ns-3 script that knows nothing of the module, on networks that have no formula. It prints its
// own count of the packets that were dropped or late, and of all packets.

#include "ns3/applications-module.h"
#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/mobility-helper.h"
#include "ns3/point-to-point-helper.h"
#include "ns3/traffic-control-helper.h"
#include "ns3/yans-wifi-helper.h"

#include <iostream>
#include <set>

using namespace ns3;

namespace
{

const Time HORIZON = Seconds(20);

/// Write a message to a socket after an exponential gap, and go on so.
void
Write(Ptr<Socket> socket, Ptr<ExponentialRandomVariable> gap, std::function<Ptr<Packet>()> message)
{
    Simulator::Schedule(Seconds(gap->GetValue()), [=] {
        socket->Send(message());
        Write(socket, gap, message);
    });
}

/// Have a node send messages to a new sink on another, from a time in the first 100 ms on.
/// @return the sink
Ptr<Application>
AddFlow(Ptr<Node> from,
        Ptr<Node> to,
        const std::string& protocol,
        double perSecond,
        const std::function<Ptr<Packet>()>& message)
{
    const std::string factory = "ns3::" + protocol + "SocketFactory";
    const InetSocketAddress sink(to->GetObject<Ipv4>()->GetAddress(1, 0).GetLocal(),
                                 9 + to->GetNApplications());
    const auto gap = CreateObject<ExponentialRandomVariable>();
    gap->SetAttribute("Mean", DoubleValue(1 / perSecond));
    const Time start = Seconds(CreateObject<UniformRandomVariable>()->GetValue(0.001, 0.1));
    Simulator::ScheduleWithContext(from->GetId(), start, [=] {
        const Ptr<Socket> socket = Socket::CreateSocket(from, TypeId::LookupByName(factory));
        socket->Connect(sink);
        Write(socket, gap, message);
    });
    return PacketSinkHelper(factory, sink).Install(to).Get(0);
}

/// Run four flows over a link that sends about 1,000 packets a second.
void
RunLink(const std::string& protocol, const std::string& disc, double load)
{
    Config::SetDefault("ns3::TcpSocket::SegmentSize", UintegerValue(946));
    const NodeContainer nodes(2);
    InternetStackHelper().Install(nodes);
    PointToPointHelper link;
    link.SetDeviceAttribute("DataRate", StringValue("8Mbps"));
    link.SetChannelAttribute("Delay", StringValue("2ms"));
    link.SetQueue("ns3::DropTailQueue", "MaxSize", StringValue("1p"));
    const NetDeviceContainer devices = link.Install(nodes);
    TrafficControlHelper control;
    control.SetRootQueueDisc(disc);
    const Ptr<QueueDisc> queue = control.Install(devices.Get(0)).Get(0);
    Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(devices);
    for (int flow = 0; flow < 4; ++flow)
    {
        AddFlow(nodes.Get(0), nodes.Get(1), protocol, load * 250, [=] {
            return Create<Packet>(protocol == "Tcp" ? 946 : 970);
        });
    }
    Simulator::Run();
    std::cout << queue->GetStats().nTotalDroppedPackets << " "
              << queue->GetStats().nTotalReceivedPackets << "\n";
}

/// Run two stations that send to a third, against a deadline.
void
RunWifi(Time deadline)
{
    const NodeContainer nodes(3);
    InternetStackHelper().Install(nodes);
    MobilityHelper().Install(nodes);
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211a);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager");
    YansWifiPhyHelper phy;
    phy.SetChannel(YansWifiChannelHelper::Default().Create());
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    NeighborCacheHelper().PopulateNeighborCache(
        Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(wifi.Install(phy, mac, nodes)));
    uint64_t sent = 0;
    uint64_t late = 0;
    std::multiset<Time> underWay;
    const auto message = [&] {
        const auto packet = Create<Packet>(200);
        packet->AddHeader(SeqTsHeader());
        underWay.insert(Now());
        ++sent;
        return packet;
    };
    const Callback<void, Ptr<const Packet>, const Address&> receive(
        [&](Ptr<const Packet> packet, const Address&) {
            SeqTsHeader header;
            packet->PeekHeader(header);
            underWay.erase(underWay.find(header.GetTs()));
            late += Now() - header.GetTs() > deadline ? 1 : 0;
        });
    for (uint32_t station = 0; station < 2; ++station)
    {
        AddFlow(nodes.Get(station), nodes.Get(2), "Udp", 300, message)
            ->TraceConnectWithoutContext("Rx", receive);
    }
    Simulator::Run();
    late += std::distance(underWay.begin(), underWay.lower_bound(HORIZON - deadline));
    std::cout << late << " " << sent << "\n";
}

} // namespace

int
main(int argc, char* argv[])
{
    std::string protocol = "Udp";
    std::string disc = "ns3::FifoQueueDisc";
    double load = 0.5;
    Time deadline;
    CommandLine line;
    line.AddValue("protocol", "Udp or Tcp", protocol);
    line.AddValue("disc", "The queue disc's TypeId", disc);
    line.AddValue("load", "Of the link", load);
    line.AddValue("deadline", "If given, the network is a Wi-Fi cell instead", deadline);
    line.Parse(argc, argv);
    Simulator::Stop(HORIZON);
    deadline.IsZero() ? RunLink(protocol, disc, load) : RunWifi(deadline);
    Simulator::Destroy();
}
