// SPDX-License-Identifier: GPL-2.0-only

#include "draw-tilt.h"

#include <algorithm>
#include <cmath>

namespace ns3::rare
{
namespace
{

constexpr auto OUTPUTS = static_cast<double>(Outputs::MODULUS); //!< How many there are

/// The highest exponent of a power, and the inverse of the least. Beyond them ranks get too coarse.
constexpr double STRONGEST_POWER = 20;
/// The least density of a step on either side of its edge, so that weights are bounded
constexpr double LEAST_DENSITY = 0.05;
/// The draws that a step must hold, in multiples of the least gain that Fit() accepts
constexpr double LEAST_WITHIN = 1;
/// The share of that gain which is taken off a step's, as the best of many edges has it by luck
constexpr double STEP_MARGIN = 0.5;

/// @return the rank of an output from one end, the outermost being the first; and the other way
uint64_t
RankOf(uint64_t output, bool mirrored)
{
    return mirrored ? Outputs::MODULUS + 1 - output : output;
}

/**
 * From a = 2 on, a draw that does not act before the event would give weights with no variance.
 * @return the share of a power's draws that are plain, which bounds them
 */
double
PlainShare(double a)
{
    return a > 1 ? 0.03 * std::pow(1 - 1 / a, 3) : 0;
}

} // namespace

void
DrawSums::Add(uint64_t output)
{
    count += 1;
    for (const bool mirrored : {false, true})
    {
        const double logarithm =
            -std::log((static_cast<double>(RankOf(output, mirrored)) - 0.5) / OUTPUTS);
        logarithms[mirrored] += logarithm;
        if (const auto octave = static_cast<std::size_t>(logarithm / M_LN2); octave > 0)
        {
            octaves[mirrored][std::min(octave, OCTAVES) - 1] += 1;
        }
    }
}

void
DrawSums::Add(const DrawSums& other, double weight)
{
    count += weight * other.count;
    for (std::size_t end = 0; other.count > 0 && end < 2; ++end)
    {
        logarithms[end] += weight * other.logarithms[end];
        for (std::size_t i = 0; i < OCTAVES; ++i)
        {
            octaves[end][i] += weight * other.octaves[end][i];
        }
    }
}

DrawTilt
DrawTilt::Fit(const DrawSums& sums, double least)
{
    // A few draws far out gain much, and may be there by chance.
    const double leastWithin = LEAST_WITHIN * least;
    const double luck = STEP_MARGIN * least;
    DrawTilt best;
    const auto offer = [&](const DrawTilt& tilt, double gain) {
        best = gain > least ? tilt : best;
        least = std::max(least, gain);
    };
    for (std::size_t end = 0; sums.count > 0 && end < 2; ++end)
    {
        const double a =
            std::clamp(sums.count / sums.logarithms[end], 1 / STRONGEST_POWER, STRONGEST_POWER);
        offer({a, 0, end == 1}, sums.count * std::log(a) - (a - 1) * sums.logarithms[end]);
        double within = 0;
        for (std::size_t i = DrawSums::OCTAVES; i-- > 0;)
        {
            within += sums.octaves[end][i];
            const uint64_t edge = Outputs::MODULUS >> (i + 1);
            const double plain = static_cast<double>(edge) / OUTPUTS;
            const double share = std::clamp(within / sums.count,
                                            LEAST_DENSITY * plain,
                                            1 - LEAST_DENSITY * (1 - plain));
            if (share > plain && within < leastWithin)
            {
                continue;
            }
            offer({share / plain, edge, end == 1},
                  within * std::log(share / plain) +
                      (sums.count - within) * std::log((1 - share) / (1 - plain)) - luck);
        }
    }
    return best;
}

double
DrawTilt::Ratio(uint64_t output) const
{
    const auto rank = static_cast<double>(RankOf(output, mirrored));
    if (const auto inside = static_cast<double>(edge); edge > 0)
    {
        return rank <= inside ? a : (OUTPUTS - a * inside) / (OUTPUTS - inside);
    }
    // The exact mass of one output, since the density has a pole at 0 if a < 1.
    const double mass = std::pow(rank / OUTPUTS, a) * -std::expm1(a * std::log1p(-1 / rank));
    return PlainShare(a) + (1 - PlainShare(a)) * mass * OUTPUTS;
}

uint64_t
DrawTilt::Sample(SplitMix& random) const
{
    if (edge > 0)
    {
        const bool inside = random.Uniform() * OUTPUTS < a * static_cast<double>(edge);
        return RankOf(inside ? 1 + random.Next() % edge
                             : 1 + edge + random.Next() % (Outputs::MODULUS - edge),
                      mirrored);
    }
    const double exponent = random.Uniform() < PlainShare(a) ? 1 : 1 / a;
    const double rank = std::ceil(std::pow(1 - random.Uniform(), exponent) * OUTPUTS);
    return RankOf(static_cast<uint64_t>(std::max(rank, 1.0)), mirrored);
}

} // namespace ns3::rare
