// SPDX-License-Identifier: GPL-2.0-only

#include "trace-test-support.h"

using namespace ns3::rare;
using namespace ns3::rare::test;

namespace
{

int64_t
Gap(const std::string& first, const std::string& second, const TraceFormat& format = {})
{
    return Read(Text("time\tsize\n", first, "\t1\n", second, "\t1\n"), format).at(1).first;
}

uint32_t
Size(const std::string& text, const std::string& decimalMark = "")
{
    return Read("0;" + text, {"", "", "", decimalMark}).at(0).second;
}

} // namespace

TEST(TraceNumbers, KeepsEveryNanosecond)
{
    EXPECT_EQ(Gap("1700000000.000000001", "1700000000.000000004"), 3);
    EXPECT_EQ(Gap("1.700000000000000001e+09", "1700000001"), 999999999);
    EXPECT_EQ(Gap("1700000000000000001", "1700000000000000003", {"", "", "ns", ""}), 2);
    EXPECT_EQ(Gap("-1E-3", "+.5"), 501000000);
    EXPECT_EQ(Gap("0.0000000004", "0.0000000015"), 2);
    EXPECT_EQ(Gap("1e-999", "1,234.5"), 1234500000000);
}

TEST(TraceNumbers, ReadsClocksAndDates)
{
    EXPECT_EQ(Gap("09:59:59.999999999", "10:00:00,5"), 500000001);
    EXPECT_EQ(Gap("2024-02-28 23:59:59", "2024-03-01 00:00:00"), 86401000000000);
    EXPECT_EQ(Gap("2024-01-01T00:00:00Z", "2024-01-01T05:30:01+05:30"), 1000000000);
    EXPECT_EQ(Gap("2024/01/01 01:00:00", "2024-01-01 00:00:02 -0100"), 2000000000);
    EXPECT_TRUE(Refuses("2023-02-28 00:00:00,100\n2023-02-29 00:00:00,100\n", "not a valid"));
    EXPECT_TRUE(Refuses("2023-02-29 00:00:00,100\n2023-03-01 00:00:00,100\n", "no time"));
    EXPECT_TRUE(Refuses("time,size\n01/02/2024 00:00:00,100\n", "export the times as seconds"));
}

TEST(TraceNumbers, TakesTheUnitFromTheHeaderOrTheUser)
{
    for (const char* name : {"time (ms)", "time_ms", "timeMs", "Time [milliseconds]", "ms"})
    {
        EXPECT_EQ(Read(Text(name, ",size\n0,1\n2,1\n")).at(1).first, 2000000) << name;
    }
    EXPECT_EQ(Read("time_ms,size\n0,1\n2,1\n", {"", "", "us", ""}).at(1).first, 2000);
    EXPECT_TRUE(Refuses("# all times are in ms\n0 1\n", "set TimeUnit"));
    EXPECT_TRUE(Refuses("time,size\nus,-\n0,1\n", "set TimeUnit"));
    EXPECT_TRUE(Refuses("time (min),size\n0,1\n", "convert the times"));
    EXPECT_TRUE(Refuses("0 1\n", "TimeUnit is 'h'", {"", "", "h", ""}));
}

TEST(TraceNumbers, ReadsSizesHoweverWritten)
{
    for (const char* text : {"1500", "1500.000", "1500,0", "1.500E+03", "1 500", "1,500.00"})
    {
        EXPECT_EQ(Size(text), 1500U) << text;
    }
    EXPECT_EQ(Size("1,500", "."), 1500U);
    EXPECT_EQ(Size("1.500", ","), 1500U);
    EXPECT_EQ(Size("64.000", "."), 64U);
}

TEST(TraceNumbers, DoesNotGuessTheDecimalMark)
{
    EXPECT_TRUE(Refuses("0.5 1,500\n", "line 1: the size '1,500' may have a decimal mark"));
    EXPECT_TRUE(Refuses("0,5;1.500\n", "set DecimalMark"));
    EXPECT_TRUE(Refuses("1,500 100\n", "the time '1,500' may have"));
    EXPECT_TRUE(Refuses("0.5;1\n0,75;1\n", "line 2: the time '0,75' does not use"));
    EXPECT_TRUE(Refuses("0 1\n", "DecimalMark is ';'", {"", "", "", ";"}));
    EXPECT_EQ(Gap("0,5", "1,500"), 1000000000);
    EXPECT_EQ(Gap("0", "1,500", {"", "", "ns", "."}), 1500);
}

TEST(TraceNumbers, RefusesImpossibleValues)
{
    EXPECT_TRUE(Refuses("0 0\n", "line 1: the size '0' is not positive"));
    EXPECT_TRUE(Refuses("0 1\n1 -64\n", "line 2: the size '-64' is not positive"));
    EXPECT_TRUE(Refuses("0 64.5\n", "not a whole number"));
    EXPECT_TRUE(Refuses("0 4294967296\n", "too large"));
    EXPECT_TRUE(Refuses("0 1e999\n", "too large"));
    EXPECT_TRUE(Refuses("NaN 100\n", "the time 'NaN' is not a finite number"));
    EXPECT_TRUE(Refuses("0 inf\n", "the size 'inf' is not a finite number"));
    EXPECT_TRUE(Refuses("1700000000000 100\n", "set TimeUnit"));
    EXPECT_TRUE(Refuses("-9e9 1\n9e9 1\n", "line 2: it comes over 292 years"));
}
