// SPDX-License-Identifier: GPL-2.0-only

#include "trace-test-support.h"

using namespace ns3::rare::test;

namespace
{

constexpr uint32_t MICRO = 0xa1b2c3d4;
constexpr uint32_t NANO = 0xa1b23c4d;
constexpr uint32_t EPOCH = 1700000000;

std::string
Pack(std::initializer_list<uint32_t> words, bool bigEndian = false)
{
    std::string bytes;
    for (const uint32_t word : words)
    {
        for (int i = 0; i < 4; ++i)
        {
            bytes += static_cast<char>(word >> 8 * (bigEndian ? 3 - i : i));
        }
    }
    return bytes;
}

/// Version 2.4, Ethernet.
std::string
Header(uint32_t magic, bool bigEndian = false)
{
    return Pack({magic, bigEndian ? 0x00020004U : 0x00040002U, 0, 0, 4, 1}, bigEndian);
}

/// A packet of which four bytes were captured.
std::string
Packet(uint32_t fraction, uint32_t length, bool bigEndian = false)
{
    return Pack({EPOCH, fraction, 4, length, 0}, bigEndian);
}

} // namespace

TEST(TracePcap, TakesOriginalLengthsAtEitherPrecisionAndByteOrder)
{
    for (const bool big : {false, true})
    {
        const std::string packets = Packet(1, 1518, big) + Packet(8, 65535, big);
        EXPECT_EQ(Read(Header(MICRO, big) + packets), (Records{{0, 1518}, {7000, 65535}}));
        EXPECT_EQ(Read(Header(NANO, big) + packets), (Records{{0, 1518}, {7, 65535}}));
    }
}

TEST(TracePcap, ReadsPcapng)
{
    const std::string section = Pack({0x0a0d0d0a, 28, 0x1a2b3c4d, 1, ~0U, ~0U, 28});
    // Option 9 sets the resolution to 1e-9 s.
    const std::string interface = Pack({1, 32, 1, 4, 0x00010009, 9, 0, 32});
    const auto packet = [](uint32_t low, uint32_t length) {
        return Pack({6, 36, 0, 0x17979cfe, low, 4, length, 0, 36});
    };
    const std::string file = section + interface + packet(1, 60) + packet(4, 9000);
    EXPECT_EQ(Read(file), (Records{{0, 60}, {3, 9000}}));
    EXPECT_TRUE(Refuses(file.substr(0, file.size() - 5), "packet 2: libpcap cannot read it"));
}

TEST(TracePcap, NamesTheBadPacket)
{
    const std::string start = Header(MICRO) + Packet(5, 60);
    for (const size_t kept : {3U, 18U})
    {
        EXPECT_TRUE(Refuses(start + Packet(6, 60).substr(0, kept),
                            "packet 2: libpcap cannot read it: 'truncated"));
    }
    EXPECT_TRUE(Refuses(start.substr(0, 10), "truncated"));
    EXPECT_TRUE(Refuses(Header(MICRO), "no packets"));
    EXPECT_TRUE(Refuses(start + Packet(4, 60), "packet 2: time runs backwards"));
    EXPECT_TRUE(Refuses(start + Packet(6, 0), "packet 2: the size 0 is not positive"));
    EXPECT_TRUE(Refuses(start + Packet(2000000, 60), "packet 2: its time stamp"));
}
