// SPDX-License-Identifier: GPL-2.0-only

// Tilted runs of every kind of source, against exact values and against split runs.

#include "../examples/example-link.h"
#include "study-support.h"

#include "ns3/applications-module.h"
#include "ns3/internet-module.h"

using namespace ns3;
using namespace ns3::rare;
using namespace ns3::rare::test;

namespace
{

Ptr<TiltableRandomVariable>
Tiltable(const std::string& law)
{
    return CreateObjectWithAttributes<TiltableRandomVariable>("Law", StringValue(law));
}

/// A user's own source, with gaps in milliseconds.
void
SendOwn(std::function<void(uint32_t)> send,
        Ptr<RandomVariableStream> gap,
        Ptr<RandomVariableStream> size)
{
    send(size ? size->GetInteger() : 100);
    Simulator::Schedule(Seconds(gap->GetValue() / 1000), &SendOwn, send, gap, size);
}

void
TiltsAUsersOwnGaps(Check& check)
{
    // In GI/M/1 an arrival finds more than n with the chance s^(n+1), where s = E exp(-(1 - s)
    // gap).
    const std::vector<std::pair<std::string, std::function<double(double)>>> laws{
        {"erlang(3,2000)", [](double x) { return std::pow(1 + x * 2 / 3, -3); }},
        {"uniform(500,3500)",
         [](double x) { return (std::exp(-0.5 * x) - std::exp(-3.5 * x)) / (3 * x); }},
        {"0.8*exponential(1250)+0.2*exponential(2500)",
         [](double x) { return 0.8 / (1 + 1.25 * x) + 0.2 / (1 + 2.5 * x); }},
        {"empirical(300,1700,4000)", [](double x) {
             return (std::exp(-0.3 * x) + std::exp(-1.7 * x) + std::exp(-4 * x)) / 3;
         }}};
    for (const auto& [law, transform] : laws)
    {
        double root = 0;
        for (int i = 0; i < 1000; ++i)
        {
            root = transform(1 - root);
        }
        const auto server = Server(Exponential(1));
        const std::function<void(uint32_t)> send = [=](uint32_t size) {
            server->Receive(Create<Packet>(size));
        };
        Simulator::ScheduleNow(&SendOwn, send, Tiltable(law), Ptr<RandomVariableStream>());
        Study study("tilt", 0.1);
        study.MeasureBacklog(server).AtLevels({Packets(40)});
        check.Agrees(study.First(), std::pow(root, 41), 0.1);
        Simulator::Destroy();
    }
}

void
TiltsServiceTimes(Check& check)
{
    // The wait in M/E2/1 is a mixture of two exponentials. The faster one has long died out.
    const double load = 0.6;
    const double slow = (4 - load - std::sqrt(load * load + 8 * load)) / 2;
    const double factor = (1 - load) / (load * std::pow(1 - slow / 2, -3) - 1);
    const auto server = Server("ns3::TiltableRandomVariable[Law=erlang(2,1)]");
    Feed(server, load);
    Study study("tilt", 0.15);
    study.MeasureDelay({server}).UntilService().AtLevels({Seconds(30)});
    check.Agrees(study.First(), factor * std::exp(-slow * 30), 0.15);
}

void
TiltsSizesOnTheLink(Check& check)
{
    // The rows imix40, with the 30 bytes of UDP, IPv4 and PPP in each size; then the same from a
    // user's own sender.
    const double mean = (7 * 40 + 4 * 576 + 1500) / 12.0;
    const std::string sizes = "empirical(10,10,10,10,10,10,10,546,546,546,546,1470)";
    for (const bool own : {false, true})
    {
        const ExampleLink link(DataRate("1Mbps"), "ns3::FifoQueueDisc", Packets(100000));
        if (own)
        {
            const auto socket =
                Socket::CreateSocket(link.nodes.Get(0), UdpSocketFactory::GetTypeId());
            socket->Connect(link.sink);
            const std::function<void(uint32_t)> send = [=](uint32_t size) {
                socket->Send(Create<Packet>(size));
            };
            Simulator::Schedule(Seconds(0.1),
                                &SendOwn,
                                send,
                                Tiltable(Text("exponential(", mean / 75, ")")),
                                Tiltable(sizes));
        }
        else
        {
            PoissonHelper source(link.sink, 75000 / mean);
            source.SetAttribute("PacketSize", PointerValue(Tiltable(sizes)));
            source.Install(link.nodes.Get(0));
        }
        Study study("tilt", 0.25);
        study.MeasureDelay({link.disc}).UntilService().AtLevels({MilliSeconds(128)});
        check.Agrees(study.First(), REFERENCE.at("imix40.q16000.work"), 0.25);
        Simulator::Destroy();
    }
}

void
ReachesTenToTheMinusHundred(Check& check)
{
    check.Agrees(Study("tilt", 0.1).Loss(Mm1(0.1, 100)), Mm1Loss(0.1, 100), 0.1);
}

void
GivesWholeDistributions(Check& check)
{
    const auto server = Mm1(0.5);
    Study study("tilt", 0.15, {{"MinProbability", "1e-15"}});
    study.MeasureBacklog(server).OverTime();
    study.MeasureDelay({server}).WithQuantiles({1e-5});
    double least = 1;
    int quantiles = 0;
    for (const auto& estimate : study.Run().estimates)
    {
        const double level = estimate.level.value_or(NAN);
        if (estimate.unit.empty())
        {
            check.Agrees(estimate, -2 * std::log(level), 0.05);
            ++quantiles;
            continue;
        }
        const double exact = estimate.unit == "p" ? std::pow(0.5, level + 1) : std::exp(-level / 2);
        least = std::min(least, exact);
        if (exact < 1)
        {
            check.Agrees(estimate, exact, exact > (estimate.unit == "p" ? 1e-15 : 1e-5) ? 0.15 : 1);
        }
    }
    check.That(least <= 1e-15 && quantiles == 2);
}

void
TiltsSlottedSources(Check& check)
{
    // Each slot brings two packets with the chance 0.2, or else none, and one is served. The
    // backlog walks up or down by one, so a cycle, which starts at 2, is a gambler's ruin.
    const auto server = Server(Constant(1));
    MarkovSlottedHelper source(Address(),
                               Seconds(1),
                               {0, 2, 0},
                               {{0.3, 0.2, 0.5}, {0.7, 0.2, 0.1}, {0.4, 0.2, 0.4}});
    source.SetAttribute("Server", PointerValue(server));
    source.Install(CreateObject<Node>());
    Study study("tilt", 0.1);
    study.MeasureCycleOverflow({server}).AtLevels({Packets(21)});
    check.Agrees(study.First(), 3 / (std::pow(4, 20) - 1), 0.1);
}

void
MeasuresOverAHorizon(Check& check)
{
    // So long a horizon is nearly the steady state.
    const auto server = Mm1(0.3, 20);
    Simulator::Stop(Seconds(10000));
    check.Agrees(Study("tilt", 0.1).Loss(server), Mm1Loss(0.3, 20), 0.1, 0.005);
}

/// Four nodes in a row. The last link is the slowest, and gets traffic from all three senders.
Ptr<QueueDisc>
ThreeHops(uint32_t room, bool tcp)
{
    const NodeContainer nodes(4);
    InternetStackHelper stack;
    stack.SetIpv6StackInstall(false);
    stack.Install(nodes);
    Ipv4AddressHelper addresses("10.0.0.0", "255.255.255.0");
    std::vector<Address> sinks;
    Ptr<QueueDisc> disc;
    for (uint32_t hop = 0; hop < 3; ++hop)
    {
        PointToPointHelper link;
        link.SetDeviceAttribute("DataRate", StringValue(hop == 2 ? "10Mbps" : "50Mbps"));
        link.SetChannelAttribute("Delay", StringValue("500us"));
        link.SetQueue("ns3::DropTailQueue", "MaxSize", StringValue("1p"));
        const NetDeviceContainer devices = link.Install(nodes.Get(hop), nodes.Get(hop + 1));
        TrafficControlHelper control;
        control.SetRootQueueDisc("ns3::FifoQueueDisc",
                                 "MaxSize",
                                 QueueSizeValue(Packets(hop == 2 ? room : 1000)));
        disc = control.Install(devices.Get(0)).Get(0);
        sinks.emplace_back(InetSocketAddress(addresses.Assign(devices).GetAddress(1), 9));
        addresses.NewNetwork();
        PacketSinkHelper("ns3::UdpSocketFactory", sinks.back()).Install(nodes.Get(hop + 1));
    }
    Ipv4GlobalRoutingHelper::PopulateRoutingTables();

    TpbsHelper tpbs(sinks[2], 0.4, MilliSeconds(12), MilliSeconds(1));
    tpbs.SetAttribute("PacketSize", UintegerValue(900));
    tpbs.Install(nodes.Get(0));
    MarkovFluidHelper fluid(sinks[2],
                            DataRate("6Mbps"),
                            MilliSeconds(2),
                            MilliSeconds(10),
                            DataRate("300kbps"));
    fluid.SetAttribute("PacketSize", UintegerValue(900));
    fluid.Install(nodes.Get(1));
    OnOffHelper stock("ns3::UdpSocketFactory", sinks[2]);
    stock.SetConstantRate(DataRate("7Mbps"), 900);
    stock.SetAttribute("OnTime", StringValue(Exponential(0.002)));
    stock.SetAttribute("OffTime", StringValue(Exponential(0.012)));
    stock.Install(nodes.Get(0));
    // Cross traffic: one flow leaves before the measured link, and one joins there.
    PoissonHelper(sinks[1], 100).Install(nodes.Get(0));
    PoissonHelper(sinks[2], 200).Install(nodes.Get(2));
    if (tcp)
    {
        stock.SetAttribute("Protocol", StringValue("ns3::TcpSocketFactory"));
        stock.SetAttribute("DataRate", StringValue("1Mbps"));
        stock.SetAttribute("PacketSize", UintegerValue(500));
        stock.Install(nodes.Get(1));
        PacketSinkHelper("ns3::TcpSocketFactory", sinks[2]).Install(nodes.Get(3));
    }
    return disc;
}

void
CompareWithSplit(Check& check, Ptr<QueueDisc> disc, double precision)
{
    Study tilt("tilt", precision, {{"MaxSeconds", "3000"}});
    tilt.MeasureLoss(disc);
    const RareEventReport tilted = tilt.Run();
    check.That(Parameter<double>(tilted, "measure1.tiltedSources") == 4);
    Study split("split", precision, {{"MaxSeconds", "3000"}});
    split.MeasureLoss(disc);
    const RareEventReport other = split.Run();
    check.That(other.estimates.at(0).trusted);
    check.Agrees(tilted.estimates.at(0),
                 other.estimates[0].value.value_or(NAN),
                 precision,
                 StandardError(other.estimates[0]));
    if (Thorough())
    {
        std::cout << tilted << other;
    }
}

void
AgreesWithSplitOverThreeHops(Check& check)
{
    CompareWithSplit(check, ThreeHops(Thorough() ? 26 : 12, false), Thorough() ? 0.1 : 0.3);
}

void
LeavesTcpUntilted(Check& check)
{
    if (Thorough())
    {
        CompareWithSplit(check, ThreeHops(14, true), 0.1);
    }
    else
    {
        const auto disc = ThreeHops(5, true);
        const RareEventEstimate plain = Study("plain", 0.2).Loss(disc);
        check.Agrees(Study("tilt", 0.2).Loss(disc),
                     plain.value.value_or(NAN),
                     0.2,
                     StandardError(plain));
    }
}

void
DistrustsWeightsThatOtherTrafficSpoils(Check& check)
{
    // Most of the traffic is from a user's own sender, of which theory knows nothing.
    const auto server = Server(Constant(1), 25);
    Feed(server, 0.02);
    const std::function<void(uint32_t)> send = [=](uint32_t size) {
        server->Receive(Create<Packet>(size));
    };
    const auto gap =
        CreateObjectWithAttributes<ExponentialRandomVariable>("Mean", DoubleValue(2000));
    Simulator::ScheduleNow(&SendOwn, send, gap, Ptr<RandomVariableStream>());
    check.Distrusts(Study("tilt", 0.1, {{"TiltFrom", "theory"}}).Loss(server), "weights");
    check.Agrees(Study("tilt", 0.15).Loss(server), Md1Loss(0.52, 25), 0.15);
}

void
ExplainsAQueueThatNothingTiltableFeeds(Check& check)
{
    Mm1(0.5);
    const auto server = Server(Exponential(1), 25);
    const std::function<void(uint32_t)> send = [=](uint32_t size) {
        server->Receive(Create<Packet>(size));
    };
    const auto gap = CreateObjectWithAttributes<UniformRandomVariable>("Max", DoubleValue(4000));
    Simulator::ScheduleNow(&SendOwn, send, gap, Ptr<RandomVariableStream>());
    const RareEventEstimate loss = Study("tilt", 0.1, {{"TiltFrom", "theory"}}).Loss(server);
    check.Distrusts(loss, "not-tiltable");
    check.That(!loss.value);
}

const Suite g_suite(
    "rare-event-tilt",
    {{"A user's own gaps, of each law", TiltsAUsersOwnGaps},
     {"Service times", TiltsServiceTimes},
     {"Packet sizes, as they are on the link", TiltsSizesOnTheLink},
     {"1e-100 does not underflow", ReachesTenToTheMinusHundred},
     {"Whole distributions and quantiles", GivesWholeDistributions},
     {"Slotted sources", TiltsSlottedSources},
     {"A horizon", MeasuresOverAHorizon},
     {"Three hops with mixed sources agree with split", AgreesWithSplitOverThreeHops},
     {"TCP runs untilted beside them", LeavesTcpUntilted},
     {"No trust where other traffic spoils the weights", DistrustsWeightsThatOtherTrafficSpoils},
     {"A queue that nothing tiltable feeds", ExplainsAQueueThatNothingTiltableFeeds}});

} // namespace
