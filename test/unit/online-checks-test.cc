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

TEST(OnlineChecks, RareBatchesLeaveNoTrustInAnExtrapolation)
{
    // Half load, and in every 50,000 packets a burst of 24 at twice the link's rate.
    const auto traffic = [count = 0](Random& r) mutable {
        return OnlineArrival{++count % 50000 > 49976 ? 500 : Exponential(r, 2000),
                             1000,
                             false,
                             false};
    };
    for (uint32_t seed = 1; seed <= 10; ++seed)
    {
        Watched watched(traffic, 400000, seed);
        for (const auto estimator : {Isql::AUTO, Isql::EXACT, Isql::PEAK_FIT})
        {
            const OnlineAnswers answers = watched.Answers(estimator);
            for (const double level : {8000, 12000, 30000})
            {
                EXPECT_FALSE(answers.Tail(level).trusted) << seed << " " << level;
            }
            EXPECT_FALSE(answers.LossRatio(20, true).trusted) << seed;
        }
        EXPECT_TRUE(watched.Answers().Tail(3000).trusted) << seed;
    }
}

TEST(OnlineChecks, ALevelThatWasNeverReachedGetsABound)
{
    // Too few packets for the peak fit. The truth is what a hundred times as many show.
    const Traffic bursts =
        BurstTraffic([](Random& r) { return std::ceil(Exponential(r, 4)); }, 2000);
    Watched plenty(bursts, 5000000, 0);
    for (uint32_t seed = 1; seed <= 20; ++seed)
    {
        Watched watched(bursts, 50000, seed);
        const auto level = static_cast<double>(watched.watch.Record().history.HighestWork()) * 1.01;
        const RareEventEstimate tail = watched.Answers().Tail(level);
        EXPECT_FALSE(tail.value || tail.lower || tail.trusted);
        EXPECT_GT(tail.upper.value_or(0),
                  plenty.Answers(Isql::MEASURED).Tail(level).value.value_or(0));
        EXPECT_LT(tail.upper.value_or(1), 0.05);
    }
    const auto periodic = [](double gap) {
        return [gap](Random&) { return OnlineArrival{gap, 200, false, false}; };
    };
    // 100 windows of 3,000 packets, none with a backlog.
    EXPECT_NEAR(Watched(periodic(400), 300000, 1).Answers().Tail(1).upper.value_or(1),
                0.0295,
                1e-4);
    EXPECT_FALSE(Watched(periodic(190), 300000, 1).Answers().Tail(1e9).upper);
}

TEST(OnlineChecks, PeaksOfAPacketOrTwoAreNotExtended)
{
    for (uint32_t seed = 1; seed <= 10; ++seed)
    {
        for (const double load : {0.1, 0.4})
        {
            Watched watched(PoissonTraffic({{1000, load * 125000}}), 120000, seed);
            const auto finding = watched.Answers(Isql::PEAK_FIT).Diagnosis().badFit;
            EXPECT_TRUE(load > 0.2 ? !finding || finding->code != "not-ready"
                                   : finding.has_value());
        }
    }
}

TEST(OnlineChecks, OneBatchIsEnough)
{
    const auto batch = [](Random&) { return OnlineArrival{0, 1000, false, false}; };
    const Traffic poisson = PoissonTraffic({{1000, 62500}});
    Watched watched(poisson, 300000, 1);
    EXPECT_TRUE(watched.Answers().Tail(20000).trusted);
    watched.Add(batch, 5);
    EXPECT_EQ(watched.Answers().Tail(20000).reason, "counts-disagree");
}

TEST(OnlineChecks, PoissonTrafficSeldomContradictsItsTail)
{
    int alarms = 0;
    for (uint32_t seed = 1; seed <= 200; ++seed)
    {
        const double load = 0.1 + 0.2 * (seed % 5);
        Watched watched(PoissonTraffic({{100, load * 50000}, {700, load * 75000}}), 100000, seed);
        const auto finding = watched.Answers().Diagnosis().badFit;
        alarms += finding && finding->code == "counts-disagree" ? 1 : 0;
    }
    EXPECT_LE(alarms, 3);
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
