// SPDX-License-Identifier: GPL-2.0-only

// The three extensions of doc/extending.rst, which includes the code between the markers.

#include "study-support.h"

#include "ns3/attached-study.h"
#include "ns3/ordinary-runs.h"
#include "ns3/study-method.h"

using namespace ns3;
using namespace ns3::rare;
using namespace ns3::rare::test;

namespace
{

// BEGIN measure
/// The share of the arrivals that find the queue empty.
class FindsEmpty : public MeasureOf<FindsEmpty>
{
  public:
    struct Probe : MeasureProbe
    {
        using MeasureProbe::MeasureProbe;

        void OnArrival(std::size_t, const QueuePacket&, bool accepted) override
        {
            m_recorder.Sample(accepted && Backlog() == 1 ? 1 : 0, 1);
        }
    };

    MeasureTraits Traits() const override
    {
        return {};
    }
};

const MeasureKind g_measure("finds-empty",
                            {"Share of arrivals that find the queue empty", "", "share"},
                            &MeasureKind::Of<FindsEmpty>,
                            "empty");
// END measure

/// A stand-in for a device of another module: a queue whose head is sent until it is dequeued.
Ptr<Queue<Packet>> g_radio;

// BEGIN queue
/// The queue of the radio.
class RadioAdapter : public QueueAdapter
{
  public:
    RadioAdapter()
    {
        name = path = "the radio";
    }

    std::vector<Ptr<Object>> Parts() const override
    {
        return {g_radio};
    }

    void Connect(QueueWatch& watch) const override
    {
        using PacketPtr = Ptr<const Packet>;
        OnTrace<PacketPtr>(*g_radio, "Enqueue", [&watch](PacketPtr packet) {
            watch.Arrive({*packet, nullptr, -1}, nullptr);
        });
        OnTrace<PacketPtr>(*g_radio, "Drop", [&watch](PacketPtr packet) {
            watch.Arrive({*packet, nullptr, -1}, QueueWatch::QUEUE_FULL);
        });
        OnTrace<PacketPtr>(*g_radio, "Dequeue", [&watch](PacketPtr packet) {
            watch.Dequeue(packet);
        });
    }

    uint32_t Packets() const override
    {
        return g_radio->GetNPackets();
    }

    uint32_t Bytes() const override
    {
        return g_radio->GetNBytes();
    }
};

const QueueKind g_queue([](QueueList& list) {
    if (g_radio)
    {
        list.push_back(std::make_shared<RadioAdapter>());
    }
});

// END queue

// BEGIN method
/// Ordinary runs in windows that are twice as long, so that less goes to their warm-up.
class LongWindows : public Method
{
  public:
    explicit LongWindows(const Brief& brief)
        : Method(brief)
    {
        TrialPlan& plan =
            m_runs.plans.emplace_back(brief.model.PlanOf(brief.measure, brief.survey));
        plan.grid = brief.rows.OpenGrid();
        plan.length *= 2;
        objection = brief.measure.subject == "in long windows" ? "" : "it was not asked for";
    }

    void Advance(const GoOn& goOn) override
    {
        if (!Production())
        {
            const auto weight = [](double /* level */, double /* value */) { return 1.0; };
            OpenProduction({"long", "Counted in long windows."}, m_runs.plans[0], weight, {"long"});
        }
        Produce(m_runs, goOn);
    }

  private:
    OrdinaryRuns m_runs;
};

const MethodKind g_method("long", 30, &MethodKind::Of<LongWindows>);

// END method

void
Serve(Ptr<RandomVariableStream> service)
{
    g_radio->Dequeue();
    Simulator::Schedule(Seconds(service->GetValue()), &Serve, service);
}

void
Offer(Ptr<RandomVariableStream> gap)
{
    g_radio->Enqueue(Create<Packet>(100));
    Simulator::Schedule(Seconds(gap->GetValue()), &Offer, gap);
}

void
AddsAMeasure(Check& check)
{
    Mm1(0.5, 3);
    const RareEventReport report = AttachedStudy("empty", "").Run("server 1");
    check.Agrees(report.estimates.at(0), 0.5 / (1 - std::pow(0.5, 4)), 0.02);
    check.That(Text(report).find("find the queue empty") != std::string::npos);
}

void
AddsAQueue(Check& check)
{
    // Chances to send that come as a Poisson process make it M/M/1/10.
    g_radio =
        CreateObjectWithAttributes<DropTailQueue<Packet>>("MaxSize", QueueSizeValue(Packets(10)));
    const auto exponential = [](double mean) {
        return CreateObjectWithAttributes<ExponentialRandomVariable>("Mean", DoubleValue(mean));
    };
    Simulator::ScheduleNow(&Serve, exponential(1));
    Simulator::ScheduleNow(&Offer, exponential(1 / 0.3));
    const RareEventEstimate loss = Study("split", 0.3).Loss(g_radio);
    g_radio = nullptr;
    check.Agrees(loss, Mm1Loss(0.3, 10), 0.3);
    check.That(loss.subject == "the radio");
}

void
AddsAMethod(Check& check)
{
    // The attribute Method has no value for it, so it is moved to the front of those of `auto`.
    auto entry = MethodKind::All().extract(30);
    entry.key() = 0;
    const auto first = MethodKind::All().insert(std::move(entry));
    Study study("auto", 0.15);
    study.MeasureLoss(Mm1(0.5, 10)).Named("in long windows");
    const RareEventReport report = study.Run();
    MethodKind::All().erase(first);
    check.Agrees(report.estimates.at(0), Mm1Loss(0.5, 10), 0.15);
    check.That(Parameter<double>(report, "measure1.replications") >
                   Parameter<double>(report, "measure1.ordinaryReplications"),
               "it ran no round");
}

const Suite g_suite("rare-event-extending",
                    {{"A measure", AddsAMeasure},
                     {"A kind of queue", AddsAQueue},
                     {"A method", AddsAMethod}});

} // namespace
