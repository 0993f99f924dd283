// SPDX-License-Identifier: GPL-2.0-only

#include "sums-estimate.h"

#include "ns3/rare-event-error.h"

#include <algorithm>
#include <cmath>

namespace ns3::rare
{

/// Effective replications with a hit. With fewer, their spread says little of the next one's.
constexpr double LEAST_CARRYING_REPLICATIONS = 5;

/// Replications are even if this share of them is effective: they then differ by a fifth or less.
constexpr double EVEN_SHARE = 0.96;

double
EffectiveParts(const RareEventSums& sums)
{
    return sums.partSquares > 0 ? sums.numerator * sums.numerator / sums.partSquares : 0;
}

std::optional<LogEstimate>
RatioOf(const RareEventSums& sums)
{
    const double top = sums.numerator;
    const double bottom = sums.denominator;
    // The delta method, from the sums that a report keeps in place of the replications.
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

double
LuckOf(const RareEventSums& sums)
{
    constexpr double DEVIATIONS = 1.5;
    const auto ratio = RatioOf(sums);
    if (!ratio || !(ratio->logVariance > 0 && sums.partSquares > 0) || sums.tiltedTrials > 0)
    {
        return 1;
    }
    // Rare, independent parts have the relative variance 1 / EffectiveParts(). The logarithm of a
    // sample variance has the variance 2 / freedom, so a far lower one shows regular parts, not
    // luck.
    const double factor = 1 / EffectiveParts(sums) / ratio->logVariance;
    const double most = std::exp(DEVIATIONS * std::sqrt(2 / ratio->freedom));
    return factor > most * most ? 1 : std::clamp(factor, 1.0, most);
}

std::optional<Diagnostic>
ScarcityOf(const RareEventSums& sums)
{
    if (!(sums.numerator > 0))
    {
        return {{Diagnostic::NO_HIT,
                 "The event was not seen before the study ended, which does not show that it "
                 "cannot happen. Allow more time, or ask for a lower level."}};
    }
    if (sums.replications < LEAST_REPLICATIONS || !RatioOf(sums))
    {
        return {{Diagnostic::NOT_READY,
                 Text("Fewer than ",
                      LEAST_REPLICATIONS,
                      " replications were finished, too few to rely on their interval. Allow more "
                      "time.")}};
    }
    // Replications that each hold about the same share are normal enough, whatever their parts are.
    const double carrying = sums.numerator * sums.numerator / sums.numeratorSquares;
    if (carrying >= EVEN_SHARE * sums.replications && sums.tiltedTrials == 0)
    {
        return std::nullopt;
    }
    // Where a variance exists, the largest square is a vanishing part of their sum. It may vanish
    // very slowly, and once the part itself is slight, waiting would only select a lucky moment.
    if (EffectiveParts(sums) < LEAST_PARTS || carrying < LEAST_CARRYING_REPLICATIONS ||
        (sums.largestPart * sums.largestPart > 0.25 * sums.partSquares &&
         sums.largestPart > 0.02 * sums.numerator))
    {
        return {{Diagnostic::FEW_TRIALS,
                 "A few trials carry most of the estimate or of its variance, so the true value "
                 "may lie far outside the interval, most likely above it. Allow more time."}};
    }
    return std::nullopt;
}

RareEventSums
Scaled(RareEventSums sums, double weight)
{
    for (double* sum : {&sums.numerator, &sums.denominator, &sums.largestPart})
    {
        *sum *= weight;
    }
    for (double* sum :
         {&sums.numeratorSquares, &sums.products, &sums.denominatorSquares, &sums.partSquares})
    {
        *sum *= weight * weight;
    }
    return sums;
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
