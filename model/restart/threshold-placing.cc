// SPDX-License-Identifier: GPL-2.0-only

#include "threshold-placing.h"

namespace ns3::rare
{

Thresholds
ThresholdsOf(const Tail& points, double leastTail)
{
    Thresholds thresholds;
    for (auto point = points.begin(); point != points.end();)
    {
        const auto stepTo = [&](const auto& other) {
            return -std::log(other.tail * thresholds.cumulative.back());
        };
        auto next = std::find_if(point + 1, points.end(), [&](const auto& other) {
            return stepTo(other) >= SPACING;
        });
        // Of the two points around the spacing the nearer, unless it is hardly a step.
        const double shorter = stepTo(*(next - 1));
        if (shorter > SPACING / 2 &&
            (next == points.end() || SPACING - shorter < stepTo(*next) - SPACING))
        {
            --next;
        }
        if (next == points.end() || next->tail < leastTail)
        {
            break;
        }
        thresholds.Add((next->value + next->below) / 2, std::exp(stepTo(*next)));
        point = next;
    }
    return thresholds;
}

void
Extend(Thresholds& thresholds, double leastTail)
{
    const std::size_t count = thresholds.levels.size();
    if (count < 2)
    {
        return;
    }
    const std::size_t span = std::min<std::size_t>(count - 1, 4);
    const double step = (thresholds.levels.back() - thresholds.levels[count - 1 - span]) /
                        static_cast<double>(span);
    const double factor =
        std::pow(thresholds.cumulative[count] / thresholds.cumulative[count - span],
                 1 / static_cast<double>(span));
    for (std::size_t i = 0; i <= count / 4 && thresholds.cumulative.back() * factor * leastTail < 1;
         ++i)
    {
        thresholds.Add(thresholds.levels.back() + step, factor);
    }
}

Thresholds
WithBuildUp(const Thresholds& thresholds, const Tail& all, const Tail& buildUp, double leastTail)
{
    Thresholds both;
    both.buildUp = {1};
    const auto add = [&both](double level, double cumulative, double forBuildUp) {
        both.levels.push_back(level);
        both.cumulative.push_back(cumulative);
        both.buildUp.push_back(std::max(both.buildUp.back(), forBuildUp));
    };
    std::size_t next = 0;
    const auto copyUpTo = [&](double level) {
        for (; next < thresholds.levels.size() && thresholds.levels[next] <= level; ++next)
        {
            const double cumulative = thresholds.cumulative[next + 1];
            add(thresholds.levels[next], cumulative, cumulative);
        }
    };
    auto other = all.begin();
    for (const auto& [value, below, tail] : buildUp)
    {
        if (tail < leastTail)
        {
            break;
        }
        const double level = (value + below) / 2;
        copyUpTo(level);
        other = std::find_if(other, all.end(), [least = value](const auto& point) {
            return point.value >= least;
        });
        if (other != all.end() && tail * std::exp(SPACING / 2) < other->tail &&
            tail * both.buildUp.back() < std::exp(-0.75 * SPACING) &&
            (both.levels.empty() || level > both.levels.back()) &&
            both.levels.size() + thresholds.levels.size() - next + 1 < Counters::MAX_REGIONS)
        {
            add(level, both.cumulative.back(), 1 / tail);
        }
    }
    const bool lags = !buildUp.empty() && !all.empty() && buildUp.back().value < all.back().value;
    both.buildUpTop = lags ? both.levels.size() : SIZE_MAX;
    copyUpTo(INFINITY);
    if (both.buildUp == both.cumulative)
    {
        both.buildUp.clear();
    }
    return both;
}

double
TailOfHits(const Counters& counters, const Thresholds& thresholds, std::size_t goal)
{
    std::size_t region = 0;
    for (double below = 0; region < thresholds.levels.size(); ++region)
    {
        below += counters.regions[region].hits;
        if (below >= counters.above[goal].sum * 0.6)
        {
            break;
        }
    }
    // Hits in the top region may come from anywhere above it.
    return std::exp(-SPACING * (region == thresholds.levels.size() ? 1.6 : 0.6)) *
           thresholds.TailOf(region);
}

} // namespace ns3::rare
