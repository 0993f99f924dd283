// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRIAL_COUNTERS_H
#define TRIAL_COUNTERS_H

#include "trial-plan.h"

#include "ns3/largest-values.h"
#include "ns3/split-mix.h"

namespace ns3::rare
{

/// Sums of contributions that are nearly independent: one for each excursion of a main trial.
struct Contributions
{
    /// @param other further ones
    void Add(const Contributions& other)
    {
        sum += other.sum;
        squares += other.squares;
        largest = std::max(largest, other.largest);
        count += other.count;
    }

    /// @return how many equal ones would be as good
    double Effective() const
    {
        return squares > 0 ? sum * sum / squares : 0;
    }

    double sum;     //!< Their sum
    double squares; //!< The sum of their squares
    double largest; //!< The largest
    double count;   //!< How many there are
};

/// What replications have counted, as a resume file keeps it. All zeros is the empty count.
struct Counters
{
    static constexpr std::size_t MAX_REGIONS = 128; //!< More than a chance of 1e-40 needs
    static constexpr std::size_t PHASES = 40;       //!< Equal parts of TrialPlan::cycle

    /// The packets that were sampled between two of RESTART's thresholds.
    struct Region
    {
        double count;  //!< Their number
        double weight; //!< Their weight
        double stayed; //!< The weight of the samples for which it is the lower of two in a row
        double hits;   //!< The weighted amount above the goal
    };

    /// Sums over the trials of importance sampling.
    struct Climbs
    {
        double starts;          //!< Places where a trial might have started
        double count;           //!< Trials that did start
        double events;          //!< Simulator events in all trials
        double peaks;           //!< The highest progress of each
        double hits;            //!< Trials that were tilted until the event
        double logRatios;       //!< Their log likelihood ratios at the event
        double logRatioSquares; //!< The squares of those logarithms
        double seconds;         //!< The simulated time that they took to the event
    };

    /// Sums over the episodes that the draws of one forced band began.
    struct Cause
    {
        double copies; //!< That were started
        double events; //!< That those took, without their own copies and retrials
        double hits;   //!< The weighted amount above the goal
    };

    /// @param other further counts
    void Add(const Counters& other);

    uint64_t events;    //!< Simulator events in all trials
    uint64_t packets;   //!< Offered to the first queue in all trials
    uint64_t topRoots;  //!< Excursions of the main trial that led to the top region
    double exposure;    //!< What the main trial covered: whole runs, or ticks of the steady state
    double until;       //!< The seconds that its longest trial simulated
    double denominator; //!< Weighted
    double lowest;      //!< The least sample, if there is one
    bool sampled;       //!< Whether there is
    std::array<Contributions, TrialPlan::MAX_LEVELS> above; //!< The numerator at each level
    /// By the number of levels that a sample and the one before it both exceed, the samples' weight
    std::array<double, TrialPlan::MAX_LEVELS + 1> stayed;
    std::array<double, PHASES> byPhase;                   //!< The weighted amount above the goal
    std::array<Region, MAX_REGIONS> regions;              //!< For LRE and RESTART's tuning
    Climbs climbs;                                        //!< Of importance sampling
    LargestValues largest;                                //!< Of its contributions at the goal
    std::size_t points;                                   //!< The levels of the two arrays below
    std::array<double, Measure::MAX_POINTS> denominators; //!< Where each level has its own
    std::array<LargestValues, Measure::MAX_POINTS> largestAt; //!< Of the contributions to each
    std::array<Cause, ForcingPlan::MAX_BANDS> causes;         //!< As the plan's bands
};

/// What all trials of one replication write to. It is shared, so no checkpoint restores it.
struct Replication
{
    /**
     * Enter the open amounts as one contribution.
     * @param watched the index of a level whose largest contributions are kept
     */
    void CloseExcursion(std::size_t watched = SIZE_MAX);

    /// @return whether anything was counted since the latest CloseExcursion()
    bool IsOpen() const
    {
        return openTop > 0 || counters.points > 0;
    }

    bool ended;          //!< Whether a simulation that was taken to be endless came to an end
    bool standsAlone;    //!< Whether it was stored by a release whose tuning did not count
    double overshoot;    //!< See Recorder::Overshoot()
    SplitMix random;     //!< Seeds the trials, and rounds their numbers
    uint32_t excursions; //!< That were closed
    std::size_t openTop; //!< The highest entry of `open` that is in use
    bool openReachedTop; //!< Whether the open excursion led to the top region
    Counters counters;   //!< The result
    /// By the number of levels that they exceed, the amounts of the open excursion
    std::array<double, TrialPlan::MAX_LEVELS + 1> open;
    std::array<double, Measure::MAX_POINTS> openAt; //!< The same, of levels that count on their own
};

} // namespace ns3::rare

#endif // TRIAL_COUNTERS_H
