// SPDX-License-Identifier: GPL-2.0-only

#ifndef STUDY_PLAN_H
#define STUDY_PLAN_H

#include "ns3/guide-values.h"
#include "ns3/tilt-plan.h"

#include <algorithm>
#include <optional>

namespace ns3::rare
{

/// The importance function: the measure's lead, plus a weighted sum of the guides.
struct Importance
{
    double secondsPerByte{0};                       //!< For a delay, the worth of a byte ahead
    std::array<double, GuideChoice::MAX> weights{}; //!< Of the guides
};

/// RESTART's thresholds on the importance. Region i lies between thresholds i - 1 and i.
struct Ladder
{
    static constexpr std::size_t MAX_REGIONS = 128; //!< More than 1e-40 needs

    /**
     * @param threshold a further threshold
     * @param factor its splitting factor
     */
    void Add(double threshold, double factor)
    {
        thresholds.push_back(threshold);
        density.push_back(density.back() * factor);
    }

    /**
     * @param importance of a state
     * @return its region
     */
    std::size_t RegionOf(double importance) const
    {
        return static_cast<std::size_t>(
            std::upper_bound(thresholds.begin(), thresholds.end(), importance) -
            thresholds.begin());
    }

    std::vector<double> thresholds; //!< Ascending
    std::vector<double> density{1}; //!< Trials in each region, for each one in a plain run
};

/// All that a worker needs to run a replication.
struct StudyPlan
{
    static constexpr std::size_t MAX_LEVELS = 1200; //!< Of the grid

    /// @return the levels of the grid that are tallied one by one, each with a check of its weights
    std::size_t Points() const
    {
        return measure && (measure->curve != MeasureSpec::NONE || (tilt && tilt->table))
                   ? grid.size()
                   : 0;
    }

    const MeasureSpec* measure{nullptr}; //!< What is measured
    bool horizon{false};                 //!< Whether the simulation has an end
    bool fork{false};                    //!< Whether checkpoints fork
    bool stepByStep{false};              //!< Whether one region is simulated after another
    int64_t warmUp{0};                   //!< Ticks before the steady state
    double length{0};                    //!< Of a replication: runs, or ticks after the warm-up
    GuideChoice guides;                  //!< What the importance may rest on
    Importance importance;               //!< How it does
    Ladder ladder;                       //!< Where trials split
    std::optional<TiltPlan> tilt;        //!< Or else how they are tilted
    double workBound{1e6};               //!< Events of one root's retrials, before they are thinned
    std::vector<double> grid;            //!< The levels that are tallied, ascending
    std::size_t goal{0};                 //!< The index of the one to tune for, if in the grid
    double typical{0};                   //!< The mean progress in a plain run
    double spread{0};                    //!< Its standard deviation
    std::vector<double> usualPackets;    //!< The mean backlog at each site of the guides
    bool shortRuns{false};               //!< Whether a horizon has few events
    double secondsPerByte{0};            //!< Of the measured service
    int64_t memory{0};                   //!< Ticks in which the measured queue forgets
    double branchStride{INFINITY};       //!< See MeasureProbe::RunBranch()
    bool branches{false};                //!< Whether branches are run, and not only counted
    uint32_t stride{0};                  //!< Mean events between a pilot's samples; 0 for none
};

} // namespace ns3::rare

#endif // STUDY_PLAN_H
