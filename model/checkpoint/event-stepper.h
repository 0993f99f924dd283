// SPDX-License-Identifier: GPL-2.0-only

#ifndef EVENT_STEPPER_H
#define EVENT_STEPPER_H

#include "ns3/event-impl.h"
#include "ns3/nstime.h"
#include "ns3/scheduler.h"
#include "ns3/simulator-impl.h"

#include <map>
#include <optional>
#include <set>
#include <typeinfo>
#include <vector>

namespace ns3::rare
{

/**
 * A scheduler that lets the simulator run one event at a time. Between two events no frame of
 * ns-3 is on the stack, so the simulation can be saved or restored there.
 */
class EventStepper : public Scheduler
{
  public:
    /// A pending event.
    struct Pending
    {
        static constexpr uint32_t NONE = UINT32_MAX; //!< No claim, or no origin

        EventImpl* impl;       //!< What it does
        int64_t since;         //!< When it was scheduled
        uint32_t origin{NONE}; //!< A Claimant's mark, which the events that it schedules inherit
        uint32_t claim{NONE};  //!< Its number with the Claimant that may move it
    };

    /**
     * Takes over timers of the program, to move them. The program keeps an EventId that no move can
     * update. That id therefore gets a time that never comes, and expires by being cancelled when
     * the timer fires.
     */
    class Claimant
    {
      public:
        virtual ~Claimant() = default;

        /**
         * @param[in,out] key of an event that is being scheduled; a claim may change its time
         * @param[in,out] pending that event, which may get a claim and an origin
         */
        virtual void OnSchedule(EventKey& key, Pending& pending) = 0;

        /// @param claim of a timer that the program removes @return its present key
        virtual EventKey OnRemove(uint32_t claim) = 0;
    };

    /// @return the object TypeId
    static TypeId GetTypeId();

    /// @return the stepper that has taken over the simulator's events
    static EventStepper& Install();

    EventStepper();
    ~EventStepper() override;

    /// @return whether, after one more event, the simulation goes on
    bool Step();

    /// @return the time of the latest event, in ticks
    int64_t Now() const
    {
        return m_now;
    }

    /// @return the time of the next event, in ticks; there must be one
    int64_t NextTime() const
    {
        return static_cast<int64_t>(m_events.begin()->first.m_ts);
    }

    /// @return a hash of the type of the next event, which is the same in each start of a program
    uint64_t NextKind() const
    {
        const EventImpl& next = *m_events.begin()->second.impl;
        return KindOf(typeid(next));
    }

    /// @return the same of the event that is running, or else of the latest
    uint64_t Kind() const
    {
        return KindOf(*m_type);
    }

    /// @return the ticks from now until each event that that one has scheduled and not cancelled
    std::vector<int64_t> Timers() const;

    /// @return the tick of each pending event, ascending
    std::vector<int64_t> DueTicks() const;

    /// @return the next event; there must be one
    const std::pair<const EventKey, Pending>& Next() const
    {
        return *m_events.begin();
    }

    /**
     * @param event a pending event, which is moved
     * @param ticks its new delay
     * @return the tick at which it was scheduled
     */
    int64_t Move(EventId& event, double ticks);

    /**
     * @param key of a claimed event, which is moved
     * @param ticks its new delay
     * @return as above
     */
    int64_t Move(EventKey& key, double ticks);

    /// @param ticks a delay @return the tick at which a timer that is moved so far fires
    uint64_t TickAfter(double ticks) const;

    /// @param claimant hears of each event that is scheduled from now on
    void SetClaimant(Claimant& claimant)
    {
        m_claimant = &claimant;
    }

    /// @return the pending events, whose claims and origins may be changed
    std::map<EventKey, Pending>& Events()
    {
        return m_events;
    }

    /// @return the origin of the event that is running, or else of the latest
    uint32_t Origin() const
    {
        return m_origin;
    }

    /// @param type of an event @return its hash
    uint64_t KindOf(const std::type_info& type) const;

    /// @return the longest time, in ticks, from the scheduling of an event to its firing so far
    int64_t LongestWait() const;

    /**
     * @param ignored the uids of events that do not count
     * @return when the oldest of the pending events was scheduled, and when it is due
     */
    std::pair<int64_t, int64_t> OldestPending(const std::set<uint32_t>& ignored) const;

    /// @return the tick of the first pending event that stops the simulator, if one is found
    std::optional<int64_t> PendingStop();

    void Insert(const Event& event) override;
    bool IsEmpty() const override;
    Event PeekNext() const override;
    Event RemoveNext() override;
    void Remove(const Event& event) override;

  private:
    /// Stands in for each event: runs it, and then stops the simulator.
    class Pause : public EventImpl
    {
      public:
        EventImpl* inner{nullptr};         //!< The real event
        SimulatorImpl* simulator{nullptr}; //!< What runs it
        bool claimed{false};               //!< Whether the real event has a claim
        bool finished{false};              //!< Whether the simulation ended with it

      private:
        void Notify() override;
    };

    /// @param event a pending one @return whether it stops the simulator, as tried in a fork
    bool Stops(EventImpl* event);

    /// @param event one that is due now, and is put before all others
    void PutFirst(const EventId& event);

    std::map<EventKey, Pending> m_events;                      //!< In the order of their firing
    Ptr<Pause> m_pause;                                        //!< The stand-in
    int64_t m_now;                                             //!< See Now()
    int64_t m_longestWait{0};                                  //!< See LongestWait()
    std::vector<EventKey> m_scheduled;                         //!< By the latest event
    const std::type_info* m_type{&typeid(EventImpl)};          //!< Of the latest event
    mutable std::map<const std::type_info*, uint64_t> m_kinds; //!< See KindOf()
    Claimant* m_claimant{nullptr};                             //!< See SetClaimant()
    uint32_t m_origin{Pending::NONE};                          //!< See Origin()
};

} // namespace ns3::rare

#endif // EVENT_STEPPER_H
