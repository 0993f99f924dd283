// SPDX-License-Identifier: GPL-2.0-only

#ifndef FEEDBACK_CHECK_H
#define FEEDBACK_CHECK_H

#include "ns3/study-task.h"

namespace ns3::rare
{

/**
 * Runs the same random numbers with the measured buffer and with the smallest. Its result is true
 * if packets were lost in the one, and yet the same packets came in both.
 */
struct FeedbackCheck : TaskOf<FeedbackCheck, bool>
{
    void Transfer(PlanArchive& archive) override
    {
        archive(plan);
    }

    /**
     * @param job the two runs
     * @param ignored gets whether the arrivals ignore the losses
     */
    void Work(const Job& job, bool* ignored);

    TrialPlan plan; //!< A measure of one queue
};

} // namespace ns3::rare

#endif // FEEDBACK_CHECK_H
