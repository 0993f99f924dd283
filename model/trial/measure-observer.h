// SPDX-License-Identifier: GPL-2.0-only

#ifndef MEASURE_OBSERVER_H
#define MEASURE_OBSERVER_H

#include "trial-counters.h"

namespace ns3::rare
{

class ForcedDraws;
class Observer;
class PathHaul;

/// Weighs what is counted, where the weight changes with every draw.
class Weigher
{
  public:
    virtual ~Weigher() = default;

    /// An event has run, and the measure has yet to look at the new state.
    virtual void AfterEvent() = 0;

    /// @return the factor on an amount that is counted now
    virtual double Weight() const = 0;

    /// @return the factor on what is added to the denominator now
    virtual double DenominatorWeight() const = 0;

    /// Give a branch fresh random numbers under the plain law. @return whether it did
    virtual bool BeginBranch()
    {
        return false;
    }
};

/// The present step of a trial, as its trajectory and the observers share it.
struct TrialStep
{
    /// A hit that may become a saved path.
    struct Find
    {
        std::size_t measure; //!< Its place among those of the job
        std::size_t bin;     //!< How many levels it exceeds
        double weight;       //!< What it counts
    };

    /// @return the factor that forced draws put on what is counted now
    double Share() const;

    /// @return the weight of an amount that is counted now
    double Weight() const;

    double weight{0};                   //!< Of what it counts; 0 to count nothing
    std::size_t region{0};              //!< Of RESTART, before the event
    Weigher* weigher{nullptr};          //!< If set, it gives the weights
    ForcedDraws* forced{nullptr};       //!< If set, it gives a further factor on them
    bool hit{false};                    //!< Whether something counted above the goal
    double hits{0};                     //!< How much did, with its weight
    std::vector<std::size_t> branching; //!< The points whose branches are due
    std::vector<Observer*> awake;       //!< The observers that are updated after the event
    PathHaul* haul{nullptr};            //!< Picks paths, if any are wanted
    std::vector<Find> finds;            //!< Those of the event, for that
};

/// Enters what one measure's probe counts in a replication, with the weight of the trial.
class Observer final : private Recorder
{
  public:
    /**
     * @param trialPlan the measure and its levels
     * @param counts takes them
     * @param step the trajectory's
     * @param sources of the simulation
     */
    Observer(const TrialPlan& trialPlan,
             Replication& counts,
             TrialStep& step,
             const std::vector<ListedSource>& sources);

    /// @return the packets that were offered to the first queue since the latest call
    uint64_t TakeOffered()
    {
        const uint64_t offered = probe->Queues().empty() ? 0 : probe->Queues().front().offered;
        return offered - std::exchange(m_offered, offered);
    }

    /**
     * Note an amount as the end of a path, if paths are wanted.
     * @param from the least index of a level at which it counts
     * @param to the least at which it does not
     * @param weighted the amount, with its weight
     */
    void NoteFind(std::size_t from, std::size_t to, double weighted);

    /// @return whether the latest event had a hit, and this measure's open excursion has one
    bool HasHit() const
    {
        return m_step.hit && replication.openTop > plan.goal;
    }

    const TrialPlan& plan;               //!< The measure and its levels
    Replication& replication;            //!< Takes the counts
    std::unique_ptr<MeasureProbe> probe; //!< The measure, in the simulation
    bool awake{false};                   //!< Whether it is in TrialStep::awake
    bool decided{false};                 //!< Whether nothing more can count in this run
    const bool maySleep;                 //!< Whether it needs no update while its queues are empty
    uint64_t opened{0};                  //!< The events when an excursion was last closed
    std::size_t place{0};                //!< Of its measure, among those of the job

  private:
    void Sample(double value, double denominator) override;
    void Add(double floor, double value, double amount, double denominator) override;
    void Sweep(double low, double high, double seconds) override;
    void AddAt(std::size_t point, double amount, double denominator) override;
    void Branch(std::size_t point) override;
    void CountBranchEvent() override;
    void Overshoot(double rise) override;
    void Wake() override;

    /// @param denominator an addition to it @return that with its weight
    double Weighted(double denominator) const;

    /**
     * @param bin how many levels an amount exceeds
     * @param amount the amount, without its weight
     * @param from the least index of a level at which it is not taken back
     */
    void Enter(std::size_t bin, double amount, std::size_t from = 0);

    TrialStep& m_step;           //!< The trajectory's
    uint64_t m_offered{0};       //!< See TakeOffered()
    std::size_t m_lastBin{0};    //!< How many levels the latest sample exceeded
    std::size_t m_lastRegion{0}; //!< The region of that sample
};

} // namespace ns3::rare

#endif // MEASURE_OBSERVER_H
