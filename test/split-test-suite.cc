// SPDX-License-Identifier: GPL-2.0-only

// Split runs of queues with exact answers.

#include "study-support.h"

#include "ns3/traffic-control-module.h"

using namespace ns3;
using namespace ns3::rare;
using namespace ns3::rare::test;

namespace
{

const double PRECISION = Thorough() ? 0.1 : 0.25;

/// Packets of 100 bytes go to the first class, and others to the second.
class SizeFilter : public PacketFilter
{
    bool CheckProtocol(Ptr<QueueDiscItem>) const override
    {
        return true;
    }

    int32_t DoClassify(Ptr<QueueDiscItem> item) const override
    {
        return item->GetSize() == 100 ? 0 : 1;
    }
};

void
MeasuresEachClass(Check& check)
{
    const auto priority = CreateObject<PrioQueueDisc>();
    priority->AddPacketFilter(CreateObject<SizeFilter>());
    Study study("split", PRECISION);
    for (const uint32_t room : {10U, 40U})
    {
        const auto child =
            CreateObjectWithAttributes<FifoQueueDisc>("MaxSize", QueueSizeValue(Packets(room)));
        priority->AddQueueDiscClass(
            CreateObjectWithAttributes<QueueDiscClass>("QueueDisc", PointerValue(child)));
        study.MeasureLoss(child);
    }
    const auto server = Server(Exponential(1));
    server->SetAttribute("QueueDisc", PointerValue(priority));
    Feed(server, 0.3, 100);
    Feed(server, 0.3, 101);
    const auto estimates = study.Run().estimates;
    check.Agrees(estimates.at(0), REFERENCE.at("priority.M.high"), PRECISION);
    check.Agrees(estimates.at(1), REFERENCE.at("priority.M.low"), PRECISION);
}

/// RED on the present backlog, with independent drops.
class SimpleRed : public QueueDisc
{
    bool DoEnqueue(Ptr<QueueDiscItem> item) override
    {
        const double waiting = GetNPackets();
        if (waiting >= 40 || (waiting > 20 && m_coin->GetValue() < 0.1 * (waiting - 20) / 20))
        {
            DropBeforeEnqueue(item, waiting >= 40 ? "Forced" : "Early");
            return false;
        }
        return GetInternalQueue(0)->Enqueue(item);
    }

    Ptr<QueueDiscItem> DoDequeue() override
    {
        return GetInternalQueue(0)->Dequeue();
    }

    bool CheckConfig() override
    {
        AddInternalQueue(CreateObject<DropTailQueue<QueueDiscItem>>());
        return true;
    }

    void InitializeParams() override
    {
    }

