// SPDX-License-Identifier: GPL-2.0-only

#include "../estimate-checks.h"

#include "ns3/counters-json.h"
#include "ns3/log-estimate.h"
#include "ns3/number-list.h"
#include "ns3/report-json.h"

#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

using namespace ns3;
using namespace ns3::rare;
using namespace ns3::rare::test;

namespace
{

TEST(Report, JsonHasNullsAndKeepsTextAsText)
{
    RareEventReport report;
    RareEventEstimate estimate;
    estimate.measure = "loss-ratio";
    estimate.reason = "not-ready";
    estimate.note = "a \"name\"\x1b[2J\n\xff";
    report.Add(estimate);
    report.Add(estimate);
    std::ostringstream out;
    report.WriteJson(out);
    const auto json = nlohmann::json::parse(out.str());
    EXPECT_EQ(json["format"], 1);
    EXPECT_TRUE(json["estimates"][0]["value"].is_null());
    EXPECT_TRUE(json["estimates"][0]["level"].is_null());
    EXPECT_EQ(json["estimates"][0]["trusted"], false);
    ASSERT_EQ(json["warnings"].size(), 1);
    EXPECT_EQ(json["warnings"][0]["message"], "a \"name\"\x1b[2J\n\u00FF"); // as Latin-1
    EXPECT_EQ(Text(report).find('\x1b'), std::string::npos);
    EXPECT_NE(Text(report).find("NO: not-ready"), std::string::npos);
}

TEST(Report, TheSentenceOnATraceIsWrappedAsTheManualShows)
{
    RareEventReport report;
    report.method = "online";
    report.summary = {"Read 'office.pcap.gz' as pcap in gzip, link type Ethernet: 160,000 packets, "
                      "160,000,000 B over 160.6 s, a load of 79.7%."};
    EXPECT_EQ(Text(report),
              "Read 'office.pcap.gz' as pcap in gzip, link type Ethernet: 160,000 packets,\n"
              "160,000,000 B over 160.6 s, a load of 79.7%.\n");
}

TEST(Report, StoredCountsThatNoIntegerHoldsAreRefused)
{
    std::ostringstream out;
    RareEventReport().WriteJson(out);
    Json report = ParseJson(out.str());
    const auto counters = std::make_unique<Counters>();
    for (const char* bad : {"5.9e36", "18446744073709551616", "-1", "1.5", "true"})
    {
        report["packets"] = ParseJson(bad);
        EXPECT_NE(RefusalOf([&] { ReportFrom(report); }).find("'packets'"), std::string::npos)
            << bad;
        EXPECT_FALSE(ReadCounters({{"packets", ParseJson(bad)}}, *counters)) << bad;
    }
    for (const auto& [text, count] :
         {std::pair<const char*, uint64_t>{"1e6", 1000000}, {"18446744073709551615", UINT64_MAX}})
    {
        report["packets"] = ParseJson(text);
        EXPECT_EQ(ReportFrom(report).packets, count);
        ASSERT_TRUE(ReadCounters({{"packets", ParseJson(text)}}, *counters));
        EXPECT_EQ(counters->packets, count);
    }
    report["seed"] = 1ULL << 32;
    EXPECT_NE(RefusalOf([&] { ReportFrom(report); }).find("'seed'"), std::string::npos);
}

TEST(Statistics, RatioOfBatchesMatchesAHandCalculation)
{
    // Residuals -1, 0 and 1 about the ratio 0.2; Student's t for 2 degrees of freedom is 4.3027.
    const LogEstimate ratio = RatioOfBatches({1, 2, 3}, {10, 10, 10});
    EXPECT_DOUBLE_EQ(ratio.value, 0.2);
    EXPECT_NEAR(ratio.logVariance, 1.5 * 2 / 36, 1e-12);
    EXPECT_NEAR(ratio.LogHalfWidth(0.95), 4.3027 * std::sqrt(1.0 / 12), 1e-4);
    EXPECT_NEAR(JackknifeVariance({2.5, 2, 1.5}), 1.0 / 3, 1e-12);
}

TEST(Statistics, NumberListsAreReadStrictly)
{
    EXPECT_EQ(ParseNumbers("x", "1, 2.5,1e6"), (std::vector<double>{1, 2.5, 1e6}));
    for (const char* bad : {"1,,2", "1x", "nan", "1e999", "1,000", "1 2"})
    {
        EXPECT_NE(RefusalOf([&] { ParseNumbers("x", bad); }), "none") << bad;
    }
}

} // namespace
