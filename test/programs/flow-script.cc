// SPDX-License-Identifier: GPL-2.0-only

// A script that knows nothing of the module: Poisson packets along a chain of links, to port 9. It
// prints what its own applications counted, as JSON.

#include "ns3/applications-module.h"
#include "ns3/core-module.h"
#include "ns3/csma-module.h"
#include "ns3/internet-module.h"
#include "ns3/mobility-helper.h"
#include "ns3/network-module.h"
#include "ns3/point-to-point-module.h"
#include "ns3/traffic-control-module.h"
#include "ns3/wifi-net-device.h"
#include "ns3/yans-wifi-helper.h"

using namespace ns3;

namespace
{

struct Options
{
    std::string link = "p2p";   // p2p, csma, simple, adhoc, or cell for two stations and a relay
    std::string rates = "8";    // Mb/s, of each link in turn
    std::string stack = "ipv4"; // ipv4, ipv6, or none for a packet socket
    std::string other;          // an overloaded flow to port 10, by a branch or in a class
    std::string habit;          // copies, blank, strip, tunnel, broadcast, deaf, astray or burst
    double perSecond = 500;
    double cross = 0;   // packets a second on each link alone, to port 11
    double errors = 0;  // at the receiver
    double seconds = 5; // of traffic
    double grace = 1.5; // from its end to the horizon
    uint32_t bytes = 970;
    uint32_t places = 10000; // at the last link
    uint32_t amsdu = 0;
    uint32_t transfer = 0; // bytes of each TCP connection; 0 for UDP
    bool stream = false;   // the packets are messages on one TCP connection
} g_options;

struct Counts
{
    uint64_t sent = 0;
    uint64_t streamed = 0;
    std::deque<Time> sendings; // of packets that carry no time, and arrive in their order
    std::vector<double> delays;
} g_counts;

Ptr<ExponentialRandomVariable> g_gap;

void
Poisson(double perSecond, const std::function<void()>& send)
{
    const Time gap = Seconds(g_gap->GetValue(1 / perSecond, 0));
    if (g_options.seconds == 0 || (Now() + gap).GetSeconds() < 0.5 + g_options.seconds)
    {
        Simulator::Schedule(gap, [=] {
            send();
            Poisson(perSecond, send);
        });
    }
}

void
Start(double perSecond, const std::function<void()>& send)
{
    Simulator::Schedule(Seconds(0.5), [=] { Poisson(perSecond, send); });
}

bool
IsBlank()
{
    return g_options.habit == "blank" || g_options.stream;
}

void
SendOne(Ptr<Socket> socket)
{
    static const auto original = Create<Packet>(g_options.bytes - (IsBlank() ? 0 : 12));
    const bool copies = g_options.habit == "copies" || IsBlank();
    const auto packet = copies ? original->Copy() : Create<Packet>(original->GetSize());
    if (!IsBlank())
    {
        packet->AddHeader(SeqTsHeader());
    }
    else if (g_options.seconds > 0)
    {
        g_counts.sendings.push_back(Now());
    }
    g_counts.sent += socket->Send(packet) >= 0 ? 1 : 0;
}

void
Note(Time sent)
{
    if (g_options.seconds > 0)
    {
        g_counts.delays.push_back((Now() - sent).GetSeconds());
    }
}

void
Receive(Ptr<Socket> socket)
{
    while (const auto packet = socket->Recv())
    {
        g_counts.streamed += packet->GetSize();
        if (SeqTsHeader stamp; !IsBlank() && packet->PeekHeader(stamp) > 0)
        {
            Note(stamp.GetTs());
        }
        for (; !g_counts.sendings.empty() && g_counts.streamed >= g_options.bytes;
             g_counts.streamed -= g_options.bytes)
        {
            Note(g_counts.sendings.front());
            g_counts.sendings.pop_front();
        }
    }
}

Address
At(const Address& ip, uint16_t port)
{
    return Ipv4Address::IsMatchingType(ip)
               ? Address(InetSocketAddress(Ipv4Address::ConvertFrom(ip), port))
               : Address(Inet6SocketAddress(Ipv6Address::ConvertFrom(ip), port));
}

Ptr<Socket>
Open(Ptr<Node> node, bool tcp = false)
{
    return Socket::CreateSocket(node,
                                g_options.stack == "none" ? PacketSocketFactory::GetTypeId()
                                : tcp                     ? TcpSocketFactory::GetTypeId()
                                                          : UdpSocketFactory::GetTypeId());
}

Ptr<Socket>
Listen(Ptr<Node> node, uint16_t port, bool tcp = false)
{
    const auto socket = Open(node, tcp);
    socket->Bind(At(g_options.stack == "ipv6" ? Address(Ipv6Address::GetAny())
                                              : Address(Ipv4Address::GetAny()),
                    port));
    socket->SetRecvCallback(MakeCallback(+[](Ptr<Socket> own) { own->Recv(); }));
    return socket;
}

void
AddFlow(Ptr<Node> from, Ptr<Node> to, const Address& ip, uint16_t port, double perSecond)
{
    Listen(to, port);
    const auto socket = Open(from);
    socket->Connect(At(ip, port));
    Start(perSecond, [=] { socket->Send(Create<Packet>(970)); });
}

NetDeviceContainer
Radio(const NodeContainer& nodes)
{
    MobilityHelper().Install(nodes);
    YansWifiPhyHelper phy;
    phy.SetChannel(YansWifiChannelHelper::Default().Create());
    WifiHelper wifi;
    WifiMacHelper mac;
    const bool cell = g_options.link == "cell";
    wifi.SetStandard(cell ? WIFI_STANDARD_80211n : WIFI_STANDARD_80211a);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                 "DataMode",
                                 StringValue(cell ? "HtMcs3" : "OfdmRate24Mbps"));
    if (!cell)
    {
        mac.SetType("ns3::AdhocWifiMac");
        return wifi.Install(phy, mac, nodes);
    }
    Config::SetDefault("ns3::WifiMac::BE_MaxAmsduSize", UintegerValue(g_options.amsdu));
    mac.SetType("ns3::StaWifiMac");
    auto stations = wifi.Install(phy, mac, nodes);
    const NodeContainer relay(1);
    MobilityHelper().Install(relay);
    mac.SetType("ns3::ApWifiMac");
    wifi.Install(phy, mac, relay);
    return stations;
}

