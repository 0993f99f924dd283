// SPDX-License-Identifier: GPL-2.0-only

#ifndef TILT_TUNER_H
#define TILT_TUNER_H

#include "importance-plan.h"

#include "ns3/study-rows.h"
#include "ns3/study-runner.h"

namespace ns3::rare
{

/**
 * Set the chance of a trial and, if need be, a greater length.
 * @param[in,out] plan one with a tilt
 * @param trials how many a replication is to have
 */
void PlanTrials(ImportancePlan& plan, double trials);

/**
 * Put the tilt that theory gives in the plan.
 * @param[in,out] plan a surveyed one
 * @param capacity of the measured queues in the measure's unit, if known
 * @param runEvents in a run over a horizon
 * @param runner runs the job
 * @return why there is none, if there is none
 */
std::optional<Diagnostic> FindTilt(ImportancePlan& plan,
                                   std::optional<double> capacity,
                                   double runEvents,
                                   StudyRunner& runner);

/**
 * @param plan one with a tilt
 * @param probability a tail
 * @param capacity as for FindTilt()
 * @param runner runs a pilot
 * @return about the level that is exceeded with that probability; nothing if the runner was stopped
 */
std::optional<StudyRows::Top> FindTiltedLevel(ImportancePlan plan,
                                              double probability,
                                              std::optional<double> capacity,
                                              StudyRunner& runner);

/// Runs the pilots of theta*, whose replications count.
struct TiltPilot
{
    /**
     * @param plan one with a tilt
     * @param trials how many are wanted at least
     * @return what they did; null if the runner was stopped
     */
    std::unique_ptr<Counters> Run(const ImportancePlan& plan, double trials = 16) const;

    StudyRunner& runner; //!< Runs the jobs
    std::function<Round*(const ImportancePlan&)>
        open; //!< If set, gives the round for a plan, or null
};

/**
 * Find from pilots how often trials start, how strong their tilt is, and where it ends.
 * @param[in,out] plan one with a tilt, a grid and a goal, which is lowered if no trial reaches it
 * @param settings the refinements that are given
 * @param pilots runs them
 * @param mayLearn whether cross-entropy may improve on theta*
 * @return how many levels of the grid can be estimated; nothing if the runner was stopped
 */
std::optional<std::size_t> TuneTilt(ImportancePlan& plan,
                                    const StudySettings& settings,
                                    const TiltPilot& pilots,
                                    bool mayLearn);

} // namespace ns3::rare

#endif // TILT_TUNER_H
