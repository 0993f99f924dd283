// SPDX-License-Identifier: GPL-2.0-only

#include "path-pool.h"

#include <set>

namespace ns3::rare
{

void
PathPool::Add(const PathHaul::Catch& haul, std::size_t measure, const Order& order)
{
    const std::vector<double>& grid = *order.grid;
    const std::size_t top = measure < haul.measures ? haul.Parts()[measure].top : 0;
    if (top == 0 || grid[top - 1] < level)
    {
        return;
    }
    if (std::exchange(level, grid[top - 1]) < grid[top - 1])
    {
        causes.clear();
    }
    // In the steady state a longer window has no other paths, and only makes them costly to reach.
    // It is still needed while some hit is so heavy that it was almost sure to be picked.
    std::set<uint32_t> known;
    bool isRich = false;
    for (const auto& [number, cause] : causes)
    {
        const auto isLight = [&paths = cause.paths](const Path& path) {
            return path.pick.weight <= paths.back().pick.key;
        };
        isRich = isRich || (cause.paths.size() == MOST &&
                            std::all_of(cause.paths.begin(), cause.paths.end(), isLight));
        known.insert(number);
    }
    const bool wantsOnlyNew = !order.horizon && haul.job.lengthFactor > 1 && isRich;
    for (uint32_t cause = 0; cause < PathHaul::CAUSES; ++cause)
    {
        if (const double weight = haul.Parts()[measure].weights[cause]; weight > 0)
        {
            causes[cause].weight += weight;
        }
    }
    for (std::size_t i = 0; i < haul.picks; ++i)
    {
        const PathHaul::Pick& pick = haul.Picks()[i];
        if (pick.measure != measure || (wantsOnlyNew && known.count(pick.cause) != 0))
        {
            continue;
        }
        std::vector<Path>& paths = causes[pick.cause].paths;
        const auto place = std::partition_point(paths.begin(), paths.end(), [&](const Path& other) {
            return other.pick.key >= pick.key;
        });
        if (place - paths.begin() < static_cast<std::ptrdiff_t>(MOST))
        {
            const DrawJournal::Entry* first = haul.Entries() + pick.first;
            paths.insert(place, {pick, haul.job.SetUpSeed(), {first, first + pick.count}});
            paths.resize(std::min(paths.size(), MOST));
        }
    }
}

} // namespace ns3::rare
