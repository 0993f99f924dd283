// SPDX-License-Identifier: GPL-2.0-only

// Poisson packets over Wi-Fi, LTE or LR-WPAN, for test_radio.py. It prints its own counts as JSON,
// and with --watch=PATH what two watches heard of that queue in the same run.

#include "ns3/applications-module.h"
#include "ns3/core-module.h"
#include "ns3/event-stepper.h"
#include "ns3/internet-module.h"
#include "ns3/lr-wpan-helper.h"
#include "ns3/lr-wpan-internals.h"
#include "ns3/lr-wpan-net-device.h"
#include "ns3/lte-helper.h"
#include "ns3/mobility-helper.h"
#include "ns3/network-module.h"
#include "ns3/point-to-point-epc-helper.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/queue-listing.h"
#include "ns3/queue-watch.h"
#include "ns3/spectrum-channel.h"
#include "ns3/traffic-control-helper.h"
#include "ns3/wifi-net-device.h"
#include "ns3/yans-wifi-helper.h"

#include <deque>
#include <iostream>
#include <map>

using namespace ns3;
using namespace ns3::rare;

namespace
{

using Counts = std::map<std::string, double>;

/// The flags.
struct Options
{
    std::string radio{"wifi"};
    std::string route{"up"};
    std::string watch;
    double rate{200};
    double error{0};
    double start{0.3};
    double seconds{2};
    double watchFrom{0};
    double release{0};
    uint32_t bytes{1000};
    uint32_t places{0};
    uint32_t tos{0};
    uint32_t flows{1};
    bool qos{true};
    bool disc{true};
} g_options;

Counts g_own; //!< What the script counts by itself

/// @return whether an attempt fails, which is counted
bool
Fails(UniformRandomVariable& random)
{
    const bool fails = random.GetValue() < g_options.error;
    g_own["failed"] += fails;
    return fails;
}

/// Corrupts data frames, which are longer than all others.
class DataErrors : public ErrorModel
{
    bool DoCorrupt(Ptr<Packet> frame) override
    {
        return frame->GetSize() > 200 && Fails(*m_random);
    }

    void DoReset() override
    {
    }

    Ptr<UniformRandomVariable> m_random{CreateObject<UniformRandomVariable>()};
};

/// Silences frames from the origin, and no acknowledgement.
class Fades : public PropagationLossModel
{
    double DoCalcRxPower(double power, Ptr<MobilityModel> from, Ptr<MobilityModel>) const override
    {
        return from->GetPosition().x == 0 && Fails(*m_random) ? power - 200 : power;
    }

    int64_t DoAssignStreams(int64_t) override
    {
        return 0;
    }

    Ptr<UniformRandomVariable> m_random{CreateObject<UniformRandomVariable>()};
};

/// Send Poisson packets. The sums of their times give the sum of their delays, if none is lost.
void
Send(Ptr<Socket> socket, Ptr<ExponentialRandomVariable> gap)
{
    if (Now().GetSeconds() < g_options.start + g_options.seconds)
    {
        ++g_own["sent"];
        g_own["delay"] -= Now().GetSeconds();
        socket->Send(Create<Packet>(g_options.bytes));
        Simulator::Schedule(Seconds(gap->GetValue(1 / g_options.rate, 0)), &Send, socket, gap);
    }
}

void
Receive(Ptr<Socket> socket)
{
    while (socket->Recv())
    {
        ++g_own["received"];
        g_own["delay"] += Now().GetSeconds();
    }
}

void
StartFlow(Ptr<Socket> source, Ptr<Socket> sink)
{
    sink->SetRecvCallback(MakeCallback(&Receive));
    Simulator::Schedule(Seconds(g_options.start),
                        &Send,
                        source,
                        CreateObject<ExponentialRandomVariable>());
}

void
StartUdp(Ptr<Node> from, Ptr<Node> to, Ipv4Address address)
{
    const auto sink = Socket::CreateSocket(to, UdpSocketFactory::GetTypeId());
    sink->Bind(InetSocketAddress(Ipv4Address::GetAny(), 9));
    for (uint32_t flow = 0; flow < g_options.flows; ++flow)
    {
        const auto source = Socket::CreateSocket(from, UdpSocketFactory::GetTypeId());
        source->SetAllowBroadcast(true);
        source->Connect(InetSocketAddress(address, 9));
        source->SetIpTos(static_cast<uint8_t>(g_options.tos));
        StartFlow(source, sink);
    }
}

void
StartRaw(Ptr<NetDevice> from, Ptr<NetDevice> to)
{
    const auto source = Socket::CreateSocket(from->GetNode(), PacketSocketFactory::GetTypeId());
    const auto sink = Socket::CreateSocket(to->GetNode(), PacketSocketFactory::GetTypeId());
    PacketSocketAddress address;
    address.SetSingleDevice(from->GetIfIndex());
    address.SetPhysicalAddress(to->GetAddress());
    address.SetProtocol(1);
    source->Bind();
    source->Connect(address);
    sink->Bind();
    // A node does not keep its packet sockets.
    Simulator::ScheduleDestroy([sink] {});
    StartFlow(source, sink);
}

/// Node 0 is an access point. Node 1 sends to it, through it to node 2, or gets its broadcasts.
void
BuildWifi()
{
    NodeContainer nodes(3);
    MobilityHelper().Install(nodes);
    WifiHelper wifi;
    wifi.SetStandard(g_options.qos ? WIFI_STANDARD_80211n : WIFI_STANDARD_80211a);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                 "DataMode",
                                 StringValue(g_options.qos ? "HtMcs0" : "OfdmRate6Mbps"));
    YansWifiPhyHelper phy;
    phy.SetChannel(YansWifiChannelHelper::Default().Create());
    WifiMacHelper mac;
    mac.SetType("ns3::ApWifiMac");
    NetDeviceContainer devices = wifi.Install(phy, mac, nodes.Get(0));
    mac.SetType("ns3::StaWifiMac", "MaxMissedBeacons", UintegerValue(1000));
    devices.Add(wifi.Install(phy, mac, NodeContainer(nodes.Get(1), nodes.Get(2))));

