// SPDX-License-Identifier: GPL-2.0-only

#include "stream-plan.h"

#include <algorithm>
#include <functional>
#include <utility>

namespace ns3::rare
{

void
ClimbSums::Add(const ClimbSums& other, double weight)
{
    events += weight * other.events;
    for (std::size_t mode = 0; mode < modes.size(); ++mode)
    {
        InMode& own = modes[mode];
        const InMode& more = other.modes[mode];
        for (const auto field :
             {&InMode::events, &InMode::starts, &InMode::drifts, &InMode::stops, &InMode::passes})
        {
            own.*field += weight * more.*field;
        }
        for (std::size_t i = 0; more.events > 0 && i < own.ends.size(); ++i)
        {
            own.ends[i] += weight * more.ends[i];
            own.exposures[i] += weight * more.exposures[i];
        }
    }
    for (std::size_t i = 0; i < draws.size(); ++i)
    {
        draws[i].Add(other.draws[i], weight);
    }
}

void
Passages::Add(const Passages& other)
{
    all.Add(other.all);
    climbs.Add(other.climbs);
    sums.Add(other.sums, 1);
}

void
Passages::Close()
{
    for (const auto& [sums, open] : {std::pair(&all, &openAll), std::pair(&climbs, &openClimbs)})
    {
        if (const double weight = std::exchange(*open, 0); weight > 0)
        {
            sums->Add({weight, weight * weight, weight, 1});
        }
    }
}

void
StreamPilot::Add(const StreamPilot& other)
{
    counters.Add(other.counters);
    rootTicks += other.rootTicks;
    for (std::size_t i = 0; i < passages.size(); ++i)
    {
        passages[i].Add(other.passages[i]);
    }
    std::transform(prospects.begin(),
                   prospects.end(),
                   other.prospects.begin(),
                   prospects.begin(),
                   std::plus());
}

} // namespace ns3::rare
