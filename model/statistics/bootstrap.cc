// SPDX-License-Identifier: GPL-2.0-only

#include "bootstrap.h"

#include "log-estimate.h"
#include "split-mix.h"

#include <algorithm>
#include <cmath>

namespace ns3::rare
{

BootstrapIntervals
BootstrapRatio(const std::vector<double>& numerators,
               const std::vector<double>& denominators,
               const std::vector<double>& costs,
               double confidence)
{
    constexpr int RESAMPLES = 1000;
    SplitMix random{numerators.size()};
    std::vector<double> top(numerators.size());
    std::vector<double> bottom(numerators.size());
    std::array<std::vector<double>, 3> samples;
    for (int round = 0; round < RESAMPLES; ++round)
    {
        double cost = 0;
        for (std::size_t i = 0; i < top.size(); ++i)
        {
            const std::size_t drawn = random.Next() % top.size();
            top[i] = numerators[drawn];
            bottom[i] = denominators[drawn];
            cost += costs[drawn];
        }
        // A resample with no hit, or of one batch alone, has no efficiency.
        const LogEstimate ratio = RatioOfBatches(top, bottom);
        const bool varies = ratio.logVariance > 0;
        samples[0].push_back(std::isfinite(ratio.value) ? ratio.value : 0);
        samples[1].push_back(varies ? ratio.logVariance * ratio.value * ratio.value : 0);
        samples[2].push_back(varies ? 1 / (ratio.logVariance * cost) : 0);
    }
    const auto ends = [cut = static_cast<std::size_t>((1 - confidence) / 2 * RESAMPLES)](
                          std::vector<double>& values) {
        std::sort(values.begin(), values.end());
        return std::array{values[cut], values[RESAMPLES - 1 - cut]};
    };
    return {ends(samples[0]), ends(samples[1]), ends(samples[2])};
}

} // namespace ns3::rare
