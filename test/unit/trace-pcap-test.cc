// SPDX-License-Identifier: GPL-2.0-only

#include "synthetic-captures.h"
#include "trace-test-support.h"

#include "ns3/frame-cutter.h"

using namespace ns3::rare;
using namespace ns3::rare::test;

namespace
{

const CaptureWriter WRITER;

/// The sizes of the packets that the frames of an Ethernet capture go out as.
std::vector<uint32_t>
Cut(const std::vector<Frame>& frames, uint32_t mtu = 0)
{
    FrameCutter cutter(mtu);
    std::vector<uint32_t> sizes;
    for (const TraceRecord& record : ReadAll(WRITER.Pcap(1, frames)).whole)
    {
        cutter.Start(record, 65537);
        while (const auto size = cutter.Next())
        {
            sizes.push_back(*size);
        }
    }
    return sizes;
}

} // namespace

TEST(TracePcap, NamesTheBadPacket)
{
    const std::string start = WRITER.Pcap(1, {{5000, 60, ""}});
    EXPECT_TRUE(Refuses(start.substr(0, 10), "truncated"));
    EXPECT_TRUE(Refuses(start.substr(0, 30), "no packets, as it is truncated"));
    EXPECT_TRUE(Refuses(WRITER.Pcap(1, {}), "no packets"));
    EXPECT_TRUE(
        Refuses(start + WRITER.Words({0, 0, 0, 0}), "packet 2: the size 0 is not positive"));
    EXPECT_TRUE(Refuses(start + WRITER.Words({0, 2000000, 0, 60}), "packet 2: its time stamp"));
    EXPECT_TRUE(Refuses(start + WRITER.Words({0, 0, 1 << 30, 60}), "keep its first 1 packets"));
    const std::string next = WRITER.Section() + WRITER.Interface(1) + WRITER.Packets({{0, 60, ""}});
    EXPECT_TRUE(
        Refuses(next + WRITER.Packets({{0, 60, "", 1}}), "packet 2: a block belongs to no"));
    EXPECT_TRUE(Refuses(next + WRITER.Words({6, 13, 0, 0}), "impossible length"));
    EXPECT_TRUE(Refuses(next + WRITER.Block(3, WRITER.Words({60})), "has no time"));
}

TEST(TracePcap, LeavesPseudoHeadersOut)
{
    const std::string ip = Ipv4(1, 2, 6);
    const std::string ethernet = Ethernet(1, 2) + ip;
    const std::string wlan = "\x08" + std::string(23, 0) + "\xaa\xaa\x03" + Bytes(0x0800, 5) + ip;
    const std::string radiotap = Bytes(0, 2) + Bytes(56, 2, false) + std::string(52, 0);
    const auto ppi = [](int inner) {
        return Bytes(0, 2) + Bytes(8, 2, false) + Bytes(inner, 4, false);
    };
    const auto cooked = [](int hardware) {
        return Bytes(hardware, 4) + std::string(10, 0) + Bytes(0x0800, 2);
    };
    const std::string cooked2 = Bytes(0x0800, 2) + Bytes(3, 6) + Bytes(1, 2) + std::string(10, 0);
    // The link type, the pseudo-header, what follows it, and the bytes of a header that it
    // replaced.
    for (const auto& [link, pseudo, rest, replaced] :
         std::vector<std::tuple<uint32_t, std::string, std::string, uint32_t>>{
             {1, "", ethernet, 0},
             {101, "", ip, 0},
             {9, "", Bytes(0x21, 2) + ip, 0},
             {0, Bytes(2, 4, false), ip, 0},
             {105, "", wlan, 0},
             {127, radiotap, wlan, 0},
             {119, std::string(144, 0), wlan, 0},
             {163, Bytes(0x80211001, 4) + Bytes(64, 4) + std::string(56, 0), wlan, 0},
             {192, ppi(105), wlan, 0},
             {192, ppi(1), ethernet, 0},
             {192, ppi(127) + radiotap, wlan, 0},
             {113, cooked(1), ip, 14},
             {113, cooked(0xFFFE), ip, 0},
             {276, cooked2, ip, 14}})
    {
        const std::vector<Frame> frames{
            {0, static_cast<uint32_t>(1000 + pseudo.size() - replaced), pseudo + rest}};
        for (const std::string& file :
             {WRITER.Pcap(link, frames),
              WRITER.Section() + WRITER.Interface(link) + WRITER.Packets(frames)})
        {
            const Reading reading = ReadAll(file);
            EXPECT_EQ(reading.records, (Records{{0, 1000}})) << link;
            EXPECT_TRUE(reading.whole.at(0).closedLoop) << link;
            EXPECT_TRUE(reading.account->GetFindings(1e7).empty()) << link;
            // Of what PPI may hold, libpcap filters only bare 802.11.
            if (link != 192 || pseudo == ppi(105))
            {
                EXPECT_NO_THROW(
                    Read(file, With(&TraceSettings::filter, "tcp and src host 10.0.0.1")))
                    << link;
            }
        }
    }
}

