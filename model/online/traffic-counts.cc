// SPDX-License-Identifier: GPL-2.0-only

#include "traffic-counts.h"

#include <algorithm>

namespace ns3::rare
{

double
TrafficCounts::Time() const
{
    return std::max(m_time, 1.0);
}

PoissonMix
TrafficCounts::Mix() const
{
    PoissonMix mix;
    const auto add = [&](uint32_t size, uint64_t count) {
        if (count > 0)
        {
            mix.streams.push_back({size, static_cast<double>(count) / Time()});
        }
    };
    for (uint32_t size = 1; size < m_small.size(); ++size)
    {
        add(size, m_small[size]);
    }
    for (const auto& [size, count] : m_large)
    {
        add(size, count);
    }
    return mix;
}

} // namespace ns3::rare
