// SPDX-License-Identifier: GPL-2.0-only

// The measures of flows through the helper. test/programs/test_flows.py has those of attach.

#include "study-support.h"

#include "ns3/applications-module.h"
#include "ns3/internet-module.h"
#include "ns3/point-to-point-module.h"
#include "ns3/traffic-control-module.h"

namespace ns3::rare::test
{
namespace
{

/// A link that is too fast to hold a packet up, and then one that sends a packet in 1 ms.
struct TwoLinks
{
    /// @param places at the second link, with the wire
    explicit TwoLinks(uint32_t places)
    {
        InternetStackHelper().Install(nodes);
        Ipv4AddressHelper addresses("10.1.1.0", "255.255.255.0");
        for (const uint32_t from : {0, 1})
        {
            PointToPointHelper link;
            link.SetDeviceAttribute("DataRate", StringValue(from == 0 ? "8000Gbps" : "8Mbps"));
            link.SetChannelAttribute("Delay", StringValue("1ms"));
            link.SetQueue("ns3::DropTailQueue", "MaxSize", QueueSizeValue(Packets(places - 1)));
            const auto devices = link.Install(nodes.Get(from), nodes.Get(from + 1));
            sink = addresses.Assign(devices).GetAddress(1);
            addresses.NewNetwork();
            TrafficControlHelper().Uninstall(devices);
        }
        Ipv4GlobalRoutingHelper::PopulateRoutingTables();
    }

    /// Send Poisson packets over both.
    void Send(uint16_t port, double perSecond) const
    {
        PoissonHelper source(InetSocketAddress(sink, port), perSecond);
        source.SetAttribute("PacketSize", StringValue(Constant(970)));
        source.Install(nodes.Get(0));
    }

    /// Send some packets at once, from a socket of their own.
    void Burst(Time at, int packets) const
    {
        const auto socket = Socket::CreateSocket(nodes.Get(0), UdpSocketFactory::GetTypeId());
        socket->Connect(InetSocketAddress(sink, 9));
        for (int i = 0; i < packets; ++i)
        {
            Simulator::Schedule(at + NanoSeconds(10) * i,
                                [=] { socket->Send(Create<Packet>(970)); });
        }
    }

    /// Have the second link lose packets.
    void Spoil(Ptr<ErrorModel> errors) const
    {
        nodes.Get(2)->GetDevice(1)->SetAttribute("ReceiveErrorModel", PointerValue(errors));
    }

