// SPDX-License-Identifier: GPL-2.0-only

#include "restart-trial.h"

#include "ns3/shared-memory.h"

#include <cmath>

namespace ns3::rare
{
namespace
{

/**
 * The family tree of a replication. A state is kept as the way to it: a trial's seed and a number
 * of events. That costs a few bytes, and needs only a stack of checkpoints to return to it.
 */
struct Family
{
    static constexpr uint32_t MAX = 1 << 23; //!< Trials, and states

    /// A trial. The states that it reached are consecutive.
    struct Trial
    {
        uint64_t seed;       //!< Of its future
        uint32_t origin;     //!< The state that it starts from
        uint32_t firstState; //!< The first that it reached
        uint32_t states;     //!< How many
        uint32_t neededIn;   //!< The latest step that must run it, plus one
    };

    /// An entrance to the next region. The trials from it are consecutive. State 0 is the start.
    struct State
    {
        uint64_t events;     //!< Of its trial, before it
        uint32_t trial;      //!< That trial
        uint32_t firstTrial; //!< The first from it
        uint32_t trials;     //!< How many
        uint32_t neededIn;   //!< The latest step that must return to it, plus one
    };

    uint32_t trialCount;           //!< Trials so far
    uint32_t stateCount;           //!< States so far
    std::array<Trial, MAX> trials; //!< By number
    std::array<State, MAX> states; //!< By number
};

/// The steps of one replication. All that changes is shared or on the stack.
class StepByStep
{
  public:
    StepByStep(const RestartPlan& plan,
               RestartReplication& replication,
               Family& family,
               RestartTrial& trial,
               Checkpoints& checkpoints)
        : m_plan(plan),
          m_replication(replication),
          m_family(family),
          m_trial(trial),
          m_trajectory(trial.trajectory),
          m_checkpoints(checkpoints)
    {
    }

    /// Run one step for each region.
    void Run()
    {
        m_family.stateCount = 1;
        uint32_t first = 0;
        double effort = m_plan.horizon ? std::ceil(m_plan.length) : 1;
        for (m_step = 0; first < m_family.stateCount && !m_replication.ended; ++m_step)
        {
            const uint32_t end = m_family.stateCount;
            if (m_step == 1)
            {
                effort = std::ceil((end - first) * m_plan.thresholds.cumulative[1]);
            }
            m_weight = m_step == 0 ? 1 : m_weight * (end - first) / effort;
            m_firstNew = m_family.trialCount;
            Deal(first, end, effort);
            ReturnTo(0);
            first = end;
        }
        m_replication.CloseExcursion();
    }

  private:
    /// Refuse to outgrow the family.
    static void CheckRoom(uint32_t count)
    {
        if (count == Family::MAX)
        {
            Refuse("a step needs over ", count, " trials or states; use the Strategy 'combined'");
        }
    }

    /// Deal trials out evenly among some states, from a random start, and mark the way to them.
    void Deal(uint32_t first, uint32_t end, double effort) const
    {
        const uint32_t mark = m_step + 1;
        double owed = m_replication.random.Uniform();
        for (uint32_t state = first; state < end; ++state)
        {
            m_family.states[state].firstTrial = m_family.trialCount;
            for (owed += effort / (end - first); owed >= 1; owed -= 1)
            {
                CheckRoom(m_family.trialCount);
                m_family.trials[m_family.trialCount++] = {m_replication.random.Next(),
                                                          state,
                                                          0,
                                                          0,
                                                          mark};
                ++m_family.states[state].trials;
            }
            for (uint32_t way = state; m_family.states[state].trials > 0 && way != 0 &&
                                       m_family.states[way].neededIn != mark;)
            {
                m_family.states[way].neededIn = mark;
                Family::Trial& trial = m_family.trials[m_family.states[way].trial];
                trial.neededIn = mark;
                way = trial.origin;
            }
        }
    }

    /// The simulation is at a state: run the trials from it that this step needs.
    void ReturnTo(uint32_t state) const
    {
        const Family::State& here = m_family.states[state];
        m_checkpoints.Push();
        for (uint32_t number = here.firstTrial; number < here.firstTrial + here.trials; ++number)
        {
            if (m_family.trials[number].neededIn == m_step + 1)
            {
                m_checkpoints.Try([&] {
                    m_trajectory.Reseed(m_family.trials[number].seed);
                    number >= m_firstNew ? RunNew(number) : Replay(number);
                });
            }
        }
        m_checkpoints.Pop();
    }

    /// Run a trial of an earlier step again, as far as its last state that is needed.
    void Replay(uint32_t number) const
    {
        const Family::Trial& trial = m_family.trials[number];
        uint64_t events = 0;
        if (m_plan.horizon && trial.origin == 0)
        {
            m_trajectory.BeginRun(0);
        }
        for (uint32_t state = trial.firstState; state < trial.firstState + trial.states; ++state)
        {
            if (m_family.states[state].neededIn == m_step + 1)
            {
                for (; events < m_family.states[state].events; ++events)
                {
                    m_trial.Step(m_trial.Region(), 0);
                }
                ReturnTo(state);
            }
        }
    }

    /// Run a trial of this step. It counts in this step's region, and notes entrances to the next.
    void RunNew(uint32_t number) const
    {
        Family::Trial& trial = m_family.trials[number];
        trial.firstState = m_family.stateCount;
        const bool window = m_step == 0 && !m_plan.horizon;
        const double end = window ? m_trajectory.WindowEnd() : INFINITY;
        if (m_step == 0 && m_plan.horizon)
        {
            m_trajectory.BeginRun(1);
        }
        // A trial that starts above the step's region has entered the next one as well. A window
        // leaves that entrance to the time before it.
        std::size_t before = window ? m_trial.Region() : m_step;
        for (uint64_t events = 0;; ++events)
        {
            const std::size_t region = m_trial.Region();
            if (before <= m_step && region > m_step)
            {
                CheckRoom(m_family.stateCount);
                m_family.states[m_family.stateCount++] = {events, number, 0, 0, 0};
                ++trial.states;
            }
            if (region < m_step || !m_trajectory.IsBefore(end) ||
                !m_trial.Step(region, region == m_step ? m_weight : 0))
            {
                return;
            }
            before = region;
        }
    }

    const RestartPlan& m_plan;         //!< The study
    RestartReplication& m_replication; //!< Takes the counts
    Family& m_family;                  //!< The trials and states
    RestartTrial& m_trial;             //!< The present trial
    Trajectory& m_trajectory;          //!< The simulation
    Checkpoints& m_checkpoints;        //!< Its saved states
    uint32_t m_step{0};                //!< The region that is being simulated
    double m_weight{1};                //!< Of its trials
    uint32_t m_firstNew{0};            //!< The first of them
};

} // namespace

void
RunStepByStep(const RestartPlan& plan, RestartReplication& replication, RestartTrial& trial)
{
    const Shared<Family> family;
    trial.trajectory.WithCheckpoints([&](Checkpoints& checkpoints) {
        StepByStep(plan, replication, *family, trial, checkpoints).Run();
    });
}

} // namespace ns3::rare
