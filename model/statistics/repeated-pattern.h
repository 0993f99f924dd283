// SPDX-License-Identifier: GPL-2.0-only

#ifndef REPEATED_PATTERN_H
#define REPEATED_PATTERN_H

#include <vector>

namespace ns3::rare
{

/**
 * Whether a series looks random, and yet is nearly the same in two runs.
 *
 * The series is cut into phrases as by Lempel and Ziv (1976): each is the longest stretch that
 * repeats an earlier one, and one value more. A constant, periodic or smooth series soon needs no
 * new phrase, and a random one always does. Values that are closer than the two runs are to each
 * other count as equal, so a series that truly differs between the runs has no phrases either.
 *
 * @param one the values in one run
 * @param other those in the other; any beyond the shorter series are ignored
 * @return true if it is so
 */
bool RepeatsIrregularly(const std::vector<double>& one, const std::vector<double>& other);

/**
 * Several periodic timers together look as irregular as a random one.
 * @param times ascending
 * @param slack by how much a period may vary
 * @return whether most of them recur with some period until the last
 */
bool AreOfPeriodicTimers(const std::vector<double>& times, double slack);

} // namespace ns3::rare

#endif // REPEATED_PATTERN_H
