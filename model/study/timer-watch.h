// SPDX-License-Identifier: GPL-2.0-only

#ifndef TIMER_WATCH_H
#define TIMER_WATCH_H

#include <array>
#include <cstdint>
#include <typeinfo>
#include <utility>
#include <vector>

namespace ns3::rare
{

class EventStepper;

/// A time after which a model does the same again.
struct Cycle
{
    int64_t ticks; //!< Its length; 0 for no cycle
    bool exact;    //!< Whether that is known to about a percent, and does not vary
};

/// What the timers of a run showed. All zeros is none.
struct Timers
{
    /// @param cycle is kept if it is new, and among the longest
    void Add(Cycle cycle);

    /// @param other those of another run
    void Add(const Timers& other);

    std::array<Cycle, 8> cycles; //!< Of those that go off regularly, the longest first
    int64_t longestWait;         //!< Of any event that has run
    int64_t arpExpiry;           //!< The lifetime of an ARP entry that nothing renews, if one is
    int64_t unseen;              //!< When a timer is due that was not waited for, if one is
};

/// Finds the timers of a run that go off regularly, and seldom beside its packets.
class TimerWatch
{
  public:
    /// @param stepper runs the events
    explicit TimerWatch(const EventStepper& stepper);

    /// To be called before each event.
    void BeforeEvent();

    /**
     * @param gap the mean seconds between the packets that are measured
     * @return what was seen so far, but for Timers::unseen
     */
    Timers Find(double gap) const;

    /// An event that had been pending for long.
    struct Firing
    {
        const std::type_info* kind; //!< Of the event
        uint32_t node;              //!< Its context
        int64_t wait;               //!< The ticks for which it was pending
        int64_t tick;               //!< When it ran
    };

  private:
    const EventStepper& m_stepper;               //!< Runs the events
    const int64_t m_start;                       //!< The tick at which the watch began
    double m_events{0};                          //!< So far
    double m_nextArpLook;                        //!< The events at the next look at the ARP caches
    std::pair<int64_t, int64_t> m_stalest{0, 0}; //!< The age and lifetime of their oldest entry
    int64_t m_floor{0};            //!< Waits of no more ticks than this are too many to keep
    std::vector<Firing> m_firings; //!< The longer ones
};

} // namespace ns3::rare

#endif // TIMER_WATCH_H
