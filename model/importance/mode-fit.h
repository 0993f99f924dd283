// SPDX-License-Identifier: GPL-2.0-only

#ifndef MODE_FIT_H
#define MODE_FIT_H

#include "stream-plan.h"

namespace ns3::rare
{

/// What the climbs to the highest steps have drawn, over some rounds of cross-entropy.
struct Lessons
{
    /// @param passages of a further round @param kept the factor on the weight of the earlier ones
    void Add(const Passages& passages, double kept);

    ClimbSums mean{}; //!< The weighted mean of the climbs' sums
    double climbs{0}; //!< The effective number of climbs in that mean
};

/**
 * The update of cross-entropy: give the modes the tilts, starts and drifts under which the climbs
 * are likeliest. A tilt whose gain in likelihood could be chance is left out.
 * @param lessons of the rounds so far
 * @param spareStarts starts that are spread evenly over the modes, for each one that was seen
 * @param[in,out] modes those under which the latest round ran
 */
void FitModes(const Lessons& lessons, double spareStarts, std::vector<StreamMode>& modes);

/**
 * @param one a mode
 * @param other a second one
 * @return whether they tilt the same things in the same directions
 */
bool AreAlike(const StreamMode& one, const StreamMode& other);

} // namespace ns3::rare

#endif // MODE_FIT_H
