// SPDX-License-Identifier: GPL-2.0-only

#include "trial-counters.h"

namespace ns3::rare
{

void
Counters::Add(const Counters& other)
{
    events += other.events;
    packets += other.packets;
    topRoots += other.topRoots;
    denominator += other.denominator;
    exposure += other.exposure;
    until = std::max(until, other.until);
    for (std::size_t i = 0; i < byPhase.size(); ++i)
    {
        byPhase[i] += other.byPhase[i];
    }
    largest.Add(other.largest);
    points = std::max(points, other.points); // A segment that a short run never reached has none.
    for (std::size_t i = 0; i < other.points; ++i)
    {
        denominators[i] += other.denominators[i];
        largestAt[i].Add(other.largestAt[i]);
    }
    for (const auto field : {&Climbs::starts,
                             &Climbs::count,
                             &Climbs::events,
                             &Climbs::peaks,
                             &Climbs::hits,
                             &Climbs::logRatios,
                             &Climbs::logRatioSquares,
                             &Climbs::seconds})
    {
        climbs.*field += other.climbs.*field;
    }
    if (other.sampled)
    {
        lowest = sampled ? std::min(lowest, other.lowest) : other.lowest;
        sampled = true;
    }
    for (std::size_t i = 0; i < above.size(); ++i)
    {
        above[i].Add(other.above[i]);
        stayed[i + 1] += other.stayed[i + 1];
    }
    for (std::size_t i = 0; i < regions.size(); ++i)
    {
        regions[i].count += other.regions[i].count;
        regions[i].weight += other.regions[i].weight;
        regions[i].stayed += other.regions[i].stayed;
        regions[i].hits += other.regions[i].hits;
    }
    for (std::size_t i = 0; i < causes.size(); ++i)
    {
        causes[i].copies += other.causes[i].copies;
        causes[i].events += other.causes[i].events;
        causes[i].hits += other.causes[i].hits;
    }
}

void
Replication::CloseExcursion(std::size_t watched)
{
    const auto enter = [&](std::size_t level, double amount) {
        counters.above[level].Add({amount, amount * amount, amount, 1});
        if (level == watched)
        {
            counters.largest.Add(amount);
        }
        if (level < counters.points)
        {
            counters.largestAt[level].Add(amount);
        }
    };
    for (std::size_t i = 0; i < counters.points; ++i)
    {
        if (openAt[i] > 0)
        {
            enter(i, std::exchange(openAt[i], 0));
        }
    }
    // From the top down, so that small weights are not lost in large ones.
    double sum = 0;
    double scale = 0;
    for (; openTop > 0; --openTop)
    {
        sum += open[openTop];
        scale = std::max(scale, sum);
        open[openTop] = 0;
        // Below its floor an amount cancels, but for rounding.
        if (sum > 1e-12 * scale)
        {
            enter(openTop - 1, sum);
        }
    }
    counters.topRoots += openReachedTop ? 1 : 0;
    openReachedTop = false;
    ++excursions;
}

} // namespace ns3::rare
