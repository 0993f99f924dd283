// SPDX-License-Identifier: GPL-2.0-only

#include "ordinary-runs.h"

#include "trajectory.h"

namespace ns3::rare
{

void
OrdinaryRuns::Work(const Job& job, Replication* replications)
{
    Trajectory& trajectory = NewTrajectory(plans, job, replications);
    const TrialPlan& plan = plans[0];
    for (std::size_t i = 0; i < plans.size(); ++i)
    {
        replications[i].counters.exposure = plans[i].length;
    }
    const auto run = [&] {
        if (plan.horizon)
        {
            trajectory.BeginRun(1);
        }
        while (trajectory.IsBefore(trajectory.WindowEnd()) && trajectory.Step(1))
        {
            trajectory.CloseExcursions();
        }
        trajectory.CloseAll();
    };
    if (!trajectory.WarmUp())
    {
        return;
    }
    if (!plan.branches && !(plan.horizon && plan.length > 1))
    {
        run();
        return;
    }
    trajectory.WithCheckpoints([&](Checkpoints& checkpoints) {
        checkpoints.Push();
        for (uint64_t done = 0; static_cast<double>(done) < (plan.horizon ? plan.length : 1);
             ++done)
        {
            checkpoints.Try([&] {
                trajectory.Reseed(replications->random.Next());
                run();
            });
        }
    });
}

} // namespace ns3::rare
