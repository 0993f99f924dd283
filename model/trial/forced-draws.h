// SPDX-License-Identifier: GPL-2.0-only

#ifndef FORCED_DRAWS_H
#define FORCED_DRAWS_H

#include "trial-counters.h"

#include "ns3/checkpoints.h"
#include "ns3/draw-watch.h"
#include "ns3/event-stepper.h"

namespace ns3::rare
{

/**
 * Makes unlikely draws common: the forced collisions of neutron transport.
 *
 * Before an event, a trial starts q copies on average in which a draw lies in a band of chance P.
 * A path with such a draw is then made 1 + q / P times as often as it would be, so every trial on
 * it divides its weight by that, whether its draw was forced or its own. This holds for the draw's
 * episode: until a lag has passed, the level is ordinary again, and hits have ceased. There the
 * copies end, and the other trials get their weight back. Episodes nest. That is unbiased under any
 * method, as q and the end of an episode follow from the path alone.
 *
 * It is part of the simulation's state.
 */
class ForcedDraws
{
  public:
    /**
     * @param plan the bands
     * @param replication takes the sums of each band
     * @param stepper the simulator's events
     */
    ForcedDraws(const TrialPlan& plan, Replication& replication, const EventStepper& stepper);

    /**
     * Run the copies for the next event. Call it just before each event that counts.
     * @param checkpoints keep the present state
     * @param trial does what the present trial is about to do, from that event on
     */
    template <typename Trial>
    void RunCopies(Checkpoints& checkpoints, const Trial& trial)
    {
        if (const std::size_t count = m_order ? 0 : CountCopies(); count > 0)
        {
            checkpoints.Push();
            for (std::size_t i = 0; i < count; ++i)
            {
                checkpoints.Try([&] {
                    BecomeCopy();
                    trial();
                });
            }
            checkpoints.Pop();
        }
        m_workBefore = Work();
    }

    /// @return the factor on what the trial counts now, in an event or between two
    double Share();

    /**
     * Begin and end episodes.
     * @param probe the measure
     * @param region that of RESTART before the event
     * @param hit whether the event had anything above the goal, at whatever weight
     * @param hits what the event counted above the goal
     * @return whether the trial goes on
     */
    bool AfterEvent(const MeasureProbe& probe, std::size_t region, bool hit, double hits);

    /// @param seed gives the streams new states. A cached normal variate may be forced, and stays.
    void Reseed(uint64_t seed);

    /// @param seed as for Reseed(), in a retrial, whose work is not that of a copy
    void Diverge(uint64_t seed);

    /// @return between two events, how many times as often as in truth the path is made by forcing
    double Multiplicity() const
    {
        return m_episodes.empty() ? 1 : m_episodes.back().multiplicity;
    }

    /// @return the events since the oldest episode began; 0 if there is none
    uint64_t Age() const
    {
        return m_age;
    }

    /// @return the index of the band that the latest event's hits are put down to, if there is one
    std::optional<std::size_t> Cause() const
    {
        return m_cause;
    }

    /// @return whether an episode is under way
    bool InEpisode() const
    {
        return !m_episodes.empty();
    }

    /// @return whether one is of a sudden draw: one of a class that has no band that lingers
    bool HasShortcut() const
    {
        return InEpisode() && m_episodes.back().sudden;
    }

    /// @return whether the next event has a forced draw, after which all streams are reseeded
    bool HasOrder() const
    {
        return m_order.has_value();
    }

    /// @return whether the trial is a copy, or comes from one
    bool IsCopy() const
    {
        return m_order || m_ownDepth > 0;
    }

    /// The multiplicity that the present state is worth. A path with more starts fewer copies.
    double worth{1};

  private:
    /// Follows a rise of the mean progress that lasts for a random time.
    struct Lingering
    {
        LastingRise rise;   //!< Of the blocks so far
        int64_t latest;     //!< The tick at which it is taken to be over in any case
        int64_t blockStart; //!< The tick at which the present block began, or the first will
        double sum{0};      //!< Of the progress after each event in it
        double events{0};   //!< How many those are
    };

    /// What follows a draw in a band.
    struct Episode
    {
        double multiplicity;                //!< With that of the episodes around it
        int64_t from;                       //!< The tick at which the draw takes effect
        int64_t until;                      //!< The tick before which it does not end
        double level;                       //!< The progress above which it does not
        std::size_t region;                 //!< The region above which it does not
        std::size_t cause;                  //!< The least likely band in it and in those around it
        std::optional<Lingering> lingering; //!< Until that is over, it does not end either
        bool sudden; //!< Whether a draw in it or in those around it is; see HasShortcut()
    };

    /// What the draws of the present event amount to.
    struct Outcome
    {
        double excess;                      //!< The sum of q / P over those in a band
        std::size_t cause;                  //!< The least likely of those bands
        int64_t from;                       //!< See Episode
        int64_t until;                      //!< See Episode
        std::optional<Lingering> lingering; //!< See Episode
        bool sudden;                        //!< See Episode
        bool missed; //!< Whether this is a copy whose forced draw has not been made
    };

    /// @return the events and packets of all trials so far; one event may make thousands of packets
    double Work() const
    {
        return static_cast<double>(m_replication.counters.events + m_replication.counters.packets);
    }

    /// @param kind of an event @param streams the index of a class @return the factor on its copies
    double EffortFor(uint64_t kind, std::size_t streams) const;

    /// @param band the index of one @return the mean number of its copies before the next event
    double CopiesOf(std::size_t band) const;

    /// @return a random number of copies for the next event
    std::size_t CountCopies();

    /// Choose a band, and force a draw of the next event into it.
    void BecomeCopy();

    /// @param draw one of this event @param band the index of its band @return q for that draw
    double CopiesFor(const DrawWatch::Banded& draw, std::size_t band) const;

    /// Add the latest event to what lingers in the innermost episode, and end that if it is over.
    void FollowLingering();

    /// After a hit: let each episode go on for as long again, as an outage raises no level.
    void Prolong();

    /// @return what the event has drawn so far
    Outcome Judge();

    const TrialPlan& m_trialPlan;            //!< The measure's ordinary level
    const ForcingPlan& m_plan;               //!< The bands
    Replication& m_replication;              //!< Takes the sums, and draws the copies
    const EventStepper& m_stepper;           //!< The simulator's events
    DrawWatch& m_watch;                      //!< Sees the draws
    std::vector<double> m_classCopies;       //!< The sum of the copies of each class's bands
    std::vector<bool> m_classLingers;        //!< Whether any of each class's bands does
    std::vector<Episode> m_episodes;         //!< Outermost first
    std::optional<DrawWatch::Order> m_order; //!< In a new copy, its forced draw
    std::size_t m_orderedBand{0};            //!< In a copy, the index of its band
    std::size_t m_ownDepth{0};               //!< In a copy, the episodes up to its own
    bool m_isRetrial{false};                 //!< Whether it has diverged since it became a copy
    double m_workBefore{0};                  //!< Before the present event, and after its copies
    double m_progress{0};                    //!< In an episode, after the latest event
    uint64_t m_age{0};                       //!< See Age()
    std::optional<std::size_t> m_cause;      //!< See Cause()
};

} // namespace ns3::rare

#endif // FORCED_DRAWS_H
