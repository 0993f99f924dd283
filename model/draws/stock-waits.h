// SPDX-License-Identifier: GPL-2.0-only

#ifndef STOCK_WAITS_H
#define STOCK_WAITS_H

#include "draw-journal.h"
#include "stream-roster.h"

#include "ns3/event-stepper.h"

#include <functional>

namespace ns3::rare
{

/// Timers of one kind, whose delays are exponential variates of one mean from one class of streams.
struct WaitLaw
{
    static constexpr std::size_t GROUPS = 16;   //!< Of waits, each of which has a tilt of its own
    static constexpr uint8_t SILENCED = GROUPS; //!< In place of a group: the timers never fire

    /// @param archive writes or reads the fields
    template <typename Archive>
    void Transfer(Archive& archive)
    {
        archive(key, kind, mean, isFree, mirrored, groups, otherGroup);
    }

    /// @param output of a generator @param ticks a delay @return whether the one gives the other
    bool Explains(uint64_t output, int64_t ticks) const;

    /// @param ordinal of a stream @return the group of its timers
    uint8_t GroupOf(uint32_t ordinal) const
    {
        return ordinal < groups.size() ? groups[ordinal] : otherGroup;
    }

    uint64_t key{0};             //!< Of the class; see FollowStreams()
    uint64_t kind{0};            //!< Of the event; see EventStepper::Kind()
    double mean{0};              //!< In ticks
    bool mirrored{false};        //!< See ExponentialOf()
    std::vector<uint8_t> groups; //!< By the ordinal of a stream
    uint8_t otherGroup{0};       //!< Of any further stream
    bool isFree{false}; //!< Whether each stream shows a mean of its own, in its first waits
};

using WaitFactors = std::array<double, WaitLaw::GROUPS>; //!< A number for each group of waits

/**
 * Takes over the exponential waits of a program that knows nothing of the module.
 *
 * A timer is such a wait if its delay is what a WaitLaw makes of the draw just before it. What is
 * left of a wait is exponential again at any time, so it can be drawn anew, at another rate too.
 * That holds only if the program uses the draw for nothing else, which a Rehearsal checks.
 *
 * It is part of the simulation's state. Make it with new and never destroy it.
 */
class StockWaits : private EventStepper::Claimant
{
  public:
    static constexpr int ORDINAL_BITS = 20; //!< An event's origin is a law, then a stream's ordinal

    /// What becomes of a wait, in place of its tilt: its delay, or nothing to leave it unclaimed.
    using Override =
        std::function<std::optional<int64_t>(const WaitLaw&, StreamRoster::Member&, int64_t)>;

    /**
     * @param laws of the waits; they must outlive this
     * @param roster the streams
     * @param stepper the events
     */
    StockWaits(const std::vector<WaitLaw>& laws, StreamRoster& roster, EventStepper& stepper);

    /**
     * Take over the pending timers whose delays were drawn while the network was built. Call it
     * before any reseeding.
     * @return how many those are
     */
    std::size_t Adopt();

    /**
     * @param law the index of a timer's
     * @param ordinal of its stream
     * @return the origin of the events that the timer leads to
     */
    static uint32_t OriginOf(std::size_t law, uint32_t ordinal);

    /// Look at the next few waits, and end those that were cancelled, whose tilt would be noise.
    void EndCancelled();

    /// Call this before each event. @return its group, if it ends a wait
    std::optional<std::size_t> BeforeEvent();

    /**
     * @param factors on the rates of the waits from now on
     * @param random draws anew the waits whose rate changes
     * @param all whether it draws the others anew too
     */
    void Tilt(const WaitFactors& factors, SplitMix& random, bool all);

    /// @return the plain rates of the running waits, for each tick
    const WaitFactors& Rates() const
    {
        return m_rates;
    }

    Override rehearse; //!< If set, it is asked of each wait, with its stream and its ticks

  private:
    /// A wait that is running, or else a free place.
    struct Running
    {
        Scheduler::EventKey key;      //!< Of its event
        EventImpl* event;             //!< That
        double mean;                  //!< Its plain one, in ticks; 0 in a free place
        uint8_t group;                //!< See WaitLaw
        int64_t since{0};             //!< The tick at which it began
        DrawJournal::Source source{}; //!< Its draw, if a journal is kept
    };

    void OnSchedule(Scheduler::EventKey& key, EventStepper::Pending& pending) override;
    Scheduler::EventKey OnRemove(uint32_t claim) override;

    /**
     * @param kind of a new timer
     * @param ticks its delay
     * @return the index of its law, and the stream whose latest draw it is; nothing if it is no
     * wait
     */
    std::optional<std::pair<std::size_t, StreamRoster::Member*>> Recognize(uint64_t kind,
                                                                           int64_t ticks);

    /**
     * @param law the index of one
     * @param member a stream that has just been drawn from
     * @param ticks the delay of a new timer
     * @return whether that is a wait of the law. If it is none of a free law, it gives the mean
     *         that later ones are held to.
     */
    bool Explains(std::size_t law, StreamRoster::Member& member, int64_t ticks);

    /// @param wait one whose end is not that of its draw; it is entered in any journal
    static void NoteMoved(const Running& wait);

    /// @param wait one that begins @return its claim
    uint32_t Claim(const Running& wait);

    using LawsByClass = std::map<uint64_t, std::vector<std::size_t>>; //!< Indices, by key

    const std::vector<WaitLaw>& m_laws;       //!< See the constructor
    StreamRoster& m_roster;                   //!< The streams
    EventStepper& m_stepper;                  //!< The events
    std::map<uint64_t, LawsByClass> m_byKind; //!< By the kind of their event
    const LawsByClass m_noLaws;               //!< Those of any other kind
    std::map<uint32_t, double> m_freeMeans;   //!< By origin; see WaitLaw::isFree
    std::vector<Running> m_running;           //!< By claim
    std::vector<uint32_t> m_free;             //!< The free places
    std::size_t m_looked{0};                  //!< The place that EndCancelled() saw last
    WaitFactors m_factors;                    //!< In force
    WaitFactors m_rates{};                    //!< See Rates()
};

} // namespace ns3::rare

#endif // STOCK_WAITS_H
