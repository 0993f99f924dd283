// SPDX-License-Identifier: GPL-2.0-only

#ifndef WHOLE_STUDY_H
#define WHOLE_STUDY_H

#include "ns3/study-settings.h"

namespace ns3::rare
{

/**
 * @param specs what a user asked for
 * @param guides the user's
 * @return each ratio on its own, with its queues found, its number and the guides
 */
std::vector<MeasureSpec> Resolved(const std::vector<std::shared_ptr<MeasureSpec>>& specs,
                                  const std::vector<UserGuide>& guides);

/**
 * @param call which call of Simulator::Run() was studied, from 1 on
 * @param runsAgain whether another was seen to follow
 * @return the warning that says so
 */
Diagnostic SeveralRuns(uint32_t call, bool runsAgain);

/// @param specs from Resolved() @return their measures
MeasureList MeasuresOf(const std::vector<MeasureSpec>& specs);

/**
 * Study the measures in workers, and leave the caller's simulation untouched. In a new start of the
 * program, do the job that it was started for instead, and never return.
 * @param specs from Resolved(), at least one
 * @param settings how
 * @return the report, even if the study was cut short
 */
RareEventReport RunStudy(const std::vector<MeasureSpec>& specs, const StudySettings& settings);

} // namespace ns3::rare

#endif // WHOLE_STUDY_H
