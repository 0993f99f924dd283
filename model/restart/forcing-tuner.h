// SPDX-License-Identifier: GPL-2.0-only

#ifndef FORCING_TUNER_H
#define FORCING_TUNER_H

#include "pilot-states.h"

#include "ns3/forcing-effort.h"

namespace ns3::rare
{

/// Learns from the steps of a split how many draws to force, and how deep its thresholds must go.
class ForcingTuner : public ForcingEffort
{
  public:
    /// The work of forced copies in the first step, over the main trial's
    static constexpr double EFFORT = 2;

    /// @param causes those to force; null for none
    explicit ForcingTuner(const Causes* causes);

    /**
     * Take a step in.
     * @param plan its own
     * @param counters what it has counted
     * @param states what it has passed through
     */
    void NoteStep(const RestartPlan& plan, const Counters& counters, const PilotStates& states);

    /**
     * Forced copies reach states of any rarity, but other paths there may be commoner and unseen.
     * @param points a tail that the latest step has shown
     * @return that tail, with none under `resolution`
     */
    Tail Resolved(Tail points) const;

    /// @return what a hit counts; see Causes::hit
    double Hit() const;

    double resolution{0};  //!< The least tail that the latest step can show; 0 if it forced nothing
    bool deeper{false};    //!< Whether that is well under those of the steps before it
    double buildUpTail{1}; //!< Down to which thresholds must go, for build-up to be seen

  private:
    double m_finest{INFINITY}; //!< The least resolution so far
};

} // namespace ns3::rare

#endif // FORCING_TUNER_H
