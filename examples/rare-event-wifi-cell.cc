// SPDX-License-Identifier: GPL-2.0-only

// Does a Wi-Fi cell deliver its stations' messages within a deadline, and for how many stations?

#include "example-study.h"

#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/mobility-helper.h"
#include "ns3/neighbor-cache-helper.h"
#include "ns3/number-text.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/poisson-helper.h"
#include "ns3/study-session.h"
#include "ns3/yans-wifi-helper.h"

using namespace ns3;

namespace
{

constexpr uint16_t PORT = 9; //!< Of the controller

/**
 * Build a cell of 802.11a, whose stations send messages to a controller at the access point.
 * @param count of the stations
 * @param perSecond the messages of each, a Poisson process
 */
void
BuildCell(uint32_t count, double perSecond)
{
    const NodeContainer controller(1);
    const NodeContainer stations(count);
    const NodeContainer all(controller, stations);
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator", "GridWidth", UintegerValue(6));
    mobility.Install(all);

    YansWifiPhyHelper phy;
    phy.SetChannel(YansWifiChannelHelper::Default().Create());
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211a);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                 "DataMode",
                                 StringValue("OfdmRate6Mbps"));
    WifiMacHelper mac;
    mac.SetType("ns3::ApWifiMac");
    NetDeviceContainer devices = wifi.Install(phy, mac, controller);
    mac.SetType("ns3::StaWifiMac");
    devices.Add(wifi.Install(phy, mac, stations));

    InternetStackHelper().Install(all);
    const auto interfaces = Ipv4AddressHelper("10.1.0.0", "255.255.0.0").Assign(devices);
    NeighborCacheHelper().PopulateNeighborCache(interfaces);
    const InetSocketAddress sink(interfaces.GetAddress(0), PORT);
    PacketSinkHelper("ns3::UdpSocketFactory", sink).Install(controller);
    PoissonHelper messages(sink, perSecond);
    messages.SetAttribute("PacketSize", StringValue("ns3::ConstantRandomVariable[Constant=200]"));
    messages.Install(stations).Start(Seconds(0.5)); // The stations are associated by then.
}

/// @return what the share of missed deadlines says of a target, in a sentence
std::string
Verdict(const RareEventEstimate& missed, double target)
{
    const char* verdict = !missed.trusted         ? "is not known to meet"
                          : missed.upper < target ? "meets"
                          : missed.lower > target ? "fails"
                                                  : "is too near to tell whether it meets";
    return rare::Text("The cell with ",
                      missed.subject,
                      " ",
                      verdict,
                      " ",
                      1000 * missed.level.value_or(0),
                      " ms at ",
                      target,
                      ".");
}

/// The program.
void
Run(int argc, char* argv[])
{
    rare::StudyFlags flags("rare-event-wifi-cell",
                           "Finds how many stations of a Wi-Fi cell can meet a deadline.");
    flags.Add("stations", "The numbers of stations to try, each in a study of its own", "3,4");
    flags.Add("rate", "The messages of 200 bytes that a station sends in a second", "300");
    flags.Add("deadline", "A time; in seconds if it has no unit", "0.01");
    flags.Add("target", "The share of the messages that may be late or lost", "1e-5");
    flags.Parse(argc, argv);
    const Time deadline = Seconds(flags.Number("deadline", 1e-4, 10, rare::Quantity::SECONDS));
    const double rate = flags.Number("rate", 0.1, 10000, rare::Quantity::FREQUENCY);
    const double target = flags.Number("target", 1e-30, 1);
    std::vector<uint32_t> counts;
    for (const double count : flags.List("stations"))
    {
        counts.push_back(static_cast<uint32_t>(rare::WholeNumber("--stations", count, 1, 100)));
    }

    RareEventReport all;
    for (const uint32_t count : counts)
    {
        BuildCell(count, rate);
        RareEventHelper study;
        study.MeasureDeadlineMiss()
            .ForFlow(rare::Text("port=", PORT))
            .Named(rare::Text(count, count == 1 ? " station" : " stations"))
            .AtLevels(
                {deadline / 5, deadline * 2 / 5, deadline * 3 / 5, deadline * 4 / 5, deadline});
        const RareEventReport report = flags.Study(study);
        rare::Append(report, rare::Text("stations", count, "."), all);
        all.summary.push_back(Verdict(report.estimates.back(), target));
        all.cpuSeconds += report.cpuSeconds;
        all.packets += report.packets;
        std::tie(all.seed, all.run, all.confidence, all.silent) =
            std::tie(report.seed, report.run, report.confidence, report.silent);
    }
    flags.Print(all);
}

} // namespace

int
main(int argc, char* argv[])
{
    return rare::RunProgram(&Run, argc, argv);
}
