// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRIAL_WALKER_H
#define TRIAL_WALKER_H

#include "study-ledger.h"

#include "ns3/checkpoints.h"
#include "ns3/event-stepper.h"

namespace ns3::rare
{

/**
 * Moves the simulation of a worker on, event by event, and enters what its measure counts in a
 * ledger. It is part of the simulation's state: make it before any checkpoint, which restores it.
 */
class TrialWalker : private Recorder
{
  public:
    /// Weighs what is counted, where the weight changes with every draw.
    class Weigher
    {
      public:
        virtual ~Weigher() = default;

        /// An event has run, and the measure has yet to look at the new state.
        virtual void AfterEvent() = 0;

        /// @return the factor on an amount that is counted now
        virtual double Weight() const = 0;

        /// @return that on the denominator
        virtual double BaseWeight() const = 0;
    };

    /**
     * @param plan the study
     * @param ledger takes the counts
     * @param seed of the replication
     */
    TrialWalker(const StudyPlan& plan, Ledger& ledger, uint64_t seed);

    /// Run the plan's warm-up. @return whether the simulation goes on
    bool WarmUp();

    /// @param user gets checkpoints of the plan's kind, which have been seen to replay faithfully
    void WithCheckpoints(const Checkpoints::User& user);

    /// @param ratesBefore from WaitRates(); what is left of each wait is scaled to its present rate
    void StretchWaits(const std::vector<double>& ratesBefore);

    /// @return the rate of each exponential wait, or 0
    std::vector<double> WaitRates() const;

    /// @param seed gives the future fresh random numbers
    void Reseed(uint64_t seed);

    /// @param seed gives all exponential waits new ends
    void RedrawWaits(uint64_t seed);

    /**
     * @param owner gets a new end for its exponential wait, if it has one
     * @param random draws it
     */
    void Redraw(PendingDraw& owner, SplitMix& random);

    /// @param weigher weighs all that is counted from now on
    void SetWeigher(Weigher& weigher);

    /// Begin a run over a horizon. @param weight as for Step()
    void BeginRun(double weight);

    /**
     * Run one event.
     * @param region that of the state before it
     * @param weight of what it counts; 0 to count nothing
     * @return whether the trial goes on
     */
    bool Step(std::size_t region, double weight);

    /// @return the region of the present state
    std::size_t Region() const;

    /// @return whether the latest event counted something above the goal
    bool Hit() const;

    /// @return the sources that can be seen into
    const std::vector<ListedSource>& Sources() const;

    /// @return the measure
    const MeasureProbe& Probe() const;

    /// @return the simulator's events
    EventStepper& Stepper() const;

  private:
    void Sample(double value, double base) override;
    void Add(double floor, double value, double amount, double base) override;
    void Sweep(double low, double high, double seconds) override;
    void AddAt(std::size_t point, double amount, double base) override;
    void Branch(std::size_t point) override;
    void CountBranchEvent() override;
    void Overshoot(double rise) override;

    /// Run the branches that the latest event asked for.
    void RunBranches();

    /// @return the weight of an amount that is counted now
    double Weight() const;

    /// @param weighted an amount above the goal, for the tuning
    void NoteHit(double weighted);

    /**
     * @param value a value
     * @return how many levels of the grid it exceeds
     */
    std::size_t BinOf(double value) const;

    /**
     * @param bin the levels that an amount exceeds
     * @param amount the amount, without its weight
     */
    void Enter(std::size_t bin, double amount);

    /// @param base is added to the denominator, with its weight
    void EnterBase(double base);

    /// Keep the present state for the tuning.
    void TakePilotSample();

    const StudyPlan& m_plan;                 //!< The study
    Ledger& m_ledger;                        //!< Takes the counts
    EventStepper& m_stepper;                 //!< The simulator's events
    std::vector<ListedSource> m_sources;     //!< Those that can be seen into
    std::unique_ptr<MeasureProbe> m_probe;   //!< The measure
    Checkpoints* m_checkpoints{nullptr};     //!< For the branches
    std::vector<std::size_t> m_parting;      //!< The points whose branches are due
    std::optional<GuideValues> m_guides;     //!< If any is needed
    std::vector<std::size_t> m_activeGuides; //!< Those with a weight
    std::vector<PendingDraw*> m_waits;       //!< What can be drawn again
    Weigher* m_weigher{nullptr};             //!< See SetWeigher()
    bool m_hit{false};                       //!< See Hit()
    std::size_t m_region{0};                 //!< Of the present step
    double m_weight{0};                      //!< Likewise
    std::size_t m_lastBin{0};                //!< Of the latest sample of the measure
    std::size_t m_lastRegion{0};             //!< Likewise
    int32_t m_lastPilotSample{-1};           //!< The latest on this trial's path
};

} // namespace ns3::rare

#endif // TRIAL_WALKER_H