NetDeviceContainer
Link(Ptr<Node> from, Ptr<Node> to, double rate, uint32_t places)
{
    const DataRateValue bits(DataRate(static_cast<uint64_t>(rate * 1e6)));
    const QueueSizeValue room(QueueSize(QueueSizeUnit::PACKETS, places - 1));
    const TimeValue delay(MilliSeconds(2));
    if (g_options.link == "csma")
    {
        CsmaHelper csma;
        csma.SetChannelAttribute("DataRate", bits);
        csma.SetQueue("ns3::DropTailQueue", "MaxSize", room);
        return csma.Install({from, to});
    }
    if (g_options.link == "simple")
    {
        SimpleNetDeviceHelper simple;
        simple.SetDeviceAttribute("DataRate", bits);
        simple.SetChannelAttribute("Delay", delay);
        simple.SetQueue("ns3::DropTailQueue", "MaxSize", room);
        return simple.Install({from, to});
    }
    PointToPointHelper wire;
    wire.SetDeviceAttribute("DataRate", bits);
    wire.SetChannelAttribute("Delay", delay);
    wire.SetQueue("ns3::DropTailQueue", "MaxSize", room);
    return g_options.link == "p2p" ? wire.Install(from, to) : Radio({from, to});
}

/// @return the address of a link's second device
Address
Number(const NetDeviceContainer& link)
{
    static Ipv4AddressHelper four("10.0.1.0", "255.255.255.0");
    static Ipv6AddressHelper six("fd00:0:0:1::", 64);
    Address address = link.Get(1)->GetAddress();
    if (g_options.stack == "ipv4")
    {
        address = four.Assign(link).GetAddress(1);
        four.NewNetwork();
    }
    else if (g_options.stack == "ipv6")
    {
        Ipv6InterfaceContainer ends = six.Assign(link);
        ends.SetForwarding(0, true);
        ends.SetForwarding(1, true);
        ends.SetDefaultRoute(0, 1);
        if (link.Get(1)->GetNode()->GetId() + 1 == NodeList::GetNNodes())
        {
            ends.SetDefaultRoute(1, 0);
        }
        address = ends.GetAddress(1, 1);
        six.NewNetwork();
    }
    if (g_options.stack != "none" && g_options.link != "adhoc" && g_options.link != "cell")
    {
        TrafficControlHelper().Uninstall(link);
    }
    return address;
}

