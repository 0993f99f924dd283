// SPDX-License-Identifier: GPL-2.0-only

#ifndef RESTART_TRIAL_H
#define RESTART_TRIAL_H

#include "restart-plan.h"
#include "token-debt.h"

#include "ns3/trajectory.h"

namespace ns3::rare
{

/// A trajectory with its importance. Like that, it is part of the simulation's state.
class RestartTrial
{
  public:
    /**
     * @param plan the importance function and the thresholds
     * @param replication takes the counts, and a pilot's states
     * @param seed of the replication
     */
    RestartTrial(const RestartPlan& plan, RestartReplication& replication, uint64_t seed);

    /**
     * Run one event.
     * @param region that of the state before it
     * @param weight of what it counts; 0 to count nothing
     * @return whether the trial goes on
     */
    bool Step(std::size_t region, double weight);

    /// @return the region of the present state
    std::size_t Region() const;

    /**
     * Fix the splitting of the regions that the trial enters. A path that forced draws have made
     * common already is split that much less.
     * @param from the region that it was in
     * @param to the one that it is in
     */
    void Enter(std::size_t from, std::size_t to);

    Trajectory trajectory; //!< The simulation
    /// The product of the splitting factors on this trial's path, up to each region that it is in
    std::vector<double> cumulative;

  private:
    /// @return whether the present state has no shortcut; see Thresholds
    bool BuildsUp() const;

    /// @param region the present one @param weight of the trial. Keep the state for the tuning.
    void TakePilotSample(std::size_t region, double weight);

    const RestartPlan& m_plan;               //!< The importance function and the thresholds
    RestartReplication& m_replication;       //!< Takes the counts
    TokenDebt m_debt;                        //!< Adds to the main term
    std::optional<GuideValues> m_guides;     //!< If any is needed
    std::vector<std::size_t> m_activeGuides; //!< Those with a weight
    int32_t m_lastSample{-1};                //!< The latest pilot sample on this trial's path
};

/**
 * Run a replication by global-step RESTART: every trial that crosses a threshold upward is split
 * at once. With no threshold this is an ordinary run.
 * @param plan the study
 * @param replication takes the counts
 * @param trial the simulation, after its warm-up
 */
void RunGlobalStep(const RestartPlan& plan, RestartReplication& replication, RestartTrial& trial);

/**
 * Run a replication by step-by-step RESTART: each region gets the same number of trials, from the
 * states at which the region below entered it.
 * @param plan the study
 * @param replication takes the counts
 * @param trial the simulation, after its warm-up
 */
void RunStepByStep(const RestartPlan& plan, RestartReplication& replication, RestartTrial& trial);

} // namespace ns3::rare

#endif // RESTART_TRIAL_H
