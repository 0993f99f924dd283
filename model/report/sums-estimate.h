// SPDX-License-Identifier: GPL-2.0-only

#ifndef SUMS_ESTIMATE_H
#define SUMS_ESTIMATE_H

#include "study-diagnostic.h"

#include "ns3/log-estimate.h"

namespace ns3::rare
{

constexpr double LEAST_REPLICATIONS = 10; //!< For any trust: a variance from fewer is too rough
constexpr double LEAST_PARTS = 20;        //!< Effective ones, for a logarithm that is near normal

/**
 * @param sums of some replications
 * @return how many equal parts would be as good as those of the numerator (Kish)
 */
double EffectiveParts(const RareEventSums& sums);

/**
 * @param sums of some replications
 * @param weight a factor on all that they counted
 * @return their sums with it
 */
RareEventSums Scaled(RareEventSums sums, double weight);

/**
 * @param sums of some replications
 * @return their ratio; nothing without a hit, or with under two replications
 */
std::optional<LogEstimate> RatioOf(const RareEventSums& sums);

/**
 * @param sums of some replications
 * @return the factor, at least 1, by which chance may have lowered the variance of their ratio
 */
double LuckOf(const RareEventSums& sums);

/**
 * @param sums of some replications
 * @return why they are too few, or their hits are, if so. More of them mend each of these doubts.
 */
std::optional<Diagnostic> ScarcityOf(const RareEventSums& sums);

/**
 * @param[in,out] sums of some replications
 * @param other those of further ones
 */
void AddSums(RareEventSums& sums, const RareEventSums& other);

} // namespace ns3::rare

#endif // SUMS_ESTIMATE_H
