// SPDX-License-Identifier: GPL-2.0-only

#include "rare-event-report.h"

#include <algorithm>

namespace ns3
{

void
RareEventReport::Warn(const RareEventWarning& warning)
{
    if (std::none_of(warnings.begin(), warnings.end(), [&](const RareEventWarning& other) {
            return other.code == warning.code;
        }))
    {
        warnings.push_back(warning);
    }
}

void
RareEventReport::Add(const RareEventEstimate& estimate)
{
    estimates.push_back(estimate);
    if (!estimate.trusted)
    {
        Warn({estimate.reason, estimate.note});
    }
}

} // namespace ns3
