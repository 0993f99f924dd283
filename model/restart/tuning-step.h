// SPDX-License-Identifier: GPL-2.0-only

#ifndef TUNING_STEP_H
#define TUNING_STEP_H

#include "pilot-states.h"

#include "ns3/study-round.h"

namespace ns3::rare
{

/// The pilot runs of RESTART under one set of thresholds.
struct TuningStep
{
    static constexpr uint64_t REPLICATIONS = 3; //!< In a step, as its length is chosen
    static constexpr uint64_t MOST_REPLICATIONS = 3 * REPLICATIONS; //!< However little they yield
    static constexpr double SAMPLES = 6000; //!< In a replication, as its stride is chosen
    static constexpr double ENOUGH_HITS =
        20; //!< Effective excursions to the goal that end the climb

    /// @param replication a further one
    void Add(const RestartReplication& replication);

    /**
     * @param plan its own
     * @return the effective excursions to the goal; more if many are, however unequal, as the
     *         replications will even that out at no greater cost
     */
    double Hits(const RestartPlan& plan) const;

    /**
     * @param plan its own
     * @return the share that it has of the excursions that end a step, to the top or the goal
     */
    double Yield(const RestartPlan& plan) const;

    /// @return the share of those that will do: less, where they have been costly
    double Enough() const;

    /**
     * @param plan its own
     * @return whether these are ordinary runs of which so many hit that nothing makes them commoner
     */
    bool IsCommon(const RestartPlan& plan) const;

    /**
     * @param plan its own
     * @param rootEvents as for Replan()
     * @return whether it has reached the top region or the goal often enough, or tried to
     */
    bool IsWhole(const RestartPlan& plan, double rootEvents) const;

    PilotStates states; //!< What the runs passed through
    std::unique_ptr<Counters> counters{std::make_unique<Counters>()}; //!< What they counted
    double replications{0};                                           //!< How many there were
    bool buildUpLags{false}; //!< Whether paths without a shortcut have yet to climb
    bool isLast{false};      //!< Whether forced draws hit, and the thresholds will go no higher
    double buildUpRoots{0};  //!< See RestartReplication
    Round* round{nullptr};   //!< In which they count, if they do
};

/// @param plan any @return the length under which a replication would be mostly its start
double LeastLength(const RestartPlan& plan);

/**
 * Put new thresholds in a plan, with the length and the work that a step suggests for it.
 * @param[in,out] plan that of the step
 * @param step a whole one
 * @param thresholds the new ones
 * @param effort a further factor on the length
 * @param rootEvents the ordinary events in a unit of length, where runs or windows must be whole;
 *                   otherwise 0
 */
void Replan(RestartPlan& plan,
            const TuningStep& step,
            const Thresholds& thresholds,
            double effort,
            double rootEvents);

} // namespace ns3::rare

#endif // TUNING_STEP_H
