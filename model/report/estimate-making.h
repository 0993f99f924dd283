// SPDX-License-Identifier: GPL-2.0-only

#ifndef ESTIMATE_MAKING_H
#define ESTIMATE_MAKING_H

#include "rare-event-report.h"

#include "ns3/log-estimate.h"

#include <algorithm>
#include <cmath>

namespace ns3::rare
{

/**
 * @param estimator the estimator's name
 * @param why why it is used
 * @param probability its result, if it has one
 * @param confidence of the interval
 * @param most the greatest value that there can be
 * @return a trusted estimate, still without its measure and level
 */
inline RareEventEstimate
ProbabilityEstimate(const std::string& estimator,
                    const std::string& why,
                    const std::optional<LogEstimate>& probability,
                    double confidence,
                    double most = 1)
{
    RareEventEstimate estimate;
    estimate.estimator = estimator;
    estimate.note = why;
    estimate.trusted = true;
    if (probability)
    {
        const double factor = std::exp(std::min(probability->LogHalfWidth(confidence), 700.0));
        estimate.value = std::min(probability->value, most);
        estimate.lower = std::min(probability->value / factor, most);
        estimate.upper = std::min(probability->value * factor, most);
    }
    return estimate;
}

/**
 * Withhold trust, and put a reason in the place of any that the estimate has.
 * @param estimate the estimate
 * @param reason the reason; nothing happens if there is none
 */
inline void
ReplaceDoubt(RareEventEstimate& estimate, const std::optional<RareEventWarning>& reason)
{
    if (reason)
    {
        estimate.trusted = false;
        estimate.reason = reason->code;
        estimate.note = reason->message;
    }
}

/**
 * Withhold trust. An estimate keeps the first reason that it is given.
 * @param estimate the estimate
 * @param reason the reason; nothing happens if there is none
 */
inline void
Distrust(RareEventEstimate& estimate, const std::optional<RareEventWarning>& reason)
{
    if (estimate.trusted)
    {
        ReplaceDoubt(estimate, reason);
    }
}

/**
 * Withhold trust and the numbers too, where they would only mislead.
 * @param estimate the estimate
 * @param reason the reason; nothing happens if there is none
 */
inline void
Withhold(RareEventEstimate& estimate, const std::optional<RareEventWarning>& reason)
{
    Distrust(estimate, reason);
    if (reason)
    {
        estimate.value = estimate.lower = estimate.upper = std::nullopt;
        estimate.bootstrap.reset();
        estimate.sums.reset();
    }
}

/**
 * @param estimate an estimate
 * @param measure what it estimates
 * @param level where
 * @param unit the level's unit
 * @return the estimate, so labelled
 */
inline RareEventEstimate
Labelled(RareEventEstimate estimate,
         const std::string& measure,
         std::optional<double> level,
         const std::string& unit)
{
    estimate.measure = measure;
    estimate.level = level;
    estimate.unit = unit;
    return estimate;
}

} // namespace ns3::rare

#endif // ESTIMATE_MAKING_H
