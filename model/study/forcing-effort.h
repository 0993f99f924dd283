// SPDX-License-Identifier: GPL-2.0-only

#ifndef FORCING_EFFORT_H
#define FORCING_EFFORT_H

#include "rare-causes.h"

namespace ns3::rare
{

/// Learns from the pilots of a method how many draws to force in each band.
class ForcingEffort
{
  public:
    /**
     * @param causes those to force; null for none
     * @param effort the work of forced copies in the first pilot, over that of their trials
     */
    ForcingEffort(const Causes* causes, double effort);

    /// @return whether any draw is forced
    bool Forces() const;

    /// @return the draws to force in the next round
    ForcingPlan Plan() const;

    /**
     * Take a pilot in.
     * @param plan its own
     * @param counters what it has counted
     */
    void Note(const TrialPlan& plan, const Counters& counters);

    /// Forget the hits so far, as the goal has changed.
    void Forget();

    /// @return the share of forced draws in the hits so far; 1 while there is none
    double ForcedShare() const;

  protected:
    const Causes* m_causes; //!< See the constructor
    Causes::Seen m_seen;    //!< In all pilots

  private:
    double m_effort; //!< See Causes::PlanFor()
};

} // namespace ns3::rare

#endif // FORCING_EFFORT_H
