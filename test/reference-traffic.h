// SPDX-License-Identifier: GPL-2.0-only

#ifndef REFERENCE_TRAFFIC_H
#define REFERENCE_TRAFFIC_H

#include "reference-values.h"

#include <cstdint>
#include <vector>

namespace ns3::rare::test
{

/// Poisson traffic on a 1 Mb/s link whose backlog tail is known.
struct ReferenceTraffic
{
    /// @return the exact tails by level, down to the first under 1e-12
    std::map<uint32_t, double> Tails(const std::string& backlog) const
    {
        std::map<uint32_t, double> tails;
        for (uint32_t level = firstLevel; level <= 8 * firstLevel; level *= 2)
        {
            tails[level] = REFERENCE.at(name + ".q" + std::to_string(level) + "." + backlog);
            if (tails[level] < 1e-12)
            {
                break;
            }
        }
        return tails;
    }

    std::string name;
    std::map<uint32_t, double> byteRates;
    uint32_t firstLevel;
};

inline const std::vector<ReferenceTraffic> REFERENCE_TRAFFIC{
    {"kobayashi.case1", {{128, 714}, {256, 24300}}, 1000},
    {"kobayashi.case2", {{128, 1430}, {256, 48600}}, 1000},
    {"kobayashi.case3", {{128, 2140}, {256, 72900}}, 1000},
    {"kobayashi.case4", {{128, 2860}, {256, 97100}}, 1000},
    {"imix40", {{40, 5142.01763}, {576, 42311.45935}, {1500, 27546.52302}}, 8000},
};

/// In the order of Isql::Backlog
inline const std::vector<std::string> BACKLOGS{"work", "waiting", "departure"};

} // namespace ns3::rare::test

#endif // REFERENCE_TRAFFIC_H
