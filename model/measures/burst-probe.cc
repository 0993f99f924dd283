// SPDX-License-Identifier: GPL-2.0-only

#include "measure-probe.h"

#include "ns3/rare-event-error.h"

namespace ns3::rare
{

namespace
{

/// Runs of losses with no accepted packet between them (Nicola and Hagesteijn, section 2).
class BurstProbe : public MeasureProbe
{
  public:
    explicit BurstProbe(const Setup& setup)
        : MeasureProbe(setup),
          m_capacity(m_sites[0].site.Capacity().value_or(0)),
          m_busy(Backlog() > 0)
    {
        if (m_spec.losses == 0 && m_capacity == 0)
        {
            Refuse("a run of 0 losses is a full buffer, but the queue at ",
                   m_sites[0].site.name,
                   " holds ",
                   m_sites[0].site.Room(),
                   "; ask for 1 loss or more");
        }
    }

    void OnArrival(std::size_t /* hop */, const SitePacket& /* packet */, bool accepted) override
    {
        const bool begins = !std::exchange(m_busy, true);
        m_counted = m_counted && !begins;
        m_run = accepted ? 0 : m_run + 1;
        m_lostAt = Backlog();
        const bool reached = m_run == m_spec.losses && (m_run > 0 || m_lostAt >= m_capacity);
        const bool counts = reached && !(m_counted && m_spec.ratio == MeasureSpec::CYCLES_WITH_ONE);
        m_counted = m_counted || reached;
        m_recorder.Add(0,
                       1,
                       counts ? 1 : 0,
                       begins || m_spec.ratio == MeasureSpec::PER_PACKET ? 1 : 0);
    }

    void OnLeave(std::size_t /* hop */, const Packet& /* packet */) override
    {
        m_busy = Backlog() > 0;
    }

    double Progress() const override
    {
        // Once there is room, the run will most likely end.
        const double backlog = Backlog();
        return backlog + (backlog >= m_lostAt ? std::min(m_run, m_spec.losses) : 0);
    }

  private:
    bool Update(int64_t /* now */, double /* seconds */) override
    {
        m_busy = Backlog() > 0;
        return true;
    }

    const uint32_t m_capacity; //!< Of the site, or 0 if unknown
    bool m_busy;               //!< Whether a cycle is under way
    bool m_counted{false};     //!< Whether it has had such a run
    uint32_t m_run{0};         //!< Losses since the latest accepted packet
    double m_lostAt{0};        //!< The backlog at the latest arrival
};

} // namespace

std::unique_ptr<MeasureProbe>
MakeBurstProbe(const MeasureProbe::Setup& setup)
{
    return std::make_unique<BurstProbe>(setup);
}

} // namespace ns3::rare
