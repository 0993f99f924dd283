// SPDX-License-Identifier: GPL-2.0-only

#include "trace-test-support.h"

#include "ns3/quoted-text.h"

#include <random>

using namespace ns3::rare;
using namespace ns3::rare::test;

TEST(TraceInput, NamesWhatIsNoTrace)
{
    EXPECT_TRUE(Throws([] { ReadPath("no/such/file"); }, "'no/such/file': cannot open it"));
    EXPECT_TRUE(Throws([] { ReadPath(testing::TempDir()); }, "directory"));
    EXPECT_TRUE(Refuses("", "no packets"));
    EXPECT_TRUE(Refuses("time,size\n\n# none\n", "no packets"));
    EXPECT_TRUE(Refuses("\x1f\x8b no deflate", "gzip"));
    EXPECT_TRUE(Refuses("PK\x03\x04", "zip"));
    EXPECT_TRUE(Refuses(std::string(100, '\0'), "not text"));
    EXPECT_TRUE(
        Refuses("0 1\n" + std::string(65537, '1'), "line 2: the line is longer than 65536"));
}

TEST(TraceInput, ReadsAPipeOnce)
{
    int ends[2];
    ASSERT_EQ(pipe(ends), 0);
    ASSERT_EQ(write(ends[1], "0 70\n1 80\n", 10), 10);
    const std::string path = Text("/dev/fd/", ends[0]);
    close(ends[1]);
    TraceReader reader(path);
    EXPECT_TRUE(reader.IsPipe());
    EXPECT_TRUE(Throws([&path] { ReadPath(path); }, "another application"));
    EXPECT_EQ(reader.Next().value_or(TraceRecord{}).size, 70U);
    EXPECT_EQ(reader.Next().value_or(TraceRecord{}).size, 80U);
    EXPECT_FALSE(reader.Next());
    close(ends[0]);
}

TEST(TraceInput, QuotesSafely)
{
    EXPECT_EQ(Quote("a\x1b[0m\n\xc2\x9b\xff caf\u00e9"),
              "'a\\x1b[0m\\x0a\\xc2\\x9b\\xff caf\u00e9'");
    EXPECT_EQ(Quote("0123456789", 4), "'01...89'");
}

TEST(TraceInput, ReadsOrRefusesDamagedText)
{
    const std::string sound = "# x\n\"Time (s)\",Size,Info\n0.5,100,a\n2024-01-01 10:00:00,1e3,b\n";
    const std::string alphabet = "0123456789 \t\n,;.:\"#-e(\x1b\xc2\xa0";
    std::mt19937 random(1);
    int refused = 0;
    for (int trial = 0; trial < 1000; ++trial)
    {
        std::string text = sound;
        for (int i = 0; i <= trial % 8; ++i)
        {
            text[random() % text.size()] = alphabet[random() % alphabet.size()];
        }
        try
        {
            EXPECT_EQ(Read(text).at(0).first, 0) << text;
        }
        catch (const ns3::RareEventError& error)
        {
            ++refused;
            EXPECT_EQ(std::string(error.what()).find_first_of("\n\t\x1b"), std::string::npos);
        }
    }
    EXPECT_GT(refused, 100);
    EXPECT_LT(refused, 1000);
}
