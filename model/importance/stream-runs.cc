// SPDX-License-Identifier: GPL-2.0-only

#include "stream-trial.h"

#include "ns3/shared-memory.h"

namespace ns3::rare
{
namespace
{

/// The trials of one run. All that changes is in the replication, in the trial or on the stack.
class StreamTree
{
  public:
    StreamTree(const StreamPlan& plan,
               Replication& replication,
               StreamTrial& trial,
               Checkpoints& checkpoints)
        : m_plan(plan),
          m_replication(replication),
          m_counters(replication.counters),
          m_trial(trial),
          m_checkpoints(checkpoints)
    {
    }

    /**
     * Run the root from the start, with all its copies. Copies that are made in a window run to
     * their end, and none stands for the time before it. In the steady state the two cancel
     * exactly.
     * @param goOn is asked before each event that counts
     */
    template <typename GoOn>
    void RunRoot(const GoOn& goOn) const
    {
        Trajectory& trajectory = m_trial.Simulation();
        m_trial.BeginRun();
        // The densities warm up too.
        const auto start = static_cast<double>(trajectory.WindowStart());
        while (!m_plan.horizon && trajectory.IsBefore(start) && m_trial.Step(false))
        {
        }
        StreamTrial::Offspring offspring;
        while (!m_replication.ended && goOn())
        {
            const uint64_t before = m_counters.events;
            RunForcedCopies(before);
            if (m_counters.events > before)
            {
                m_trial.CloseExcursion();
            }
            if (!m_trial.Step(true))
            {
                break;
            }
            m_counters.climbs.starts += 1;
            if (!m_trial.Branch(1, offspring))
            {
                continue;
            }
            const uint64_t began = m_counters.events;
            for (StreamTrial::Role role = 0; role < offspring.size(); ++role)
            {
                m_counters.climbs.count += m_trial.Climbs(role) ? offspring[role] : 0;
            }
            RunCopies(offspring, began);
            m_counters.climbs.events += static_cast<double>(m_counters.events - began);
            m_trial.CloseExcursion();
        }
        m_trial.CloseExcursion();
    }

  private:
    /// Run the copies that force a draw of the next event. @param began as for RunCopies()
    void RunForcedCopies(uint64_t began) const
    {
        m_trial.Simulation().RunForcedCopies([&] { RunCopy(began); });
    }

    /// Run some copies of the present trial. @param began the events when they left the root
    void RunCopies(const StreamTrial::Offspring& offspring, uint64_t began) const
    {
        bool saved = false;
        for (StreamTrial::Role role = 0; role < offspring.size(); ++role)
        {
            for (int i = 0; i < offspring[role] && !m_replication.ended; ++i)
            {
                if (!std::exchange(saved, true))
                {
                    m_checkpoints.Push();
                }
                m_checkpoints.Try([&] {
                    m_trial.Become(role, true);
                    RunCopy(began);
                });
            }
        }
        if (saved)
        {
            m_checkpoints.Pop();
        }
    }

    /// Run a copy to its end, with its own copies. @param began as for RunCopies()
    void RunCopy(uint64_t began) const
    {
        StreamTrial::Offspring offspring;
        for (RunForcedCopies(began); m_trial.Step(true); RunForcedCopies(began))
        {
            // A forced copy of the root goes on as it is until its episode ends.
            if (m_trial.Own() == StreamTrial::ROOT)
            {
                if (m_trial.Branch(1, offspring))
                {
                    RunCopies(offspring, began);
                }
                continue;
            }
            // Past the bound the work grows only as its logarithm, and the mean is kept.
            const double used = static_cast<double>(m_counters.events - began) / m_plan.workBound;
            if (!m_trial.Branch(used > 1 ? std::exp(used - 1) : 1, offspring))
            {
                continue;
            }
            const auto first = std::find_if(offspring.begin(), offspring.end(), [](uint8_t count) {
                return count > 0;
            });
            if (first == offspring.end())
            {
                return;
            }
            // One of them is this trial, which needs no checkpoint.
            const auto own = offspring[m_trial.Own()] > 0
                                 ? m_trial.Own()
                                 : static_cast<StreamTrial::Role>(first - offspring.begin());
            --offspring[own];
            RunCopies(offspring, began);
            if (own != m_trial.Own())
            {
                m_trial.Become(own, false);
            }
        }
    }

