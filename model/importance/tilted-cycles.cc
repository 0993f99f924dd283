// SPDX-License-Identifier: GPL-2.0-only

#include "tilted-trial.h"

#include "ns3/replication.h"

namespace ns3::rare
{

namespace
{

/// The trials of one replication. All that changes is in the ledger or on the stack.
class TiltedCycles
{
  public:
    TiltedCycles(const StudyPlan& plan,
                 Ledger& ledger,
                 TrialWalker& walker,
                 TiltedTrial& trial,
                 Checkpoints& checkpoints)
        : m_plan(plan),
          m_ledger(ledger),
          m_walker(walker),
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
                m_walker.Reseed(m_ledger.random.Next());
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
        const EventStepper& stepper = m_walker.Stepper();
        // Copies are evenly spaced from a random start, which adds no noise to their number.
        double owed = m_ledger.random.Uniform();
        if (m_plan.horizon)
        {
            StartClimb(owed);
        }
        while (!m_ledger.ended &&
               (stepper.IsEmpty() || static_cast<double>(stepper.NextTime()) < end) &&
               m_trial.Step(true))
        {
            RunBursts();
            StartClimb(owed);
        }
        m_ledger.CloseExcursion(m_plan.goal);
    }

  private:
    /// Run a copy that climbs, if one may start here and a whole one is owed.
    void StartClimb(double& owed) const
    {
        m_ledger.tally.climbs.starts += m_trial.AtStart() ? 1 : 0;
        owed += m_trial.AtStart() ? m_plan.tilt->chance : 0;
        if (owed >= 1)
        {
            owed -= 1;
            m_checkpoints.Push();
            m_checkpoints.Try([this] { RunClimb(); });
            m_checkpoints.Pop();
            m_ledger.CloseExcursion(m_plan.goal);
        }
    }

    /// Run a copy that climbs.
    void RunClimb() const
    {
        const uint64_t events = m_ledger.tally.events;
        double peak = 0;
        m_trial.Become(TiltedTrial::CLIMB);
        while (m_trial.Step(true))
        {
            peak = std::max(peak, m_walker.Probe().Progress());
            RunBursts();
        }
        Tally::Climbs& climbs = m_ledger.tally.climbs;
        climbs.count += 1;
        climbs.events += static_cast<double>(m_ledger.tally.events - events);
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
                while (m_trial.Step(true))
                {
                }
            });
        }
        m_checkpoints.Pop();
    }

    const StudyPlan& m_plan;    //!< The study
    Ledger& m_ledger;           //!< Takes the counts
    TrialWalker& m_walker;      //!< The simulation
    TiltedTrial& m_trial;       //!< Its phase and densities
    Checkpoints& m_checkpoints; //!< Its saved states
};

} // namespace

void
RunTiltedCycles(const StudyPlan& plan, uint64_t seed, Ledger& ledger)
{
    // Never destroyed: the simulation's trace sources point to them until the worker exits.
    TrialWalker& walker = *new TrialWalker(plan, ledger, seed);
    TiltedTrial& trial = *new TiltedTrial(plan, ledger, walker);
    // The densities warm up too.
    const EventStepper& stepper = walker.Stepper();
    while (!stepper.IsEmpty() && stepper.NextTime() < plan.warmUp && trial.Step(false))
    {
    }
    if (ledger.ended)
    {
        return;
    }
    walker.WithCheckpoints([&](Checkpoints& checkpoints) {
        const TiltedCycles cycles(plan, ledger, walker, trial, checkpoints);
        plan.horizon ? cycles.RunHorizons()
                     : cycles.RunRoot(static_cast<double>(plan.warmUp) + plan.length);
    });
}

} // namespace ns3::rare
