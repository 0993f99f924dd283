// SPDX-License-Identifier: GPL-2.0-only

// Networks with no formula: split runs against plain ones, and rewind against fork.

#include "../examples/example-dumbbell.h"
#include "study-support.h"

#include "ns3/csma-helper.h"
#include "ns3/log-estimate.h"

#ifdef RARE_EVENT_WIFI
#include "ns3/mobility-helper.h"
#include "ns3/yans-wifi-helper.h"
#endif

using namespace ns3;
using namespace ns3::rare;
using namespace ns3::rare::test;

namespace
{

/// The plain value is counted in one ordinary run, with an error from 40 batches.
void
Compare(Check& check, Ptr<QueueDisc> disc, const std::string& threshold)
{
    const auto byHand = [&](const char* checkpoints) {
        Study study("split",
                    1,
                    {{"Checkpoints", checkpoints},
                     {"Thresholds", threshold},
                     {"SplittingFactors", "2"},
                     {"WarmUp", "0.2s"}});
        study.MeasureBacklog(disc).AtLevels({Packets(2)});
        const RareEventReport report = study.Run();
        check.That(Parameter<std::string>(report, "checkpoints") == checkpoints);
        return std::pair(report.estimates.at(0).value.value_or(NAN), report.packets);
    };
    if (Thorough())
    {
        check.That(byHand("rewind") == byHand("fork"), "rewind and fork differ");
    }

    const double precision = Thorough() ? 0.1 : 0.3;
    Study study("split", precision, {{"MaxSeconds", "3000"}});
    study.MeasureLoss(disc);
    const RareEventReport report = study.Run();
    check.That(Parameter<std::string>(report, "checkpoints") == "rewind");
    check.That(!Parameter<std::string>(report, "measure1.thresholds").empty());

    std::vector<double> drops;
    std::vector<double> packets;
    const uint32_t batch = Thorough() ? 50000 : 2000;
    for (int i = 0; i <= 40; ++i)
    {
        const QueueDisc::Stats before = disc->GetStats();
        while (disc->GetStats().nTotalReceivedPackets < before.nTotalReceivedPackets + batch)
        {
            Simulator::Stop(Seconds(1));
            Simulator::Run();
        }
        if (i > 0)
        {
            drops.push_back(disc->GetStats().nTotalDroppedPackets - before.nTotalDroppedPackets);
            packets.push_back(disc->GetStats().nTotalReceivedPackets -
                              before.nTotalReceivedPackets);
        }
    }
    const LogEstimate plain = RatioOfBatches(drops, packets);
    check.That(plain.logVariance < 0.1, "the plain run saw too few drops");
    check.Agrees(report.estimates.at(0), plain.value, precision, std::sqrt(plain.logVariance));
    if (Thorough())
    {
        std::cout << report << "plain: " << plain.value << " +- " << plain.LogHalfWidth(0.95)
                  << std::endl;
    }
}

void
AgreesUnderRed(Check& check)
{
    Config::SetDefault("ns3::RedQueueDisc::QW", DoubleValue(0.2));
    Config::SetDefault("ns3::RedQueueDisc::MinTh", DoubleValue(2));
    Config::SetDefault("ns3::RedQueueDisc::MaxTh", DoubleValue(5));
    Config::SetDefault("ns3::RedQueueDisc::LInterm", DoubleValue(5));
    Compare(check, ExampleDumbbell(4, "ns3::RedQueueDisc", 20, Thorough() ? 0.38 : 0.5).disc, "10");
}

void
AgreesUnderFqCoDel(Check& check)
{
    Compare(check,
            ExampleDumbbell(4, "ns3::FqCoDelQueueDisc", Thorough() ? 10 : 7, 0.4).disc,
            Thorough() ? "9" : "7");
}

/// @return the queue disc of the first of some devices that all send Poisson traffic to the last
Ptr<QueueDisc>
Contend(const NodeContainer& nodes, const NetDeviceContainer& devices, uint32_t room, double rate)
{
    InternetStackHelper stack;
    stack.SetIpv6StackInstall(false);
    stack.Install(nodes);
    TrafficControlHelper control;
    control.SetRootQueueDisc("ns3::FifoQueueDisc", "MaxSize", QueueSizeValue(Packets(room)));
    const Ptr<QueueDisc> disc = control.Install(devices).Get(0);
    const uint32_t last = nodes.GetN() - 1;
    const auto interfaces = Ipv4AddressHelper("10.1.1.0", "255.255.255.0").Assign(devices);
    const InetSocketAddress sink(interfaces.GetAddress(last), 9);
    NeighborCacheHelper().PopulateNeighborCache(interfaces);
    PacketSinkHelper("ns3::UdpSocketFactory", sink).Install(nodes.Get(last));
    for (uint32_t i = 0; i < last; ++i)
    {
        PoissonHelper(sink, i == 0 ? rate : rate / 4).Install(nodes.Get(i));
    }
    return disc;
}

void
AgreesOnCsma(Check& check)
{
    const NodeContainer nodes(4);
    CsmaHelper csma;
    csma.SetChannelAttribute("DataRate", StringValue("10Mbps"));
    csma.SetChannelAttribute("Delay", StringValue("5us"));
    csma.SetQueue("ns3::DropTailQueue", "MaxSize", StringValue("1p"));
    Compare(check, Contend(nodes, csma.Install(nodes), Thorough() ? 4 : 3, 600), "6");
}

#ifdef RARE_EVENT_WIFI
void
AgreesOnWifi(Check& check)
{
    Config::SetDefault("ns3::WifiMacQueue::MaxSize", StringValue("2p"));
    const NodeContainer nodes(3);
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator");
    mobility.Install(nodes);
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211a);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                 "DataMode",
                                 StringValue("OfdmRate12Mbps"));
    YansWifiPhyHelper phy;
    phy.SetChannel(YansWifiChannelHelper::Default().Create());
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    Compare(check, Contend(nodes, wifi.Install(phy, mac, nodes), Thorough() ? 4 : 2, 600), "6");
}
#endif

const Suite g_suite("rare-event-networks",
                    {{"A TCP dumbbell under RED", AgreesUnderRed},
                     {"A TCP dumbbell under FqCoDel", AgreesUnderFqCoDel},
#ifdef RARE_EVENT_WIFI
                     {"A Wi-Fi cell", AgreesOnWifi},
#endif
                     {"A CSMA segment", AgreesOnCsma}});

} // namespace
