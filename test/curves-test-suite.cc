// SPDX-License-Identifier: GPL-2.0-only

// Loss against the buffer and against a source's parameter, dimensioning, and overload.

#include "../examples/example-link.h"
#include "study-support.h"

#include "ns3/applications-module.h"

using namespace ns3;
using namespace ns3::rare;
using namespace ns3::rare::test;

namespace
{

/// @return the loss ratio of M/M/1/k, where k is the level of an estimate
double
Loss(double load, const RareEventEstimate& at)
{
    return Mm1Loss(load, static_cast<uint32_t>(at.level.value_or(0)));
}

void
BranchesAtEachSize(Check& check)
{
    check.That(std::abs(Md1Loss(0.5, 38) / REFERENCE.at("bottleneck.rho0.5.k38") - 1) < 1e-4);
    Study study("tilt", 0.15);
    std::vector<QueueSize> sizes;
    for (uint32_t size = 3; size <= 30; size += 3)
    {
        sizes.push_back(Packets(size));
    }
    study.MeasureLoss(MakeBottleneck(0.5, 10)).AtBufferSizes(sizes, {Packets(60)});
    const RareEventReport report = study.Run();
    check.That(Parameter<double>(report, "measure1.branchedSizes") == 10);
    for (std::size_t i = 0; i < sizes.size(); ++i)
    {
        check.That(report.estimates.at(i).level == sizes[i].GetValue());
        check.Agrees(report.estimates.at(i), Md1Loss(0.5, sizes[i].GetValue()), 0.15);
    }
    const RareEventEstimate& fit = report.estimates.at(10);
    check.Distrusts(fit, "extrapolated");
    check.That(Covers(fit, Md1Loss(0.5, 60)) && LogHalfWidth(fit) < 1.5);
}

void
BranchesUnderEveryMethod(Check& check)
{
    for (const auto& [method, load] : {std::pair("plain", 0.9), {"split", 0.4}})
    {
        Study study(method);
        study.MeasureLoss(Mm1(load)).AtBufferSizes({Packets(1), Packets(6), Packets(14)});
        const RareEventReport report = study.Run();
        check.That(Parameter<double>(report, "measure1.branchedSizes") == 3);
        for (const RareEventEstimate& loss : report.estimates)
        {
            check.Agrees(loss, Loss(load, loss), 0.2);
        }
        Simulator::Destroy();
    }
}

void
CoversALongCycleOfTheLargeBuffer(Check& check)
{
    // In a long overload a small buffer empties and fills many times, and a large one never.
    const auto server = Server(Exponential(1));
    MarkovFluidHelper source(Address(), DataRate(1100), Seconds(100), Seconds(200));
    source.SetAttribute("Server", PointerValue(server));
    source.SetAttribute("PacketSize", UintegerValue(100));
    source.Install(CreateObject<Node>());
    Study curve("plain", 0.05);
    curve.MeasureLoss(server).AtBufferSizes({Packets(2), Packets(30)});
    const RareEventReport report = curve.Run();
    check.That(Parameter<double>(report, "measure1.branchedSizes") == 2);
    server->SetAttribute("Capacity", UintegerValue(2));
    const RareEventEstimate alone = Study("plain", 0.03).Loss(server);
    check.Agrees(report.estimates.at(0), alone.value.value_or(NAN), 0.05, StandardError(alone));
}

void
BranchesBeforeABatch(Check& check)
{
    SlottedSwitchHelper helper(6, 1, 1, 1);
    helper.SetSourceAttribute("MeanOn", DoubleValue(3));
    helper.SetSourceAttribute("MeanOff", DoubleValue(10));
    helper.SetNodeAttribute(1, "CellsPerSlot", UintegerValue(2));
    const auto node = helper.Install()->GetNode(1, 0);
    Study curve("plain", 0.12);
    curve.MeasureLoss(node).AtBufferSizes({Packets(3), Packets(14), Packets(18)});
    const RareEventReport report = curve.Run();
    check.That(Parameter<double>(report, "measure1.branchedSizes") >= 2);
    for (const RareEventEstimate& loss : report.estimates)
    {
        node->SetAttribute("BufferSize",
                           UintegerValue(static_cast<uint32_t>(loss.level.value_or(0))));
        const RareEventEstimate alone = Study("plain", 0.12).Loss(node);
        check.Agrees(loss, alone.value.value_or(NAN), 0.12, StandardError(alone));
    }
}

/// Trace sink that offers a dropped packet again, later.
void
Retry(BareServer* server, Ptr<const Packet> packet)
{
    Simulator::Schedule(Seconds(0.3), &BareServer::Receive, server, packet->Copy());
}

void
StudiesEachSizeWhereLossesFeedBack(Check& check)
{
    const auto server = Mm1(0.4);
    server->TraceConnectWithoutContext("Drop", MakeBoundCallback(&Retry, PeekPointer(server)));
    Study curve("auto");
    curve.MeasureLoss(server).AtBufferSizes({Packets(3), Packets(6)});
    const RareEventReport report = curve.Run();
    check.That(Parameter<double>(report, "measure1.branchedSizes") == 0);
    server->SetAttribute("Capacity", UintegerValue(6));
    const RareEventEstimate alone = Study("plain").Loss(server);
    check.Agrees(report.estimates.at(1), alone.value.value_or(NAN), 0.2, StandardError(alone));
    check.That(alone.lower > 3 * Mm1Loss(0.4, 6));
}

void
ReweightsARate(Check& check)
{
    const auto server = Server(Exponential(1), 15);
    const ApplicationContainer source(Feed(server, 0.4));
    for (const char* method : {"tilt", "split"})
    {
        Study study(method, 0.25);
        study.MeasureLoss(server).Against(source, RareEvent::RATE, {0.9, 1.1, 2.4});
        const auto losses = study.Run().estimates;
        for (std::size_t i = 0; i < 3; ++i)
        {
            check.Agrees(losses.at(i), Mm1Loss(0.4 * losses[i].level.value_or(0), 15), 0.25);
        }
        check.Distrusts(losses.at(3), "too-far");
    }
}

void
ReweightsPeriods(Check& check)
{
    const auto server = Server(Constant(1), 12);
    const auto node = CreateObject<Node>();
    const auto install = [&](double on, double off) {
        MarkovFluidHelper helper(Address(), DataRate(400), Seconds(on), Seconds(off));
        helper.SetAttribute("Server", PointerValue(server));
        helper.SetAttribute("PacketSize", UintegerValue(100));
        return helper.Install(NodeContainer(node, node, node, node));
    };
    const ApplicationContainer sources = install(8, 32);
    Study study("tilt", 0.1);
    study.MeasureLoss(server).Against(sources, RareEvent::MEAN_OFF, {0.8});
    study.MeasureLoss(server).Against(sources, RareEvent::MEAN_ON, {1.2});
    const auto losses = study.Run().estimates;
    for (const auto& [row, on, off] : {std::tuple(0U, 8.0, 25.6), {3U, 9.6, 32.0}})
    {
        for (auto source = sources.Begin(); source != sources.End(); ++source)
        {
            (*source)->SetAttribute("Generator",
                                    StringValue(Text(std::setprecision(17),
                                                     -1 / off,
                                                     ",",
                                                     1 / off,
                                                     ";",
                                                     1 / on,
                                                     ",",
                                                     -1 / on)));
        }
        const RareEventEstimate direct = Study("tilt", 0.1).Loss(server);
        check.Agrees(losses.at(row), direct.value.value_or(NAN), 0.15, StandardError(direct));
        check.That(direct.lower > losses.at(1).upper);
    }
}

void
FindsTheBufferForATarget(Check& check)
{
    Study study("tilt", 0.1);
    study.MeasureBufferFor(Mm1(0.79), 1.2e-9);
    const RareEventEstimate size = study.First();
    uint32_t exact = 1;
    while (Mm1Loss(0.79, exact) > 1.2e-9)
    {
        ++exact;
    }
    check.That(size.measure == "buffer-size" && size.trusted && size.level == 1.2e-9, size.note);
    check.That(std::abs(size.value.value_or(0) - exact) <= 1 &&
                   size.upper.value_or(INFINITY) - size.lower.value_or(0) <= 2,
               Text(size.value.value_or(0), " for ", exact));
    Simulator::Destroy();

    Study loose("auto");
    loose.MeasureBufferFor(Mm1(0.1), 0.3);
    check.That(loose.First().value == 1);
    Simulator::Destroy();

    Study overloaded("auto");
    overloaded.MeasureBufferFor(Mm1(1.5), 1e-6);
    check.Distrusts(overloaded.First(), "overloaded");
}

void
EstimatesAnOverloadIndirectly(Check& check)
{
    for (const auto& [load, capacity] : {std::pair(1.1, 10U), {2.0, 60U}})
    {
        Study study("auto", 0.02);
        study.MeasureLoss(Mm1(load, capacity)).Indirectly(load);
        const RareEventEstimate loss = study.First();
        check.That(loss.trusted && LogHalfWidth(loss) < 0.02 && loss.estimator == "indirect",
                   loss.note);
        check.That(std::abs(std::log(loss.value.value_or(0) / Mm1Loss(load, capacity))) <
                   4 * StandardError(loss) + 1e-9);
        Simulator::Destroy();
    }
    Study mistaken("auto");
    mistaken.MeasureLoss(Mm1(1.3, 10)).Indirectly(1.5);
    check.Distrusts(mistaken.First(), "wrong-rates");
}

void
RefusesBadInput(Check& check)
{
    const ExampleLink link(DataRate("1Mbps"), "ns3::FifoQueueDisc", Packets(50));
    const ApplicationContainer poisson = link.AddPoisson({{500, 50000}});
    const auto run = [&](const std::vector<QueueSize>& sizes) {
        RareEventHelper study;
        study.MeasureLoss(link.disc).AtBufferSizes(sizes);
        study.Run();
    };
    check.Refuses("give at least 102", [&] { run({Packets(20)}); });
    check.Refuses("not limited in bytes", [&] { run({QueueSize("9000B")}); });
    check.Refuses("differs in unit", [&] { run({Packets(200), QueueSize("9000B")}); });
    RareEventHelper study;
    check.Refuses("RATE is for",
                  [&] { study.MeasureLoss(link.disc).Against(poisson, RareEvent::MEAN_ON, {2}); });
    check.Refuses("factor of Against() is 0",
                  [&] { study.MeasureLoss(link.disc).Against(poisson, RareEvent::RATE, {0}); });
    check.Refuses("cannot follow", [&] {
        study.MeasureLoss(link.disc).Indirectly(2).AtBufferSizes({Packets(200)});
    });
    check.Refuses("load is 0.5", [&] { study.MeasureLoss(link.disc).Indirectly(0.5); });
    check.Refuses("target loss is 0", [&] { study.MeasureBufferFor(link.disc, 0); });
}

const Suite g_suite("rare-event-curves",
                    {{"Ten sizes of a link, and a fit", BranchesAtEachSize},
                     {"Plain and split runs branch too", BranchesUnderEveryMethod},
                     {"A branch lasts as long as the large buffer's cycle",
                      CoversALongCycleOfTheLargeBuffer},
                     {"Batches", BranchesBeforeABatch},
                     {"No branches where losses feed back", StudiesEachSizeWhereLossesFeedBack},
                     {"Loss against a rate", ReweightsARate},
                     {"Loss against mean periods", ReweightsPeriods},
                     {"The buffer for a target", FindsTheBufferForATarget},
                     {"The indirect estimator", EstimatesAnOverloadIndirectly},
                     {"Bad input", RefusesBadInput}});

} // namespace