    NodeContainer nodes{3};
    Ipv4Address sink;
};

/// @return the chance of a wait over so many services in M/D/1, by Erlang's formula
double
Md1Wait(double load, int services)
{
    long double sum = 0;
    for (int k = 0; k <= services; ++k)
    {
        const long double x = static_cast<long double>(load) * (k - services);
        sum += std::pow(x, k) * std::exp(-x) / std::tgamma(k + 1.0L);
    }
    return static_cast<double>(1 - (1 - load) * sum);
}

void
LossByEachMethod(Check& check)
{
    for (const auto& [method, places] : {std::pair("plain", 4U), {"split", 8U}, {"tilt", 19U}})
    {
        const TwoLinks path(places);
        path.Send(9, 500);
        if (places > 4)
        {
            Simulator::Stop(Seconds(2));
        }
        Study study(method, 0.3);
        study.MeasureFlowLoss();
        const RareEventEstimate loss = study.First();
        check.Agrees(loss, Md1Loss(0.5, places), 0.3, 0.02);
        check.That(loss.estimator == method && loss.subject == "flow all", loss.estimator);
        Simulator::Destroy();
    }
}

void
DelayByTilt(Check& check)
{
    const TwoLinks path(1000);
    path.Send(9, 250);
    path.Send(10, 250);
    Simulator::Stop(Seconds(2));
    Study study("tilt", 0.3);
    const auto isOurs = [](const RareEventPacket& packet) { return packet.destinationPort == 10; };
    study.MeasureFlowDelay().ForFlow(isOurs).AtLevels({MilliSeconds(15)});
    study.MeasureDeadlineMiss().ForFlow("port=9").AtLevels({MilliSeconds(15)});
    const RareEventReport report = study.Run();
    check.That(report.estimates.size() == 2);
    for (const RareEventEstimate& row : report.estimates)
    {
        check.Agrees(row, Md1Wait(0.5, 12), 0.3, 0.02);
    }
}

/// Of each burst, the k-th packet arrives after 2 + k ms, and all from the sixth on are lost.
void
PacketsAtTheHorizon(Check& check)
{
    const TwoLinks path(5);
    path.Burst(Seconds(1), 8);
    path.Burst(Seconds(2), 2);
    path.Burst(MicroSeconds(2995500), 5);
    Simulator::Stop(Seconds(3));
    Study study("plain");
    const std::vector<Time> levels{MicroSeconds(4200), MicroSeconds(5500)};
    study.MeasureFlowLoss();
    study.MeasureFlowDelay().AtLevels(levels);
    study.MeasureDeadlineMiss().AtLevels(levels);
    study.MeasureCompletion().AtLevels(levels);
    const RareEventReport report = study.Run();
    // Three packets of the last burst are in flight at the end, 4.5 ms old.
    const std::vector<double> exact{3. / 15, 3. / 9, 2. / 9, 9. / 15, 5. / 15, 2. / 3, 1. / 3};
    check.That(report.estimates.size() == exact.size());
    for (std::size_t i = 0; i < exact.size(); ++i)
    {
        const RareEventEstimate& row = report.estimates.at(i);
        check.That(std::abs(row.value.value_or(NAN) - exact[i]) < 1e-9,
                   Text(row.measure, " is ", row.value.value_or(NAN), ", not ", exact[i]));
    }
    check.That(Warns(report.warnings, "not-counted"), "no word of the unfinished transfer");
}

/// Of eight packets the last three are dropped at once, and the fifth is lost on the link later.
void
RunsFollowTheSendingOrder(Check& check)
{
    const TwoLinks path(5);
    path.Burst(Seconds(1), 8);
    path.Burst(Seconds(2), 2);
    path.Burst(MicroSeconds(2995500), 5);
    const auto errors = CreateObject<ReceiveListErrorModel>();
    errors->SetList({1, 4, 5});
    path.Spoil(errors);
    Simulator::Stop(Seconds(3));
    Study study("plain");
    study.MeasureFlowLoss().InARow(1);
    study.MeasureFlowLoss().InARow(2);
    study.MeasureFlowLoss().InARow(4);
    study.MeasureFlowLoss().InARow(2).ForReason("full");
    study.MeasureDeadlineMiss().InARow(3).AtLevels({MicroSeconds(4200), MicroSeconds(5500)});
    const RareEventReport report = study.Run();
    // The second burst's first packet is lost too, but it is of another flow. The last three
    // packets of the third are 4.5 ms old at the end.
    const std::vector<double> exact{6, 3, 1, 2, 6, 3};
    check.That(report.estimates.size() == exact.size());
    for (std::size_t i = 0; i < exact.size(); ++i)
    {
        const RareEventEstimate& row = report.estimates.at(i);
        check.That(std::abs(15 * row.value.value_or(NAN) - exact[i]) < 1e-9,
                   Text(row.subject, " has ", 15 * row.value.value_or(NAN), ", not ", exact[i]));
    }
    check.That(report.estimates.at(2).subject == "flow all, 4 in a row");
}

void
LinkErrorsInARow(Check& check)
{
    const TwoLinks path(1000);
    path.Send(9, 250);
    path.Send(10, 250);
    path.Spoil(CreateObjectWithAttributes<RateErrorModel>("ErrorRate",
                                                          DoubleValue(0.1),
                                                          "ErrorUnit",
                                                          StringValue("ERROR_UNIT_PACKET")));
    Simulator::Stop(Seconds(2));
    Study study("plain", 0.3);
    study.MeasureFlowLoss().InARow(3);
    study.MeasureDeadlineMiss().InARow(3).AtLevels({Seconds(1)});
    for (const RareEventEstimate& row : study.Run().estimates)
    {
        check.Agrees(row, 1e-3, 0.3, 0.01);
    }
}

/**
 * A run of drops lies within one service, and the packets that wait as each begins are a chain.
 * @return the share of the packets of M/D/1/k that are the last of n drops in a row
 */
double
Md1Runs(double load, std::size_t places, std::size_t inARow)
{
    constexpr std::size_t MOST_ARRIVALS = 40;
    std::vector<double> waiting(places - 1);
    waiting[0] = 1;
    double runs = 0;
    double offered = 0;
    for (int service = 0; service < 2000; ++service)
    {
        std::vector<double> next(waiting.size());
        runs = 0;
        offered = load + waiting[0] * std::exp(-load);
        for (std::size_t before = 0; before < waiting.size(); ++before)
        {
            double chance = waiting[before] * std::exp(-load);
            for (std::size_t after = before; after < before + MOST_ARRIVALS; ++after)
            {
                next[std::clamp<std::size_t>(after, 1, places - 1) - 1] += chance;
                runs += chance *
                        static_cast<double>(std::max(after + 2, places + inARow) - places - inARow);
                chance *= load / static_cast<double>(after - before + 1);
            }
        }
        waiting = next;
    }
    return runs / offered;
}

void
DropsInARow(Check& check)
{
    check.That(std::abs(Md1Runs(0.5, 6, 1) / Md1Loss(0.5, 6) - 1) < 1e-6, "the reference is wrong");
    const TwoLinks path(4);
    path.Send(9, 500);
    Simulator::Stop(Seconds(1));
    Study study("split", 0.5);
    study.MeasureFlowLoss().InARow(4);
    const RareEventEstimate runs = study.First();
    check.Agrees(runs, Md1Runs(0.5, 4, 4), 0.5, 0.02);
    check.That(runs.estimator == "split", runs.estimator);
    Study tilted("tilt");
    tilted.MeasureFlowLoss().InARow(4);
    check.Distrusts(tilted.First(), "not-tiltable");
}

void
InARowIsRefused(Check& check)
{
    Study study("plain");
    check.Refuses("from 1 to 1000", [&] { study.MeasureFlowLoss().InARow(0); });
    check.Refuses("does not apply", [&] { study.MeasureFlowDelay().InARow(2); });
    check.Refuses("MeasureConsecutiveLoss", [&] { study.MeasureLoss(Mm1(0.5, 3)).InARow(2); });
}

void
EmptyFilterStillCompiles(Check& check)
{
    const auto server = Mm1(0.5, 3);
    Study study("plain");
    study.MeasureLoss(server).ForFlow("port=1").ForFlow(nullptr).ForFlow({});
    check.Agrees(study.First(), Mm1Loss(0.5, 3), 0.2);
}

const Suite g_suite("rare-event-flows",
                    {{"A flow's loss at its second link, by each method", LossByEachMethod},
                     {"Its delay and deadlines by a tilt", DelayByTilt},
                     {"Packets and transfers that the horizon cuts off", PacketsAtTheHorizon},
                     {"Runs of misses follow the sending order", RunsFollowTheSendingOrder},
                     {"Link errors in a row", LinkErrorsInARow},
                     {"Drops in a row, by splitting", DropsInARow},
                     {"InARow() is refused where it has no meaning", InARowIsRefused},
                     {"An empty filter takes all packets", EmptyFilterStillCompiles}});

} // namespace
} // namespace ns3::rare::test
