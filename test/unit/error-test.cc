// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/rare-event-error.h"

#include <gtest/gtest.h>

TEST(Error, CarriesItsParts)
{
    try
    {
        ns3::rare::Refuse("size ", -3, " on line ", 7);
    }
    catch (const ns3::RareEventError& error)
    {
        EXPECT_STREQ(error.what(), "size -3 on line 7");
    }
}
