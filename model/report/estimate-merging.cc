// SPDX-License-Identifier: GPL-2.0-only

#include "estimate-merging.h"

#include "estimate-making.h"
#include "measure-wording.h"
#include "sums-estimate.h"

namespace ns3::rare
{

namespace
{

/// @return whether an estimate is untrusted for a reason that more replications do not mend
bool
HasLastingDoubt(const RareEventEstimate& part)
{
    const auto doubt = DoubtOf(part);
    return !part.trusted && !(doubt && Diagnostic::IsMendedByMoreRuns(*doubt));
}

/// The replications of all runs with one estimator.
struct Pool
{
    RareEventSums sums;                    //!< Over all those replications
    std::optional<RareEventWarning> doubt; //!< A run's doubt that more replications do not mend
    bool judged{false}; //!< Whether any run had trials enough to have its weights judged
    std::string note;   //!< How the estimator works

    /// @return why it cannot be trusted, if so
    std::optional<RareEventWarning> Doubt() const
    {
        const std::optional<RareEventWarning> scarcity = ScarcityOf(sums);
        if (doubt || scarcity || judged || sums.tiltedTrials == 0)
        {
            return doubt ? doubt : scarcity;
        }
        return Diagnostic{
            Diagnostic::NOT_READY,
            "No run had enough tilted trials to judge their weights. Allow each more time."};
    }
};

/**
 * Replications are pooled, untrusted runs too. Unlike a mean of the runs' values, the ratio of the
 * sums is free of the bias that each run has from stopping at a precision (Wald's identity).
 * @return the pools, by estimator
 */
std::map<std::string, Pool>
PoolsOf(const std::vector<RareEventEstimate>& parts)
{
    std::map<std::string, Pool> pools;
    for (const RareEventEstimate& part : parts)
    {
        // Format 1 gave a quantile the sums of the tail at its level.
        if (part.sums && !IsInverse(part.measure))
        {
            Pool& pool = pools[part.estimator];
            AddSums(pool.sums, *part.sums);
            pool.doubt =
                HasLastingDoubt(part) ? RareEventWarning{part.reason, part.note} : pool.doubt;
            pool.judged = pool.judged || part.trusted || DoubtOf(part) == Diagnostic::FEW_TRIALS;
            pool.note = part.trusted ? part.note : pool.note;
        }
    }
    return pools;
}

/**
 * A packet tells far more in one method than in another, so each sound pool is scaled until its
 * share of the denominator is that of its precision.
 * @param pools by estimator
 * @param best a sound one of them, which keeps its scale
 * @return the sums of all that are sound
 */
RareEventSums
Weighted(const std::map<std::string, Pool>& pools, const Pool& best)
{
    const auto worth = [](const Pool& pool) {
        return 1 / std::max(RatioOf(pool.sums).value_or(LogEstimate()).logVariance, 1e-30) /
               pool.sums.denominator;
    };
    RareEventSums all = best.sums;
    for (const auto& [estimator, pool] : pools)
    {
        if (&pool != &best && !pool.Doubt())
        {
            AddSums(all, Scaled(pool.sums, worth(pool) / worth(best)));
            all.tiltedTrials = 0;
        }
    }
    return all;
}

/// @return the mean of the values, and of the ends, of those parts that have them
RareEventEstimate
Average(const std::vector<RareEventEstimate>& parts)
{
    std::vector<RareEventEstimate> known;
    std::copy_if(parts.begin(), parts.end(), std::back_inserter(known), [](const auto& part) {
        return part.value && part.lower && part.upper;
    });
    if (known.empty())
    {
        return parts[0];
    }
    RareEventEstimate mean;
    mean.trusted = true;
    mean.estimator = "average";
    mean.note = "The mean of the runs' values, and of the ends of their intervals. Merging does "
                "not make such an interval narrower.";
    for (const RareEventEstimate& part : known)
    {
        for (const auto end :
             {&RareEventEstimate::value, &RareEventEstimate::lower, &RareEventEstimate::upper})
        {
            mean.*end = (mean.*end).value_or(0) +
                        (part.*end).value_or(0) / static_cast<double>(known.size());
        }
        Distrust(mean,
                 part.trusted ? std::nullopt
                              : std::optional(RareEventWarning{part.reason, part.note}));
    }
    return mean;
}

/// @return whether a trusted run is further from the merged value than one merge in 1e5 would show
bool
Disagree(const std::vector<RareEventEstimate>& parts, const LogEstimate& merged)
{
    const double confidence = 1 - 1e-5 / static_cast<double>(parts.size());
    return std::any_of(parts.begin(), parts.end(), [&](const RareEventEstimate& part) {
        const auto own = part.trusted && part.sums ? RatioOf(*part.sums) : std::nullopt;
        return own && std::abs(std::log(own->value / merged.value)) >
                          1e-9 + std::hypot(own->LogHalfWidth(confidence),
                                            merged.LogHalfWidth(confidence));
    });
}

} // namespace

RareEventEstimate
MergeEstimates(const std::vector<RareEventEstimate>& parts, double confidence)
{
    const auto pools = PoolsOf(parts);
    RareEventEstimate merged;
    if (pools.empty())
    {
        merged = Average(parts);
    }
    else
    {
        // The most precise sound pool names the result.
        const auto rank = [](const Pool& pool) {
            const auto ratio = RatioOf(pool.sums);
            return std::pair(pool.Doubt().has_value(), ratio ? ratio->logVariance : INFINITY);
        };
        const auto& [estimator, best] =
            *std::min_element(pools.begin(), pools.end(), [&](const auto& a, const auto& b) {
                return rank(a.second) < rank(b.second);
            });
        const RareEventSums sums = best.Doubt() ? best.sums : Weighted(pools, best);
        const auto ratio = RatioOf(sums);
        merged = ProbabilityEstimate(estimator,
                                     best.note.empty() ? "From the replications of all runs."
                                                       : best.note,
                                     ratio,
                                     confidence,
                                     parts[0].measure == "burst-loss-mean" ? INFINITY : 1);
        merged.sums = sums;
        for (const RareEventEstimate& part : parts)
        {
            // Without a hit, take the greatest of the runs' bounds: the least might not hold.
            merged.upper = ratio ? merged.upper : std::max(merged.upper, part.upper);
        }
        Distrust(merged, best.Doubt());
        if (ratio && Disagree(parts, *ratio))
        {
            Distrust(
                merged,
                Diagnostic{
                    Diagnostic::RUNS_DISAGREE,
                    "The runs differ by far more than their intervals allow. Their models "
                    "differ in something that no attribute shows, such as a draw that is made "
                    "while the network is built, or their intervals are too narrow. Compare the "
                    "single reports."});
        }
    }
    merged.subject = parts[0].subject;
    return Labelled(merged, parts[0].measure, parts[0].level, parts[0].unit);
}

} // namespace ns3::rare
