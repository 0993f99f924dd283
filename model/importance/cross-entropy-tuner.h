// SPDX-License-Identifier: GPL-2.0-only

#ifndef CROSS_ENTROPY_TUNER_H
#define CROSS_ENTROPY_TUNER_H

#include "importance-plan.h"

#include "ns3/study-runner.h"

namespace ns3::rare
{

/**
 * @param plan a surveyed one
 * @return whether a random server that is not measured has a backlog
 */
bool HasRandomServerElsewhere(const ImportancePlan& plan);

/**
 * Learn a tilt by the multilevel cross-entropy method (Rubinstein; de Boer). Each round runs
 * trials under the tilt so far, and fits it to those that reached the highest level that enough of
 * them did, until that is the event.
 * @param[in,out] plan a surveyed one with a grid and a goal; gets the tilt, and a replication's
 * size
 * @param settings the attributes
 * @param runner runs the rounds
 * @return why there is no tilt, if there is none
 */
std::optional<Diagnostic> LearnTilt(ImportancePlan& plan,
                                    const StudySettings& settings,
                                    StudyRunner& runner);

} // namespace ns3::rare

#endif // CROSS_ENTROPY_TUNER_H