/// Each transfer is a connection of its own, which the sender closes.
void
AddTransfers(Ptr<Node> from, Ptr<Node> to, const Address& ip)
{
    static std::map<uint16_t, std::pair<Time, uint32_t>> open;
    const auto receive = +[](Ptr<Socket> socket) {
        Address peer;
        const uint32_t bytes = socket->RecvFrom(peer)->GetSize();
        auto& [opened, left] = open[InetSocketAddress::ConvertFrom(peer).GetPort()];
        if (bytes > 0 && (left -= bytes) == 0)
        {
            Note(opened);
        }
    };
    const auto listener = Listen(to, 9, true);
    listener->SetRecvCallback(MakeCallback(receive));
    listener->SetAcceptCallback(MakeNullCallback<bool, Ptr<Socket>, const Address&>(),
                                Callback<void, Ptr<Socket>, const Address&>(
                                    std::function([=](Ptr<Socket> socket, const Address&) {
                                        socket->SetRecvCallback(MakeCallback(receive));
                                    })));
    listener->Listen();
    Start(g_options.perSecond, [=] {
        const auto socket = Open(from, true);
        socket->Connect(At(ip, 9));
        socket->Send(Create<Packet>(g_options.transfer));
        socket->SetConnectCallback(MakeCallback(+[](Ptr<Socket> own) { own->Close(); }),
                                   MakeNullCallback<void, Ptr<Socket>>());
        Address own;
        socket->GetSockName(own);
        open[InetSocketAddress::ConvertFrom(own).GetPort()] = {Now(), g_options.transfer};
        ++g_counts.sent;
    });
}

/// Packets for 10.9.9.2 go by a device that wraps them in UDP. @return that address
Address
AddTunnel(Ptr<Node> from, Ptr<Node> to, const Address& ip)
{
    const NetDeviceContainer entry = SimpleNetDeviceHelper().Install(from);
    const NetDeviceContainer exit = SimpleNetDeviceHelper().Install(to);
    const auto wrapper = Open(from);
    wrapper->Connect(At(ip, 667));
    const auto mouth = CreateObject<SimpleNetDevice>();
    mouth->SetChannel(DynamicCast<SimpleChannel>(entry.Get(0)->GetChannel()));
    CreateObject<Node>()->AddDevice(mouth);
    mouth->SetReceiveCallback(NetDevice::ReceiveCallback(
        std::function([=](Ptr<NetDevice>, Ptr<const Packet> packet, uint16_t, const Address&) {
            Simulator::ScheduleWithContext(from->GetId(), Time(0), [=] {
                wrapper->Send(packet->Copy());
            });
            return true;
        })));
    const auto inner = DynamicCast<SimpleNetDevice>(exit.Get(0));
    Listen(to, 667)->SetRecvCallback(
        Callback<void, Ptr<Socket>>(std::function([=](Ptr<Socket> own) {
            inner->Receive(own->Recv(), 0x800, Mac48Address::ConvertFrom(inner->GetAddress()), {});
        })));
    entry.Get(0)->SetAttribute("PointToPointMode", BooleanValue(true));
    mouth->SetAddress(Mac48Address::GetBroadcast());
    return Ipv4AddressHelper("10.9.9.0", "255.255.255.0").Assign({entry, exit}).GetAddress(1);
}

