// SPDX-License-Identifier: GPL-2.0-only

#ifndef SYNTHETIC_CAPTURES_H
#define SYNTHETIC_CAPTURES_H

#include <cstdint>
#include <initializer_list>
#include <string>
#include <vector>

namespace ns3::rare::test
{

/** @return the lowest bytes of a number */
inline std::string
Bytes(uint64_t number, int length, bool bigEndian = true)
{
    std::string bytes;
    for (int i = 0; i < length; ++i)
    {
        bytes += static_cast<char>(number >> 8 * (bigEndian ? length - 1 - i : i));
    }
    return bytes;
}

/** @return the IPv4 header, and the start of the transport's, of a packet between hosts of 10/8 */
inline std::string
Ipv4(uint32_t from, uint32_t to, int protocol = 17, int port = 9)
{
    return Bytes(0x4500, 2) + std::string(7, 0) + Bytes(protocol, 1) + Bytes(0, 2) +
           Bytes(0x0a000000 + from, 4) + Bytes(0x0a000000 + to, 4) + Bytes(5000, 2) +
           Bytes(port, 2) + Bytes(0, 4);
}

/** @return the Ethernet header of a frame between two cards */
inline std::string
Ethernet(uint32_t from, uint32_t to, int type = 0x0800)
{
    return Bytes(0x020000000000 + to, 6) + Bytes(0x020000000000 + from, 6) + Bytes(type, 2);
}

/** A frame of a capture. */
struct Frame
{
    int64_t time;      //!< Nanoseconds after the capture's epoch
    uint32_t length;   //!< With any pseudo-header
    std::string bytes; //!< Those that were captured
    uint32_t interface {
        0
    }; //!< In pcapng
};

/** Writes pcap and pcapng. */
struct CaptureWriter
{
    static constexpr uint64_t EPOCH = 1700000000; //!< Seconds

    bool bigEndian{false}; //!< The byte order
    bool nano{false};      //!< Whether stamps are in nanoseconds, or microseconds

    /** @return words of four bytes */
    std::string Words(std::initializer_list<uint64_t> words) const
    {
        std::string bytes;
        for (const uint64_t word : words)
        {
            bytes += Bytes(word, 4, bigEndian);
        }
        return bytes;
    }

    /** @return two numbers of two bytes */
    std::string Halves(uint64_t first, uint64_t second) const
    {
        return Bytes(first, 2, bigEndian) + Bytes(second, 2, bigEndian);
    }

    /** @return a pcap file */
    std::string Pcap(uint32_t link, const std::vector<Frame>& frames) const
    {
        std::string file =
            Words({nano ? 0xa1b23c4d : 0xa1b2c3d4}) + Halves(2, 4) + Words({0, 0, 65535, link});
        for (const Frame& frame : frames)
        {
            const auto time = static_cast<uint64_t>(frame.time);
            const uint64_t fraction = time % 1000000000 / (nano ? 1 : 1000);
            file += Words({EPOCH + time / 1000000000, fraction, frame.bytes.size(), frame.length});
            file += frame.bytes;
        }
        return file;
    }

    /** @return bytes, padded to a whole word */
    static std::string Padded(const std::string& bytes)
    {
        return bytes + std::string((4 - bytes.size() % 4) % 4, 0);
    }

    /** @return a block of pcapng */
    std::string Block(uint32_t type, const std::string& body) const
    {
        const uint64_t length = Padded(body).size() + 12;
        return Words({type, length}) + Padded(body) + Words({length});
    }

    /** @return an option of pcapng */
    std::string Option(uint32_t code, const std::string& value) const
    {
        return Halves(code, value.size()) + Padded(value);
    }

    /** @return the start of a section */
    std::string Section() const
    {
        return Block(0x0a0d0d0a, Words({0x1a2b3c4d}) + Halves(1, 0) + Words({~0U, ~0U}));
    }

    /** @return the description of an interface */
    std::string Interface(uint32_t link,
                          uint32_t snapshot = 0,
                          const std::string& options = "") const
    {
        return Block(1,
                     Halves(link, 0) + Words({snapshot}) + (nano ? Option(9, "\x09") : "") +
                         options);
    }

    /** @return the blocks of packets */
    std::string Packets(const std::vector<Frame>& frames) const
    {
        std::string blocks;
        for (const Frame& frame : frames)
        {
            const uint64_t ticks =
                (EPOCH * 1000000000 + static_cast<uint64_t>(frame.time)) / (nano ? 1 : 1000);
            blocks += Block(
                6,
                Words({frame.interface, ticks >> 32, ticks, frame.bytes.size(), frame.length}) +
                    frame.bytes);
        }
        return blocks;
    }
};

} // namespace ns3::rare::test

#endif // SYNTHETIC_CAPTURES_H
