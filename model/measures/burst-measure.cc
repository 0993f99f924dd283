// SPDX-License-Identifier: GPL-2.0-only

#include "burst-measure.h"

#include "ns3/rare-event-error.h"

namespace ns3::rare
{

namespace
{

class BurstProbe;

/// Runs of losses, as one of three ratios.
class BurstMeasure : public MeasureOf<BurstMeasure>
{
  public:
    using Probe = BurstProbe;

    /// What is counted of the runs.
    enum Ratio
    {
        CYCLES_WITH_ONE, //!< The share of the busy cycles that have one
        PER_CYCLE,       //!< Their number in a busy cycle
        PER_PACKET,      //!< Their number for each offered packet
    };

    MeasureTraits Traits() const override
    {
        MeasureTraits traits;
        traits.isCount = ratio == PER_CYCLE;
        traits.lossesInARow = losses;
        traits.runsPerPacket = ratio == PER_PACKET;
        return traits;
    }

    MeasureList Variants() const override
    {
        MeasureList all{Clone()};
        for (const Ratio other : {PER_CYCLE, PER_PACKET})
        {
            const auto variant = std::make_shared<BurstMeasure>(*this);
            variant->ratio = other;
            variant->name = other == PER_CYCLE ? "burst-loss-mean" : "burst-loss-frequency";
            all.push_back(variant);
        }
        return all;
    }

    void Label(RareEventEstimate& row, double /* level */) const override
    {
        row.measure = name;
        row.level = losses;
        row.unit = UnitName();
    }

    uint32_t losses{0};           //!< The least length of a run
    Ratio ratio{CYCLES_WITH_ONE}; //!< What is counted
};

/// Runs of losses with no accepted packet between them (Nicola and Hagesteijn, section 2).
class BurstProbe : public MeasureProbe
{
  public:
    explicit BurstProbe(const Setup& setup)
        : MeasureProbe(setup),
          m_capacity(m_queues[0].queue->Capacity().value_or(0)),
          m_busy(Backlog() > 0)
    {
        if (m_own.losses == 0 && m_capacity == 0)
        {
            Refuse("a run of 0 losses is a full buffer, but the queue at ",
                   m_queues[0].queue->name,
                   " holds ",
                   m_queues[0].queue->Room(),
                   "; ask for 1 loss or more");
        }
    }

    void OnArrival(std::size_t /* hop */, const QueuePacket& /* packet */, bool accepted) override
    {
        const bool begins = !std::exchange(m_busy, true);
        m_counted = m_counted && !begins;
        m_run = accepted ? 0 : m_run + 1;
        m_lostAt = Backlog();
        const bool reached = m_run == m_own.losses && (m_run > 0 || m_lostAt >= m_capacity);
        const bool counts = reached && !(m_counted && m_own.ratio == BurstMeasure::CYCLES_WITH_ONE);
        m_counted = m_counted || reached;
        m_recorder.Add(0,
                       1,
                       counts ? 1 : 0,
                       begins || m_own.ratio == BurstMeasure::PER_PACKET ? 1 : 0);
    }

    void OnLeave(std::size_t /* hop */, const Packet& /* packet */) override
    {
        m_busy = Backlog() > 0;
    }

    double Progress() const override
    {
        // Once there is room, the run will most likely end.
        const double backlog = Backlog();
        return backlog + (backlog >= m_lostAt ? std::min(m_run, m_own.losses) : 0);
    }

  private:
    bool Update(int64_t /* now */, double /* seconds */) override
    {
        m_busy = Backlog() > 0;
        return true;
    }

    const BurstMeasure& m_own{static_cast<const BurstMeasure&>(m_measure)}; //!< The measure
    const uint32_t m_capacity; //!< Of the queue, or 0 if unknown
    bool m_busy;               //!< Whether a cycle is under way
    bool m_counted{false};     //!< Whether that cycle has had such a run
    uint32_t m_run{0};         //!< Losses since the latest accepted packet
    double m_lostAt{0};        //!< The backlog at the latest arrival
};

const MeasureKind g_probability("burst-loss-probability",
                                {"Chance that a busy cycle has so many losses in a row",
                                 "losses",
                                 "chance"},
                                &MeasureKind::Of<BurstMeasure>);
const MeasureKind g_mean("burst-loss-mean",
                         {"Such runs of losses in a busy cycle", "losses", "mean"});
const MeasureKind g_frequency("burst-loss-frequency",
                              {"Such runs for each offered packet", "losses", "share"});

} // namespace

std::shared_ptr<Measure>
MakeBurstMeasure(Ptr<Object> queue, uint32_t losses)
{
    auto measure = MeasureKind::Create("burst-loss-probability", {queue});
    static_cast<BurstMeasure&>(*measure).losses = losses;
    return measure;
}

} // namespace ns3::rare
