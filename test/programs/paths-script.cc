// SPDX-License-Identifier: GPL-2.0-only

// A script that knows nothing of the module, and counts its own lost and late packets.

#include "ns3/applications-module.h"
#include "ns3/core-module.h"
#include "ns3/flow-monitor-helper.h"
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

std::string g_model = "md1";
std::string g_habit;
bool g_logs = false;
std::vector<Time> g_misses;     // When a packet was dropped, or arrived late
std::multiset<Time> g_underWay; // When each packet on Wi-Fi was sent
Time g_deadline = MilliSeconds(4);

/// Sends packets after exponential gaps.
struct Sender
{
    Sender(Ptr<Node> node, const Address& sink, double rate)
        : socket(Socket::CreateSocket(node, UdpSocketFactory::GetTypeId())),
          mean(1 / rate)
    {
        socket->Connect(sink);
        g_habit == "early"
            ? Wait()
            : void(Simulator::ScheduleWithContext(node->GetId(), Seconds(0), &Sender::Wait, this));
    }

    void Wait()
    {
        const auto variable =
            g_habit == "temporary" ? CreateObject<ExponentialRandomVariable>() : gap;
        const Time wait = Seconds(variable->GetValue(mean, 0));
        if (g_logs)
        {
            std::cout << "gap " << Simulator::Now().GetTimeStep() << ' ' << wait.GetTimeStep()
                      << '\n';
        }
        Simulator::Schedule(wait, &Sender::Send, this);
    }

    void Send()
    {
        // With UDP, IPv4 and PPP, a packet has 30 bytes more.
        const double bytes = g_model == "mm1"
                                 ? std::clamp(size->GetValue(4000, 0) - 30, 0.0, 65000.0)
                             : g_model == "wifi"   ? 200
                             : g_habit == "normal" ? std::max(jitter->GetValue(970, 1e4), 0.0)
                                                   : 970;
        for (int left = g_model == "batch" && coin->GetValue() < chance ? 30 : 1; left > 0; --left)
        {
            const auto packet = Create<Packet>(static_cast<uint32_t>(bytes));
            if (g_model == "wifi")
            {
                packet->AddHeader(SeqTsHeader());
                g_underWay.insert(Simulator::Now());
            }
            socket->Send(packet);
        }
        Wait();
    }

    static inline double chance = 1e-8; // Of a batch
    Ptr<Socket> socket;
    double mean;
    Ptr<ExponentialRandomVariable> gap = CreateObject<ExponentialRandomVariable>();
    Ptr<ExponentialRandomVariable> size = CreateObject<ExponentialRandomVariable>();
    Ptr<UniformRandomVariable> coin = CreateObject<UniformRandomVariable>();
    Ptr<NormalRandomVariable> jitter =
        g_habit == "normal" ? CreateObject<NormalRandomVariable>() : nullptr;
};

void
OnDrop(Ptr<const QueueDiscItem>)
{
    g_misses.push_back(Simulator::Now());
}

void
OnReceive(Ptr<const Packet> packet, const Address&)
{
    SeqTsHeader header;
    packet->PeekHeader(header);
    g_underWay.erase(g_underWay.find(header.GetTs()));
    if (Simulator::Now() - header.GetTs() > g_deadline)
    {
        g_misses.push_back(Simulator::Now());
    }
}

/// Two stations send to a third.
void
BuildWifi(const NodeContainer& nodes, bool pcap)
{
    MobilityHelper().Install(nodes);
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211a);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager");
    YansWifiPhyHelper phy;
    phy.SetChannel(YansWifiChannelHelper::Default().Create());
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    const NetDeviceContainer devices = wifi.Install(phy, mac, nodes);
    const auto interfaces = Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(devices);
    NeighborCacheHelper().PopulateNeighborCache(interfaces);
    const InetSocketAddress sink(interfaces.GetAddress(2), 9);
    PacketSinkHelper("ns3::UdpSocketFactory", sink)
        .Install(nodes.Get(2))
        .Get(0)
        ->TraceConnectWithoutContext("Rx", MakeCallback(&OnReceive));
    new Sender(nodes.Get(0), sink, 400);
    new Sender(nodes.Get(1), sink, 400);
    if (pcap)
    {
        phy.EnablePcapAll("run");
    }
}

