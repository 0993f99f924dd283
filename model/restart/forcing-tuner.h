// SPDX-License-Identifier: GPL-2.0-only

#ifndef FORCING_TUNER_H
#define FORCING_TUNER_H

#include "pilot-states.h"

#include "ns3/rare-causes.h"

namespace ns3::rare
{

/// Learns from the steps of a split how many draws to force, and how deep its thresholds must go.
class ForcingTuner
{
  public:
    /// The work of forced copies in the first step, over the main trial's
    static constexpr double EFFORT = 2;

    /// @param causes those to force; null for none
    explicit ForcingTuner(const Causes* causes);

    /// @return whether any draw is forced
    bool Forces() const;

    /// @return the draws to force in the next round
    ForcingPlan Plan() const;

    /**
     * Take a step in.
     * @param plan its own
     * @param counters what it has counted
     * @param states what it has passed through
     */
    void Note(const RestartPlan& plan, const Counters& counters, const PilotStates& states);

    /// Forget the hits so far, as the goal has changed.
    void Forget();

    /**
     * Forced copies reach states of any rarity, but other paths there may be commoner and unseen.
     * @param points a tail that the latest step has shown
     * @return that tail, with none under `resolution`
     */
    Tail Resolved(Tail points) const;

    double resolution{0};  //!< The least tail that the latest step can show; 0 if it forced nothing
    bool deeper{false};    //!< Whether that is well under those of the steps before it
    double buildUpTail{1}; //!< Down to which thresholds must go, for build-up to be seen

  private:
    /// @return the share of forced draws in the hits so far; 1 while there is none
    double ForcedShare() const;

    const Causes* m_causes;    //!< See the constructor
    Causes::Seen m_seen;       //!< In all steps
    double m_effort{EFFORT};   //!< See Causes::PlanFor()
    double m_finest{INFINITY}; //!< The least resolution so far
};

} // namespace ns3::rare

#endif // FORCING_TUNER_H
