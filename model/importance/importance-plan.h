// SPDX-License-Identifier: GPL-2.0-only

#ifndef IMPORTANCE_PLAN_H
#define IMPORTANCE_PLAN_H

#include "change-of-measure.h"

#include "ns3/study-task.h"

namespace ns3::rare
{

/// A replication of importance sampling, with the sums that cross-entropy needs.
struct TiltedReplication : Replication
{
    std::array<EliteSums, TiltTable::AIMS> elite; //!< At each level that a round of tuning tries
};

/**
 * All that a worker needs to run a replication of importance sampling: an ordinary run counts the
 * denominator, and tilted copies of it, from the starts of its busy cycles, the numerator.
 */
struct ImportancePlan : ReplicationsOf<ImportancePlan, TiltedReplication>, TrialPlan
{
    void Transfer(PlanArchive& archive) override
    {
        TrialPlan::Transfer(archive);
        archive(tilt);
    }

    /// A table points into the caller's memory, so only a new fork of that can have it.
    bool SharesWorkers() const override
    {
        return !tilt.table;
    }

    /**
     * @param job one replication
     * @param replication takes its counts
     */
    void Work(const Job& job, TiltedReplication* replication);

    ChangeOfMeasure tilt{};           //!< The law of the copies
    std::vector<std::size_t> varied;  //!< See ModelSurvey
    std::vector<double> usualPackets; //!< See ModelSurvey
    double spread{0};                 //!< The standard deviation of the progress in an ordinary run
    bool shortRuns{false};            //!< Whether a run over a horizon has few events
};

} // namespace ns3::rare

#endif // IMPORTANCE_PLAN_H
