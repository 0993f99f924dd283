// SPDX-License-Identifier: GPL-2.0-only

#ifndef RUN_SEGMENTS_H
#define RUN_SEGMENTS_H

#include "ns3/study-round.h"

namespace ns3::rare
{

/// A long run over a horizon is cut into so many segments, each of which counts as a replication.
constexpr std::size_t SEGMENTS = 16;

/**
 * Test the hits and the denominators of the segments for serial correlation.
 * @param round whose replications are segments, run by run
 * @param goal the index of the level whose hits are tested
 * @return true if the segments are shown to depend on each other; false if not, or if the round has
 *         joined them into batches
 */
bool AreSegmentsDependent(const Round& round, std::size_t goal);

} // namespace ns3::rare

#endif // RUN_SEGMENTS_H
