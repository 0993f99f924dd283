// SPDX-License-Identifier: GPL-2.0-only

#include "../estimate-checks.h"

#include "ns3/largest-values.h"
#include "ns3/markov-source.h"
#include "ns3/split-mix.h"
#include "ns3/tiltable-law.h"

#include <gtest/gtest.h>

using namespace ns3::rare;
using ns3::rare::test::RefusalOf;

namespace
{

MarkovSource
OnOff(double peak, double offToOn, double onToOff)
{
    return MarkovSource::Fluid({0, peak}, {{-offToOn, offToOn}, {onToOff, -onToOff}});
}

void
ExpectRefusal(const std::string& phrase, const std::function<void()>& action)
{
    const std::string message = RefusalOf(action);
    EXPECT_NE(message.find(phrase), std::string::npos) << message;
}

TEST(TiltableLaw, GivesKnownDecayRates)
{
    EXPECT_NEAR(DecayRate(TiltableLaw("exponential(4)"), TiltableLaw("exponential(1)")),
                0.75,
                1e-9);
    const double theta = DecayRate(TiltableLaw("exponential(1.25)"), TiltableLaw("constant(1)"));
    EXPECT_GT(theta, 0.4);
    EXPECT_NEAR(0.8 + theta, 0.8 * std::exp(theta), 1e-9);
}

TEST(TiltableLaw, TiltedSamplesWeighBackToTheLaw)
{
    for (const char* text : {"exponential(2)",
                             "erlang(4, 2)",
                             "gamma(0.7,2)",
                             "uniform(1,3)",
                             "constant(2)",
                             "empirical(0,1,5)",
                             "0.75*exponential(1)+0.25*exponential(5e+0)"})
    {
        for (const double theta : {-0.08, 0.15})
        {
            const TiltableLaw law(text);
            const TiltableLaw tilted = law.Tilted(theta);
            constexpr int POINTS = 20000;
            double mass = 0;
            double mean = 0;
            double tiltedMean = 0;
            for (int i = 0; i < POINTS; ++i)
            {
                const double x = tilted.Sample((i + 0.5) / POINTS);
                const double weight = std::exp(law.LogMgf(theta) - theta * x) / POINTS;
                mass += weight;
                mean += weight * x;
                tiltedMean += x / POINTS;
            }
            EXPECT_NEAR(mass, 1, 0.002) << text;
            EXPECT_NEAR(mean, 2, 0.02) << text;
            EXPECT_NEAR(tiltedMean / tilted.Mean(), 1, 0.002) << text;
        }
    }
}

TEST(TiltableLaw, RefusesBadInput)
{
    for (const char* text : {"",
                             "normal(1,2)",
                             "exponential(0)",
                             "exponential(1,2)",
                             "erlang(1.5,1)",
                             "uniform(2,1)",
                             "constant(-1)",
                             "constant(1)x",
                             "constant(1",
                             "0*constant(1)"})
    {
        ExpectRefusal("is not valid", [=] { TiltableLaw{text}.Mean(); });
    }
    ExpectRefusal("add up to 0.9", [] { TiltableLaw("0.5*constant(1)+0.4*constant(2)").Mean(); });
    ExpectRefusal("'split'", [] { TiltableLaw("lognormal(0,1)").Mean(); });
    ExpectRefusal("cannot be tilted by 1", [] { TiltableLaw("exponential(1)").Tilted(1); });
    ExpectRefusal("unstable",
                  [] { DecayRate(TiltableLaw("exponential(1)"), TiltableLaw("constant(1)")); });
    ExpectRefusal("is zero",
                  [] { DecayRate(TiltableLaw("uniform(2,3)"), TiltableLaw("constant(1)")); });
}

TEST(MarkovSource, GivesKnownDecayRates)
{
    EXPECT_NEAR(DecayRate({{OnOff(1, 0.7, 1), 1}, {OnOff(2, 0.5, 1), 1}}, 1.9), 1.11186, 1e-5);
    // Anick, Mitra and Sondhi: N (N / c) (c (1 + a) / N - a) / (N - c), with a = 0.4.
    EXPECT_NEAR(DecayRate({{OnOff(1, 0.4, 1), 20}}, 8.5),
                20 * (20 / 8.5) * (8.5 * 1.4 / 20 - 0.4) / 11.5,
                1e-8);
    // A walk that goes up by one with the chance 0.2, and otherwise down.
    EXPECT_NEAR(DecayRate({{MarkovSource::Slotted({0, 2}, {{0.8, 0.2}, {0.8, 0.2}}), 1}}, 1),
                std::log(4),
                1e-8);
}

TEST(MarkovSource, TiltsItsMatrices)
{
    // Tilted so that it needs c, an on-off source has the rates a' = b c / (r - c), b' = a (r - c)
    // / c.
    const MarkovSource source = OnOff(2, 0.5, 1);
    const auto tilted = source.Tilted(DecayRate({{source, 1}}, 1.2)).Transitions();
    EXPECT_NEAR(tilted[0][1], 1.2 / 0.8, 1e-7);
    EXPECT_NEAR(tilted[1][0], 0.5 * 0.8 / 1.2, 1e-7);

    // The tilted mean is the derivative of theta times the effective bandwidth.
    const MarkovSource slotted =
        MarkovSource::Slotted({0, 1, 3}, {{0.9, 0.1, 0}, {0.2, 0.5, 0.3}, {0.6, 0, 0.4}});
    const double slope = (0.3001 * slotted.EffectiveBandwidth(0.3001) -
                          0.2999 * slotted.EffectiveBandwidth(0.2999)) /
                         0.0002;
    EXPECT_NEAR(slotted.Tilted(0.3).MeanRate(), slope, 1e-5);
    EXPECT_NEAR(slotted.Stationary()[2], 1 / 13.0, 1e-12);
}

TEST(MarkovSource, AdmitsAsManyAsTheDecayRateAllows)
{
    const MarkovSource source = OnOff(1, 0.4, 1);
    const auto count = static_cast<uint32_t>(AdmittedSources(source, 50, 30, 1e-9));
    EXPECT_LE(std::exp(-30 * DecayRate({{source, count}}, 50)), 1e-9);
    EXPECT_GT(std::exp(-30 * DecayRate({{source, count + 1}}, 50)), 1e-9);
    EXPECT_EQ(AdmittedSources(OnOff(1, 1, 1), 50, 30, 1), 99U);
}

TEST(MarkovSource, RefusesBadInput)
{
    ExpectRefusal("row 2 adds up to 1", [] { MarkovSource::Fluid({0, 1}, {{-1, 1}, {2, -1}}); });
    ExpectRefusal("has -1 in column 2", [] { MarkovSource::Fluid({0, 1}, {{1, -1}, {1, -1}}); });
    ExpectRefusal("from state 2 to state 1", [] {
        MarkovSource::Fluid({0, 1}, {{-1, 1}, {0, 0}});
    });
    ExpectRefusal("no transition matrix", [] {
        MarkovSource::Slotted({0, 1}, {{0.5, 0.4}, {1, 0}});
    });
    ExpectRefusal("unstable", [] { DecayRate({{OnOff(1, 1, 1), 4}}, 2); });
    ExpectRefusal("is zero", [] { DecayRate({{OnOff(1, 1, 1), 4}}, 4); });
    ExpectRefusal("probability is 0", [] { AdmittedSources(OnOff(1, 1, 1), 5, 5, 0); });
    ExpectRefusal("probability is 1.5", [] { AdmittedSources(OnOff(1, 1, 1), 5, 5, 1.5); });
}

TEST(LargestValues, FindsTheIndexOfParetoTails)
{
    SplitMix random{1};
    for (const double index : {0.25, 0.8})
    {
        LargestValues all{};
        EXPECT_TRUE(std::isinf(all.TailIndex()));
        for (int part = 0; part < 20; ++part)
        {
            LargestValues some{};
            for (int i = 0; i < 1000; ++i)
            {
                some.Add(1e-90 * std::pow(1 - random.Uniform(), -index));
            }
            all.Add(some);
        }
        EXPECT_NEAR(all.TailIndex() / index, 1, 0.25);
    }
}

} // namespace
