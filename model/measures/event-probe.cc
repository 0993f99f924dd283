// SPDX-License-Identifier: GPL-2.0-only

#include "measure-probe.h"

#include "ns3/rare-event-error.h"

#include <cmath>

namespace ns3::rare
{
namespace
{

/// A user's event: the chance that it happens within the horizon, or else its share of the time.
class EventProbe : public MeasureProbe
{
  public:
    explicit EventProbe(const Setup& setup)
        : MeasureProbe(setup),
          m_horizon(setup.horizon)
    {
    }

    void BeginRun() override
    {
        m_recorder.Add(0, 0, 0, 1);
    }

    double Progress() const override
    {
        const double level = m_spec.level();
        if (!(std::abs(level) < 1e30))
        {
            Refuse("the level function of ", m_spec.name, " returned ", level, "; keep it finite");
        }
        return level;
    }

  private:
    bool Update(int64_t /* now */, double seconds) override
    {
        if (!m_horizon)
        {
            m_recorder.Add(0, m_holds ? 1 : 0, seconds, seconds);
        }
        m_holds = m_spec.event() || (m_horizon && m_holds);
        if (m_horizon && m_holds)
        {
            m_recorder.Add(0, 1, 1, 0);
            return false;
        }
        return true;
    }

    bool m_horizon;               //!< Whether the simulation has an end
    bool m_holds{m_spec.event()}; //!< Whether the event holds since the latest one of ns-3
};

} // namespace

std::unique_ptr<MeasureProbe>
MakeEventProbe(const MeasureProbe::Setup& setup)
{
    return std::make_unique<EventProbe>(setup);
}

} // namespace ns3::rare
