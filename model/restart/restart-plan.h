// SPDX-License-Identifier: GPL-2.0-only

#ifndef RESTART_PLAN_H
#define RESTART_PLAN_H

#include "guide-values.h"

#include "ns3/study-task.h"

namespace ns3::rare
{

/// The importance function: the measure's main term, plus a weighted sum of the guides.
struct Importance
{
    double secondsPerByte{0};                 //!< For a delay, the worth of a byte ahead
    double summit{0};                         //!< See TokenDebt
    std::array<double, MAX_GUIDES> weights{}; //!< Of the guides
};

/// RESTART's thresholds on the importance. Region i lies between thresholds i - 1 and i.
struct Thresholds
{
    /**
     * @param threshold a further one
     * @param factor its splitting factor
     */
    void Add(double threshold, double factor)
    {
        NS_ASSERT(cumulative.size() < Counters::MAX_REGIONS);
        levels.push_back(threshold);
        cumulative.push_back(cumulative.back() * factor);
    }

    /**
     * @param importance of a state
     * @return its region
     */
    std::size_t RegionOf(double importance) const
    {
        return static_cast<std::size_t>(std::upper_bound(levels.begin(), levels.end(), importance) -
                                        levels.begin());
    }

    /**
     * @param factor by which fewer trials are to get to each region, at least 1
     * @return these without the lowest, whose splitting that saves
     */
    Thresholds Sparing(double factor) const
    {
        constexpr double LEAST_FACTOR = 2; // A smaller one is not worth its checkpoints.
        Thresholds fewer;
        fewer.buildUpTop = 0;
        fewer.buildUp.resize(buildUp.empty() ? 0 : 1, 1);
        for (std::size_t i = 0; i < levels.size(); ++i)
        {
            if (factor == 1 || Cumulative(true)[i + 1] >= LEAST_FACTOR * factor ||
                i + 1 == levels.size())
            {
                fewer.levels.push_back(levels[i]);
                fewer.cumulative.push_back(std::max(cumulative[i + 1] / factor, 1.0));
                if (!buildUp.empty())
                {
                    fewer.buildUp.push_back(std::max(buildUp[i + 1] / factor, 1.0));
                }
                fewer.buildUpTop += i < buildUpTop ? 1 : 0;
            }
        }
        fewer.spared = factor;
        return fewer;
    }

    /**
     * @param buildsUp whether a trial is on a path without a shortcut
     * @return the products of its splitting factors
     */
    const std::vector<double>& Cumulative(bool buildsUp) const
    {
        return buildsUp && !buildUp.empty() ? buildUp : cumulative;
    }

    /// @param region any @return the share of an ordinary run's states that reach it
    double TailOf(std::size_t region) const
    {
        return region == 0 ? 1 : 1 / (cumulative[region] * spared);
    }

    double spared{1};                  //!< See Sparing()
    std::vector<double> levels;        //!< Ascending
    std::vector<double> cumulative{1}; //!< The product of the splitting factors up to each region
    /// The same for paths without a shortcut, if those need more. See ForcedDraws::HasShortcut()
    /// and MeasureProbe::HasShortcut().
    std::vector<double> buildUp;
    std::size_t buildUpTop{SIZE_MAX}; //!< The region that those were seen to reach, if not all
};

/// A state that a pilot run passed through.
struct PilotSample
{
    /// Main terms are kept for these multiples of the present worth of a byte
    static constexpr std::array<double, 8> TERM_SCALES{0, 0.6, 0.8, 1, 1.15, 1.4, 2, 100};

    double weight;  //!< Of its trial
    double hits;    //!< The weighted amount above the goal, up to the next sample of that trial
    int32_t parent; //!< The sample before it on its path, or -1
    uint32_t root;  //!< The main trial's excursion that it comes from
    bool buildsUp;  //!< Whether it has no shortcut; see Thresholds
    float progress; //!< The measure's
    std::array<MainTerm, TERM_SCALES.size()> terms; //!< The measure's
    std::array<float, MAX_GUIDES> guides;           //!< Their values
};

/// A replication of RESTART, with the states that its tuning needs.
struct RestartReplication : Replication
{
    static constexpr std::size_t MAX_SAMPLES = 1 << 14; //!< Of a pilot run

    uint64_t workStart;      //!< The events when the main trial last split
    uint32_t buildUpRoots;   //!< Excursions that got to Thresholds::buildUpTop without a shortcut
    uint32_t buildUpUntil;   //!< The number of the excursion after the latest of those
    uint64_t nextSample;     //!< The events at the next pilot sample
    std::size_t sampleCount; //!< Samples so far
    std::array<PilotSample, MAX_SAMPLES> samples; //!< Each after its parent
};

/// All that a worker needs to run a replication of RESTART.
struct RestartPlan : ReplicationsOf<RestartPlan, RestartReplication>, TrialPlan
{
    void Transfer(PlanArchive& archive) override;
    std::size_t Used(const void* results) const override;

    /**
     * @param job one replication
     * @param replication takes its counts
     */
    void Work(const Job& job, RestartReplication* replication);

    /// @return how many observables the importance may rest on
    std::size_t GuideCount() const
    {
        return BUILT_IN_GUIDES + queues.size() + measure->guides.size();
    }

    std::vector<std::size_t> queues; //!< Whose backlogs are guides, by index in QueueAdapter::All()
    Importance importance;           //!< How near a state is to the event
    Thresholds thresholds;           //!< Where trials split
    bool stepByStep{false};          //!< Whether one region is simulated after another
    double workBound{1e6}; //!< Events of one excursion's retrials, before they are thinned
    uint32_t stride{0};    //!< Mean events between a pilot's samples; 0 for none
};

} // namespace ns3::rare

#endif // RESTART_PLAN_H