TEST(TracePcap, KnowsWhatIsNoNetwork)
{
    for (const uint32_t link : {189, 220, 249, 201, 231})
    {
        EXPECT_TRUE(Refuses(WRITER.Pcap(link, {{0, 64, ""}}), "no network's capture")) << link;
    }
    EXPECT_TRUE(ReadAll(WRITER.Pcap(147, {{0, 64, ""}})).Find("unknown-link").misleads);
}

TEST(TracePcap, FindsSendersThatReactBehindShimsAndTunnels)
{
    for (const int protocol : {6, 17})
    {
        const std::string ip = Ipv4(1, 2, protocol);
        const std::string six =
            Bytes(0x60, 1) + std::string(39, 0) + Bytes(protocol, 1) + std::string(15, 0);
        for (const std::string& frame :
             {Ethernet(1, 2, 0x8100) + Bytes(0x0800, 4) + ip,
              Ethernet(1, 2, 0x8847) + Bytes(0, 4) + Bytes(0x100, 4) + ip,
              Ethernet(1, 2, 0x8864) + Bytes(0x21, 8) + ip,
              Ethernet(1, 2, 0x86DD) + six,
              Ethernet(1, 2) + Ipv4(3, 4, 47).substr(0, 20) + Bytes(0x20000800, 4) + Bytes(7, 4) +
                  ip,
              Ethernet(1, 2) + Ipv4(3, 4, 17, 4789) + Bytes(0, 8) + Ethernet(5, 6) + ip,
              Ethernet(1, 2) + Ipv4(3, 4, 17, 2152) + Bytes(0x30, 1) + Bytes(0, 7) + ip})
        {
            EXPECT_EQ(ReadAll(WRITER.Pcap(1, {{0, 1000, frame}})).whole.at(0).closedLoop,
                      protocol == 6);
        }
    }
    EXPECT_TRUE(ReadAll(WRITER.Pcap(101, {{0, 1000, Ipv4(1, 2, 17, 443)}})).whole.at(0).closedLoop);
}

