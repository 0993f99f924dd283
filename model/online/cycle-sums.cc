// SPDX-License-Identifier: GPL-2.0-only

#include "cycle-sums.h"

#include <cmath>

namespace ns3::rare
{

CycleSums::CycleSums(double top)
{
    while (std::ldexp(BINS, m_shift) < top)
    {
        ++m_shift;
    }
    while (std::ldexp(GROUPS, m_shift + m_groupShift) < top)
    {
        ++m_groupShift;
    }
}

CycleSums::Above
CycleSums::Read(double level, double logFactor) const
{
    const double width = std::ldexp(1, m_shift);
    if (level >= width * static_cast<double>(m_bins.size()))
    {
        return {};
    }
    const auto first = static_cast<std::size_t>(level / width);
    const std::size_t group = GroupOf(first);
    double weight = 0;
    double time = 0;
    double timeTime = 0;
    double cutVariance = 0;
    for (std::size_t i = first; i < m_bins.size(); ++i)
    {
        const Bin& bin = m_bins[i];
        const double middle = width * static_cast<double>(i) + (width + 1) / 2;
        double factor = logFactor == 0 ? 1 : std::exp(logFactor * middle);
        if (i == first)
        {
            cutVariance = std::pow(factor * bin.weight, 2) * bin.extent.ShareVariance(level);
            factor *= bin.extent.ShareAbove(level);
        }
        weight += factor * bin.weight;
        time += factor * bin.time;
        timeTime += factor * bin.timeTime;
    }
    if (!(weight > 0) || m_closed[group] == 0)
    {
        return {};
    }

    // The level lies between two groups' edges; take the less certain one.
    double concentration = 1;
    if (group + 1 < m_closed.size() && m_closed[group + 1] > 0)
    {
        const auto at = [&](std::size_t g) {
            return m_closedSquares[g] / (m_closed[g] * m_closed[g]);
        };
        concentration = std::max(at(group), at(group + 1));
    }
    const double mean = time / weight;
    return {weight,
            mean,
            std::max(timeTime / weight - mean * mean, 0.0),
            concentration,
            cutVariance / (weight * weight)};
}

} // namespace ns3::rare
