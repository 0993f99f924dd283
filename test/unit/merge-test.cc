// SPDX-License-Identifier: GPL-2.0-only

#include "../estimate-checks.h"

#include "ns3/estimate-merging.h"
#include "ns3/split-mix.h"
#include "ns3/sums-estimate.h"

#include <gtest/gtest.h>

using namespace ns3;
using namespace ns3::rare;
using namespace ns3::rare::test;

namespace
{

/// Replications whose numerators are exponential, with the mean of their ratio given.
struct Replications
{
    /// @return a run that goes on until it has so many of them, and such a relative error
    RareEventEstimate Run(double mean,
                          double least,
                          double precision = INFINITY,
                          const char* estimator = "split")
    {
        RareEventSums sums;
        while (sums.replications < least ||
               std::sqrt(RatioOf(sums).value_or(LogEstimate()).logVariance) > precision)
        {
            const double base = bases.emplace_back(1 + random.Uniform());
            const double top = tops.emplace_back(-std::log(1 - random.Uniform()) * mean * base);
            AddSums(
                sums,
                {1, top, base, top * top, top * base, base * base, 0, top * top / 100, top / 100});
        }
        RareEventEstimate run;
        run.estimator = estimator;
        run.trusted = !ScarcityOf(sums);
        run.reason = run.trusted ? "" : "not-ready";
        run.value = sums.numerator / sums.denominator;
        run.sums = sums;
        return run;
    }

    SplitMix random{1};
    std::vector<double> tops;
    std::vector<double> bases;
};

TEST(Merge, IsThatOfAllReplicationsInAnyGrouping)
{
    for (uint64_t seed = 0; seed < 50; ++seed)
    {
        Replications made{{seed}, {}, {}};
        std::vector<RareEventEstimate> runs(12);
        std::generate(runs.begin(), runs.end(), [&] {
            return made.Run(1e-20, 1 + static_cast<double>(made.random.Next() % 30));
        });
        while (runs.size() > 1)
        {
            std::swap(runs.front(), runs[made.random.Next() % runs.size()]);
            const auto end =
                runs.begin() + static_cast<std::ptrdiff_t>(1 + made.random.Next() % runs.size());
            const RareEventEstimate group = MergeEstimates({runs.begin(), end}, 0.95);
            runs.erase(runs.begin(), end);
            runs.push_back(group);
        }
        const LogEstimate direct = RatioOfBatches(made.tops, made.bases);
        const RareEventEstimate merged = MergeEstimates(runs, 0.95);
        EXPECT_TRUE(merged.trusted) << merged.reason;
        EXPECT_NEAR(merged.value.value_or(0) / direct.value, 1, 1e-12);
        EXPECT_NEAR(
            RatioOf(merged.sums.value_or(RareEventSums())).value_or(LogEstimate()).logVariance /
                direct.logVariance,
            1,
            1e-9);
    }
}

TEST(Merge, HasNoBiasFromStoppingAtAPrecision)
{
    Replications made;
    std::vector<RareEventEstimate> runs(20000);
    std::generate(runs.begin(), runs.end(), [&] { return made.Run(1e-9, 10, 0.25); });
    RareEventEstimate merged = MergeEstimates(runs, 0.95);
    // So few replications are far from normal, and one of so many runs may well stand out.
    merged.trusted = true;
    EXPECT_EQ(Disagreement(merged, 1e-9, 0.005), "");
}

TEST(Merge, WeighsMethodsByTheirPrecision)
{
    Replications made;
    RareEventEstimate cheap = made.Run(1e-9, 400, INFINITY, "tilt");
    RareEventSums& sums = *cheap.sums; // NOLINT(bugprone-unchecked-optional-access)
    sums = {400,
            sums.numerator / 1e3,
            sums.denominator / 1e3,
            sums.numeratorSquares / 1e6,
            sums.products / 1e6,
            sums.denominatorSquares / 1e6,
            0,
            sums.partSquares / 1e6,
            sums.largestPart / 1e3};
    EXPECT_EQ(Disagreement(MergeEstimates({cheap, made.Run(1e-9, 400)}, 0.95), 1e-9, 0.085), "");
}

TEST(Stopping, AllowsForAVarianceThatIsLowByLuck)
{
    // These 25 replications give a relative variance of 1/600; their parts give squares / 625.
    const auto luckWith = [](double squares) {
        return LuckOf({25, 25, 25, 26, 25, 25, 0, squares, 0.1});
    };
    EXPECT_EQ(luckWith(1), 1);
    EXPECT_NEAR(luckWith(1.25), 1.2, 1e-9);
    EXPECT_NEAR(luckWith(2), 1.54, 0.01);
    EXPECT_EQ(luckWith(26), 1);
}

TEST(Merge, OneTrialSpoilsTrustOnlyWhileItMatters)
{
    // Half of the variance from one trial, which is a tenth of the estimate and then a hundredth.
    EXPECT_TRUE(ScarcityOf({100, 100, 100, 201, 100, 100, 0, 200, 10}));
    EXPECT_FALSE(ScarcityOf({100, 100, 100, 110, 100, 100, 0, 2, 1}));
}

TEST(Merge, KeepsLastingDoubtsAndSeesDisagreement)
{
    Replications made;
    RareEventEstimate heavy = made.Run(1e-9, 400);
    heavy.trusted = false;
    heavy.reason = "heavy-tail";
    EXPECT_EQ(MergeEstimates({made.Run(1e-9, 400), heavy}, 0.95).reason, "heavy-tail");
    EXPECT_EQ(MergeEstimates({made.Run(1e-9, 400), made.Run(4e-9, 400)}, 0.95).reason,
              "runs-disagree");
    EXPECT_EQ(MergeEstimates({made.Run(1e-9, 3), made.Run(1e-9, 3)}, 0.95).reason, "not-ready");
}

} // namespace
