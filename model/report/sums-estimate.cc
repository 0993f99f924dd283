// SPDX-License-Identifier: GPL-2.0-only

#include "sums-estimate.h"

#include "ns3/rare-event-error.h"

#include <algorithm>
#include <cmath>

namespace ns3::rare
{

namespace
{

constexpr double LEAST_REPLICATIONS = 10; //!< For any trust

/// @return how many equal parts would be as good as those of the numerator
double
EffectiveParts(const RareEventSums& sums)
{
    return sums.partSquares > 0 ? sums.numerator * sums.numerator / sums.partSquares : 0;
}

} // namespace

std::optional<LogEstimate>
RatioOf(const RareEventSums& sums)
{
    const double top = sums.numerator;
    const double bottom = sums.denominator;
    // The delta method, as in RatioOfBatches().
    const double residuals = sums.numeratorSquares / top / top - 2 * sums.products / top / bottom +
                             sums.denominatorSquares / bottom / bottom;
    if (!(top > 0 && bottom > 0 && sums.replications >= 2 &&
          std::isfinite(residuals + sums.partSquares + top / bottom)))
    {
        return std::nullopt;
    }
    LogEstimate ratio{top / bottom,
                      std::max(residuals, 0.0) * sums.replications / (sums.replications - 1)};
    // Satterthwaite's degrees of freedom, as the replications differ in length.
    ratio.freedom =
        std::clamp(bottom / sums.denominatorSquares * bottom - 1, 1.0, sums.replications);
    // Tilted trials are many, and independent but for their starts. Replications that differ
    // less than those imply do so by luck, on which the study must not stop.
    if (sums.tiltedTrials > 0 && EffectiveParts(sums) > 0)
    {
        ratio.logVariance =
            std::max(ratio.logVariance, 1 / EffectiveParts(sums) - 1 / sums.tiltedTrials);
    }
    return ratio;
}

std::optional<RareEventWarning>
ScarcityOf(const RareEventSums& sums)
{
    if (!RatioOf(sums))
    {
        return {{"no-hit",
                 "The event was not seen before the study ended, which does not show that it "
                 "cannot happen. Allow more time, or ask for a lower level."}};
    }
    if (sums.replications < LEAST_REPLICATIONS)
    {
        return {{"not-ready",
                 Text("Only ",
                      sums.replications,
                      " replications were finished, too few for an interval. Allow more time.")}};
    }
    // Where a variance exists, the largest square is a vanishing part of their sum. It may vanish
    // very slowly, and once the part itself is slight, waiting would only select a lucky moment.
    if (EffectiveParts(sums) < 20 ||
        (sums.largestPart * sums.largestPart > 0.25 * sums.partSquares &&
         sums.largestPart > 0.02 * sums.numerator))
    {
        return {{"few-trials",
                 "A few trials carry most of the estimate or of its variance, so the true value "
                 "may lie far outside the interval, most likely above it. Allow more time. If that "
                 "does not help, the event has a cause that the splitting cannot see coming, such "
                 "as one long burst: name it with AddGuide()."}};
    }
    return std::nullopt;
}

void
AddSums(RareEventSums& sums, const RareEventSums& other)
{
    using Sums = RareEventSums;
    for (const auto field : {&Sums::replications,
                             &Sums::numerator,
                             &Sums::denominator,
                             &Sums::numeratorSquares,
                             &Sums::products,
                             &Sums::denominatorSquares,
                             &Sums::tiltedTrials,
                             &Sums::partSquares})
    {
        sums.*field += other.*field;
    }
    sums.largestPart = std::max(sums.largestPart, other.largestPart);
}

} // namespace ns3::rare
