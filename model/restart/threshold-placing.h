// SPDX-License-Identifier: GPL-2.0-only

#ifndef THRESHOLD_PLACING_H
#define THRESHOLD_PLACING_H

#include "pilot-states.h"

namespace ns3::rare
{

/// The logarithm of the factor between two thresholds (Villen-Altamirano; Goerg et al., eq. 30)
constexpr double SPACING = 2;

/**
 * @param points the tail of the importance
 * @param leastTail down to which they go
 * @return thresholds about SPACING apart
 */
Thresholds ThresholdsOf(const Tail& points, double leastTail);

/**
 * Add thresholds beyond those that were seen, spaced as the last few are.
 * @param thresholds those that were seen
 * @param leastTail down to which they may go
 */
void Extend(Thresholds& thresholds, double leastTail);

/**
 * States after a shortcut may outrank all of a build-up that is far rarer, yet likelier to lead to
 * the event. The tail of all states is flat there, so the build-up needs thresholds of its own.
 * @param thresholds those of all states
 * @param all the tail that they come from
 * @param buildUp that of the states without a shortcut
 * @param leastTail down to which it needs any
 * @return the thresholds, with those added
 */
Thresholds WithBuildUp(const Thresholds& thresholds,
                       const Tail& all,
                       const Tail& buildUp,
                       double leastTail);

/**
 * @param counters of a step
 * @param thresholds its own
 * @param goal the index of its level
 * @return the least tail for which a threshold still pays: that of the region of most hits
 */
double TailOfHits(const Counters& counters, const Thresholds& thresholds, std::size_t goal);

} // namespace ns3::rare

#endif // THRESHOLD_PLACING_H
