// SPDX-License-Identifier: GPL-2.0-only

#ifndef SUMS_ESTIMATE_H
#define SUMS_ESTIMATE_H

#include "rare-event-report.h"

#include "ns3/log-estimate.h"

namespace ns3::rare
{

/**
 * @param sums of some replications
 * @return their ratio; nothing without a hit, or with under two replications
 */
std::optional<LogEstimate> RatioOf(const RareEventSums& sums);

/**
 * @param sums of some replications
 * @return why they are too few, or their hits are, if so. More of them mend each of these doubts.
 */
std::optional<RareEventWarning> ScarcityOf(const RareEventSums& sums);

/**
 * @param[in,out] sums of some replications
 * @param other those of further ones
 */
void AddSums(RareEventSums& sums, const RareEventSums& other);

} // namespace ns3::rare

#endif // SUMS_ESTIMATE_H
