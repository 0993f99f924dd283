// SPDX-License-Identifier: GPL-2.0-only

#ifndef ESTIMATE_MERGING_H
#define ESTIMATE_MERGING_H

#include "rare-event-report.h"

namespace ns3::rare
{

/**
 * @param parts the estimates of one measure and level in independent runs; at least one
 * @param confidence of their intervals, and of the result's
 * @return the estimate that all of them give together
 */
RareEventEstimate MergeEstimates(const std::vector<RareEventEstimate>& parts, double confidence);

} // namespace ns3::rare

#endif // ESTIMATE_MERGING_H
