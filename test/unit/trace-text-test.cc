// SPDX-License-Identifier: GPL-2.0-only

#include "trace-test-support.h"

using namespace ns3::rare;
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
             "time,pktlen,window_size\n0.5,100,502\n1.25,1518,502\n",
             "service time,time,tcp.len,ip.len,frame.len\n9,0.5,46,86,100\n9,1.25,1464,1504,1518\n",
             "No.\tType\tTime\tLength\n1\t\tI\t\t0.5\t\t100\n2\t\tP\t\t1.25\t1518\n",
             "\ttime\tnote\tsize\n0\t0.5\t\t100\n1\t1.25\tlast\t1518\n",
             "time,size\n0.5,100\ntime,size\n1.25,1518\n",
             "iat_ms,size\n20,100\n750,1518\n",
             "frame.time_delta\tframe.len\n0\t100\n0.75\t1518\n",
             "1 I 0 100\n2 P 750 1518\n",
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
    EXPECT_TRUE(Refuses("time,window_size\n0,502\n", "cannot tell"));
    EXPECT_TRUE(Refuses("interval,size\n1,100\n", "set Times=gaps or stamps"));
    EXPECT_TRUE(Refuses("0\n4\n", "set PacketSize"));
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
    EXPECT_TRUE(Refuses("time,size\n0,100\n1,\n2,100\n", "line 3: expected 2 columns"));
}

TEST(TraceText, ReadsListsOfOneColumn)
{
    const auto mahimahi = With(&TraceSettings::packetSize, 1500, {"", "", "ms"});
    EXPECT_EQ(Read("0\n4\n4\n", mahimahi), (Records{{0, 1500}, {4000000, 1500}, {4000000, 1500}}));
    EXPECT_EQ(Read("9\n4\n1\n", With(&TraceSettings::times, "gaps", mahimahi)),
              (Records{{0, 1500}, {4000000, 1500}, {5000000, 1500}}));
    for (const char* frames : {"9000\n0\n700\n", "# size\n9000\n0\n700\n", "I 9000\nB 0\nP 700\n"})
    {
        EXPECT_EQ(Read(frames, With(&TraceSettings::frameRate, 25)),
                  (Records{{0, 9000}, {80000000, 700}}))
            << frames;
    }
}

TEST(TraceText, SaysWhatAnExportLacks)
{
    const Reading gappy = ReadAll("frame.time_relative\tip.len\n0\t\n1\t84,56\n2\t\n3\t1000\n");
    EXPECT_EQ(gappy.records, (Records{{0, 84}, {2000000000, 1000}}));
    EXPECT_TRUE(Holds(gappy.Find("no-size").warning.message, "2 rows"));
    EXPECT_EQ(Read("ip.len\ttime\n100\t0.5\n\t1\n1518\t1.25\n"), EXPECTED);
    EXPECT_TRUE(Refuses("time\tip.len\n0\t1,000\n", "may have a decimal mark"));
    EXPECT_TRUE(Refuses("No.,Time,Length\n1,1,100\n2,2,100\nTotal,3,200\n", "is a total"));
    EXPECT_TRUE(Refuses("frame.time_relative,tcp.len\n0,0\n", "export frame.len"));
    const std::string payloads = "time,udp.length\n0,100\n";
    EXPECT_TRUE(ReadAll(payloads).Find("partial-sizes").misleads);
    EXPECT_FALSE(ReadAll(payloads, {"", "udp.length"}).Find("partial-sizes").misleads);
    for (const char* printed :
         {"1700000000.1 IP 10.0.0.1.5000 > 10.0.0.2.80: UDP, length 972\n",
          "10:00:00.000100 ARP, Request who-has 10.0.0.2 tell 10.0.0.1, length 28\n",
          "    1   0.000000     10.0.0.1 \u2192 10.0.0.2     UDP 1000 5000 \u2192 80 Len=958\n"})
    {
        EXPECT_TRUE(Refuses(printed, "give the pcap"));
    }
}

TEST(TraceText, DoubtsSecondsThatItAssumed)
{
    const std::string slow = "0 1000\n1.6 1000\n3.2 1000\n";
    EXPECT_TRUE(Holds(ReadAll(slow).Find("assumed-unit").warning.message, "would be 50%"));
    EXPECT_TRUE(Holds(ReadAll(slow).account->Describe(1e7), "seconds assumed"));
    for (const Reading& sure : {ReadAll(slow, {"", "", "s"}),
                                ReadAll("time_s len\n" + slow),
                                ReadAll("1700000000.5 1000\n1700000009.5 1000\n"),
                                ReadAll("0 1000\n0.0016 1000\n")})
    {
        EXPECT_FALSE(sure.Find("assumed-unit").misleads);
    }
}