    const bool relay = g_options.route == "relay";
    const auto receiver = DynamicCast<WifiNetDevice>(devices.Get(relay ? 2 : 0));
    receiver->GetPhy()->SetPostReceptionErrorModel(CreateObject<DataErrors>());
    if (g_options.places > 0)
    {
        Config::Set(std::string("/NodeList/") + (relay ? "0" : "1") +
                        "/DeviceList/0/Mac/BE_Txop/Queue/MaxSize",
                    QueueSizeValue({QueueSizeUnit::PACKETS, g_options.places}));
    }

    InternetStackHelper().Install(nodes);
    const auto addresses = Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(devices);
    // No ARP packet is to be sent, and association empties a station's cache.
    const auto populate = +[] { NeighborCacheHelper().PopulateNeighborCache(); };
    populate();
    devices.Get(1)->AddLinkChangeCallback(MakeCallback(populate));
    devices.Get(2)->AddLinkChangeCallback(MakeCallback(populate));
    if (!g_options.disc)
    {
        TrafficControlHelper().Uninstall(devices);
    }
    if (g_options.route == "socket")
    {
        StartRaw(devices.Get(1), receiver);
    }
    else if (g_options.route == "broadcast")
    {
        StartUdp(nodes.Get(0), nodes.Get(1), "10.0.0.255");
    }
    else
    {
        StartUdp(nodes.Get(1), receiver->GetNode(), addresses.GetAddress(relay ? 2 : 0));
    }
}

/// Node 0 is an eNB and node 1 its UE, which exchanges packets with the gateway.
void
BuildLte()
{
    NodeContainer nodes(2);
    MobilityHelper().Install(nodes);
    const auto lte = CreateObject<LteHelper>();
    const auto epc = CreateObject<PointToPointEpcHelper>();
    lte->SetEpcHelper(epc);
    const Ptr<NetDevice> enb = lte->InstallEnbDevice(nodes.Get(0)).Get(0);
    const Ptr<NetDevice> ue = lte->InstallUeDevice(nodes.Get(1)).Get(0);
    InternetStackHelper().Install(nodes.Get(1));
    const Ipv4Address address = epc->AssignUeIpv4Address(ue).GetAddress(0);
    lte->Attach(ue, enb);
    if (g_options.release > 0)
    {
        lte->ActivateDedicatedEpsBearer(ue,
                                        EpsBearer(EpsBearer::NGBR_VIDEO_TCP_PREMIUM),
                                        EpcTft::Default());
        Simulator::Schedule(Seconds(g_options.release),
                            [=] { lte->DeActivateDedicatedEpsBearer(ue, enb, 2); });
    }
    g_options.route == "up"
        ? StartUdp(nodes.Get(1), epc->GetPgwNode(), epc->GetUeDefaultGatewayAddress())
        : StartUdp(epc->GetPgwNode(), nodes.Get(1), address);
    // LteHelper reconfigures the bearers, and must live as long as they do.
    Simulator::ScheduleDestroy([lte, epc] {});
}

/// Node 0 sends to node 1.
void
BuildLrWpan()
{
    NodeContainer nodes(2);
    MobilityHelper().Install(nodes);
    nodes.Get(1)->GetObject<MobilityModel>()->SetPosition({1, 0, 0});
    // The helper disposes of its channel.
    static LrWpanHelper& helper = *new LrWpanHelper;
    const NetDeviceContainer devices = helper.Install(nodes);
    helper.GetChannel()->AddPropagationLossModel(CreateObject<Fades>());
    for (uint32_t i = 0; i < 2; ++i)
    {
        const auto device = DynamicCast<lrwpan::LrWpanNetDevice>(devices.Get(i));
        device->GetPhy()->SetMobility(nodes.Get(i)->GetObject<MobilityModel>());
        device->GetMac()->SetShortAddress(Mac16Address(i == 0 ? "00:01" : "00:02"));
        if (g_options.places > 0)
        {
            device->GetMac()->SetTxQMaxSize(g_options.places);
        }
    }
    PacketSocketHelper().Install(nodes);
    StartRaw(devices.Get(0), devices.Get(1));
}

