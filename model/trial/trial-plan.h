// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRIAL_PLAN_H
#define TRIAL_PLAN_H

#include "plan-archive.h"

#include "ns3/forcing-plan.h"

#include <cmath>

namespace ns3::rare
{

/// What a worker must know to count one measure, by any method. A method's plan adds to it.
struct TrialPlan
{
    static constexpr std::size_t MAX_LEVELS = 1200; //!< Of the grid

    /// @return whether there is a level to aim at
    bool HasGoal() const
    {
        return goal < grid.size();
    }

    /// @param level any @return the index of the first level of the grid that is not below it
    std::size_t IndexOf(double level) const
    {
        return static_cast<std::size_t>(std::lower_bound(grid.begin(), grid.end(), level) -
                                        grid.begin());
    }

    /// @param archive writes or reads the fields
    void Transfer(PlanArchive& archive)
    {
        archive(measure, horizon, fork, warmUp, length, grid, goal, byLevel, typical, gap);
        archive(secondsPerByte, memory, branchStride, branches, stagger, forcing);
        archive(cycle);
    }

    const Measure* measure{nullptr}; //!< What is counted; null if this set-up lacks its queue
    bool horizon{false};             //!< Whether the simulation has an end
    bool fork{false};                //!< Whether checkpoints fork
    int64_t warmUp{0};               //!< Ticks from the start until the steady state
    int64_t stagger{0}; //!< The most ticks by which a replication's warm-up is longer, at random
    int64_t cycle{0};   //!< Ticks in which the model's phases repeat; 0 if they do not
    double length{0};   //!< Of a replication: runs, or ticks after the warm-up
    std::vector<double> grid;      //!< The levels that are counted, ascending
    std::size_t goal{0};           //!< The index of the level to aim at; see HasGoal()
    bool byLevel{false};           //!< Whether the largest contributions are kept for each level
    double typical{0};             //!< The mean progress in an ordinary run
    double gap{1};                 //!< The mean seconds between arrivals, as a scale of time
    double secondsPerByte{0};      //!< Of the measured service
    int64_t memory{0};             //!< Ticks in which the measured queue forgets
    double branchStride{INFINITY}; //!< See MeasureProbe::RunBranch()
    bool branches{false};          //!< Whether branches are run, and not only counted
    ForcingPlan forcing;           //!< The draws that are forced
};

} // namespace ns3::rare

#endif // TRIAL_PLAN_H
