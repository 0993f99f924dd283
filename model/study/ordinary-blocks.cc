// SPDX-License-Identifier: GPL-2.0-only

#include "ordinary-blocks.h"

#include <algorithm>
#include <cmath>

namespace ns3::rare
{
namespace
{

/// @return the standard deviation of so many values, from their sum and that of their squares
double
SpreadOf(const std::array<double, 2>& sums, double count)
{
    const double mean = sums[0] / count;
    const double variance = sums[1] / count - mean * mean;
    return variance > 1e-12 * mean * mean ? std::sqrt(variance) : 0;
}

} // namespace

void
OrdinaryBlocks::Add(const BlockWatch::Summary& block)
{
    const auto add = [](std::array<double, 2>& sums, double value) {
        sums = {sums[0] + value, sums[1] + value * value};
    };
    if (block.idle)
    {
        return;
    }
    highest = count > 0 ? std::max(highest, block.peak) : block.peak;
    ++count;
    add(peaks, block.peak);
    add(means, block.mean);
    add(packets, block.packets);
    hits += block.hits;
    length += block.length;
}

double
OrdinaryBlocks::SurgeOf(double offered) const
{
    // Regular traffic varies too little to be its own scale; Poisson's is the least.
    const double usual = packets[0] / std::max(count, 1.0);
    return count < 2 ? 0
                     : (offered - usual) / std::max(SpreadOf(packets, count), std::sqrt(usual + 1));
}

int64_t
OrdinaryBlocks::Quiet(int64_t block) const
{
    constexpr double MOST = 10;           // Blocks
    constexpr double ORDINARY_HITS = 0.3; // In that time
    return static_cast<int64_t>(static_cast<double>(block) *
                                (hits > 0 ? std::min(ORDINARY_HITS * count / hits, MOST) : MOST));
}

double
OrdinaryBlocks::UsualPeak() const
{
    return count > 0 ? peaks[0] / count : 0;
}

double
OrdinaryBlocks::RarityOf(double peak) const
{
    // Peaks follow Gumbel's law, whose scale is that of the tail.
    const double scale = SpreadOf(peaks, std::max(count, 1.0)) * std::sqrt(6.0) / M_PI;
    const double excess = LastingRise::Scaled(peak, UsualPeak(), scale);
    if (length >= count)
    {
        return PEAK_RARITY + excess;
    }
    // Runs that are shorter than a block have fewer excursions. Most may have the same peak, which
    // makes the scale too small; a peak that one of them has reached is not that rare.
    return std::max(PEAK_RARITY + std::log(length / count), 0.0) +
           (peak <= highest ? std::min(excess, std::log(count)) : excess);
}

double
OrdinaryBlocks::StretchTo(const OrdinaryBlocks& other) const
{
    constexpr double SIGMAS = 4;
    constexpr double GUMBEL_SPREAD = 1.28; // In units of its scale
    const double rise = RarityOf(other.UsualPeak()) - RarityOf(UsualPeak());
    return rise > SIGMAS * GUMBEL_SPREAD * std::sqrt(1 / count + 1 / other.count)
               ? 1 + rise / PEAK_RARITY
               : 1;
}

LastingRise
OrdinaryBlocks::Test() const
{
    return {means[0] / std::max(count, 1.0), count < 2 ? INFINITY : SpreadOf(means, count), 0, 0};
}

} // namespace ns3::rare