TEST(TracePcap, ChoosesAmongInterfacesThatDiffer)
{
    const std::string file = WRITER.Section() + WRITER.Interface(1, 96, WRITER.Option(2, "eth0")) +
                             WRITER.Interface(101, 262144, WRITER.Option(2, "tun0")) +
                             WRITER.Interface(220) +
                             WRITER.Packets({{0, 100, Ethernet(1, 2) + Ipv4(1, 2)},
                                             {1000, 200, Ipv4(1, 3), 1},
                                             {3000, 300, Ipv4(1, 2), 1}});
    const TraceFinding mixed = ReadAll(file).Find("several-interfaces");
    EXPECT_TRUE(mixed.misleads);
    EXPECT_TRUE(
        Holds(mixed.warning.message, "Interface=1 ('tun0', 2 packets), Interface=0 ('eth0'"));
    for (const char* choice : {"1", "tun0"})
    {
        const Reading one = ReadAll(file, With(&TraceSettings::interface, choice));
        EXPECT_EQ(one.records, (Records{{0, 200}, {2000, 300}}));
        EXPECT_TRUE(one.account->GetFindings(1e7).empty());
    }
    EXPECT_EQ(Read(file, With(&TraceSettings::filter, "dst host 10.0.0.2")),
              (Records{{0, 100}, {3000, 300}}));
    EXPECT_TRUE(
        ReadAll(file, With(&TraceSettings::oneQueue, true)).account->GetFindings(1e7).empty());
    EXPECT_TRUE(Refuses(file,
                        "no packets of interface '2'; pick one of Interface=1",
                        With(&TraceSettings::interface, "2")));
    EXPECT_TRUE(Refuses(file, "none of its 3 packets passes", With(&TraceSettings::filter, "tcp")));
    EXPECT_TRUE(Refuses(file,
                        "libpcap refuses the filter 'ip.src==1'",
                        With(&TraceSettings::filter, "ip.src==1")));
}

TEST(TracePcap, FollowsSectionsClocksAndDrops)
{
    const CaptureWriter other{true, true};
    const std::string first =
        WRITER.Section() + WRITER.Interface(1) + WRITER.Packets({{0, 60, ""}});
    const Reading joined =
        ReadAll(first + other.Section() + other.Interface(1) + other.Packets({{7, 70, ""}}));
    EXPECT_EQ(joined.records, (Records{{0, 60}, {7, 70}}));
    EXPECT_TRUE(joined.account->GetFindings(1e7).empty());

    // Ticks of 2^-10 s, and an offset of 5 s on the second interface.
    const std::string binary = WRITER.Option(9, "\x8a");
    EXPECT_EQ(Read(WRITER.Section() + WRITER.Interface(1, 0, binary) +
                   WRITER.Interface(1, 0, binary + WRITER.Option(14, Bytes(5, 8, false))) +
                   WRITER.Block(6, WRITER.Words({0, 0, 0, 0, 60})) +
                   WRITER.Block(6, WRITER.Words({1, 0, 256, 0, 70}))),
              (Records{{0, 60}, {5250000000, 70}}));

    const std::string statistics =
        WRITER.Block(5, WRITER.Words({0, 0, 0}) + WRITER.Option(5, Bytes(3, 8, false)));
    const TraceFinding drops = ReadAll(first + statistics + statistics).Find("capture-drops");
    EXPECT_TRUE(drops.misleads);
    EXPECT_TRUE(Holds(drops.warning.message, "lost 3 packets"));
}

TEST(TracePcap, CutsOffloadedFramesAsTheCardWould)
{
    using Sizes = std::vector<uint32_t>;
    // With its time stamps, TCP's header has 32 bytes, and a full packet 1,448 of payload.
    const std::string tcp = Ethernet(1, 2) + Ipv4(1, 2, 6) + Bytes(0x80, 5);
    const std::string udp = Ethernet(1, 2) + Ipv4(1, 2);
    EXPECT_EQ(Cut({{0, 66 + 2 * 1448 + 100, tcp}, {0, 1518, tcp}}), (Sizes{1514, 1514, 166, 1518}));
    EXPECT_EQ(Cut({{0, 9014, tcp}, {0, 66 + 8948 + 5000, tcp}}), (Sizes{9014, 9014, 5066}));
    EXPECT_EQ(Cut({{0, 5000, udp}}), (Sizes{5000}));
    EXPECT_EQ(Cut({{0, 42 + 7 * 1472, udp}}), Sizes(7, 1514));
    EXPECT_EQ(Cut({{0, 4000, tcp}}, 9000), (Sizes{4000}));
    EXPECT_EQ(Cut({{0, 2042, udp}}, 1028), (Sizes{1042, 1042}));
    const std::string loopback = std::string(12, 0) + tcp.substr(12);
    EXPECT_EQ(Cut({{0, 30000, loopback}, {0, 65549, loopback}}), (Sizes{30000, 65537, 78}));
}
