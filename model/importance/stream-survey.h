// SPDX-License-Identifier: GPL-2.0-only

#ifndef STREAM_SURVEY_H
#define STREAM_SURVEY_H

#include "stream-plan.h"

#include "ns3/study-runner.h"

namespace ns3::rare
{

/// What short runs have shown of a program's streams, beside what goes into the plan.
struct StreamSurvey
{
    /// A queue that the measured packets pass, and in which they sometimes wait.
    struct Queue
    {
        std::string name;               //!< See StreamPlan::queue
        double usual;                   //!< Its mean packets
        std::optional<double> capacity; //!< See QueueAdapter::Capacity()
    };

    /**
     * Find the waits that can be taken over, the other streams, and those that can be left out.
     * @param[in,out] plan gets its laws, its classes and its lag
     * @param varied see ModelSurvey
     * @param runner runs the jobs
     * @return the survey; of no use if the runner was stopped
     */
    static StreamSurvey Make(StreamPlan& plan,
                             const std::vector<std::size_t>& varied,
                             StudyRunner& runner);

    /**
     * Check by experiment that a final plan leaves the program as it is, under its tilt too.
     * @param plan that plan
     * @param runner runs the job
     * @return why it does not, if so
     */
    std::optional<Diagnostic> Confirm(const StreamPlan& plan, StudyRunner& runner) const;

    std::vector<Queue> path;  //!< In the packets' order
    std::size_t silenced{0};  //!< The streams whose timers are left out
    double keptShare{1};      //!< The share of the events that stay without those
    bool setUpIsWaits{false}; //!< Whether each draw of the set-up is a wait that can be adopted
};

} // namespace ns3::rare

#endif // STREAM_SURVEY_H
