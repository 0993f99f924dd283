// SPDX-License-Identifier: GPL-2.0-only

#ifndef STREAM_PLAN_H
#define STREAM_PLAN_H

#include "ns3/stock-waits.h"
#include "ns3/study-task.h"
#include "ns3/tilted-draws.h"

namespace ns3::rare
{

/// One way to the event: a tilt of each group of waits, and of each class of other draws.
struct StreamMode
{
    StreamMode()
    {
        waits.fill(1);
    }

    /// @param archive writes or reads the fields
    void Transfer(PlanArchive& archive)
    {
        std::for_each(waits.begin(), waits.end(), std::ref(archive));
        std::for_each(draws.begin(), draws.end(), std::ref(archive));
        archive(start, drift, stop);
    }

    /// @return how many groups and classes it tilts
    std::size_t Tilted() const
    {
        return static_cast<std::size_t>(
            std::count_if(waits.begin(), waits.end(), [](double factor) { return factor != 1; }) +
            std::count_if(draws.begin(),
                          draws.end(),
                          std::not_fn(std::mem_fn(&DrawTilt::IsPlain))));
    }

    WaitFactors waits;        //!< On the rates
    TiltedDraws::Tilts draws; //!< As StreamPlan::drawKeys
    double start{1};          //!< The share of the climbs that start in it
    double drift{0};          //!< The chance that one leaves it for a later mode, in an event
    double stop{1};           //!< The chance that one that drifts on to it stops there
};

/// All that a worker needs to tilt the program's own streams. StreamTrial explains the terms.
struct StreamPlan : TrialPlan
{
    static constexpr std::size_t MAX_MODES = 10; //!< One for each queue of a path
    static constexpr std::size_t MAX_STEPS = 48; //!< See `steps`

    /// The most that `chance` is set to; at more, the climbs would share their states.
    static constexpr double HIGHEST_CHANCE = 0.2;

    /// The root of a pilot runs for so many times `opening`, so that it meets the latest stream.
    static constexpr double PILOT_OPENINGS = 1.5;

    /// The waits of each TimerUse that a Rehearsal tries to give decoys
    static constexpr std::size_t WANTED_DECOYS = 30;

    /// The `key` and `kind` of some laws, which one piece of the program's code is taken to serve
    using TimerUse = std::pair<uint64_t, uint64_t>;

    /// @param archive writes or reads the fields
    void Transfer(PlanArchive& archive)
    {
        TrialPlan::Transfer(archive);
        archive(laws, drawKeys, modes, adopts, queue, low, steps, rarities, top, lag);
        archive(chance, climbEvents, lowEnd, earlyFrom, earlyTo, workBound, opening, lastTimer);
        archive(eventRarity, episodeWindow, forcedReach);
    }

