// SPDX-License-Identifier: GPL-2.0-only

#include "repeated-pattern.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ns3::rare
{
namespace
{

/// New phrases in the later half of a random series. Independent values need one for every 3 to 9,
/// and a sine or two mixed periods a handful in all.
constexpr std::size_t LEAST_PHRASES = 12;
/// Values are also equal if they differ by this share of their mean deviation, as in a slow drift
constexpr double ALIKE = 0.25;
constexpr double LEAST_PERIODS = 10; //!< Of a timer; random times do not recur so often by chance
constexpr std::size_t PROBED_TIMES = 30; //!< Enough to tell whether most of them recur

/// @return whether a time recurs with a period until the last of some
bool
Recurs(const std::vector<double>& times, double time, double period, double slack)
{
    while (time + period + slack <= times.back())
    {
        time += period;
        const double found = *std::lower_bound(times.begin(), times.end(), time - slack);
        if (found > time + slack)
        {
            return false;
        }
        time = found;
    }
    return true;
}

} // namespace

bool
RepeatsIrregularly(const std::vector<double>& one, const std::vector<double>& other)
{
    const std::size_t count = std::min(one.size(), other.size());
    const auto size = static_cast<double>(std::max<std::size_t>(count, 1));
    const double mean =
        std::accumulate(one.begin(), one.begin() + static_cast<std::ptrdiff_t>(count), 0.0) / size;
    double deviation = 0;
    double noise = 0;
    for (std::size_t i = 0; i < count; ++i)
    {
        deviation += std::abs(one[i] - mean) / size;
        noise = std::max(noise, std::abs(one[i] - other[i]));
    }
    // A whole unit apart is only rounding, as of a period that is no whole number of ticks.
    const double tolerance = std::max({2 * noise, ALIKE * deviation, 1.0});
    std::size_t phrases = 0;
    for (std::size_t start = count / 2; start < count; ++phrases)
    {
        std::size_t longest = 0;
        for (std::size_t earlier = 0; earlier < start; ++earlier)
        {
            std::size_t length = 0;
            while (start + length < count &&
                   std::abs(one[start + length] - one[earlier + length]) <= tolerance)
            {
                ++length;
            }
            longest = std::max(longest, length);
        }
        start += longest + 1;
    }
    return phrases >= LEAST_PHRASES;
}

bool
AreOfPeriodicTimers(const std::vector<double>& times, double slack)
{
    // Some timers may start late, so the probed times are not the very first.
    const std::size_t first = times.size() / 4;
    const std::size_t end = std::min(first + PROBED_TIMES, times.size());
    std::size_t periodic = 0;
    for (std::size_t i = first; i < end; ++i)
    {
        const double longest = (times.back() - times[i]) / LEAST_PERIODS;
        bool recurs = false;
        for (std::size_t j = i + 1; !recurs && j < times.size() && times[j] - times[i] <= longest;
             ++j)
        {
            const double period = times[j] - times[i];
            recurs = period > 2 * slack && Recurs(times, times[i], period, slack);
        }
        periodic += recurs ? 1 : 0;
    }
    return 2 * periodic > end - first;
}

} // namespace ns3::rare