    const StreamPlan& m_plan;   //!< The study
    Replication& m_replication; //!< Takes the counts
    Counters& m_counters;       //!< Those
    StreamTrial& m_trial;       //!< The present trial
    Checkpoints& m_checkpoints; //!< Its saved states
};

/**
 * Do something again and again, each time from the present state.
 * @param most how often. For once nothing is saved, which keeps the later checkpoints small.
 * @param body gets the number of earlier times
 * @param goOn is asked after each
 */
template <typename Body, typename GoOn>
void
Repeat(Checkpoints& checkpoints, uint64_t most, const Body& body, const GoOn& goOn)
{
    if (most <= 1)
    {
        body(0);
        return;
    }
    checkpoints.Push();
    for (uint64_t times = 0; times < most && goOn(); ++times)
    {
        checkpoints.Try([&] { body(times); });
    }
}

} // namespace

void
StreamTuning::Work(const Job& job, StreamPilot* pilot)
{
    if (!plan.measure)
    {
        return;
    }
    job.Adapt(plan);
    StreamTrial& trial = *new StreamTrial(plan, *pilot, pilot, job.seed);
    Trajectory& trajectory = trial.Simulation();
    const auto goOn = [&] {
        return !pilot->ended && pilot->counters.climbs.starts < rootEvents * job.lengthFactor &&
               static_cast<double>(pilot->counters.events) < mostEvents * job.lengthFactor;
    };
    trajectory.WithCheckpoints([&](Checkpoints& checkpoints) {
        const StreamTree tree(plan, *pilot, trial, checkpoints);
        const auto body = [&](uint64_t) {
            tree.RunRoot(goOn);
            pilot->rootTicks +=
                static_cast<double>(trajectory.Stepper().Now() - trajectory.WindowStart());
        };
        Repeat(checkpoints, plan.horizon ? static_cast<uint64_t>(plan.length) : 1, body, goOn);
    });
}

void
StreamRuns::Work(const Job& job, Replication* replications)
{
    if (!plan.measure)
    {
        return;
    }
    job.Adapt(plan);
    plan.workBound *= job.lengthFactor;
    Replication& open = **new Shared<Replication>;
    StreamTrial& trial = *new StreamTrial(plan, open, nullptr, job.seed);
    const Trajectory& trajectory = trial.Simulation();
    const auto close = [&](std::size_t part) {
        open.CloseExcursion(plan.goal);
        replications->ended = replications->ended || open.ended;
        replications->overshoot = std::max(replications->overshoot, open.overshoot);
        replications->counters.events += std::exchange(open.counters.events, 0);
        replications[part].counters.Add(open.counters);
        const std::size_t points = open.counters.points;
        open.counters = {};
        open.counters.points = points;
    };
    const auto runs = static_cast<uint64_t>(plan.horizon ? plan.length : 1);
    const uint64_t all = segmentEvents > 0 ? runs : runs * parts;
    trial.Simulation().WithCheckpoints([&](Checkpoints& checkpoints) {
        const StreamTree tree(plan, open, trial, checkpoints);
        const auto body = [&](uint64_t run) {
            std::size_t part = segmentEvents > 0 ? 0 : run / runs;
            tree.RunRoot([&] {
                if (segmentEvents > 0 && open.counters.climbs.starts >= segmentEvents &&
                    part + 1 < parts)
                {
                    close(part++);
                }
                return trajectory.IsBefore(trajectory.WindowEnd());
            });
            if (segmentEvents > 0 || (run + 1) % runs == 0)
            {
                close(part);
            }
        };
        Repeat(checkpoints, all, body, [&] { return !open.ended; });
    });
}

} // namespace ns3::rare