void
AddOther(const NodeContainer& nodes, const NetDeviceContainer& first, const Address& neighbour)
{
    if (g_options.other == "branch")
    {
        const NodeContainer side(1);
        InternetStackHelper().Install(side);
        AddFlow(nodes.Get(0), side.Get(0), Number(Link(nodes.Get(1), side.Get(0), 4, 20)), 10, 600);
        return;
    }
    // The first link serves the other flow only when ours has nothing to send.
    TrafficControlHelper control;
    const uint16_t root = control.SetRootQueueDisc("ns3::PrioQueueDisc",
                                                   "Priomap",
                                                   StringValue("1 1 1 1 1 1 0 1 1 1 1 1 1 1 1 1"));
    control.AddChildQueueDiscs(root,
                               control.AddQueueDiscClasses(root, 2, "ns3::QueueDiscClass"),
                               "ns3::FifoQueueDisc",
                               "MaxSize",
                               StringValue("30p"));
    first.Get(0)->GetObject<PointToPointNetDevice>()->GetQueue()->SetMaxSize(QueueSize("1p"));
    control.Install(first.Get(0));
    AddFlow(nodes.Get(0), nodes.Get(1), neighbour, 10, 8000);
}

void
AddErrors(Ptr<NetDevice> device)
{
    const auto errors = CreateObject<RateErrorModel>();
    errors->SetUnit(RateErrorModel::ERROR_UNIT_PACKET);
    errors->SetRate(g_options.errors);
    const auto wifi = DynamicCast<WifiNetDevice>(device);
    wifi ? wifi->GetPhy()->SetPostReceptionErrorModel(errors)
         : device->SetAttribute("ReceiveErrorModel", PointerValue(errors));
}

/// The flow to port 9, from the first link's first device to the last one's second.
void
AddOwnFlow(Ptr<NetDevice> first, Ptr<NetDevice> last, Address ip)
{
    const std::string& habit = g_options.habit;
    const auto sender = Open(first->GetNode(), g_options.stream);
    if (g_options.stack == "none")
    {
        PacketSocketAddress address;
        address.SetProtocol(0x800);
        address.SetPhysicalAddress(ip);
        address.SetSingleDevice(last->GetIfIndex());
        static const auto receiver = Open(last->GetNode()); // Its node does not keep it.
        receiver->Bind(address);
        receiver->SetRecvCallback(MakeCallback(&Receive));
        address.SetSingleDevice(first->GetIfIndex());
        sender->Bind();
        sender->Connect(address);
    }
    else
    {
        const auto receiver = Listen(last->GetNode(), 9, g_options.stream);
        receiver->SetRecvCallback(MakeCallback(&Receive));
        if (g_options.stream)
        {
            receiver->SetAcceptCallback(MakeNullCallback<bool, Ptr<Socket>, const Address&>(),
                                        MakeCallback(+[](Ptr<Socket> socket, const Address&) {
                                            socket->SetRecvCallback(MakeCallback(&Receive));
                                        }));
            receiver->Listen();
        }
        ip = habit == "tunnel"      ? AddTunnel(first->GetNode(), last->GetNode(), ip)
             : habit == "broadcast" ? Address(Ipv4Address("10.0.1.255"))
                                    : ip;
        sender->SetAllowBroadcast(true);
        Simulator::Schedule(Seconds(0.4), [=] {
            sender->Connect(At(ip, 9));
            sender->SetPriority(6);
        });
        Simulator::Schedule(Seconds(2), [=] {
            if (habit == "deaf")
            {
                receiver->Close();
            }
            if (habit == "astray")
            {
                NodeList::GetNode(1)->GetObject<Ipv4>()->SetDown(2);
            }
        });
    }
    for (int i = 0; habit == "burst" && i < 20; ++i)
    {
        Simulator::Schedule(Seconds(0.45), &SendOne, sender);
    }
    Start(g_options.perSecond, [=] { SendOne(sender); });
}

