// SPDX-License-Identifier: GPL-2.0-only

// Tilts that cross-entropy learns, the refinements of theta*, and the bootstrap.

#include "../examples/example-link.h"
#include "study-support.h"

using namespace ns3;
using namespace ns3::rare;
using namespace ns3::rare::test;

namespace
{

/// Trace sink that hands a packet to a server if a variable draws 1.
void
Route(Ptr<RandomVariableStream> choice, BareServer* server, Ptr<const Packet> packet)
{
    if (choice->GetValue() == 1)
    {
        server->Receive(packet->Copy());
    }
}

void
TiltsRandomRouting(Check& check)
{
    // In a Jackson network the second queue is M/M/1, here at load 0.2.
    const auto first = Server(Exponential(0.25));
    const auto second = Server(Exponential(1));
    const Ptr<RandomVariableStream> choice = CreateObjectWithAttributes<TiltableRandomVariable>(
        "Law",
        StringValue("0.8*constant(0)+0.2*constant(1)"));
    Feed(first, 1);
    first->TraceConnectWithoutContext("Departure",
                                      MakeBoundCallback(&Route, choice, PeekPointer(second)));
    Study study("tilt", 0.15);
    study.MeasureBacklog(second).OverTime().AtLevels({Packets(14)});
    const RareEventReport report = study.Run();
    check.Agrees(report.estimates.at(0), std::pow(0.2, 15), 0.15);
    check.That(Parameter<double>(report, "measure1.tiltedParameters") == 4);
}

void
TiltsAnyServiceTime(Check& check)
{
    const auto server = Server("ns3::TiltableRandomVariable[Law=erlang(2,1)]", 30);
    Feed(server, 0.5);
    const auto arrivals = [](double n) { return (n + 1) * 0.64 * std::pow(0.2, n); };
    check.Agrees(Study("tilt", 0.15, {{"TiltFrom", "cross-entropy"}}).Loss(server),
                 Mg1Loss(arrivals, 0.5, 30),
                 0.15);
}

void
TiltsOverIp(Check& check)
{
    check.Agrees(Study("tilt", 0.2, {{"TiltFrom", "cross-entropy"}}).Loss(MakeBottleneck(0.5, 19)),
                 REFERENCE.at("bottleneck.rho0.5.k19"),
                 0.2);
}

void
TiltsTowardAUsersEvent(Check& check)
{
    const auto server = Mm1(0.3);
    Study study("tilt", 0.15);
    study.MeasureEvent(
        "long",
        [=] { return std::sqrt(server->GetNPackets()); },
        [=] { return server->GetNPackets() >= 25; });
    check.Agrees(study.First(), std::pow(0.3, 25), 0.15);

    Study impossible("tilt");
    impossible.MeasureEvent(
        "never",
        [=] { return std::min(server->GetNPackets(), 5U); },
        [] { return false; });
    const RareEventEstimate none = impossible.First();
    check.Distrusts(none, "unreachable");
}

void
StaysUnbiasedUnderEachRefinement(Check& check)
{
    const auto server = Mm1(0.6, 20);
    for (const auto& [name, value] : {std::pair("TiltFraction", "0.8"),
                                      {"MinCycleLength", "0s"},
                                      {"MinCycleLength", "4s"},
                                      {"EarlyStop", "on"},
                                      {"CommonRandomNumbers", "true"}})
    {
        check.Agrees(Study("tilt", 0.08, {{name, value}}).Loss(server), Mm1Loss(0.6, 20), 0.08);
    }
}

void
GivesBootstrapIntervals(Check& check)
{
    Study study("tilt", 0.05);
    study.MeasureLoss(Mm1(0.5, 20));
    const RareEventReport report = study.Run();
    const RareEventEstimate& loss = report.estimates.at(0);
    const auto [value, variance, efficiency] = loss.bootstrap.value_or(RareEventBootstrap{});
    const double width = std::log(value[1] / value[0]) / 2;
    check.That(value[0] < loss.value && loss.value < value[1]);
    check.That(width > 0.5 * LogHalfWidth(loss) && width < 1.2 * LogHalfWidth(loss), Text(width));
    const double relative = std::pow(width / 1.96, 2);
    const double absolute = relative * std::pow(loss.value.value_or(0), 2);
    const double efficient = 1 / (relative * Parameter<double>(report, "measure1.events"));
    check.That(variance[0] < absolute && absolute < variance[1] && variance[1] < 20 * variance[0]);
    check.That(efficiency[0] < efficient && efficient < efficiency[1]);
}

const Suite g_suite("rare-event-tuning",
                    {{"Random routing", TiltsRandomRouting},
                     {"An Erlang service", TiltsAnyServiceTime},
                     {"UDP over a link", TiltsOverIp},
                     {"An event of the user's own", TiltsTowardAUsersEvent},
                     {"Each refinement, when it is forced", StaysUnbiasedUnderEachRefinement},
                     {"Bootstrap intervals", GivesBootstrapIntervals}});

} // namespace
