// SPDX-License-Identifier: GPL-2.0-only

#include "trace-pcapng-parser.h"

#include "capture-link.h"

#include "ns3/rare-event-error.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <deque>
#include <pcap/pcap.h>

// The layouts are those of the IETF's draft-ietf-opsawg-pcapng.

namespace ns3::rare
{
namespace
{

enum BlockType : uint32_t
{
    SECTION = 0x0A0D0D0A,
    INTERFACE = 1,
    OLD_PACKET = 2,
    SIMPLE_PACKET = 3,
    STATISTICS = 5,
    PACKET = 6
};

enum OptionCode : uint32_t
{
    IF_NAME = 2,
    IF_TSRESOL = 9,
    IF_TSOFFSET = 14,
    ISB_IFDROP = 5,
    ISB_OSDROP = 7
};

constexpr uint32_t ORDER_MAGIC = 0x1A2B3C4D;
constexpr size_t BLOCK_FRAME = 12;      //!< Bytes of a block's type and its two lengths
constexpr size_t MAX_BLOCK = 16 << 20;  //!< Bytes, as in libpcap
constexpr size_t MAX_INTERFACES = 4096; //!< In one section

/// A handle of an empty pcap file, with which libpcap compiles a filter as it does for a real one.
PcapHandle
OpenEmptyCapture(uint32_t linkType, bool bigEndian)
{
    std::string header;
    const uint32_t version = bigEndian ? 0x00020004 : 0x00040002;
    for (const uint32_t word : {0xA1B2C3D4, version, 0U, 0U, 0xFFFFU, linkType})
    {
        for (int i = 0; i < 4; ++i)
        {
            header += static_cast<char>(word >> 8 * (bigEndian ? 3 - i : i));
        }
    }
    char error[PCAP_ERRBUF_SIZE] = "";
    std::FILE* stream = fmemopen(nullptr, header.size() + 1, "w+");
    if (stream)
    {
        std::fwrite(header.data(), 1, header.size(), stream);
        std::rewind(stream);
        if (pcap* handle = pcap_fopen_offline(stream, error))
        {
            return {handle, pcap_close};
        }
        std::fclose(stream);
    }
    Refuse("libpcap cannot take the link type ", linkType, ": ", error);
}

/// What an interface block says.
struct Interface
{
    Interface(PcapHandle opened, TraceInterfaces::Interface* listed, TraceAccount& account)
        : handle(std::move(opened)),
          link(handle.get(), listed, account),
          chosen(!listed || listed->chosen)
    {
    }

    PcapHandle handle;
    CaptureLink link;
    bool chosen;
    uint64_t ticksPerSecond{1000000};
    int64_t offset{0};   ///< Seconds
    uint64_t dropped{0}; ///< As its latest statistics say
};

class PcapngParser : public TraceParser
{
  public:
    PcapngParser(ByteSource& source, TraceAccount& account)
        : m_source(source),
          m_account(account)
    {
        account.format = "pcapng";
    }

    bool Next(TraceRow& row) override
    {
        ++m_packet;
        while (ReadBlock())
        {
            switch (Number(0, 4))
            {
            case SECTION:
                m_interfaces.clear();
                break;
            case INTERFACE:
                AddInterface();
                break;
            case STATISTICS:
                NoteStatistics();
                break;
            case SIMPLE_PACKET:
                Refuse("it is a simple packet block, which has no time; capture with dumpcap");
            case OLD_PACKET:
            case PACKET:
                if (ReadPacket(row))
                {
                    return true;
                }
                ++m_packet;
                break;
            default:
                break;
            }
        }
        return false;
    }

    uint64_t GetPosition() const override
    {
        return m_packet;
    }

  private:
    [[noreturn]] void RefuseDamage(const char* what) const
    {
        RefuseDamagedCapture(what, m_packet);
    }

    uint32_t Number(size_t at, size_t length) const
    {
        return m_block.Number(at, length, m_bigEndian);
    }

    /// Make the next block the current one; false at the end of the file.
    bool ReadBlock()
    {
        m_source.Take(m_block.bytes.size());
        m_block = {m_source.Peek(BLOCK_FRAME)};
        if (m_block.bytes.size() >= BLOCK_FRAME && Number(0, 4) == SECTION)
        {
            m_bigEndian = m_block.Number(8, 4, true) == ORDER_MAGIC;
            if (Number(8, 4) != ORDER_MAGIC)
            {
                RefuseDamage("a section names no byte order");
            }
        }
        const size_t length = m_block.bytes.size() < BLOCK_FRAME ? BLOCK_FRAME : Number(4, 4);
        if (length < BLOCK_FRAME || length % 4 != 0 || length > MAX_BLOCK)
        {
            RefuseDamage("a block has an impossible length");
        }
        m_block = {m_source.Peek(length).substr(0, length)};
        if (m_block.bytes.size() < length)
        {
            m_account.cutShort = !m_block.bytes.empty();
            return false;
        }
        if (Number(length - 4, 4) != length)
        {
            RefuseDamage("the two lengths of a block differ");
        }
        return true;
    }

