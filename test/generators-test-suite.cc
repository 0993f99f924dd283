// SPDX-License-Identifier: GPL-2.0-only

// Randomness that is not ns-3's, through the helper. test/programs/test_generators.py has more.

#include "study-support.h"

#include "ns3/applications-module.h"
#include "ns3/internet-module.h"
#include "ns3/point-to-point-module.h"
#include "ns3/split-mix.h"
#include "ns3/traffic-control-module.h"

#include <fstream>
#include <random>

namespace ns3::rare::test
{
namespace
{

/// Offer packets to a server, with gaps from an engine that a search of the memory does not know.
void
Offer(Ptr<BareServer> server, std::minstd_rand engine)
{
    const double gap = std::exponential_distribution<>(0.2)(engine);
    Simulator::Schedule(Seconds(gap), [=] {
        server->Receive(Create<Packet>(100));
        Offer(server, engine);
    });
}

void
ArrivalsWithoutIp(Check& check)
{
    const auto server = Mm1(0.3, 3);
    Offer(server, std::minstd_rand(7));
    check.Distrusts(Study("plain").Loss(server), "foreign-randomness");
}

void
ReplayAndTcpAreNotAccused(Check& check)
{
    const std::string file = check.TempFile("trace.txt");
    std::ofstream trace(file);
    SplitMix random{1};
    for (double time = 0; time < 1; time -= std::log(1 - random.Uniform()) / 400)
    {
        trace << Text(std::setprecision(9), time, " ", 100 + random.Next() % 1000, "\n");
    }
    trace.close();

    const NodeContainer nodes(2);
    InternetStackHelper().Install(nodes);
    PointToPointHelper link;
    link.SetDeviceAttribute("DataRate", StringValue("8Mbps"));
    link.SetQueue("ns3::DropTailQueue", "MaxSize", QueueSizeValue(Packets(1)));
    const auto devices = link.Install(nodes);
    // This disc has a standard engine of its own.
    TrafficControlHelper control;
    control.SetRootQueueDisc("ns3::IsqlQueueDisc", "MaxSize", QueueSizeValue(Packets(10)));
    control.Install(devices);
    const InetSocketAddress to(
        Ipv4AddressHelper("10.1.1.0", "255.255.255.0").Assign(devices).GetAddress(1),
        9);
    TraceReplayHelper(to, file).Install(nodes.Get(0));
    UdpEchoServerHelper(9).Install(nodes.Get(1));
    BulkSendHelper("ns3::TcpSocketFactory", to).Install(nodes.Get(0));
    PacketSinkHelper("ns3::TcpSocketFactory", to).Install(nodes.Get(1));
    Simulator::Stop(Seconds(1));

    // Only this server is random, so that all else is the same in every run.
    const auto server = Server(Exponential(0.001), 1);
    Feed(server, 500);
    Study study("plain", 0.5);
    study.MeasureLoss(server);
    const RareEventReport report = study.Run();
    check.Agrees(report.estimates.at(0), Mm1Loss(0.5, 1), 0.5);
    check.That(!Warns(report.warnings, "foreign-randomness"), report.estimates.at(0).note);
}

const Suite g_suite("rare-event-generators",
                    {{"Arrivals without IP that every trial repeats", ArrivalsWithoutIp},
                     {"A replayed trace, its echo and TCP are not accused",
                      ReplayAndTcpAreNotAccused}});

} // namespace
} // namespace ns3::rare::test
