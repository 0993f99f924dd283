// SPDX-License-Identifier: GPL-2.0-only

#ifndef ORDINARY_RUNS_H
#define ORDINARY_RUNS_H

#include "study-task.h"

namespace ns3::rare
{

/// Replications of the simulation as it is, each of which counts several measures at once.
struct OrdinaryRuns : ReplicationsOf<OrdinaryRuns, Replication>
{
    void Transfer(PlanArchive& archive) override
    {
        archive(plans);
    }

    std::size_t Count() const override
    {
        return plans.size();
    }

    /**
     * @param job one replication
     * @param replications take its counts, one for each plan
     */
    void Work(const Job& job, Replication* replications);

    std::vector<TrialPlan> plans; //!< Of the measures
};

} // namespace ns3::rare

#endif // ORDINARY_RUNS_H
