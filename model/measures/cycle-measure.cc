// SPDX-License-Identifier: GPL-2.0-only

#include "study-measure.h"

namespace ns3::rare
{
namespace
{

/// The share of busy cycles in which the backlog of all queues together reaches a level.
class CycleProbe : public MeasureProbe
{
  public:
    using MeasureProbe::MeasureProbe;

    void BeginRun() override
    {
        Update(0, 0);
    }

    void OnArrival(std::size_t hop, const QueuePacket& /* packet */, bool accepted) override
    {
        // Counting at once, where the arrival is final, keeps the source's next draw out of the
        // likelihood ratio.
        if (accepted && m_queues[hop].queue->admitsForGood)
        {
            Update(0, 0);
        }
    }

    double Progress() const override
    {
        return m_backlog;
    }

  private:
    bool Update(int64_t /* now */, double /* seconds */) override
    {
        m_backlog = Backlog();
        if (m_backlog > m_peak)
        {
            // Each whole level above the old peak, up to the new one, is reached for the first
            // time.
            m_recorder.Add(m_peak + 0.5, m_backlog + 0.5, 1, m_peak == 0 ? 1 : 0);
        }
        m_peak = m_backlog == 0 ? 0 : std::max(m_peak, m_backlog);
        return true;
    }

    double m_backlog{0}; //!< Since the latest event
    double m_peak{0};    //!< Of the present cycle
};

/// The chance that a busy cycle reaches a level.
class CycleMeasure : public MeasureOf<CycleMeasure>
{
  public:
    using Probe = CycleProbe;

    MeasureTraits Traits() const override
    {
        MeasureTraits traits;
        traits.perCycle = traits.oncePerCycle = true;
        return traits;
    }
};

const MeasureKind g_kind("cycle-overflow",
                         {"Chance that a busy cycle reaches a level", "level", "chance"},
                         &MeasureKind::Of<CycleMeasure>,
                         "overflow");

} // namespace
} // namespace ns3::rare
