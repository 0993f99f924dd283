// SPDX-License-Identifier: GPL-2.0-only

#include "trace-test-support.h"

using namespace ns3::rare::test;

namespace
{

const Records EXPECTED{{0, 100}, {750000000, 1518}};

std::string
Utf16(const std::u16string& text, bool bigEndian)
{
    std::string bytes;
    for (const char16_t unit : text)
    {
        bytes += static_cast<char>(bigEndian ? unit >> 8 : unit & 255);
        bytes += static_cast<char>(bigEndian ? unit & 255 : unit >> 8);
    }
    return bytes;
}

} // namespace

TEST(TraceText, ReadsEveryLayout)
{
    for (const char* text : {
             "0.5 100\n1.25 1518\n",
             "   0.5   100 \n   1.25  1518 ",
             "\t0.5\t\t100\n1.25 1518\n",
             "0.5,100\r\n1.25, 1518\r\n\x1a",
             "0.5,100,\r1.25,1518,\r",
             "0,5;100\n;\n1,25;1 518\n",
             "0,5 100\n1,25 1518\n",
             "0,5\t100\n1,25\t1518\n",
             "\"0,5\",\"100\"\n\"1,25\",\"1518\"\n",
             "\xef\xbb\xbf\x30.5 100\n1.25 1518\n",
             "# a\n\n% b\n0.5,100 # c\n// d\n1.25,1518\n",
             "Run 3 of 10\nPackets: 2\n0.5 100\n1.25 1518\n",
             "2024-03-01 12:00:00\n0.5 100\n1.25 1518\n",
             "sep=;\nZeit;Gr\xf6\xdf\x65\n0,5;100\n1,25;1518\n",
             "An ns-3 run\ntime and size\n0.5 100\n1.25 1518\n",
             "Time (s)  Size (bytes)\n-----  ----\n0.5 100\n1.25 1518\n",
             "Packet size   Arrival time\n100 0.5\n1518 1.25\n",
             "# size, time\n100 0.5\n1518 1.25\n",
             ",time,size\n0,0.5,100\n1,1.25,1518\n",
             "#,Time,Length\n1,0.5,100\n2,1.25,1518\n",
             "time,size\ns,-\n0.5,100\n1.25,1518\n",
             "time size note\n0.5 100 first of two\n1.25 1518\n",
             "frame.time_epoch\tip.src\tframe.len\n0.5\t\t100\n1.25\t10.0.0.1\t1518\n",
             "time,delta time,rtt_ms,size\n0.5,0,7,100\n1.25,0.75,7,1518\n",
         })
    {
        SCOPED_TRACE(text);
        EXPECT_NO_THROW(EXPECT_EQ(Read(text), EXPECTED));
    }
}

TEST(TraceText, ReadsUtf16)
{
    const std::u16string table = u"time (\u00b5s)\tsize\r\n500000\t100\r\n1250000\t1518\r\n";
    for (const bool bigEndian : {false, true})
    {
        EXPECT_EQ(Read(Utf16(u"\ufeff" + table, bigEndian)), EXPECTED);
        EXPECT_EQ(Read(Utf16(table, bigEndian)), EXPECTED);
    }
    EXPECT_TRUE(Refuses(Utf16(table, false) + "1", "truncated"));
}

TEST(TraceText, ReadsWiresharkExport)
{
    EXPECT_EQ(Read(R"("No.","Time","Source","Destination","Protocol","Length","Info"
"1","0.500000","10.0.0.1","10.0.0.2","TCP","100","443 > 80 [SYN, ACK]; 1; 2"
"2","1.250000","10.0.0.2","10.0.0.1","HTTP","1518","a ""b"", \"c\", 5"
)"),
              EXPECTED);
}

TEST(TraceText, TakesChosenColumns)
{
    EXPECT_EQ(Read("a b 100 0.5\nc d 1518 1.25\n", {"4", "3", "", ""}), EXPECTED);
    EXPECT_EQ(Read("Nr,Wann,Wie viel\n1,0.5,100\n2,1.25,1518\n", {"wann", "Wie viel", "", ""}),
              EXPECTED);
    EXPECT_EQ(Read("100 0.5\n1518 1.25\n", {"2", "", "", ""}), EXPECTED);
    EXPECT_TRUE(Refuses("time,size\n0,1\n", "header is 'time | size'", {"when", "", "", ""}));
    EXPECT_TRUE(Refuses("0,1\n", "columns are 1 to 2", {"0", "", "", ""}));
    EXPECT_TRUE(Refuses("0,1\n", "columns are 1 to 2", {"", "3", "", ""}));
    EXPECT_TRUE(Refuses("0,1\n", "cannot tell", {"1", "1", "", ""}));
}

TEST(TraceText, DoesNotGuessColumns)
{
    EXPECT_TRUE(Refuses("1 0.5 100\n", "line 1: cannot tell which of the columns '1 | 0.5 | 100'"));
    EXPECT_TRUE(Refuses("No.,Length\n1,100\n", "set TimeColumn"));
    EXPECT_TRUE(Refuses("time,length,bytes\n0,1,2\n", "set SizeColumn to 2 or 3"));
    EXPECT_TRUE(Refuses("gap,size\n1,100\n", "holds gaps", {"gap", "", "", ""}));
    EXPECT_TRUE(Refuses("time,size (bits)\n1,800\n", "not in bytes"));
    EXPECT_TRUE(Refuses("0.5,100\n0.6,1,500\n", "line 2: expected 2 columns but found 3"));
    EXPECT_TRUE(Refuses("time,size\n0,5,100\n", "line 2: expected 2 columns but found 3"));
    EXPECT_TRUE(Refuses("time size port\n0 100 80\n1 80\n", "line 3: expected 3 columns"));
}

TEST(TraceText, DoesNotSkipBadRows)
{
    EXPECT_TRUE(Refuses("0.5 abc\n1 100\n", "line 1: the size 'abc'"));
    EXPECT_TRUE(Refuses("n/a 100\n1 100\n", "'n/a 100' has a size but no time"));
    EXPECT_TRUE(Refuses("time,size\n,100\n1,100\n", "line 2: the time ''"));
    EXPECT_TRUE(Refuses("0,100\n#DIV/0!,100\n", "line 2: the time '#DIV/0!'"));
    EXPECT_TRUE(Refuses("0 100\r\n\r\n1\r\n", "line 3: expected 2 columns but found 1"));
    EXPECT_TRUE(Refuses("time,size,note\n0,100,\"a\nb\"\n", "line 2: a quote is left open"));
    EXPECT_TRUE(Refuses("2 100\n2 100\n1.5 100\n", "line 3: time runs backwards by 0.5 s"));
}
