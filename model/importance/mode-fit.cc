// SPDX-License-Identifier: GPL-2.0-only

#include "mode-fit.h"

#include <algorithm>
#include <cmath>

namespace ns3::rare
{

namespace
{

constexpr double SIGNIFICANCE = 3.3; //!< Standard errors by which a tilt must differ from none
constexpr double STRONGEST = 100;    //!< The highest factor on a rate, and the inverse of the least

/// Drifts that are added to those seen, for each climb, so that no change of mode is ruled out
constexpr double SPARE_DRIFTS = 0.1;

/// A mode is fitted anew only if it has this part of an even share of the climbs' events.
constexpr double LEAST_VISIT = 0.3;

/**
 * @param ends the waits of a group that ended in a climb
 * @param exposure how many would have at their plain rates
 * @param usual a factor on their rates
 * @param least the gain in log-likelihood under which that stands
 * @return the likeliest factor
 */
double
FactorOf(double ends, double exposure, double usual, double least)
{
    const double factor = std::clamp(ends / exposure, 1 / STRONGEST, STRONGEST);
    return exposure > 0 && ends * std::log(factor / usual) - (factor - usual) * exposure > least
               ? factor
               : usual;
}

/**
 * @param mean the sums of a climb
 * @param least the gain in log-likelihood under which a group stays plain
 * @return the likeliest factor of each group over all modes together, but at least 1
 */
WaitFactors
CommonFactors(const ClimbSums& mean, double least)
{
    WaitFactors usual;
    for (std::size_t i = 0; i < usual.size(); ++i)
    {
        double ends = 0;
        double exposure = 0;
        for (const ClimbSums::InMode& sums : mean.modes)
        {
            ends += sums.ends[i];
            exposure += sums.exposures[i];
        }
        usual[i] = std::max(FactorOf(ends, exposure, 1, least), 1.0);
    }
    return usual;
}

} // namespace

void
Lessons::Add(const Passages& passages, double kept)
{
    const ClimbSums earlier = mean;
    const double before = kept * climbs;
    climbs = before + passages.climbs.Effective();
    mean = {};
    mean.Add(earlier, before / climbs);
    mean.Add(passages.sums, (1 - before / climbs) / passages.climbs.sum);
}

void
FitModes(const Lessons& lessons, double spareStarts, std::vector<StreamMode>& modes)
{
    const ClimbSums& mean = lessons.mean;
    const auto count = static_cast<double>(modes.size());
    // By Wilks' theorem, twice the gain of all climbs is about a squared normal variate. With more
    // modes there are more ways to be lucky.
    const double least = (SIGNIFICANCE * SIGNIFICANCE / 2 + 2 * std::log(count)) / lessons.climbs;
    // A source is hastened alike in all modes, unless the climbs show otherwise.
    const WaitFactors usual = CommonFactors(mean, least);
    for (std::size_t index = 0; index < modes.size(); ++index)
    {
        StreamMode& mode = modes[index];
        const ClimbSums::InMode& sums = mean.modes[index];
        // A mode that few climbs have passed keeps what its own queue has taught.
        for (std::size_t i = 0;
             sums.events >= LEAST_VISIT * mean.events / count && i < usual.size();
             ++i)
        {
            mode.waits[i] = FactorOf(sums.ends[i], sums.exposures[i], usual[i], least);
        }
        const bool isLast = index + 1 == modes.size();
        mode.start = (sums.starts + spareStarts / count) / (1 + spareStarts);
        mode.drift = isLast ? 0
                            : std::min((sums.drifts + SPARE_DRIFTS) /
                                           (sums.events + SPARE_DRIFTS * mean.events / count),
                                       0.5);
        mode.stop =
            isLast ? 1
                   : (sums.stops + SPARE_DRIFTS / 2) / (sums.stops + sums.passes + SPARE_DRIFTS);
    }
    for (std::size_t i = 0; modes.size() == 1 && i < mean.draws.size(); ++i)
    {
        modes[0].draws[i] = DrawTilt::Fit(mean.draws[i], least);
    }
}

bool
AreAlike(const StreamMode& one, const StreamMode& other)
{
    constexpr double CLOSE = 0.15; // Of the logarithm of the strongest factor
    double strongest = 0;
    double gap = 0;
    const auto compare = [&](double factor, double otherFactor) {
        strongest = std::max(strongest, std::abs(std::log(factor)));
        gap = std::max(gap, std::abs(std::log(factor / otherFactor)));
    };
    for (std::size_t i = 0; i < one.waits.size(); ++i)
    {
        compare(one.waits[i], other.waits[i]);
    }
    for (std::size_t i = 0; i < one.draws.size(); ++i)
    {
        compare(one.draws[i].a, other.draws[i].a);
    }
    return gap <= CLOSE * strongest;
}

} // namespace ns3::rare