/// One link, whose queue holds so many packets with the one on the wire.
void
BuildLink(const NodeContainer& nodes, uint32_t places, bool pcap)
{
    PointToPointHelper link;
    link.SetDeviceAttribute("DataRate", StringValue(g_model == "mm1" ? "32Mbps" : "8Mbps"));
    link.SetDeviceAttribute("Mtu", UintegerValue(65535));
    link.SetChannelAttribute("Delay", StringValue("2ms"));
    link.SetQueue("ns3::DropTailQueue", "MaxSize", StringValue("1p"));
    const NetDeviceContainer devices = link.Install(nodes);
    TrafficControlHelper control;
    control.SetRootQueueDisc("ns3::FifoQueueDisc",
                             "MaxSize",
                             QueueSizeValue(QueueSize(QueueSizeUnit::PACKETS, places - 2)));
    control.Install(devices).Get(0)->TraceConnectWithoutContext("Drop", MakeCallback(&OnDrop));
    const InetSocketAddress sink(
        Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(devices).GetAddress(1),
        9);
    PacketSinkHelper("ns3::UdpSocketFactory", sink).Install(nodes.Get(1));
    if (g_model == "tcp")
    {
        // A transfer whose window is too small to fill the queue by itself.
        Config::SetDefault("ns3::TcpSocket::SegmentSize", UintegerValue(946));
        Config::SetDefault("ns3::TcpSocket::SndBufSize", UintegerValue(uint64_t{6} * 946));
        const InetSocketAddress server(sink.GetIpv4(), 80);
        PacketSinkHelper("ns3::TcpSocketFactory", server).Install(nodes.Get(1));
        BulkSendHelper("ns3::TcpSocketFactory", server).Install(nodes.Get(0));
    }
    if (g_model == "onoff")
    {
        OnOffHelper source("ns3::UdpSocketFactory", sink);
        source.SetAttribute("DataRate", StringValue("3Mbps"));
        source.SetAttribute("PacketSize", UintegerValue(970));
        source.SetAttribute("OnTime", StringValue("ns3::ExponentialRandomVariable[Mean=0.004]"));
        // The sources share this variable.
        source.SetAttribute(
            "OffTime",
            PointerValue(
                CreateObjectWithAttributes<ExponentialRandomVariable>("Mean", DoubleValue(0.016))));
        source.Install(NodeContainer(nodes.Get(0), nodes.Get(0), nodes.Get(0), nodes.Get(0)));
    }
    else
    {
        new Sender(nodes.Get(0), sink, g_model == "tcp" ? 300 : 500);
    }
    if (pcap)
    {
        link.EnablePcapAll("run");
    }
}

} // namespace

int
main(int argc, char* argv[])
{
    uint32_t places = 19;
    Time horizon = Seconds(1);
    bool pcap = false;
    bool monitors = false;
    CommandLine line;
    line.AddValue("model", "md1, mm1, batch, onoff, tcp or wifi", g_model);
    line.AddValue("habit", "early, temporary, normal or exits", g_habit);
    line.AddValue("places", "Of the link's queue", places);
    line.AddValue("chance", "Of a batch", Sender::chance);
    line.AddValue("deadline", "Of a packet on Wi-Fi", g_deadline);
    line.AddValue("horizon", "When the simulation stops; never if 0", horizon);
    line.AddValue("logs", "Whether each gap is printed", g_logs);
    line.AddValue("pcap", "Whether captures are written", pcap);
    line.AddValue("monitors", "Whether a FlowMonitor runs", monitors);
    line.Parse(argc, argv);

    const NodeContainer nodes(g_model == "wifi" ? 3 : 2);
    InternetStackHelper stack;
    stack.SetIpv6StackInstall(false);
    stack.Install(nodes);
    g_model == "wifi" ? BuildWifi(nodes, pcap) : BuildLink(nodes, places, pcap);
    FlowMonitorHelper monitor;
    if (monitors)
    {
        monitor.InstallAll();
    }
    if (g_habit == "exits")
    {
        Simulator::Schedule(horizon, [] { std::exit(0); });
    }
    else if (horizon.IsStrictlyPositive())
    {
        Simulator::Stop(horizon);
    }
    Simulator::Run();
    if (!g_underWay.empty() && Simulator::Now() - *g_underWay.begin() > g_deadline)
    {
        g_misses.push_back(Simulator::Now());
    }
    std::cout << "misses";
    for (const Time& time : g_misses)
    {
        std::cout << ' ' << time.GetTimeStep();
    }
    std::cout << "\nended " << Simulator::Now().GetTimeStep() << '\n';
    if (monitors)
    {
        monitor.SerializeToXmlFile("flows.xml", false, false);
    }
    Simulator::Destroy();
}