/// Counts what a watch tells, and the events after which its counts do not balance.
class Counter : public QueueListener
{
  public:
    explicit Counter(const QueuePtr& queue)
        : m_watch(queue, 0, *this)
    {
        counts["inherited"] = m_watch.Packets();
        counts["attempts"] = queue->Attempts();
    }

    void AfterEvent()
    {
        m_watch.Settle();
        counts["held"] = m_watch.Packets();
        counts["bytes"] = m_watch.Bytes();
        counts["fullest"] = std::max(counts["fullest"], m_watch.queue->Fullness());
        counts["unbalanced"] += counts["inherited"] + counts["offered"] !=
                                counts["left"] + counts["dropped"] + counts["held"];
    }

    Counts counts;

  private:
    void OnArrival(std::size_t, const QueuePacket& packet, bool) override
    {
        ++counts["offered"];
        counts["toPort"] += packet.Parse().destinationPort == 9;
        counts["delay"] -= Now().GetSeconds();
    }

    void OnDrop(std::size_t, const QueuePacket&, const char* reason, bool queued) override
    {
        ++counts["dropped"];
        ++counts[reason];
        counts["droppedLater"] += queued;
    }

    void OnStart(std::size_t, const Packet&) override
    {
        ++counts["started"];
    }

    void OnRetry(std::size_t, const Packet&) override
    {
        ++counts["retries"];
    }

    void OnLeave(std::size_t, const Packet& packet) override
    {
        ++counts["left"];
        counts["whole"] +=
            packet.GetSize() > g_options.bytes && packet.GetSize() < g_options.bytes + 40;
        counts["delay"] += Now().GetSeconds();
    }

    QueueWatch m_watch;
};

void
Print(const Counts& counts)
{
    const char* separator = "{";
    for (const auto& [name, count] : counts)
    {
        std::cout << std::exchange(separator, ", ") << '"' << name << "\": " << count;
    }
    std::cout << "}" << std::endl;
}

} // namespace

int
main(int argc, char* argv[])
{
    CommandLine flags;
    flags.AddValue("radio", "wifi, lte or lr-wpan", g_options.radio);
    flags.AddValue("route",
                   "up; down in LTE; relay, socket or broadcast in Wi-Fi",
                   g_options.route);
    flags.AddValue("watch", "The path of a queue", g_options.watch);
    flags.AddValue("watchFrom", "The second at which the watches begin", g_options.watchFrom);
    flags.AddValue("rate", "Packets per second", g_options.rate);
    flags.AddValue("bytes", "Of a packet", g_options.bytes);
    flags.AddValue("error", "The chance that an attempt fails", g_options.error);
    flags.AddValue("start", "The second of the first packet", g_options.start);
    flags.AddValue("seconds", "For which packets are sent", g_options.seconds);
    flags.AddValue("release", "The second at which LTE's bearer is released", g_options.release);
    flags.AddValue("places", "In the sending MAC's queue", g_options.places);
    flags.AddValue("flows", "Of UDP, each at that rate", g_options.flows);
    flags.AddValue("tos", "Of the packets", g_options.tos);
    flags.AddValue("qos", "802.11n, or else 802.11a", g_options.qos);
    flags.AddValue("disc", "Whether Wi-Fi has its queue disc", g_options.disc);
    flags.Parse(argc, argv);
    g_options.radio == "wifi" ? BuildWifi() : g_options.radio == "lte" ? BuildLte() : BuildLrWpan();
    Simulator::Stop(Seconds(g_options.start + g_options.seconds + 1.5));

    std::cout.precision(12);
    std::deque<Counter> counters;
    if (g_options.watch.empty())
    {
        Simulator::Run();
    }
    else
    {
        EventStepper& stepper = EventStepper::Install();
        while (Now().GetSeconds() < g_options.watchFrom && stepper.Step())
        {
        }
        counters.emplace_back(QueuesAt(g_options.watch).at(0));
        counters.emplace_back(QueuesAt(g_options.watch).at(0));
        for (bool goesOn = true; goesOn;)
        {
            goesOn = stepper.Step();
            for (Counter& counter : counters)
            {
                counter.AfterEvent();
            }
        }
    }
    g_own["events"] = static_cast<double>(Simulator::GetEventCount());
    g_own["uid"] = static_cast<double>(Create<Packet>()->GetUid());
    Print(g_own);
    for (const Counter& counter : counters)
    {
        Print(counter.counts);
    }
    Simulator::Destroy();
    return 0;
}
