// SPDX-License-Identifier: GPL-2.0-only

#include "suite-support.h"

#include "ns3/boolean.h"
#include "ns3/csma-helper.h"
#include "ns3/double.h"
#include "ns3/inet-socket-address.h"
#include "ns3/inet6-socket-address.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/ipv4-global-routing-helper.h"
#include "ns3/ipv6-address-helper.h"
#include "ns3/isql-helper.h"
#include "ns3/point-to-point-helper.h"
#include "ns3/pointer.h"
#include "ns3/poisson-helper.h"
#include "ns3/string.h"
#include "ns3/trace-reader.h"
#include "ns3/trace-replay-application.h"
#include "ns3/trace-replay-helper.h"
#include "ns3/traffic-control-helper.h"
#include "ns3/uinteger.h"

#include <fstream>

namespace ns3::rare::test
{
namespace
{

using Sizes = std::vector<uint32_t>;

void
NoteSize(Sizes* sizes, Ptr<const Packet> packet)
{
    sizes->push_back(packet->GetSize());
}

Sizes
SizesIn(const std::string& file, const std::string& interface, const std::string& filter = "")
{
    TraceSettings settings;
    settings.interface = interface;
    settings.filter = filter;
    Sizes sizes;
    for (TraceReader reader(file, settings); const auto record = reader.Next();)
    {
        sizes.push_back(record->size);
    }
    return sizes;
}

/// The files of a link that ns-3 itself simulates, and what its first queue saw.
struct Traced
{
    std::string all;     ///< The ASCII trace of both devices
    std::string one;     ///< That of the first
    std::string capture; ///< Its pcap file
    Sizes offered;
    Sizes dropped;
};

template <typename Helper>
void
TraceLink(Helper link, bool six, Traced& traced)
{
    auto& [all, one, capture, offered, dropped] = traced;
    const NodeContainer nodes(2);
    link.SetQueue("ns3::DropTailQueue", "MaxSize", StringValue("2p"));
    link.DisableFlowControl();
    const NetDeviceContainer devices = link.Install(nodes);
    InternetStackHelper().Install(nodes);
    const Address sink =
        six ? Address(Inet6SocketAddress(Ipv6AddressHelper().Assign(devices).GetAddress(1, 1), 9))
            : Address(InetSocketAddress(
                  Ipv4AddressHelper("10.0.0.0", "255.0.0.0").Assign(devices).GetAddress(1),
                  9));
    link.EnableAsciiAll(AsciiTraceHelper().CreateFileStream(all));
    link.EnableAscii(one, devices.Get(0), true);
    link.EnablePcap(capture, devices.Get(0), false, true);

    // Some packets are padded, some fragmented and some dropped. The receiver answers with ICMP.
    PoissonHelper poisson(sink, 300);
    // With LLC, a packet of the full MTU fails an assertion of ns-3's.
    const int bound = std::is_same_v<Helper, CsmaHelper> ? 1400 : 5000;
    poisson.SetAttribute(
        "PacketSize",
        StringValue(Text("ns3::ExponentialRandomVariable[Mean=500|Bound=", bound, "]")));
    poisson.SetAttribute("MaxPackets", UintegerValue(500));
    poisson.Install(nodes.Get(0)).Start(Seconds(3));
    PointerValue queue;
    devices.Get(0)->GetAttribute("TxQueue", queue);
    for (const auto& [source, sizes] :
         {std::pair("Enqueue", &offered), std::pair("Drop", &offered), std::pair("Drop", &dropped)})
    {
        queue.GetObject()->TraceConnectWithoutContext(source, MakeBoundCallback(&NoteSize, sizes));
    }
    Simulator::Stop(Seconds(10));
    Simulator::Run();
    Simulator::Destroy();
}

template <typename Helper>
void
CheckFiles(Check& check, const Helper& link, bool six)
{
    Traced traced{check.TempFile("all.tr"),
                  check.TempFile("one.tr"),
                  check.TempFile("one.pcap"),
                  {},
                  {}};
    TraceLink(link, six, traced);
    const auto& [all, one, capture, offered, dropped] = traced;
    check.That(offered.size() > 450 && !dropped.empty(), "too little was traced");
    check.That(SizesIn(all, "/NodeList/0/DeviceList/0") == offered, "the file of all devices");
    check.That(SizesIn(one, "") == offered, "the file of one device");
    if (std::is_same_v<Helper, PointToPointHelper> && !six)
    {
        check.That(SizesIn(capture, "", "src host 10.0.0.1").size() + dropped.size() ==
                       offered.size(),
                   "one direction of the capture");
    }
}

void
FilesOfNs3(Check& check)
{
    PointToPointHelper wire;
    wire.SetDeviceAttribute("DataRate", StringValue("2Mbps"));
    CsmaHelper bus;
    bus.SetChannelAttribute("DataRate", StringValue("2Mbps"));
    CheckFiles(check, wire, false);
    CheckFiles(check, wire, true);
    CheckFiles(check, bus, false);
    bus.SetDeviceAttribute("EncapsulationMode", StringValue("Llc"));

    CheckFiles(check, bus, false);
}

/// Three nodes in a line: 100 Mb/s, and then 10 Mb/s.
struct Line
{
    Line()
    {
        InternetStackHelper().Install(nodes);
        PointToPointHelper link;
        link.SetQueue("ns3::DropTailQueue", "MaxSize", StringValue("1000p"));
        Ipv4AddressHelper addresses("10.0.0.0", "255.255.255.0");
        for (uint32_t i = 0; i < 2; ++i)
        {
            link.SetDeviceAttribute("DataRate", StringValue(i == 0 ? "100Mbps" : "10Mbps"));
            const NetDeviceContainer devices = link.Install(nodes.Get(i), nodes.Get(i + 1));
            sink = InetSocketAddress(addresses.Assign(devices).GetAddress(1), 9);
            addresses.NewNetwork();
            TrafficControlHelper().Uninstall(devices);
            forward.Add(devices.Get(0));
            backward.Add(devices.Get(1));
        }
        Ipv4GlobalRoutingHelper::PopulateRoutingTables();
    }

