// SPDX-License-Identifier: GPL-2.0-only

#include "measure-probe.h"

#include <cmath>

namespace ns3::rare
{
namespace
{

/// The backlog that arrivals at the first site find, or the backlog over time.
class BacklogProbe : public MeasureProbe
{
  public:
    explicit BacklogProbe(const Setup& setup)
        : MeasureProbe(setup),
          m_backlog(Backlog())
    {
    }

    void OnArrival(std::size_t hop, const SitePacket& packet, bool accepted) override
    {
        if (hop == 0 && !m_spec.overTime && InFlow(packet))
        {
            const uint32_t own = m_inBytes ? m_sites[0].SizeOf(packet) : 1;
            m_recorder.Sample(Backlog() - (accepted ? own : 0), 1);
        }
    }

    double Progress() const override
    {
        return m_backlog;
    }

  private:
    bool Update(int64_t /* now */, double seconds) override
    {
        if (m_spec.overTime)
        {
            m_recorder.Add(-INFINITY, m_backlog, seconds, seconds);
        }
        m_backlog = Backlog();
        return true;
    }

    double m_backlog; //!< Since the latest event
};

} // namespace

std::unique_ptr<MeasureProbe>
MakeBacklogProbe(const MeasureProbe::Setup& setup)
{
    return std::make_unique<BacklogProbe>(setup);
}

} // namespace ns3::rare
