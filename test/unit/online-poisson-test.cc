// SPDX-License-Identifier: GPL-2.0-only

#include "../estimate-checks.h"
#include "../reference-traffic.h"
#include "synthetic-traffic.h"

#include "ns3/poisson-backlog.h"

#include <gtest/gtest.h>

using namespace ns3;
using namespace ns3::rare;
using namespace ns3::rare::test;

namespace
{

const ReferenceTraffic& CASE_2 = REFERENCE_TRAFFIC[1];

PoissonMix
MixOf(const std::map<uint32_t, double>& byteRates)
{
    PoissonMix mix;
    for (const auto& [size, byteRate] : byteRates)
    {
        mix.streams.push_back({size, byteRate / size / 125000});
    }
    return mix;
}

TEST(OnlinePoisson, IntervalsCoverAsOftenAsTheySay)
{
    Coverage coverage;
    uint32_t seed = 0;
    for (const auto backlog : {Isql::WORK, Isql::WAITING, Isql::DEPARTURE})
    {
        OnlineSettings settings;
        settings.backlog = backlog;
        for (const ReferenceTraffic& traffic : REFERENCE_TRAFFIC)
        {
            for (int run = 0; run < 200; ++run)
            {
                Watched watched(PoissonTraffic(traffic.byteRates), 50000, ++seed, settings);
                const OnlineAnswers answers = watched.Answers();
                for (const auto& [level, exact] : traffic.Tails(BACKLOGS[backlog]))
                {
                    coverage.Add(answers.Tail(level), exact);
                }
            }
        }
    }
    std::cout << "covered " << coverage.covered / coverage.trusted << " of " << coverage.trusted
              << " trusted, of " << coverage.asked << '\n';
    EXPECT_GT(coverage.trusted / coverage.asked, 0.8);
    EXPECT_GT(coverage.covered / coverage.trusted, 0.92);
    EXPECT_LT(coverage.covered / coverage.trusted, 0.98);
    EXPECT_LT(coverage.widths / coverage.trusted, 0.3);
}

TEST(OnlinePoisson, FormulaGivesTheReferenceValues)
{
    for (const ReferenceTraffic& traffic : REFERENCE_TRAFFIC)
    {
        for (const auto& [level, exact] : traffic.Tails("work"))
        {
            EXPECT_NEAR(PoissonWorkTail(MixOf(traffic.byteRates), level) / exact, 1, 2e-3)
                << traffic.name << ' ' << level;
        }
    }
}

TEST(OnlinePoisson, LevelInvertsTheTail)
{
    Watched watched(PoissonTraffic(CASE_2.byteRates), 300000, 1);
    const auto level = watched.Answers().Level(CASE_2.Tails("work").at(4000));
    EXPECT_EQ(Disagreement(level, 4000, 0.01), "");
}

TEST(OnlinePoisson, LossOfABufferInPacketsIsThatOfMD1K)
{
    Watched half(PoissonTraffic({{500, 62500}}), 500000, 1);
    for (const int k : {5, 19, 38})
    {
        const double exact = REFERENCE.at(Text("bottleneck.rho0.5.k", k));
        EXPECT_EQ(Disagreement(half.Answers().LossRatio(k, true), exact, 0.25), "");
    }
    Watched busy(PoissonTraffic({{500, 100000}}), 1000000, 2);
    EXPECT_EQ(Disagreement(busy.Answers().LossRatio(48, true),
                           REFERENCE.at("bottleneck.rho0.8.k48"),
                           0.3),
              "");
}

TEST(OnlinePoisson, LossOfMixedSizesIsThatOfARealBuffer)
{
    const std::map<uint32_t, double> byteRates{{100, 20000}, {600, 50000}};
    Watched watched(PoissonTraffic(byteRates), 1000000, 1);
    for (const bool inPackets : {true, false})
    {
        const double capacity = inPackets ? 12 : 3000;
        Traffic traffic = PoissonTraffic(byteRates);
        Random random(2);
        ByteFifo buffer;
        constexpr int offered = 10000000;
        double lost = 0;
        for (int i = 0; i < offered; ++i)
        {
            const OnlineArrival packet = traffic(random);
            buffer.Serve(packet.gap, [](uint32_t, double) {});
            if ((inPackets ? buffer.Packets() + 1 : buffer.Work() + packet.size) > capacity)
            {
                ++lost;
                continue;
            }
            buffer.Push(packet.size);
        }
        EXPECT_EQ(Disagreement(watched.Answers().LossRatio(capacity, inPackets),
                               lost / offered,
                               0.1,
                               2 / std::sqrt(lost)),
                  "");
    }
}

TEST(OnlinePoisson, AFurtherFlowGivesTheTailOfTheSum)
{
    Watched watched(PoissonTraffic(REFERENCE_TRAFFIC[0].byteRates), 100000, 1);
    const auto tail = watched.Answers().TailWith(MixOf({{128, 716}, {256, 24300}}), 4000);
    EXPECT_EQ(Disagreement(tail, CASE_2.Tails("work").at(4000), 0.15), "");
    EXPECT_EQ(watched.Answers().TailWith(MixOf({{256, 110000}}), 4000).reason, "overloaded");
}

TEST(OnlinePoisson, GivenRatesNarrowTheIntervalAndAreChecked)
{
    OnlineSettings settings;
    settings.given = MixOf(CASE_2.byteRates);
    Watched right(PoissonTraffic(CASE_2.byteRates), 100000, 1, settings);
    EXPECT_EQ(Disagreement(right.Answers().Tail(4000), CASE_2.Tails("work").at(4000), 0.1), "");
    Watched wrong(PoissonTraffic({{128, 1430}, {256, 52000}}), 100000, 1, settings);
    EXPECT_EQ(wrong.Answers().Tail(4000).reason, "wrong-rates");
}

TEST(OnlinePoisson, ExponentialSizesFallToThePeakFit)
{
    const auto traffic = [](Random& random) {
        const auto size = static_cast<uint32_t>(std::ceil(Exponential(random, 1000)));
        return OnlineArrival{Exponential(random, 2500), size, false, false};
    };
    // A heavy tail is suspected on about one run in fifty.
    Coverage coverage;
    for (uint32_t seed = 1; seed <= 20; ++seed)
    {
        coverage.Add(Watched(traffic, 400000, seed).Answers().Tail(30000), 0.4 * std::exp(-18));
    }
    EXPECT_GE(coverage.trusted, 15);
    EXPECT_GE(coverage.covered, coverage.trusted - 5);
    EXPECT_LT(coverage.widths / coverage.trusted, 1.5);
}

TEST(OnlinePoisson, PublishedCounterHasTheSlopeButTwiceTheValue)
{
    OnlineSettings settings;
    settings.backlog = Isql::DEPARTURE;
    settings.published = true;
    settings.theta = *MixOf(CASE_2.byteRates).DecayRate();
    Watched watched(PoissonTraffic(CASE_2.byteRates), 2000000, 1, settings);
    for (const auto& [level, exact] : CASE_2.Tails("departure"))
    {
        const auto estimate = watched.Answers(Isql::PUBLISHED).Tail(level);
        EXPECT_EQ(estimate.reason, "biased");
        EXPECT_NEAR(estimate.value.value_or(0) / exact, 2.2, 0.5) << level;
    }
}

TEST(OnlinePoisson, AWindowFollowsAChangeOfLoad)
{
    OnlineSettings settings;
    settings.window = 125000 * 1000.0;
    Watched watched(PoissonTraffic(REFERENCE_TRAFFIC[2].byteRates), 200000, 1, settings);
    watched.Add(PoissonTraffic(CASE_2.byteRates), 220000);
    EXPECT_EQ(Disagreement(watched.Answers().Tail(4000), CASE_2.Tails("work").at(4000), 0.25), "");
    EXPECT_EQ(watched.watch.Record(settings.window).packets, 0);

    Watched unforgetting(PoissonTraffic(REFERENCE_TRAFFIC[2].byteRates), 200000, 1);
    unforgetting.Add(PoissonTraffic(CASE_2.byteRates), 220000);
    EXPECT_TRUE(Warns(unforgetting.Answers().Warnings(), "not-poisson"));
}

} // namespace
