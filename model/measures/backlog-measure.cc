// SPDX-License-Identifier: GPL-2.0-only

#include "study-measure.h"

#include <cmath>

namespace ns3::rare
{
namespace
{

/// The backlog that arrivals at the first queue find, or the backlog over time.
class BacklogProbe : public MeasureProbe
{
  public:
    explicit BacklogProbe(const Setup& setup)
        : MeasureProbe(setup),
          m_backlog(Backlog())
    {
    }

    void OnArrival(std::size_t hop, const QueuePacket& packet, bool accepted) override
    {
        if (hop == 0 && !m_overTime && InFlow(packet))
        {
            const uint32_t own = m_inBytes ? m_queues[0].SizeOf(packet) : 1;
            const auto [packets, bytes] = m_queues[0].Ousted();
            m_recorder.Sample(Backlog() - (accepted ? own : 0) + (m_inBytes ? bytes : packets), 1);
        }
    }

    double Progress() const override
    {
        return m_backlog;
    }

  private:
    bool Update(int64_t /* now */, double seconds) override
    {
        if (m_overTime)
        {
            m_recorder.Add(-INFINITY, m_backlog, seconds, seconds);
        }
        m_backlog = Backlog();
        return true;
    }

    const bool m_overTime{m_measure.Identify().overTime}; //!< Whether time is counted
    double m_backlog;                                     //!< Since the latest event
};

/// The chance that the backlog exceeds a level.
class BacklogMeasure : public MeasureOf<BacklogMeasure>
{
  public:
    using Probe = BacklogProbe;

    MeasureTraits Traits() const override
    {
        MeasureTraits traits;
        traits.isTail = true;
        traits.decidedLate = traits.everyEvent = m_overTime;
        return traits;
    }

    bool Refine(Refinement refinement, const std::string& /* text */) override
    {
        m_overTime = m_overTime || (refinement == OVER_TIME && !flow);
        return refinement == (m_overTime ? OVER_TIME : FLOW);
    }

    Identity Identify() const override
    {
        return {"", m_overTime};
    }

    std::string Qualifier() const override
    {
        return m_overTime ? ", over time" : ", at arrivals";
    }

  private:
    bool m_overTime{false}; //!< Whether time is counted, not arrivals
};

const MeasureKind g_tail("backlog-tail",
                         {"Chance that the backlog exceeds a level", "level", "chance"},
                         &MeasureKind::Of<BacklogMeasure>,
                         "backlog");
const MeasureKind g_quantile("backlog-quantile",
                             {"Backlog that is exceeded with a given chance", "chance", "backlog"});

} // namespace
} // namespace ns3::rare
