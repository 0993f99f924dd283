// SPDX-License-Identifier: GPL-2.0-only

#ifndef TILT_FITNESS_H
#define TILT_FITNESS_H

#include "importance-plan.h"

namespace ns3::rare
{

/**
 * A tilt makes only some causes of the event common. Another cause that is rare, yet the main one,
 * would go unseen, and the weights would look well. The method auto therefore tilts only models
 * that have no other.
 * @param measure what is measured
 * @return why the model may have one; empty if it has none
 */
std::string CauseBeyondTilt(const Measure& measure);

/**
 * @param plan one with the tilt that theory gives
 * @return the same, from the traffic that was seen
 */
std::string TrafficBeyondTilt(const ImportancePlan& plan);

} // namespace ns3::rare

#endif // TILT_FITNESS_H
