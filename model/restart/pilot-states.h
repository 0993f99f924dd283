// SPDX-License-Identifier: GPL-2.0-only

#ifndef PILOT_STATES_H
#define PILOT_STATES_H

#include "restart-plan.h"

namespace ns3::rare
{

/// The weighted states of a pilot's replications, from which the splitting is tuned.
class PilotStates
{
  public:
    /// A value that states reach, and how rare they are.
    struct TailPoint
    {
        double value; //!< The value
        double below; //!< The next lower one that any state has
        double tail;  //!< The share of a plain run's states that reach it
    };

    /// @param plan the one that the replications run
    explicit PilotStates(const RestartPlan& plan);

    /// @param replication a further one, whose samples are kept
    void Add(const RestartReplication& replication);

    /// Which states a tail is of.
    enum Scope
    {
        ALL,      //!< Every one
        BUILD_UP, //!< Those without a shortcut; see Thresholds
    };

    /**
     * @param scope the states
     * @return the values of the progress that several excursions reached, ascending
     */
    std::vector<TailPoint> ProgressTail(Scope scope) const;

    /**
     * @param importance the plan's, or one that Fit() gave
     * @param scope the states
     * @return its values that several excursions reached, ascending
     */
    std::vector<TailPoint> ImportanceTail(const Importance& importance, Scope scope) const;

    /**
     * Improve the importance function, so that the states that lead to the event rank as rare
     * as they can. The ideal function, the chance of the event, does that best.
     * @param toHits whether the event is the goal's own; else it is the highest progress that
     *               enough excursions reached
     * @param[in,out] importance the plan's
     * @return the mean gain in the logarithm of those states' rank
     */
    double Fit(bool toHits, Importance& importance) const;

    /// @return the sum of the states' weights: as many as an ordinary run would have had
    double Weight() const;

  private:
    using Values = std::vector<float>; //!< One for each state

    /// @return the tail of some values, one for each state
    std::vector<TailPoint> TailOf(const Values& values, Scope scope) const;

    /// @return the states' numbers, from the highest value down
    static std::vector<uint32_t> Descending(const Values& values);

    /// @return the importance of each state
    Values Evaluate(const Importance& importance) const;

    /// @return each state's share in the paths to the event; see Fit()
    std::vector<double> Credits(bool toHits) const;

    /**
     * @param values an importance
     * @param credits of the states
     * @param byRoot if not null, gets each excursion's part of the result
     * @return the credited mean of minus the logarithm of the share of states that rank as high
     */
    double Score(const Values& values,
                 const std::vector<double>& credits,
                 std::vector<double>* byRoot = nullptr) const;

    std::size_t m_guides;              //!< How many there are
    std::vector<PilotSample> m_states; //!< Each after its parent
    std::vector<double> m_weights;     //!< Those of the states, side by side for speed
    Values m_progress;                 //!< That of the states, side by side
    uint32_t m_roots{0};               //!< Excursions that have a state
};

using Tail = std::vector<PilotStates::TailPoint>; //!< Ascending

} // namespace ns3::rare

#endif // PILOT_STATES_H