TEST(TraceText, TellsDirectionsInterfacesAndTcp)
{
    const std::string table = "time,src,dst,protocol,len,interface\n"
                              "0,10.0.0.1,10.0.0.2,TLSv1.3,100,eth0\n"
                              "1,10.0.0.2,10.0.0.1,RTCP,200,eth0\n"
                              "2,10.0.0.1,10.0.0.2,QUIC,300,eth1\n";
    const Reading all = ReadAll(table);
    EXPECT_TRUE(Holds(all.Find("two-directions").warning.message, "Filter='src host 10.0.0.2'"));
    EXPECT_TRUE(Holds(all.Find("several-interfaces").warning.message, "Interface=eth1 (1 packet)"));
    EXPECT_TRUE(all.whole.at(0).closedLoop && !all.whole.at(1).closedLoop &&
                all.whole.at(2).closedLoop);
    EXPECT_EQ(Read(table, With(&TraceSettings::filter, "src host 10.0.0.2")), (Records{{0, 200}}));
    EXPECT_EQ(Read(table, With(&TraceSettings::interface, "eth1")), (Records{{0, 300}}));
    EXPECT_TRUE(Refuses(table, "needs more than", With(&TraceSettings::filter, "not port 22")));
    EXPECT_TRUE(
        Refuses("0 1\n", "no IP addresses", With(&TraceSettings::filter, "not host 10.0.0.1")));
    EXPECT_TRUE(
        Holds(ReadAll("t,src,dst,len\n0,a,b,1\n1,b,a,1\n").Find("two-directions").warning.message,
              "export one direction"));
}

TEST(TraceText, LeavesOutTheStumpOfALine)
{
    const std::string event =
        "+ 0.5 /NodeList/0/DeviceList/0/$ns3::PointToPointNetDevice/TxQueue/Enqueue ns3::PppHeader "
        "(IP) ns3::Ipv4Header (protocol 17 length: 98 10.1.1.1 > 10.1.1.2)";
    for (const std::string& whole : {event, std::string("0.5 100")})
    {
        EXPECT_EQ(Read(Text(whole, "\n", whole)), (Records{{0, 100}, {0, 100}}));
    }
    for (const std::string& text : {event + "\n" + event.substr(0, 50),
                                    event + "\n" + event.substr(0, 92),
                                    event + "\n" + event.substr(0, 131),
                                    std::string("0.5 100\n0.")})
    {
        const Reading reading = ReadAll(text);
        EXPECT_EQ(reading.records, (Records{{0, 100}})) << text;
        EXPECT_TRUE(reading.account->cutShort) << text;
    }
}

TEST(TraceText, TakesOneEventOfNs2ForEachPacket)
{
    for (const char* text : {
             "v 0 eval {set sim_annotation {start}}\n"
             "+ 0.5 0 1 cbr 100 ------- 1 0.0 1.0 0 0\n- 0.5 0 1 cbr 100 ------- 1 0.0 1.0 0 0\n"
             "r 0.6 0 1 cbr 100 ------- 1 0.0 1.0 0 0\n+ 1.25 0 1 cbr 1518 ------- 1 0.0 1.0 1 1\n"
             "d 1.25 0 1 cbr 1518 ------- 1 0.0 1.0 1 1\n",
             "r 0.5 0 1 cbr 100 ------- 1 0.0 1.0 0 0\nr 1.25 0 1 cbr 1518 ------- 1 0.0 1.0 1 1\n",
             "V -t * -v 1.0a5 -a 0\n+ -t 0.5 -s 0 -d 1 -p cbr -e 100 -c 0\nh -t 0.5 -s 0 -d 1 -p "
             "cbr -e 100\n"
             "+ -t 1.25 -s 0 -d 1 -p cbr -e 1518 -c 0\n",
             "M 0.0 0 (5.0, 2.0, 0.0), (20.0, 18.0), 1.00\ns 0.1 _0_ RTR  --- 0 message 32 [0 0 0 "
             "0]\n"
             "s 0.5 _0_ AGT  --- 1 cbr 100 [0 0 0 0]\nr 0.5 _0_ RTR  --- 1 cbr 100 [0 0 0 0]\n"
             "r 0.6 _1_ AGT  --- 1 cbr 120 [0 0 0 0]\ns 1.25 _0_ AGT  --- 2 cbr 1518 [0 0 0 0]\n",
             "s -t 0.5 -Hs 0 -Hd -2 -Ni 0 -Nl AGT -It cbr -Il 100\ns -t 0.5 -Hs 0 -Ni 0 -Nl MAC "
             "-It cbr -Il 172\n"
             "s -t 1.25 -Hs 0 -Hd -2 -Ni 0 -Nl AGT -It cbr -Il 1518\n",
         })
    {
        SCOPED_TRACE(text);
        EXPECT_NO_THROW(EXPECT_EQ(Read(text), EXPECTED));
    }
    const std::string both =
        "+ 0.5 0 1 tcp 1040 ------- 1 0.0 1.0 0 0\n+ 0.6 1 0 ack 40 ------- 1 1.0 0.0 0 1\n";
    EXPECT_TRUE(
        Holds(ReadAll(both).Find("several-interfaces").warning.message, "Interface=1 ('1-0'"));
    EXPECT_EQ(Read(both, With(&TraceSettings::interface, "1-0")), (Records{{0, 40}}));
    EXPECT_TRUE(ReadAll(both).whole.at(0).closedLoop);
    EXPECT_TRUE(Refuses(both + "+ 0.7 0 1 tcp\n", "line 3: '+ 0.7 0 1 tcp' is no whole event"));
    EXPECT_TRUE(Refuses(both + "x" + both, "line 3: 'x+ 0.5"));
    EXPECT_TRUE(ReadAll(both + "+ 0.7 0 1 tcp").account->cutShort);
}
