// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/ordinary-blocks.h"

#include <cmath>
#include <gtest/gtest.h>

using namespace ns3::rare;

namespace
{

/// @return 400 blocks of some length, of which 32 peak at 2, eight at 3, and the others at 1
OrdinaryBlocks
BlocksOf(double length)
{
    OrdinaryBlocks blocks{};
    for (int i = 0; i < 400; ++i)
    {
        blocks.Add({i < 8 ? 3.0 : i < 40 ? 2.0 : 1.0, 1, 1, 0, length, false});
    }
    return blocks;
}

TEST(OrdinaryBlocks, APeakThatShortRunsReachIsNoEffect)
{
    const OrdinaryBlocks blocks = BlocksOf(0.05);
    EXPECT_LT(blocks.RarityOf(2), LEAST_RARITY);
    EXPECT_LT(blocks.RarityOf(3), LEAST_RARITY);
    EXPECT_GT(blocks.RarityOf(4), LEAST_RARITY);
    EXPECT_NEAR(BlocksOf(1).RarityOf(4) - blocks.RarityOf(4), -std::log(0.05), 1e-9);
}

} // namespace
