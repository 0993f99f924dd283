// SPDX-License-Identifier: GPL-2.0-only

#ifndef TILT_TUNER_H
#define TILT_TUNER_H

#include "ns3/split-tuner.h"
#include "ns3/study-settings.h"

namespace ns3::rare
{

/**
 * Set the chance of a trial and, if need be, a greater length.
 * @param[in,out] plan one with a tilt
 * @param trials how many a replication is to have
 */
void PlanTrials(StudyPlan& plan, double trials);

/**
 * Put the tilt that theory gives in the plan.
 * @param[in,out] plan a surveyed one
 * @param capacity of the measured sites in the measure's unit, if known
 * @param runner runs the job
 * @return why there is none, if there is none
 */
std::optional<RareEventWarning> FindTilt(StudyPlan& plan,
                                         std::optional<double> capacity,
                                         StudyRunner& runner);

/**
 * @param plan one with a tilt
 * @param aim a probability, and the bound
 * @param runner runs a pilot
 * @return about the level that is exceeded with that probability; nothing if the runner was stopped
 */
std::optional<TuningResult> FindTiltedLevel(StudyPlan plan,
                                            const TuningAim& aim,
                                            StudyRunner& runner);

/**
 * Find from a pilot how often trials start, how strong their tilt is, and where it ends.
 * @param[in,out] plan one with a tilt, a grid and a goal, which is lowered if no trial reaches it
 * @param settings the refinements that are given
 * @param runner runs the pilot
 * @return the levels that can be estimated; nothing if the runner was stopped
 */
std::optional<TuningResult> TuneTilt(StudyPlan& plan,
                                     const StudySettings& settings,
                                     StudyRunner& runner);

} // namespace ns3::rare

#endif // TILT_TUNER_H
