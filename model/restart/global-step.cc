// SPDX-License-Identifier: GPL-2.0-only

#include "restart-trial.h"

#include <cmath>
#include <utility>

namespace ns3::rare
{
namespace
{

/// The trials of one replication. All that changes is in the replication or on the stack.
class GlobalStep
{
  public:
    /// @param checkpoints null for a plain run of the steady state
    GlobalStep(const RestartPlan& plan,
               RestartReplication& replication,
               RestartTrial& trial,
               Checkpoints* checkpoints)
        : m_plan(plan),
          m_cumulative(trial.cumulative),
          m_replication(replication),
          m_trial(trial),
          m_trajectory(trial.trajectory),
          m_checkpoints(checkpoints)
    {
    }

    /**
     * Retrials that are born in the window run to their end, and none stands for the time before
     * it. In the steady state the two cancel exactly.
     */
    void RunWindow() const
    {
        m_trial.Enter(0, m_trial.Region());
        RunRoot(m_trial.Region(), m_trajectory.WindowEnd());
        m_replication.counters.exposure =
            PilotIsFull()
                ? static_cast<double>(m_trajectory.Stepper().Now() - m_trajectory.WindowStart())
                : m_plan.length;
        m_replication.CloseExcursion();
    }

    /// Run the simulation from its start to its end, again and again.
    void RunHorizons() const
    {
        m_checkpoints->Push();
        for (uint64_t run = 0; static_cast<double>(run) < m_plan.length && !PilotIsFull(); ++run)
        {
            m_checkpoints->Try([this] {
                m_trajectory.Reseed(m_replication.random.Next());
                m_trajectory.BeginRun(1);
                const std::size_t region = m_trial.Region();
                m_replication.workStart = m_replication.counters.events;
                Split(0, region, 1);
                RunRoot(region, INFINITY);
            });
            m_replication.CloseExcursion();
            ++m_replication.counters.exposure;
        }
    }

  private:
    /// @return whether a pilot run has nearly used up its room for samples
    bool PilotIsFull() const
    {
        // A window that is cut short would leave out the phases that follow the busiest.
        return m_plan.stagger == 0 &&
               m_replication.sampleCount > RestartReplication::MAX_SAMPLES * 3 / 4;
    }

    /**
     * Run the next event of a trial, after the copies that force a draw of it.
     * @return whether the trial goes on
     */
    bool Step(std::size_t floor, std::size_t region, double boost) const
    {
        m_trajectory.RunForcedCopies([&] { RunTrial(floor, region, boost); });
        return m_trial.Step(region, boost / m_cumulative[region]);
    }

    /// Run the trial that no threshold ends, from a region until a time in ticks.
    void RunRoot(std::size_t region, double end) const
    {
        // A run over a horizon is never cut short: its start alone would not stand for all of it.
        uint64_t opened = m_replication.counters.events;
        while (!m_replication.ended && (m_plan.horizon || !PilotIsFull()) &&
               m_trajectory.IsBefore(end) && Step(0, region, 1))
        {
            const std::size_t next = m_trial.Region();
            m_replication.workStart = m_replication.counters.events;
            Split(region, next, 1);
            if (next == 0 && !(m_trajectory.Forced() && m_trajectory.Forced()->InEpisode()) &&
                (region > 0 ||
                 m_replication.counters.events - opened >= Trajectory::SHORTEST_EXCURSION) &&
                m_trajectory.Probe().Progress() <= m_plan.typical)
            {
                m_replication.CloseExcursion();
                opened = m_replication.counters.events;
            }
            region = next;
        }
    }

    /**
     * Once the root's retrials have used up their work, further ones are thinned at random and
     * the survivors weigh more. That keeps the mean, and the work grows only as its logarithm.
     * @return the least factor that a retrial must now carry
     */
    double LeastBoost() const
    {
        const double used =
            static_cast<double>(m_replication.counters.events - m_replication.workStart) /
            m_plan.workBound;
        return used > 1 ? std::exp(used - 1) : 1;
    }

    /// Run the retrials of a trial that has gone from one region to another.
    void Split(std::size_t from, std::size_t to, double boost) const
    {
        m_trial.Enter(from, to);
        bool saved = false;
        // Each threshold that was jumped gets retrials that end below it.
        for (std::size_t floor = to; floor > from; --floor)
        {
            double left = (m_cumulative[floor] - m_cumulative[floor - 1]) / m_cumulative[from];
            while (left > 0 && !m_replication.ended)
            {
                const double share = std::max(LeastBoost() / boost, 1.0);
                if (left < share && m_replication.random.Uniform() * share >= left)
                {
                    break;
                }
                left -= share;
                if (!std::exchange(saved, true))
                {
                    m_checkpoints->Push();
                }
                m_checkpoints->Try([&] {
                    m_trajectory.Diverge(m_replication.random.Next());
                    RunTrial(floor, to, boost * share);
                });
            }
        }
        if (saved)
        {
            m_checkpoints->Pop();
        }
    }

    /// Run a trial from a region until it falls below its floor, or its episode ends.
    void RunTrial(std::size_t floor, std::size_t region, double boost) const
    {
        while (Step(floor, region, boost))
        {
            const std::size_t next = m_trial.Region();
            if (next < floor)
            {
                return;
            }
            if (const double least = LeastBoost(); least > 2 * boost)
            {
                if (m_replication.random.Uniform() * least >= boost)
                {
                    return;
                }
                boost = least;
            }
            Split(region, next, boost);
            region = next;
        }
    }

    const RestartPlan& m_plan;               //!< The study
    const std::vector<double>& m_cumulative; //!< The splitting factors up to each region
    RestartReplication& m_replication;       //!< Takes the counts
    RestartTrial& m_trial;                   //!< The present trial
    Trajectory& m_trajectory;                //!< The simulation
    Checkpoints* m_checkpoints;              //!< Its saved states
};

} // namespace

void
RunGlobalStep(const RestartPlan& plan, RestartReplication& replication, RestartTrial& trial)
{
    if (!plan.horizon && plan.thresholds.levels.empty() && !plan.branches &&
        plan.forcing.bands.empty())
    {
        GlobalStep(plan, replication, trial, nullptr).RunWindow();
        return;
    }
    trial.trajectory.WithCheckpoints([&](Checkpoints& checkpoints) {
        const GlobalStep trials(plan, replication, trial, &checkpoints);
        plan.horizon ? trials.RunHorizons() : trials.RunWindow();
    });
}

} // namespace ns3::rare