    NodeContainer nodes{3};
    NetDeviceContainer forward;
    NetDeviceContainer backward;
    Address sink;
};

void
LargeFramesAreCutToThePath(Check& check)
{
    const std::string file = check.TempFile("frames.txt");
    std::ofstream(file) << "time_ms type size\n0 I 4000\n40 P 1520\n";
    for (const uint32_t mtu : {1500, 1000})
    {
        const Line line;
        TraceReplayHelper replay(line.sink, file);
        replay.SetAttribute("Mtu", UintegerValue(mtu));
        const auto app =
            DynamicCast<TraceReplayApplication>(replay.Install(line.nodes.Get(0)).Get(0));
        Sizes sent;
        line.forward.Get(1)->TraceConnectWithoutContext("MacTx",
                                                        MakeBoundCallback(&NoteSize, &sent));
        Simulator::Run();
        check.That(sent == (mtu == 1500 ? Sizes{1500, 1500, 1000, 1456, 64}
                                        : Sizes{1000, 1000, 1000, 1000, 1000, 520}),
                   Text("an MTU of ", mtu));
        check.That(app->GetReading().find("2 frames, 5,520 B over 0.04 s.\ncut-frames: 2 frames") !=
                       std::string::npos,
                   app->GetReading());
        Simulator::Destroy();
    }
}

void
OnlyQueuesOnTheWayDoubtATrace(Check& check)
{
    const std::string file = check.TempFile("both.csv");
    std::ofstream trace(file);
    trace << "time_us,src,dst,len\n";
    const auto gap =
        CreateObjectWithAttributes<ExponentialRandomVariable>("Mean", DoubleValue(1600));
    for (uint32_t i = 0, time = 0; i < 5000; ++i, time += gap->GetInteger())
    {
        trace << time << (i % 2 == 0 ? ",10.0.0.1,10.0.0.2" : ",10.0.0.2,10.0.0.1") << ",1000\n";
    }
    trace.close();
    for (const bool oneQueue : {false, true})
    {
        const Line line;
        TraceReplayHelper replay(line.sink, file);
        replay.SetAttribute("OneQueue", BooleanValue(oneQueue));
        replay.Install(line.nodes.Get(0));
        const auto behind = IsqlHelper().Install(line.forward.Get(1));
        const auto opposite = IsqlHelper().Install(line.backward.Get(1));
        Simulator::Run();

        const RareEventReport report = behind->GetReport({QueueSize("1000B")});
        check.That(report.summary.at(0).find("5,000 packets") != std::string::npos,
                   report.summary[0]);
        check.That(report.estimates.at(0).reason == (oneQueue ? "" : "two-directions"),
                   report.estimates[0].note);
        check.That(!behind->GetLossRatio(QueueSize("10p")).trusted || oneQueue, "the loss ratio");
        check.That(opposite->GetReport().summary.at(0).rfind("Watched", 0) == 0, "the way back");
        Simulator::Destroy();
    }
}

const Suite g_suite("rare-event-traces",
                    {{"ns-3's own files give what the queue was offered", FilesOfNs3},
                     {"Large frames are cut to fit the path", LargeFramesAreCutToThePath},
                     {"Only the queues on its way doubt a trace", OnlyQueuesOnTheWayDoubtATrace}});

} // namespace
} // namespace ns3::rare::test