void
Print()
{
    std::vector<double>& delays = g_counts.delays;
    std::sort(delays.begin(), delays.end());
    const auto at = [&](double share) {
        return delays.empty() ? 0 : delays[std::ceil(share * delays.size()) - 1];
    };
    std::cout.precision(12);
    std::cout << R"({"sent": )" << g_counts.sent << R"(, "received": )" << delays.size()
              << R"(, "delayMedian": )" << at(0.5) << R"(, "delay99": )" << at(0.99)
              << R"(, "delayMax": )" << at(1) << "}\n";
}

} // namespace

int
main(int argc, char* argv[])
{
    Options& options = g_options;
    CommandLine line;
    line.AddValue("link", "", options.link);
    line.AddValue("rates", "", options.rates);
    line.AddValue("stack", "", options.stack);
    line.AddValue("other", "", options.other);
    line.AddValue("habit", "", options.habit);
    line.AddValue("perSecond", "", options.perSecond);
    line.AddValue("cross", "", options.cross);
    line.AddValue("errors", "", options.errors);
    line.AddValue("seconds", "0 for no end", options.seconds);
    line.AddValue("grace", "", options.grace);
    line.AddValue("bytes", "", options.bytes);
    line.AddValue("places", "", options.places);
    line.AddValue("amsdu", "", options.amsdu);
    line.AddValue("transfer", "", options.transfer);
    line.AddValue("stream", "", options.stream);
    line.Parse(argc, argv);
    Config::SetDefault("ns3::Icmpv6L4Protocol::DAD", BooleanValue(false));
    Config::SetDefault("ns3::TcpSocket::SegmentSize", UintegerValue(options.bytes));
    g_gap = CreateObject<ExponentialRandomVariable>();

    std::vector<double> rates;
    std::istringstream list(options.rates);
    for (std::string rate; std::getline(list, rate, ',');)
    {
        rates.push_back(std::stod(rate));
    }
    const NodeContainer nodes(rates.size() + 1);
    options.stack == "none" ? PacketSocketHelper().Install(nodes)
                            : InternetStackHelper().Install(nodes);
    std::vector<NetDeviceContainer> links;
    std::vector<Address> addresses;
    for (uint32_t i = 0; i < rates.size(); ++i)
    {
        const uint32_t places = i + 1 == rates.size() ? options.places : 10000;
        links.push_back(Link(nodes.Get(i), nodes.Get(i + 1), rates[i], places));
        addresses.push_back(Number(links.back()));
        if (options.cross > 0)
        {
            AddFlow(nodes.Get(i), nodes.Get(i + 1), addresses.back(), 11, options.cross);
        }
    }
    if (!options.other.empty())
    {
        AddOther(nodes, links[0], addresses[0]);
    }
    if (options.stack == "ipv4" && rates.size() > 1)
    {
        Ipv4GlobalRoutingHelper::PopulateRoutingTables();
    }
    if ((options.link == "adhoc" || options.link == "cell") && options.stack != "none" &&
        options.habit != "burst")
    {
        NeighborCacheHelper().PopulateNeighborCache();
    }
    if (options.errors > 0)
    {
        AddErrors(links.back().Get(1));
    }
    if (options.habit == "strip")
    {
        Config::ConnectWithoutContext("/NodeList/*/DeviceList/*/$ns3::PointToPointNetDevice/MacTx",
                                      MakeCallback(+[](Ptr<const Packet> packet) {
                                          ConstCast<Packet>(packet)->RemoveAllByteTags();
                                          ConstCast<Packet>(packet)->RemoveAllPacketTags();
                                      }));
    }
    options.transfer > 0 ? AddTransfers(nodes.Get(0), nodes.Get(rates.size()), addresses.back())
                         : AddOwnFlow(links[0].Get(0), links.back().Get(1), addresses.back());
    if (options.seconds > 0)
    {
        Simulator::Stop(Seconds(0.5 + options.seconds + options.grace));
    }
    Simulator::Run();
    Print();
    Simulator::Destroy();
}