    std::vector<WaitLaw> laws;        //!< The timers that are taken over
    std::vector<uint64_t> drawKeys;   //!< Of the other classes that are tilted
    std::vector<StreamMode> modes{1}; //!< In the order in which a climb passes them
    bool adopts{false};               //!< See StockWaits::Adopt()
    uint64_t opening{0};   //!< The events of a run until its latest stream is well under way
    uint64_t lastTimer{0}; //!< Those until each TimerUse has WANTED_DECOYS waits, or all of them
    std::string queue; //!< The name of the one whose packets are the level; empty for the progress
    double low{0};     //!< The level at which the simulation is as it usually is
    std::vector<double> steps; //!< Levels above that, ascending
    /// Of the first steps: ln(1 / the excursions of an ordinary run that pass it, for each event)
    std::vector<double> rarities;
    double top{INFINITY};       //!< The level beyond which a climb ends, if it has had no hit
    int64_t lag{0};             //!< Ticks from a source's timer to its effect on the measure
    double chance{0.1};         //!< That a climb starts after an event of the root
    double climbEvents{20};     //!< In a climb to the event, on average
    double lowEnd{0.2};         //!< The chance that a climb ends in an event at a low level
    double earlyFrom{INFINITY}; //!< The log likelihood ratio from which climbs leave plain copies
    double earlyTo{INFINITY};   //!< The log likelihood ratio at which they end, with no hit
    double workBound{1e6};      //!< Events in the copies of one copy, before they are thinned
    double eventRarity{0};      //!< The rarity of the event, or of the top; see `rarities`
    /// In the episode of a forced draw, the factor on the density that a level asks for
    double episodeWindow{0};
    /// The inverse of the chance that the event follows such a draw at a low level. A climb that
    /// has gained more than that needs ever fewer of them.
    double forcedReach{1};
};

/// What a trial has drawn under a tilt, or a weighted sum of that over many.
struct ClimbSums
{
    /// The part of one mode.
    struct InMode
    {
        double events;         //!< Simulated
        double starts;         //!< Of a climb
        double drifts;         //!< On to a later mode
        double stops;          //!< Of a drift from an earlier one
        double passes;         //!< Of such a drift, to a later one
        WaitFactors ends;      //!< The waits that ended
        WaitFactors exposures; //!< How many would have at their plain rates
    };

    /// @param other further ones @param weight the factor on them
    void Add(const ClimbSums& other, double weight);

    double events;                                    //!< Simulated under any tilt
    std::array<InMode, StreamPlan::MAX_MODES> modes;  //!< As the plan's
    std::array<DrawSums, TiltedDraws::CLASSES> draws; //!< The other draws
};

/// The trials that passed a step for the first time since the level was low.
struct Passages
{
    /// @param other further ones
    void Add(const Passages& other);

    /// Enter the trials since the latest call as one contribution, since they share a start.
    void Close();

    double openAll;       //!< The weight of those trials
    double openClimbs;    //!< That of the ones that had climbed
    Contributions all;    //!< Their weights
    Contributions climbs; //!< Those of the ones that had climbed
    ClimbSums sums;       //!< Of those, with their weights
};

/// A replication with the sums that cross-entropy needs.
struct StreamPilot : Replication
{
    static constexpr std::size_t HIT = StreamPlan::MAX_STEPS; //!< The index of the event itself

    /// @param other a further one
    void Add(const StreamPilot& other);

    double rootTicks;                       //!< That the root simulated
    std::array<Passages, HIT + 1> passages; //!< By step
    /// By forced band: the weights of its episodes, each times the chance of the event after a
    /// build-up to the level that it has got to
    std::array<double, ForcingPlan::MAX_BANDS> prospects;
};

/// A round of the tuning. Its root runs for some events, and its counts serve no estimate.
struct StreamTuning : ReplicationsOf<StreamTuning, StreamPilot>
{
    void Transfer(PlanArchive& archive) override
    {
        archive(plan, rootEvents, mostEvents);
    }

    /**
     * @param job one replication
     * @param pilot takes its counts
     */
    void Work(const Job& job, StreamPilot* pilot);

    StreamPlan plan;      //!< So far
    double rootEvents{0}; //!< After which it ends
    double mostEvents{0}; //!< Of all trials, after which it ends sooner
};

/// The replications that count. One worker makes several, since it is costly to start.
struct StreamRuns : ReplicationsOf<StreamRuns, Replication>
{
    void Transfer(PlanArchive& archive) override
    {
        archive(plan, parts, segmentEvents);
    }

    std::size_t Count() const override
    {
        return parts;
    }

    /**
     * @param job some replications
     * @param replications take their counts; the first has the events of all
     */
    void Work(const Job& job, Replication* replications);

    StreamPlan plan;      //!< The final one
    std::size_t parts{1}; //!< The replications of a job
    /// If not 0, they are segments of one run over a long horizon, with so many events each
    double segmentEvents{0};
};

} // namespace ns3::rare

#endif // STREAM_PLAN_H
