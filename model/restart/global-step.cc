// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/replication.h"
#include "ns3/trial-walker.h"

#include <cmath>
#include <utility>

namespace ns3::rare
{
namespace
{

/// The trials of one replication. All that changes is in the ledger or on the stack.
class GlobalStep
{
  public:
    /// @param checkpoints null for a plain run of the steady state
    GlobalStep(const StudyPlan& plan, Ledger& ledger, TrialWalker& walker, Checkpoints* checkpoints)
        : m_plan(plan),
          m_density(plan.ladder.density),
          m_ledger(ledger),
          m_walker(walker),
          m_checkpoints(checkpoints)
    {
    }

    /**
     * Retrials that are born in the window run to their end, and none stands for the time before
     * it. In the steady state the two cancel exactly.
     */
    void RunWindow() const
    {
        RunRoot(m_walker.Region(), static_cast<double>(m_plan.warmUp) + m_plan.length);
        m_ledger.CloseExcursion();
    }

    /// Run the simulation from its start to its end, again and again.
    void RunHorizons() const
    {
        m_checkpoints->Push();
        for (uint64_t run = 0; static_cast<double>(run) < m_plan.length && !PilotIsFull(); ++run)
        {
            m_checkpoints->Try([this] {
                m_walker.Reseed(m_ledger.random.Next());
                m_walker.BeginRun(1);
                const std::size_t region = m_walker.Region();
                m_ledger.workStart = m_ledger.tally.events;
                Split(0, region, 1);
                RunRoot(region, INFINITY);
            });
            m_ledger.CloseExcursion();
        }
    }

  private:
    /// @return whether a pilot run has nearly used up its room for samples
    bool PilotIsFull() const
    {
        return m_ledger.sampleCount > Ledger::MAX_SAMPLES * 3 / 4;
    }

    /// Run the trial that no threshold ends, from a region until a time in ticks.
    void RunRoot(std::size_t region, double end) const
    {
        constexpr uint64_t LONGEST_EXCURSION = 100; // events, of one that never splits
        const EventStepper& stepper = m_walker.Stepper();
        uint64_t opened = m_ledger.tally.events;
        while (!m_ledger.ended && !PilotIsFull() &&
               (stepper.IsEmpty() || static_cast<double>(stepper.NextTime()) < end) &&
               m_walker.Step(region, 1 / m_density[region]))
        {
            const std::size_t next = m_walker.Region();
            m_ledger.workStart = m_ledger.tally.events;
            Split(region, next, 1);
            if (next == 0 && (region > 0 || m_ledger.tally.events - opened >= LONGEST_EXCURSION) &&
                m_walker.Probe().Progress() <= m_plan.typical)
            {
                m_ledger.CloseExcursion();
                opened = m_ledger.tally.events;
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
            static_cast<double>(m_ledger.tally.events - m_ledger.workStart) / m_plan.workBound;
        return used > 1 ? std::exp(used - 1) : 1;
    }

    /// Run the retrials of a trial that has gone from one region to another.
    void Split(std::size_t from, std::size_t to, double boost) const
    {
        bool saved = false;
        // Each threshold that was jumped gets retrials that end below it.
        for (std::size_t floor = to; floor > from; --floor)
        {
            double left = (m_density[floor] - m_density[floor - 1]) / m_density[from];
            while (left > 0 && !m_ledger.ended)
            {
                const double share = std::max(LeastBoost() / boost, 1.0);
                if (left < share && m_ledger.random.Uniform() * share >= left)
                {
                    break;
                }
                left -= share;
                if (!std::exchange(saved, true))
                {
                    m_checkpoints->Push();
                }
                m_checkpoints->Try([&] { RunRetrial(floor, to, boost * share); });
            }
        }
        if (saved)
        {
            m_checkpoints->Pop();
        }
    }

    /// Run a trial from a region until it falls below its floor.
    void RunRetrial(std::size_t floor, std::size_t region, double boost) const
    {
        m_walker.Reseed(m_ledger.random.Next());
        while (m_walker.Step(region, boost / m_density[region]))
        {
            const std::size_t next = m_walker.Region();
            if (next < floor)
            {
                return;
            }
            if (const double least = LeastBoost(); least > 2 * boost)
            {
                if (m_ledger.random.Uniform() * least >= boost)
                {
                    return;
                }
                boost = least;
            }
            Split(region, next, boost);
            region = next;
        }
    }

    const StudyPlan& m_plan;              //!< The study
    const std::vector<double>& m_density; //!< Of its regions
    Ledger& m_ledger;                     //!< Takes the counts
    TrialWalker& m_walker;                //!< The simulation
    Checkpoints* m_checkpoints;           //!< Its saved states
};

} // namespace

void
RunGlobalStep(const StudyPlan& plan, uint64_t seed, Ledger& ledger)
{
    // Never destroyed: the simulation's trace sources point to it until the worker exits.
    TrialWalker& walker = *new TrialWalker(plan, ledger, seed);
    if (!walker.WarmUp())
    {
        return;
    }
    if (!plan.horizon && plan.ladder.thresholds.empty() && !plan.branches)
    {
        GlobalStep(plan, ledger, walker, nullptr).RunWindow();
        return;
    }
    walker.WithCheckpoints([&](Checkpoints& checkpoints) {
        const GlobalStep trials(plan, ledger, walker, &checkpoints);
        plan.horizon ? trials.RunHorizons() : trials.RunWindow();
    });
}

} // namespace ns3::rare
