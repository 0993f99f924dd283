// SPDX-License-Identifier: GPL-2.0-only

#ifndef STUDY_LEDGER_H
#define STUDY_LEDGER_H

#include "study-plan.h"

#include "ns3/largest-values.h"
#include "ns3/split-mix.h"

namespace ns3::rare
{

/// Sums of contributions that are nearly independent: one for each excursion of a root trial.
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

/// What replications have counted. All zeros is the empty tally.
struct Tally
{
    /// The packets that were sampled in one region.
    struct Region
    {
        double count;  //!< Their number
        double weight; //!< Their weight
        double stayed; //!< The weight of the samples for which it is the lower of two in a row
        double hits;   //!< The weighted amount above the goal
    };

    /// Sums over the tilted trials.
    struct Climbs
    {
        double starts;  //!< Places where one might have started
        double count;   //!< How many did
        double events;  //!< Theirs
        double peaks;   //!< Their highest progress
        double hits;    //!< Those that were tilted until the event
        double heights; //!< The logarithms of their likelihood ratios there
        double squares; //!< The squares of those
        double seconds; //!< The time that they took to get there
    };

    /// @param other a further tally
    void Add(const Tally& other);

    uint64_t events;   //!< Simulated in all trials
    uint64_t packets;  //!< Offered in all trials
    uint64_t topRoots; //!< Excursions of the root that led to the top region
    double base;       //!< The weighted denominator
    double lowest;     //!< The least sample, if there is one
    bool sampled;      //!< Whether there is
    std::array<Contributions, StudyPlan::MAX_LEVELS> above; //!< The numerator at each level
    /// By the number of levels that it and the sample before it both exceed, the samples' weight
    std::array<double, StudyPlan::MAX_LEVELS + 1> stayed;
    std::array<Region, Ladder::MAX_REGIONS> regions;   //!< For the LRE algorithm and the tuning
    Climbs climbs;                                     //!< Of a tilted study
    LargestValues largest;                             //!< Of its contributions at the goal
    std::size_t points;                                //!< See StudyPlan::Points()
    std::array<double, MeasureSpec::MAX_POINTS> bases; //!< Theirs, where each has its own
    std::array<LargestValues, MeasureSpec::MAX_POINTS> largestAt; //!< Of the contributions to each
};

/// A state that a pilot run passed through.
struct PilotSample
{
    /// Leads are kept for these multiples of the present worth of a byte
    static constexpr std::array<double, 8> LEAD_SCALES{0, 0.6, 0.8, 1, 1.15, 1.4, 2, 100};

    double weight;  //!< Of its trial
    double hits;    //!< The weighted amount above the goal, up to the next sample of that trial
    int32_t parent; //!< The sample before it on its path, or -1
    uint32_t root;  //!< The root's excursion that it comes from
    float progress; //!< The measure's
    std::array<Lead, LEAD_SCALES.size()> leads; //!< The measure's
    std::array<float, GuideChoice::MAX> guides; //!< Their values
};

/// What all trials of a replication write to. It is shared, so no checkpoint restores it.
struct Ledger
{
    static constexpr std::size_t MAX_SAMPLES = 1 << 14; //!< Of a pilot run

    /**
     * Enter the open contributions as one excursion of the root.
     * @param watched a level whose largest contributions are kept
     */
    void CloseExcursion(std::size_t watched = SIZE_MAX);

    Tally tally;         //!< The result
    bool ended;          //!< Whether a simulation that was taken to be endless came to an end
    SplitMix random;     //!< Seeds the trials, and rounds their numbers
    uint64_t workStart;  //!< The events when the root last split
    uint32_t roots;      //!< Closed excursions
    std::size_t openTop; //!< The highest entry of open that is in use
    bool openReachedTop; //!< Whether the open excursion led to the top region
    /// By the number of levels that they exceed, the amounts of the open excursion
    std::array<double, StudyPlan::MAX_LEVELS + 1> open;
    std::array<double, MeasureSpec::MAX_POINTS> openAt; //!< The same, at the points of a curve

    double overshoot;                             //!< See Recorder::Overshoot()
    std::array<EliteSums, TiltTable::AIMS> elite; //!< Of a round of cross-entropy tuning
    uint64_t nextSample;                          //!< The events at the next pilot sample
    std::size_t sampleCount;                      //!< Samples so far
    std::array<PilotSample, MAX_SAMPLES> samples; //!< Each after its parent
};

} // namespace ns3::rare

#endif // STUDY_LEDGER_H
