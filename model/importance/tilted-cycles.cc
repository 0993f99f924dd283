// SPDX-License-Identifier: GPL-2.0-only

#include "tilted-trial.h"

namespace ns3::rare
{

namespace
{

/// The trials of one replication. All that changes is in the replication or on the stack.
class TiltedCycles
{
  public:
    TiltedCycles(const ImportancePlan& plan,
                 TiltedReplication& replication,
                 Trajectory& trajectory,
                 TiltedTrial& trial,
                 Checkpoints& checkpoints)
        : m_plan(plan),
          m_replication(replication),
          m_trajectory(trajectory),
          m_trial(trial),
          m_checkpoints(checkpoints)
    {
    }

    /// Run the simulation from its start to its end, again and again.
    void RunHorizons() const
    {
        m_checkpoints.Push();
        for (uint64_t run = 0; static_cast<double>(run) < m_plan.length; ++run)
        {
            m_checkpoints.Try([this] {
                m_trajectory.Reseed(m_replication.random.Next());
                m_trial.BeginRun();
                RunRoot(INFINITY);
            });
        }
    }

    /**
     * Copies that are made in the window run to their end, and none stands for the time before
     * it. In the steady state the two cancel exactly.
     * @param end of the window, in ticks
     */
    void RunRoot(double end) const
    {
        // Copies are evenly spaced from a random start, which adds no noise to their number.
        double owed = m_replication.random.Uniform();
        if (m_plan.horizon)
        {
            StartClimb(owed);
        }
        while (!m_replication.ended && m_trajectory.IsBefore(end) && StepRoot())
        {
            RunBursts();
            StartClimb(owed);
        }
        m_replication.CloseExcursion(m_plan.goal);
    }

  private:
    /**
     * Run the next event of the root, after the copies that force a draw of it.
     * @return whether the trial goes on
     */
    bool StepRoot() const
    {
        m_trajectory.RunForcedCopies([this] {
            double owed = m_replication.random.Uniform();
            while (StepRoot())
            {
                RunBursts();
                StartClimb(owed);
            }
        });
        return m_trial.Step(true);
    }

    /**
     * Run a tilted trial to its end, with the copies that force its draws.
     * @return the highest progress that it reached
     */
    double RunTilted(bool bursts) const
    {
        double peak = 0;
        for (;;)
        {
            m_trajectory.RunForcedCopies([&] { RunTilted(bursts); });
            if (!m_trial.Step(true))
            {
                return peak;
            }
            peak = std::max(peak, m_trajectory.Probe().Progress());
            if (bursts)
            {
                RunBursts();
            }
        }
    }

    /// Run a copy that climbs, if one may start here and a whole one is owed.
    void StartClimb(double& owed) const
    {
        m_replication.counters.climbs.starts += m_trial.AtStart() ? 1 : 0;
        owed += m_trial.AtStart() ? m_plan.tilt.chance : 0;
        if (owed >= 1)
        {
            owed -= 1;
            m_checkpoints.Push();
            m_checkpoints.Try([this] { RunClimb(); });
            m_checkpoints.Pop();
            if (!m_trajectory.Forced() || !m_trajectory.Forced()->InEpisode())
            {
                m_replication.CloseExcursion(m_plan.goal);
            }
        }
    }

    /// Run a copy that climbs.
    void RunClimb() const
    {
        const uint64_t events = m_replication.counters.events;
        m_trial.Become(TiltedTrial::CLIMB);
        const double peak = RunTilted(true);
        Counters::Climbs& climbs = m_replication.counters.climbs;
        climbs.count += 1;
        climbs.events += static_cast<double>(m_replication.counters.events - events);
        climbs.peaks += peak;
    }

    /// Run the copies for a run of losses, if the buffer has just filled.
    void RunBursts() const
    {
        if (!m_trial.AtFull())
        {
            return;
        }
        m_checkpoints.Push();
        for (int i = 0; i < TiltedTrial::BURSTS; ++i)
        {
            m_checkpoints.Try([this] {
                m_trial.Become(TiltedTrial::BURST);
                RunTilted(false);
            });
        }
        m_checkpoints.Pop();
    }

    const ImportancePlan& m_plan;     //!< The study
    TiltedReplication& m_replication; //!< Takes the counts
    Trajectory& m_trajectory;         //!< The simulation
    TiltedTrial& m_trial;             //!< Its phase and densities
    Checkpoints& m_checkpoints;       //!< Its saved states
};

} // namespace

void
ImportancePlan::Work(const Job& job, TiltedReplication* replication)
{
    if (!measure)
    {
        return;
    }
    job.Adapt(*this);
    byLevel = byLevel || tilt.IsLearned();
    Trajectory& trajectory = *new Trajectory(*this, *replication, job.seed);
    TiltedTrial& trial = *new TiltedTrial(*this, *replication, trajectory);
    // The densities warm up too.
    const auto start = static_cast<double>(trajectory.WindowStart());
    while (!horizon && trajectory.IsBefore(start) && trial.Step(false))
    {
    }
    if (replication->ended)
    {
        return;
    }
    trajectory.WithCheckpoints([&](Checkpoints& checkpoints) {
        const TiltedCycles cycles(*this, *replication, trajectory, trial, checkpoints);
        horizon ? cycles.RunHorizons() : cycles.RunRoot(trajectory.WindowEnd());
    });
}

} // namespace ns3::rare
