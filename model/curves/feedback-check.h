// SPDX-License-Identifier: GPL-2.0-only

#ifndef FEEDBACK_CHECK_H
#define FEEDBACK_CHECK_H

#include "ns3/study-plan.h"

namespace ns3::rare
{

/**
 * Run the same random numbers with the measured buffer and with the smallest, in a worker.
 * @param plan a measure of one site
 * @param seed of the runs
 * @return whether packets were lost in the one, and yet the same packets came in both
 */
bool ArrivalsIgnoreLosses(const StudyPlan& plan, uint64_t seed);

} // namespace ns3::rare

#endif // FEEDBACK_CHECK_H
