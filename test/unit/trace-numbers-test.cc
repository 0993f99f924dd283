// SPDX-License-Identifier: GPL-2.0-only

#include "trace-test-support.h"

using namespace ns3::rare;
using namespace ns3::rare::test;

namespace
{

int64_t
Gap(const std::string& first, const std::string& second, const TraceSettings& settings = {})
{
    return Read(Text("time\tsize\n", first, "\t1\n", second, "\t1\n"), settings).at(1).first;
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
    EXPECT_EQ(Gap("23:59:59.5", "00:00:00.25"), 750000000);
    EXPECT_EQ(Gap("3/25/2024 11:59:59 AM", "3/25/2024 12:00:01 PM"), 2000000000);
    EXPECT_EQ(Gap("Mar 31, 2024 23:59:59.5 CEST", "Apr  1, 2024 00:00:00.5 CEST"), 1000000000);
    EXPECT_TRUE(Refuses("t\tlen\nMar 31, 2024 01:59:59 CET\t1\nMar 31, 2024 03:00:00 CEST\t1\n",
                        "another zone"));
}

TEST(TraceNumbers, SwapsDayAndMonthOnlyOnEvidence)
{
    constexpr int64_t DAY = 86400000000000;
    EXPECT_EQ(Gap("25.03.2024 10:00:00", "01.04.2024 10:00:00"), 7 * DAY);
    EXPECT_EQ(Gap("12/03/2024 10:00:00", "13/03/2024 10:00:00"), DAY);
    EXPECT_EQ(Gap("03/12/24 10:00:00", "03/13/24 10:00:00"), DAY);
    const std::string open = "03.04.2024 10:00:00 100\n04.04.2024 10:00:00 100\n";
    EXPECT_TRUE(Refuses(open, "line 2: the day and the month of '04.04.2024' could be swapped"));
    EXPECT_EQ(Read(open, With(&TraceSettings::dateOrder, "dmy")).at(1).first, DAY);
    EXPECT_EQ(Read(open, With(&TraceSettings::dateOrder, "mdy")).at(1).first, 31 * DAY);
    EXPECT_TRUE(Refuses("25.03.2024 10:00:00 1\n03.26.2024 10:00:00 1\n", "another order"));
    EXPECT_TRUE(
        Holds(ReadAll("03.04.2024 10:00:00 1\n03.04.2024 10:00:01 1\n").account->Describe(0),
              "'03.04.2024' could be swapped"));
}

TEST(TraceNumbers, ReadsTimesAsNs3PrintsThem)
{
    EXPECT_EQ(Read("+1e+09ns 100\n+1.00369e+09ns 100\n+2.5s 100\n"),
              (Records{{0, 100}, {3690000, 100}, {1500000000, 100}}));
}

TEST(TraceNumbers, TakesTheUnitOfSizesFromTheHeaderOrTheUser)
{
    for (const auto& [name, cell, bytes] : {std::tuple("Size (Kbit)", "8", 1000U),
                                            std::tuple("size_bits", "8000", 1000U),
                                            std::tuple("Size[Bit]", "801", 100U),
                                            std::tuple("Length [kB]", "1.5", 1500U),
                                            std::tuple("Size\uff08kbit\uff09", "8", 1000U),
                                            std::tuple("sizeKiB", "2", 2048U),
                                            std::tuple("Size (Mbits)", "0.012", 1500U)})
    {
        EXPECT_EQ(Read(Text("time,", name, "\n0.5,", cell)).at(0).second, bytes) << name;
    }
    EXPECT_TRUE(Refuses("time,size (KB)\n0,2\n", "more than one meaning; set SizeUnit"));
    EXPECT_EQ(Read("time,size (KB)\n0,2\n", With(&TraceSettings::sizeUnit, "KiB")).at(0).second,
              2048U);
    EXPECT_TRUE(Refuses("0 1\n", "SizeUnit is 'kb'", With(&TraceSettings::sizeUnit, "kb")));
}

TEST(TraceNumbers, TakesTheUnitFromTheHeaderOrTheUser)
{
    for (const char* name : {"time (ms)",
                             "time_ms",
                             "timeMs",
                             "Time [milliseconds]",
                             "ms",
                             "time_milli",
                             "timems",
                             "tsMillis"})
    {
        EXPECT_EQ(Read(Text(name, ",size\n0,1\n2,1\n")).at(1).first, 2000000) << name;
    }
    EXPECT_EQ(Read("time_ms,size\n0,1\n2,1\n", {"", "", "us", ""}).at(1).first, 2000);
    EXPECT_TRUE(Refuses("# all times are in ms\n0 1\n", "set TimeUnit"));
    EXPECT_TRUE(Refuses("time,size\nus,-\n0,1\n", "set TimeUnit"));
    EXPECT_TRUE(Refuses("time (100 ns),size\n0,1\n", "convert the times"));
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
