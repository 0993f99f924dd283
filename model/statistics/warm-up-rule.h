// SPDX-License-Identifier: GPL-2.0-only

#ifndef WARM_UP_RULE_H
#define WARM_UP_RULE_H

#include <cstddef>
#include <vector>

namespace ns3::rare
{

/**
 * The marginal standard error rule (White, 1997).
 * @param series consecutive batch means
 * @return how many to drop from the start, at most half, so that the mean of the rest has the
 *         least standard error
 */
inline std::size_t
WarmUpBatches(const std::vector<double>& series)
{
    std::size_t best = 0;
    double least = 0;
    double mean = 0;
    double squares = 0;
    for (std::size_t first = series.size(); first-- > 0;)
    {
        const auto count = static_cast<double>(series.size() - first);
        const double step = series[first] - mean;
        mean += step / count;
        squares += step * (series[first] - mean);
        // A series that is constant but for rounding needs no warm-up.
        const double error = (squares / count + 1e-12 * mean * mean) / count;
        if (first == series.size() / 2 || error <= least)
        {
            best = first;
            least = error;
        }
    }
    return best;
}

} // namespace ns3::rare

#endif // WARM_UP_RULE_H
