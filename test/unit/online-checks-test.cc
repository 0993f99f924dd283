// SPDX-License-Identifier: GPL-2.0-only

#include "../estimate-checks.h"
#include "synthetic-traffic.h"

#include <gtest/gtest.h>

using namespace ns3;
using namespace ns3::rare;
using namespace ns3::rare::test;

namespace
{

TEST(OnlineChecks, PeakFitCoversALongPlainRunOfOnOffTraffic)
{
    Traffic traffic = BurstTraffic([](Random& r) { return std::ceil(Exponential(r, 5)); }, 2000);
    constexpr int packets = 200000000;
    constexpr double level = 7500;
    double above = 0;
    double work = 0;
    Random random(0);
    for (int i = 0; i < packets; ++i)
    {
        const OnlineArrival packet = traffic(random);
        work = std::max(work - packet.gap, 0.0);
        above += work > level ? 1 : 0;
        work += packet.size;
    }
    Coverage coverage;
    for (uint32_t seed = 1; seed <= 60; ++seed)
    {
        Watched watched(traffic, 300000, seed);
        const OnlineAnswers answers = watched.Answers();
        EXPECT_TRUE(Warns(answers.Warnings(), "not-poisson"));
        const RareEventEstimate tail = answers.Tail(level);
        EXPECT_TRUE(!tail.trusted || tail.estimator == "peak-fit");
        coverage.Add(tail, above / packets);
    }
    EXPECT_GE(coverage.trusted, 50);
    EXPECT_GE(coverage.covered / coverage.trusted, 0.78);
    EXPECT_LT(coverage.widths / coverage.trusted, 0.9);
}

TEST(OnlineChecks, ParetoBurstsGetNoTrustedDeepValue)
{
    for (const double shape : {1.2, 1.5, 1.9})
    {
        const auto burst = [=](Random& r) {
            return std::ceil(2 * std::exp(Exponential(r, 1 / shape)));
        };
        Watched watched(BurstTraffic(burst, 4000), 1000000, 1);
        EXPECT_FALSE(watched.Answers().Level(1e-9).trusted) << shape;
        EXPECT_FALSE(watched.Answers().Tail(1e8).trusted) << shape;
    }
}

TEST(OnlineChecks, SmoothGapsAreNotTakenForPoisson)
{
    const auto erlang = [](Random& r) {
        return OnlineArrival{std::gamma_distribution<>(4, 100)(r), 200, false, false};
    };
    Watched watched(erlang, 100000, 1);
    EXPECT_EQ(watched.Answers(Isql::EXACT).Tail(1000).reason, "not-poisson");
    EXPECT_FALSE(watched.Answers(Isql::EXACT).Tail(1000).value);
}

TEST(OnlineChecks, FullLoadIsOverloaded)
{
    for (const double load : {1.0, 1.5, 1000.0})
    {
        Watched watched(PoissonTraffic({{100, load * 125000}}), 100000, 1);
        EXPECT_EQ(watched.Answers().Tail(1e9).reason, "overloaded") << load;
        EXPECT_FALSE(watched.Answers().Tail(100).trusted) << load;
    }
}

TEST(OnlineChecks, DegenerateTrafficGivesNoNanAndNoTrustedDeepValue)
{
    const auto constant = [](double gap, uint32_t size) {
        return [=](Random&) { return OnlineArrival{gap, size, false, false}; };
    };
    for (const Traffic& traffic : std::vector<Traffic>{constant(0, 100),
                                                       constant(100, 100),
                                                       constant(1e15, 1),
                                                       constant(200, 100),
                                                       constant(1, 1 << 30)})
    {
        for (const uint64_t packets : {0, 1, 2, 150, 5000})
        {
            Watched watched(traffic, packets, 1);
            for (const auto estimator :
                 {Isql::AUTO, Isql::MEASURED, Isql::EXACT, Isql::PEAK_FIT, Isql::PUBLISHED})
            {
                const OnlineAnswers answers = watched.Answers(estimator);
                auto all = answers.Curve();
                all.insert(all.end(),
                           {answers.Level(1e-9),
                            answers.LossRatio(10, true),
                            answers.LossRatio(1000, false)});
                for (const RareEventEstimate& e : all)
                {
                    EXPECT_TRUE(std::isfinite(e.value.value_or(0) + e.lower.value_or(0) +
                                              e.upper.value_or(0)));
                    EXPECT_FALSE(e.trusted);
                    EXPECT_NE(e.reason, "");
                }
            }
        }
    }
}

} // namespace