    /// The value of an option among those from an offset on; empty if it is not there.
    FrameBytes FindOption(size_t at, OptionCode code) const
    {
        for (const size_t end = m_block.bytes.size() - 4; at + 4 <= end && Number(at, 2) != 0;)
        {
            const size_t length = std::min<size_t>(Number(at + 2, 2), end - at - 4);
            if (Number(at, 2) == code)
            {
                return {m_block.bytes.substr(at + 4, length)};
            }
            at += 4 + (length + 3) / 4 * 4;
        }
        return {};
    }

    uint64_t FindWideOption(size_t at, OptionCode code) const
    {
        const FrameBytes value = FindOption(at, code);
        return uint64_t{value.Number(m_bigEndian ? 0 : 4, 4, m_bigEndian)} << 32 |
               value.Number(m_bigEndian ? 4 : 0, 4, m_bigEndian);
    }

    void AddInterface()
    {
        constexpr size_t OPTIONS = 16;
        if (m_interfaces.size() == MAX_INTERFACES)
        {
            RefuseDamage("it has thousands of interfaces");
        }
        const uint32_t type = Number(8, 2);
        const auto text = FindOption(OPTIONS, IF_NAME).bytes;
        const std::string name(text.substr(0, text.find('\0')));
        // Each file of a ring buffer lists the same interfaces again.
        TraceInterfaces::Interface* listed =
            &m_account.interfaces.Find(Text(m_interfaces.size(), " ", type, " ", name), name, "");
        Interface& added = m_interfaces.emplace_back(OpenEmptyCapture(type, m_bigEndian),
                                                     type == DLT_LINUX_SLL2 ? nullptr : listed,
                                                     m_account);
        if (const FrameBytes resolution = FindOption(OPTIONS, IF_TSRESOL);
            !resolution.bytes.empty())
        {
            const uint64_t base = (resolution.Byte(0) & 0x80) != 0 ? 2 : 10;
            added.ticksPerSecond = 1;
            for (int power = resolution.Byte(0) & 0x7F; power > 0; --power)
            {
                if (__builtin_mul_overflow(added.ticksPerSecond, base, &added.ticksPerSecond))
                {
                    RefuseDamage("an interface has an impossible clock");
                }
            }
        }
        added.offset = static_cast<int64_t>(FindWideOption(OPTIONS, IF_TSOFFSET));
    }

    Interface& InterfaceAt(uint32_t index)
    {
        if (index >= m_interfaces.size())
        {
            RefuseDamage("a block belongs to no interface");
        }
        return m_interfaces[index];
    }

    void NoteStatistics()
    {
        constexpr size_t OPTIONS = 20;
        Interface& interface = InterfaceAt(Number(8, 4));
        // The counts run from the start of the capture. Some writers put all ones for "unknown".
        uint64_t dropped = 0;
        for (const OptionCode code : {ISB_IFDROP, ISB_OSDROP})
        {
            const uint64_t count = FindWideOption(OPTIONS, code);
            dropped += count < UINT32_MAX ? count : 0;
        }
        if (interface.chosen && dropped > interface.dropped)
        {
            m_account.dropped += dropped - interface.dropped;
            interface.dropped = dropped;
        }
    }

    bool ReadPacket(TraceRow& row)
    {
        constexpr size_t DATA = 28;
        Interface& interface = InterfaceAt(Number(8, Number(0, 4) == PACKET ? 4 : 2));
        const size_t captured = Number(20, 4);
        if (DATA + captured + 4 > m_block.bytes.size())
        {
            RefuseDamage("a packet is longer than its block");
        }
        if (!interface.link.Read(m_block.bytes.substr(DATA, captured), Number(24, 4), row))
        {
            return false;
        }
        const uint64_t ticks = uint64_t{Number(12, 4)} << 32 | Number(16, 4);
        const int64_t fraction =
            std::llround(static_cast<double>(ticks % interface.ticksPerSecond) * 1e9 /
                         static_cast<double>(interface.ticksPerSecond));
        int64_t& time = row.record.time;
        if (__builtin_add_overflow(ticks / interface.ticksPerSecond, interface.offset, &time) ||
            __builtin_mul_overflow(time, TRACE_SECOND, &time) ||
            __builtin_add_overflow(time, fraction, &time))
        {
            RefuseDamage("its time stamp is out of range");
        }
        return true;
    }

    ByteSource& m_source;
    TraceAccount& m_account;
    FrameBytes m_block; ///< The current one, still in the source's buffer
    bool m_bigEndian{false};
    std::deque<Interface> m_interfaces; ///< Of the current section
    uint64_t m_packet{0};
};

} // namespace

bool
IsPcapng(ByteSource& source)
{
    // Blank lines of a text can look like the block's type alone.
    const FrameBytes start{source.Peek(BLOCK_FRAME)};
    return start.Number(0, 4) == SECTION &&
           (start.Number(8, 4, true) == ORDER_MAGIC || start.Number(8, 4, false) == ORDER_MAGIC);
}

std::unique_ptr<TraceParser>
MakePcapngParser(ByteSource& source, TraceAccount& account)
{
    return std::make_unique<PcapngParser>(source, account);
}

} // namespace ns3::rare
