// SPDX-License-Identifier: GPL-2.0-only

#include "../estimate-checks.h"

#include "ns3/abort-trap.h"
#include "ns3/abort.h"
#include "ns3/checked-attribute.h"
#include "ns3/flag-words.h"
#include "ns3/isql-helper.h"
#include "ns3/nearest-name.h"
#include "ns3/pointer.h"
#include "ns3/program-flags.h"
#include "ns3/quantity-text.h"
#include "ns3/random-variable-stream.h"
#include "ns3/rare-event-helper.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/string.h"

#include <gtest/gtest.h>
#include <random>

using namespace ns3;
using namespace ns3::rare;
using namespace ns3::rare::test;
using testing::IsSubstring;

namespace
{

using Q = Quantity;

TEST(Quantity, EachSpellingIsExactlyThePlainNumber)
{
    struct Spelling
    {
        const char* name;
        Q::Unit unit;
        int power;
        double factor;
    };

    const std::vector<Spelling> spellings{{"", Q::NONE, 0, 1},
                                          {"k", Q::NONE, 3, 1},
                                          {"M", Q::NONE, 6, 1},
                                          {"G", Q::NONE, 9, 1},
                                          {"%", Q::SHARE, -2, 1},
                                          {"p", Q::PACKETS, 0, 1},
                                          {"k packets", Q::PACKETS, 3, 1},
                                          {"Mip", Q::PACKETS, 0, 1 << 20},
                                          {"B", Q::BYTES, 0, 1},
                                          {"kB", Q::BYTES, 3, 1},
                                          {"KiB", Q::BYTES, 0, 1024},
                                          {"bytes", Q::BYTES, 0, 1},
                                          {"ps", Q::SECONDS, -12, 1},
                                          {"us", Q::SECONDS, -6, 1},
                                          {"\u00b5s", Q::SECONDS, -6, 1},
                                          {"ms", Q::SECONDS, -3, 1},
                                          {"sec", Q::SECONDS, 0, 1},
                                          {"min", Q::SECONDS, 0, 60},
                                          {"h", Q::SECONDS, 0, 3600},
                                          {"Mbps", Q::RATE, 6, 1},
                                          {"mbps", Q::RATE, 6, 1},
                                          {"Mbit/s", Q::RATE, 6, 1},
                                          {"Gb/s", Q::RATE, 9, 1},
                                          {"MB/s", Q::RATE, 6, 8},
                                          {"KiB/s", Q::RATE, 0, 8192},
                                          {"/s", Q::FREQUENCY, 0, 1},
                                          {"kpps", Q::FREQUENCY, 3, 1}};
    std::mt19937 random(1);
    for (int i = 0; i < 5000; ++i)
    {
        const Spelling& spelling = spellings[random() % spellings.size()];
        const std::string digits =
            Text(random() % 2 ? "-" : "", random() % 1000, '.', random() % 1000);
        const int exponent = random() % 2 ? 0 : static_cast<int>(random() % 21) - 10;
        const std::string text = Text(digits,
                                      exponent ? Text('e', exponent) : "",
                                      random() % 2 ? " " : "",
                                      spelling.name);
        const Quantity read = Q::Parse("x", "1, " + text).at(1);
        ASSERT_EQ(read.unit, spelling.unit) << text;
        ASSERT_EQ(read.value,
                  std::stod(Text(digits, 'e', exponent + spelling.power)) * spelling.factor)
            << text;
        // A unit is never dropped to make a number fit.
        if (const auto other = static_cast<Q::Unit>(random() % 7);
            spelling.unit != Q::NONE && other != spelling.unit)
        {
            ASSERT_NE(RefusalOf([&] { Q::Values("x", text, other); }), "none") << text;
        }
    }
}

TEST(Quantity, AnyTextIsReadAsAStreamWouldOrRefusedInOneLine)
{
    const std::string letters = "00112359..,+-eE \nkMmBbps%/\x1b\xff";
    std::mt19937 random(2);
    int numbers = 0;
    for (int i = 0; i < 20000; ++i)
    {
        std::string text(1 + random() % 6, ' ');
        std::generate(text.begin(), text.end(), [&] { return letters[random() % letters.size()]; });
        std::istringstream in(text);
        double number = 0;
        std::string rest;
        const bool plain = in >> number && !(in >> rest);
        const auto read = Q::Read(text);
        ASSERT_EQ(read && read->unit == Q::NONE && !read->multiplied, plain) << text;
        ASSERT_TRUE(!plain || (read && read->value == number)) << text;
        numbers += plain ? 1 : 0;
        ASSERT_EQ(RefusalOf([&] { Q::Parse("x", text); }).find_first_of("\n\x1b\xff"),
                  std::string::npos);
    }
    EXPECT_GT(numbers, 1000);
}

TEST(Quantity, AmbiguousTextIsRefusedWithWhatToWrite)
{
    for (const auto& [text, phrase] : {std::pair{"1m", "1ms or 1min for a time, or 1M"},
                                       {"2kb", "2kB for bytes, or 2kbps"},
                                       {"3 MBPS", "3Mbps for bits, or 3MB/s"},
                                       {"5M", "which is a count; give a time"},
                                       {"1,000ms", "do not group thousands"},
                                       {"1e999s", "no number"},
                                       {"1ks", "known unit"}})
    {
        EXPECT_PRED_FORMAT2(IsSubstring, phrase, RefusalOf([list = text] {
                                Q::Values("x", list, Q::SECONDS);
                            }));
    }
}

TEST(Flags, WordsAreSortedIntoFlagsAndValues)
{
    const auto sorted = [](const std::vector<std::string>& words, bool joins = true) {
        std::string text;
        for (const FlagWord& word : SortFlagWords(
                 words,
                 [](const std::string& name) { return name != "on"; },
                 joins))
        {
            text += Text(word.name.value_or(""), word.value ? "<" + *word.value + ">" : "", ';');
        }
        return text;
    };
    EXPECT_EQ(sorted({"--a", "-", "-b", "-.5", "--c", "--d=x=y"}), "a<->;b<-.5>;c;d<x=y>;");
    EXPECT_EQ(sorted({"--a", "udp and  port 9", "s"}), "a<udp and  port 9>;<s>;");
    EXPECT_EQ(sorted({"--a=1", "ms,", "2", "ms", "3"}), "a<1 ms, 2 ms>;<3>;");
    EXPECT_EQ(sorted({"--a=1", "s"}, false), "a<1>;<s>;");
    EXPECT_EQ(sorted({"--on", "1", "--on=1", "s"}), "on;<1>;on<1>;<s>;");
    EXPECT_EQ(sorted({"--a", "--", "--b", "--"}), "a;<--b>;<-->;");
}

TEST(Flags, BytesAndRatesKeepTheMeaningOfPlainNumbersAndOfNs3)
{
    Flags flags("test", "");
    flags.Add("levels", "", "2kB,4000,1.5 KiB");
    flags.Add("rates", "", "1430,8kbps,2kB/s");
    flags.Add("rate", "", "1.001kbps");
    EXPECT_EQ(flags.Bytes("levels"), (std::vector<double>{2000, 4000, 1536}));
    EXPECT_EQ(flags.ByteRates("rates"), (std::vector<double>{1430, 1000, 2000}));
    EXPECT_EQ(flags.Rate("rate"), DataRate("1.001kbps"));
    EXPECT_PRED_FORMAT2(IsSubstring, "is a data rate", RefusalOf([&] { flags.Bytes("rates"); }));
}

TEST(Flags, OneSlipInANameFindsThatName)
{
    const std::vector<std::string> names{"linkRate",
                                         "byteRates",
                                         "confidence",
                                         "maxSeconds",
                                         "maxSize",
                                         "ns3::A::WarmUp"};
    std::mt19937 random(3);
    for (int i = 0; i < 1000; ++i)
    {
        const std::string& name = names[random() % names.size()];
        std::string word = name.substr(name.rfind(':') + 1);
        const std::size_t at = random() % (word.size() - 1);
        const std::vector<std::string> slips{"", "q", word.substr(at, 1) + "_"};
        std::swap(word[at], word[at + i % 2]);
        word.replace(at, 1, i % 2 ? word.substr(at, 1) : slips[random() % slips.size()]);
        ASSERT_EQ(NearestName(word, names), name) << word;
    }
    EXPECT_EQ(NearestName("conf", {"csv", "confidence"}), "confidence");
}

TEST(Attributes, HelpersThrowWhereNs3WouldAbortOrMisread)
{
    RareEventHelper study;
    for (const auto& [name, text, phrase] : {std::tuple{"WarmUp", "10sec", "write 10s"},
                                             {"WarmUp", "ms", "give a time"},
                                             {"WarmUp", "1e30s", "give a time"},
                                             {"Jobs", "2x", "from 0 to 4096"},
                                             {"Confidence", "95%", "write 0.95"},
                                             {"Method", "auto|plain", "auto, plain, split"},
                                             {"Warmup", "1s", "the nearest is WarmUp"}})
    {
        EXPECT_PRED_FORMAT2(IsSubstring, phrase, RefusalOf([&, attribute = name, value = text] {
                                study.SetAttribute(attribute, StringValue(value));
                            }));
    }
    EXPECT_PRED_FORMAT2(IsSubstring, "cannot be 'high'", RefusalOf([] {
                            IsqlHelper().SetAttribute("Confidence", StringValue("high"));
                        }));
    EXPECT_PRED_FORMAT2(IsSubstring, "pass it as ns3::UintegerValue", RefusalOf([&] {
                            study.SetAttribute("Jobs", TimeValue());
                        }));
    study.SetAttribute("WarmUp", StringValue("+1e+10ns"));
    TimeValue warmUp;
    study.GetAttribute("WarmUp", warmUp);
    EXPECT_EQ(warmUp.Get(), Seconds(10));
}

TEST(Attributes, ACheckedVariableTakesOneStream)
{
    const uint64_t before = RngSeedManager::GetNextStreamIndex();
    CheckedValue("x",
                 *MakePointerChecker<RandomVariableStream>(),
                 StringValue("ns3::UniformRandomVariable[Max=2]"));
    EXPECT_EQ(RngSeedManager::GetNextStreamIndex(), before + 2);
}

TEST(Attributes, TheTrapHidesAnAbortAndNothingElse)
{
    testing::internal::CaptureStderr();
    EXPECT_FALSE(SucceedsWithoutAbort([]() -> bool {
        std::clog << "a long list";
        NS_FATAL_ERROR("hidden");
    }));
    EXPECT_TRUE(
        SucceedsWithoutAbort([] { return bool(std::cerr << "deprecated" << 1 << std::endl); }));
    std::cerr << "file=after";
    EXPECT_EQ(testing::internal::GetCapturedStderr(), "deprecated1\nfile=after");
}

} // namespace
