// SPDX-License-Identifier: GPL-2.0-only

#ifndef LOG_ESTIMATE_H
#define LOG_ESTIMATE_H

#include <limits>
#include <vector>

namespace ns3::rare
{

/// A positive estimate whose logarithm is close to normal.
struct LogEstimate
{
    double value{0};       //!< The estimate
    double logVariance{0}; //!< Variance of its logarithm
    /// Degrees of freedom of that variance
    double freedom{std::numeric_limits<double>::infinity()};

    /**
     * @param confidence the interval's two-sided confidence
     * @return h, such that the interval is value * exp(+-h)
     */
    double LogHalfWidth(double confidence) const;
};

/**
 * @param leaveOneOut a statistic, recomputed without each batch in turn; two values or more
 * @return the jackknife estimate of its variance
 */
double JackknifeVariance(const std::vector<double>& leaveOneOut);

/**
 * The ratio of two sums over independent batches, with its delta-method variance.
 * @param numerators one value for each batch, with a positive sum
 * @param denominators as many values, two or more, with a positive sum
 * @return the ratio
 */
LogEstimate RatioOfBatches(const std::vector<double>& numerators,
                           const std::vector<double>& denominators);

/**
 * @param trials independent ones, none of which had an event
 * @param confidence of the bound
 * @return Clopper and Pearson's upper bound on the chance of that event; 1 without trials
 */
double BoundOnUnseen(double trials, double confidence);

} // namespace ns3::rare

#endif // LOG_ESTIMATE_H
