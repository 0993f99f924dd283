// SPDX-License-Identifier: GPL-2.0-only

#include "measure-probe.h"

namespace ns3::rare
{
namespace
{

/// The share of busy cycles in which the backlog of all sites together reaches a level.
class CycleProbe : public MeasureProbe
{
  public:
    using MeasureProbe::MeasureProbe;

    void BeginRun() override
    {
        Update(0, 0);
    }

    void OnArrival(std::size_t hop, const SitePacket& /* packet */, bool accepted) override
    {
        // At once where that is final, so that the source's next draw is not yet in the weight.
        const QueueSite& site = m_sites[hop].site;
        if (accepted && !site.disc && (site.server || site.slotted))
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

} // namespace

std::unique_ptr<MeasureProbe>
MakeCycleProbe(const MeasureProbe::Setup& setup)
{
    return std::make_unique<CycleProbe>(setup);
}

} // namespace ns3::rare
