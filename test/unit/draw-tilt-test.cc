// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/draw-band.h"
#include "ns3/draw-tilt.h"

#include <cmath>
#include <gtest/gtest.h>

namespace
{

using namespace ns3::rare;

constexpr int DRAWS = 200000;

/// @return the uniform of an output
double
UniformOf(uint64_t output)
{
    return static_cast<double>(output) / static_cast<double>(Outputs::MODULUS + 1);
}

TEST(DrawTilt, WeightedDrawsAreUniform)
{
    constexpr uint64_t EDGE = Outputs::MODULUS / 1000;
    for (const DrawTilt& tilt : {DrawTilt{0.4, 0, false},
                                 DrawTilt{1.5, 0, true},
                                 DrawTilt{300, EDGE, false},
                                 DrawTilt{300, EDGE, true}})
    {
        SplitMix random{1};
        double weights = 0;
        double low = 0;
        for (int i = 0; i < DRAWS; ++i)
        {
            const uint64_t output = tilt.Sample(random);
            weights += 1 / tilt.Ratio(output) / DRAWS;
            low += UniformOf(output) < 0.25 ? 1 / tilt.Ratio(output) / DRAWS : 0;
        }
        EXPECT_NEAR(weights, 1, 0.015) << tilt.a;
        EXPECT_NEAR(low, 0.25, 0.01) << tilt.a;
    }
}

TEST(DrawTilt, FitFindsTheLawOfItsDraws)
{
    const auto fit = [](const DrawTilt& tilt) {
        SplitMix random{2};
        DrawSums sums{};
        for (int i = 0; i < DRAWS; ++i)
        {
            sums.Add(tilt.Sample(random));
        }
        return DrawTilt::Fit(sums, 10);
    };
    EXPECT_TRUE(fit({}).IsPlain());
    const DrawTilt power = fit({2, 0, true});
    EXPECT_NEAR(power.a, 2, 0.03);
    EXPECT_EQ(std::pair(power.edge, power.mirrored), std::pair(uint64_t{0}, true));
    const DrawTilt step = fit({100, Outputs::MODULUS / 1024, false});
    EXPECT_NEAR(step.a, 100, 4);
    EXPECT_NEAR(UniformOf(step.edge) * 1024, 1, 0.01);
    EXPECT_FALSE(step.mirrored);
}

TEST(Outputs, UndoGoesBackThroughTheOutputs)
{
    ns3::RngStream generator(1, 2, 3);
    std::vector<uint64_t> outputs(100);
    for (uint64_t& output : outputs)
    {
        output = Outputs::Next(generator);
    }
    for (auto output = outputs.rbegin(); output != outputs.rend(); ++output)
    {
        ASSERT_EQ(Outputs::Latest(generator), *output);
        Outputs::Undo(generator);
    }
    EXPECT_EQ(Outputs::Next(generator), outputs[0]);
}

} // namespace
