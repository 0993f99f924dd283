// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRAJECTORY_H
#define TRAJECTORY_H

#include "forced-draws.h"
#include "measure-observer.h"
#include "study-task.h"

namespace ns3::rare
{

/**
 * Moves the simulation of a worker on, event by event, and has its measures observed.
 *
 * It is part of the simulation's state: make it before any checkpoint, which restores it. Make it
 * with new and never destroy it, as the simulation's trace sources point to it until the worker
 * exits. The first replication keeps what is not of one measure: events, and random numbers.
 */
class Trajectory
{
  public:
    /**
     * @param plans of the measures, which agree on the horizon, the warm-up and the length
     * @param replications take their counts
     * @param seed of the replication; without one, the simulation keeps its own random numbers
     */
    Trajectory(const std::vector<const TrialPlan*>& plans,
               const std::vector<Replication*>& replications,
               std::optional<uint64_t> seed);

    /**
     * @param plan of one measure
     * @param replication takes its counts
     * @param seed of the replication
     */
    Trajectory(const TrialPlan& plan, Replication& replication, uint64_t seed);

    /// Run the plan's warm-up. @return whether the simulation goes on
    bool WarmUp();

    /// @return the tick at which the warm-up ends
    int64_t WindowStart() const
    {
        return m_start + m_plan.warmUp;
    }

    /// @return the tick at which a replication ends; infinite over a horizon
    double WindowEnd() const
    {
        return m_plan.horizon ? INFINITY : static_cast<double>(WindowStart()) + m_plan.length;
    }

    /// @param tick any @return whether the next event, if there is one, comes before it
    bool IsBefore(double tick) const
    {
        return m_stepper.IsEmpty() || static_cast<double>(m_stepper.NextTime()) < tick;
    }

    /// @param user gets checkpoints of the plan's kind, which have been seen to replay faithfully
    void WithCheckpoints(const Checkpoints::User& user);

    /// @param seed gives the future fresh random numbers
    void Reseed(uint64_t seed);

    /// @param seed as for Reseed(), in a run that is under way: what a draw was forced to stays
    void Diverge(uint64_t seed);

    /**
     * Run the copies in which a draw of the next event is forced, if the plan has any.
     * @param trial does what the present trial is about to do, from that event on
     */
    template <typename Trial>
    void RunForcedCopies(const Trial& trial)
    {
        if (m_step.forced)
        {
            m_step.forced->RunCopies(*m_checkpoints, trial);
        }
    }

    /// @return what forces draws; null if the plan forces none
    ForcedDraws* Forced() const
    {
        return m_step.forced;
    }

    /// @return the ticks at which the exponential waits end, or 0 for each that is not running
    std::vector<int64_t> WaitEnds() const;

    /// @param seed gives all exponential waits new ends
    void RedrawWaits(uint64_t seed);

    /**
     * @param owner gets a new end for its exponential wait, if it has one
     * @param random draws it
     */
    void Redraw(PendingDraw& owner, SplitMix& random);

    /// @return the rate of each exponential wait, or 0
    std::vector<double> WaitRates() const;

    /// @param ratesBefore from WaitRates(); what is left of each wait is scaled to its present rate
    void StretchWaits(const std::vector<double>& ratesBefore);

    /// @param weigher weighs all that is counted from now on
    void SetWeigher(Weigher& weigher)
    {
        m_step.weigher = &weigher;
    }

    /// Begin a run over a horizon. @param weight as for Step()
    void BeginRun(double weight);

    /**
     * Run one event.
     * @param weight of what it counts; 0 to count nothing
     * @param region that of RESTART, before the event
     * @return whether the trial goes on
     */
    bool Step(double weight, std::size_t region = 0);

    /**
     * In an ordinary run, after each event: close the excursions that are over, and stop updating
     * the measures whose queues are empty. With that, a run can watch very many queues.
     */
    void CloseExcursions();

    /// Close the excursions of all measures, at the end of a run.
    void CloseAll();

    /// @return what the latest event counted, and who was updated
    const TrialStep& Latest() const
    {
        return m_step;
    }

    /// @return the sources that can be seen into
    const std::vector<ListedSource>& Sources() const
    {
        return m_sources;
    }

    /// @return the probe of the first measure
    const MeasureProbe& Probe() const
    {
        return *m_observers.front().probe;
    }

    /// @return the observers of all measures that this set-up has
    const std::deque<Observer>& Observers() const
    {
        return m_observers;
    }

    /// @return the simulator's events
    EventStepper& Stepper() const
    {
        return m_stepper;
    }

    /// An excursion lasts at least so many events, so that the losses of one burst are one part.
    static constexpr uint64_t SHORTEST_EXCURSION = 100;

  private:
    /// Run the branches that the latest event asked for.
    void RunBranches();

    /// Hand the hits since the latest call to the haul of paths.
    void OfferFinds();

    /// @param wait an exponential one @param ticks from now until its new end
    void Move(const PendingDraw::Wait& wait, double ticks);

    const TrialPlan& m_plan;             //!< That of the first measure
    Replication& m_first;                //!< The counts of the first measure
    EventStepper& m_stepper;             //!< The simulator's events
    const int64_t m_start;               //!< The tick at which the study took over
    std::vector<ListedSource> m_sources; //!< See Sources()
    TrialStep m_step;                    //!< See Latest()
    std::deque<Observer> m_observers;    //!< See Observers()
    std::size_t m_undecided;             //!< How many of them can still count in this run
    Checkpoints* m_checkpoints{nullptr}; //!< For the branches
    std::vector<PendingDraw*> m_waits;   //!< What can be drawn again
    bool m_rehearsing{false};            //!< Whether events leave no mark in the counters
};

/**
 * @param plans of the measures, which get the job's warm-up and length
 * @param job gives those, and the seed
 * @param parts one for each plan, of a type that derives from Replication
 * @return their trajectory, which is never destroyed
 */
template <typename Part>
Trajectory&
NewTrajectory(std::vector<TrialPlan>& plans, const Job& job, Part* parts)
{
    std::vector<const TrialPlan*> each;
    std::vector<Replication*> counts;
    for (std::size_t i = 0; i < plans.size(); ++i)
    {
        job.Adapt(plans[i]);
        each.push_back(&plans[i]);
        counts.push_back(&parts[i]);
    }
    return *new Trajectory(each, counts, job.seed);
}

} // namespace ns3::rare

#endif // TRAJECTORY_H
