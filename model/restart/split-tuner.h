// SPDX-License-Identifier: GPL-2.0-only

#ifndef SPLIT_TUNER_H
#define SPLIT_TUNER_H

#include "pilot-states.h"

#include "ns3/study-runner.h"

namespace ns3::rare
{

/// What the pilot is to reach.
struct TuningAim
{
    bool split{true};            //!< Whether it may choose thresholds and the importance
    bool onlyIfRare{false};      //!< Whether it does without them where a plain run serves
    double probability{0};       //!< If positive, there is no goal yet: find the level of this tail
    std::optional<double> bound; //!< The highest progress there can be, if known
};

/// What it reached.
struct TuningResult
{
    double level{0};           //!< With an aim for a probability: its level, or else the highest
    bool bounded{false};       //!< Whether it is the highest
    std::size_t reached{0};    //!< How many levels of the grid can be estimated
    RareEventWarning obstacle; //!< Why the others cannot
};

/**
 * Over a horizon a whole run is one contribution, however many packets it loses.
 * @param plan a study with a goal and no threshold
 * @param hits the contributions at the goal
 * @param replications that gave them
 * @return whether it has a horizon, and so many of its runs hit that nothing makes them commoner
 */
bool MostRunsHit(const StudyPlan& plan, const Contributions& hits, double replications);

/**
 * Step by step, each pilot run with the thresholds so far finds the next ones, and improves the
 * importance function.
 * @param[in,out] plan gets the importance, the ladder and the length of a replication
 * @param aim what to reach
 * @param runner runs the pilots
 * @return nothing if the runner was stopped
 */
std::optional<TuningResult> Tune(StudyPlan& plan, const TuningAim& aim, StudyRunner& runner);

} // namespace ns3::rare

#endif // SPLIT_TUNER_H
