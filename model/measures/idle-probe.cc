// SPDX-License-Identifier: GPL-2.0-only

#include "measure-probe.h"

namespace ns3::rare
{

namespace
{

/// For the indirect estimator: the idle share of the service, and offered over sent packets.
class IdleProbe : public MeasureProbe
{
  public:
    using MeasureProbe::MeasureProbe;

  private:
    bool Update(int64_t now, double seconds) override
    {
        const SiteWatch& watch = m_sites[0];
        const auto offered =
            static_cast<double>(watch.offered - std::exchange(m_offered, watch.offered));
        const auto sent = static_cast<double>(watch.sent - std::exchange(m_sent, watch.sent));
        double idle = m_busy ? 0 : seconds;
        if (const auto& node = watch.site.slotted)
        {
            const int64_t slot = now / node->GetSlot().GetTimeStep();
            const int64_t room = (slot - std::exchange(m_slot, slot)) * node->GetCellsPerSlot();
            idle = std::max(static_cast<double>(room) - sent, 0.0) * watch.site.SecondsPerCell();
        }
        m_busy = IsBusy();
        m_recorder.Add(0, 0, 0, offered);
        m_recorder.AddAt(0, idle, seconds);
        m_recorder.AddAt(1, offered, sent);
        return true;
    }

    uint64_t m_offered{0}; //!< Up to the latest event
    uint64_t m_sent{0};    //!< Likewise
    int64_t m_slot{0};     //!< The number of its slot
    bool m_busy{false};    //!< Since then
};

} // namespace

std::unique_ptr<MeasureProbe>
MakeIdleProbe(const MeasureProbe::Setup& setup)
{
    return std::make_unique<IdleProbe>(setup);
}

} // namespace ns3::rare
