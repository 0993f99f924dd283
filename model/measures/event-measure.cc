// SPDX-License-Identifier: GPL-2.0-only

#include "event-measure.h"

#include "ns3/rare-event-error.h"

#include <cmath>

namespace ns3::rare
{
namespace
{

class EventProbe;

/// A user's own event.
class EventMeasure : public MeasureOf<EventMeasure>
{
  public:
    using Probe = EventProbe;

    MeasureTraits Traits() const override
    {
        MeasureTraits traits;
        traits.everyEvent = traits.needsHorizon = true;
        return traits;
    }

    std::function<double()> level; //!< Grows as the event comes nearer
    std::function<bool()> event;   //!< Whether it holds now
};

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
        const double level = m_own.level();
        if (!(std::abs(level) < 1e30))
        {
            Refuse("the level function of ",
                   m_measure.name,
                   " returned ",
                   level,
                   "; keep it finite");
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
        m_holds = m_own.event() || (m_horizon && m_holds);
        if (m_horizon && m_holds)
        {
            m_recorder.Add(0, 1, 1, 0);
            return false;
        }
        return true;
    }

    const EventMeasure& m_own{static_cast<const EventMeasure&>(m_measure)}; //!< The measure
    bool m_horizon;              //!< Whether the simulation has an end
    bool m_holds{m_own.event()}; //!< Whether the event holds since the simulator's latest event
};

} // namespace

std::shared_ptr<Measure>
MakeEventMeasure(const std::string& name,
                 std::function<double()> level,
                 std::function<bool()> event)
{
    const auto measure = std::make_shared<EventMeasure>();
    measure->name = name;
    measure->unit = Measure::NONE;
    measure->level = std::move(level);
    measure->event = std::move(event);
    return measure;
}

} // namespace ns3::rare