    Ptr<UniformRandomVariable> m_coin{CreateObject<UniformRandomVariable>()};
};

void
MeasuresDropsByReason(Check& check)
{
    const auto server = Mm1(0.5);
    server->SetAttribute("QueueDisc", PointerValue(CreateObject<SimpleRed>()));
    Study study("split", PRECISION);
    study.MeasureLoss(server).ForReason("Early");
    study.MeasureLoss(server).ForReason("Forced");
    const auto estimates = study.Run().estimates;
    check.Agrees(estimates.at(0), REFERENCE.at("red.rho0.5.early"), PRECISION);
    check.Agrees(estimates.at(1), REFERENCE.at("red.rho0.5.forced"), PRECISION);
}

void
GivesWholeBacklogDistributions(Check& check)
{
    const auto server = Mm1(0.3);
    Study study("split", PRECISION, {{"MinProbability", "1e-7"}});
    study.MeasureBacklog(server).Named("packets");
    study.MeasureBacklog(server).InBytes().OverTime().Named("bytes");
    study.MeasureCycleOverflow({server}).Named("cycles");
    std::map<std::string, double> least;
    for (const auto& estimate : study.Run().estimates)
    {
        const double level = estimate.level.value_or(NAN);
        const double exact =
            estimate.subject == "cycles"
                ? (1 / 0.3 - 1) / (std::pow(0.3, -level) - 1)
                : std::pow(0.3, std::floor(estimate.unit == "B" ? level / 100 : level) + 1);
        if (exact < 1)
        {
            check.Agrees(estimate, exact, exact > 1e-7 ? PRECISION : 1);
        }
        least[estimate.subject] = exact;
    }
    check.That(least.size() == 3 && least["packets"] < 2e-7 && least["bytes"] < 2e-7 &&
               least["cycles"] < 1e-6);
}

void
GivesDelayQuantiles(Check& check)
{
    Study study("split", PRECISION);
    study.MeasureDelay({Mm1(0.5)}).WithQuantiles({1e-6});
    int quantiles = 0;
    for (const auto& estimate : study.Run().estimates)
    {
        const double level = estimate.level.value_or(NAN);
        if (estimate.measure != "delay-tail")
        {
            // The shortest delay is nearly nothing, so the variation is the quantile.
            check.Agrees(estimate, -2 * std::log(level), 0.05);
            ++quantiles;
        }
        else if (level > 0)
        {
            check.Agrees(estimate, std::exp(-level / 2), level < 27 ? PRECISION : 1);
        }
    }
    check.That(quantiles == 2);
}

/// Study a flow that sends pairs of packets at some rate, beside others. @return the method
std::string
StudyPairs(Check& check, double rate)
{
    const auto server = Mm1(0.3, 8);
    const auto copy = [server](Ptr<const Packet>) { server->Receive(Create<Packet>(7)); };
    Feed(server, rate, 5)
        ->TraceConnectWithoutContext(
            "Tx",
            Callback<void, Ptr<const Packet>>(std::function<void(Ptr<const Packet>)>(copy)));
    Study study("auto", 0.1);
    study.MeasureBacklog(server).AtLevels({Packets(1)}).ForFlow([](const RareEventPacket& p) {
        return p.packet->GetSize() == 5;
    });
    const RareEventReport report = study.Run();
    // The second finds more than one packet whenever the first has found the server busy.
    check.Agrees(report.estimates.at(0), 0.3 + 2 * rate, 0.1);
    return report.method;
}

void
CountsOneFlow(Check& check)
{
    check.That(StudyPairs(check, 0.03) == "plain");
}

void
FindsAThinFlow(Check& check)
{
    StudyPairs(check, 0.001);
}

void
AgreesInEveryStrategy(Check& check)
{
    const auto server = Mm1(0.3, 14);
    const double exact = Mm1Loss(0.3, 14);
    check.Agrees(Study("split", PRECISION, {{"Strategy", "step-by-step"}}).Loss(server),
                 exact,
                 PRECISION);
    Study given("split",
                PRECISION,
                {{"Strategy", "global-step"},
                 {"Thresholds", "3,5,7,9,11,13"},
                 {"SplittingFactors", "10.5"}});
    given.MeasureLoss(server);
    const RareEventReport report = given.Run();
    check.Agrees(report.estimates.at(0), exact, PRECISION);
    check.That(Parameter<std::string>(report, "measure1.thresholds") == "3,5,7,9,11,13");
}

void
JumpsSeveralThresholds(Check& check)
{
    // Each arrival passes four thresholds.
    const auto server = Mm1(0.3);
    std::string thresholds = "210";
    for (int bytes = 235; bytes < 1000; bytes += 25)
    {
        thresholds += Text(",", bytes);
    }
    for (const char* strategy : {"global-step", "step-by-step"})
    {
        Study study(
            "split",
            PRECISION,
            {{"Strategy", strategy}, {"Thresholds", thresholds}, {"SplittingFactors", "1.35"}});
        study.MeasureBacklog(server).AtLevels({QueueSize("950B")});
        check.Agrees(study.First(), std::pow(0.3, 10), PRECISION);
    }
}

void
StopsByLre(Check& check)
{
    Study study("split", 0.05, {{"StoppingRule", "lre"}});
    study.MeasureBacklog(Mm1(0.5)).AtLevels({Packets(15)});
    const RareEventEstimate estimate = study.First();
    check.Agrees(estimate, std::pow(0.5, 16), 0.25);
    const RareEventLre lre = estimate.lre.value_or(RareEventLre());
    check.That(lre.largeSample && lre.relativeError <= 0.05);
    // An arrival passes the level if the one before found 15 and no service ended between them.
    check.That(std::abs(lre.correlation - 2.0 / 3) < 0.03, Text(lre.correlation));
    const double ratio = lre.relativeError / StandardError(estimate);
    check.That(ratio > 0.35 && ratio < 2, Text(ratio));
}

/// A user's own model: a count of ticks, with streams that are made late and keep variates.
void
Walk(double* position)
{
    *position += CreateObject<NormalRandomVariable>()->GetValue();
    Simulator::Schedule(Seconds(1), &Walk, position);
}

void
WalkWith(double* position, Ptr<NormalRandomVariable> step)
{
    *position += step->GetValue();
    Simulator::Schedule(Seconds(1), &WalkWith, position, step);
}

void
MeasuresOwnEventsOverAHorizon(Check& check)
{
    // The sum of 40 standard normal steps, 20 of each kind, ends above five standard deviations.
    double position = 0;
    const auto step = CreateObject<NormalRandomVariable>();
    step->SetStream(3);
    step->GetValue();
    Simulator::Schedule(Seconds(1), &Walk, &position);
    Simulator::Schedule(Seconds(1), &WalkWith, &position, step);
    Simulator::Stop(Seconds(20.5));
    Study study("split", PRECISION, {{"SetUp", "fixed"}});
    const double goal = 5 * std::sqrt(40.0);
    study.MeasureEvent(
        "far",
        [&] {
            const double left = 2 * (20.5 - Simulator::Now().GetSeconds());
            return -std::pow(std::max(goal - position, 0.0), 2) / (2 * left + 1);
        },
        [&] { return Simulator::Now() > Seconds(20.2) && position > goal; });
    const RareEventReport report = study.Run();
    check.Agrees(report.estimates.at(0), std::erfc(5 / std::sqrt(2.0)) / 2, PRECISION);
    check.That(Parameter<std::string>(report, "regime") == "horizon" && position == 0);
}

const Suite g_suite("rare-event-split",
                    {{"Each class of a priority queue", MeasuresEachClass},
                     {"Drops by reason", MeasuresDropsByReason},
                     {"Whole backlog distributions", GivesWholeBacklogDistributions},
                     {"The delay distribution and its quantiles", GivesDelayQuantiles},
                     {"One flow, counted plainly where that serves", CountsOneFlow},
                     {"A flow with one packet in 150", FindsAThinFlow},
                     {"Step-by-step, and given thresholds", AgreesInEveryStrategy},
                     {"An arrival jumps several thresholds", JumpsSeveralThresholds},
                     {"LRE as the stopping rule", StopsByLre},
                     {"A user's event and streams, over a horizon",
                      MeasuresOwnEventsOverAHorizon}});

} // namespace
