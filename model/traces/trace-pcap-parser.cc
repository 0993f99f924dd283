// SPDX-License-Identifier: GPL-2.0-only

#include "trace-pcap-parser.h"

#include "capture-link.h"

#include "ns3/quoted-text.h"
#include "ns3/rare-event-error.h"

#include <cstdio>
#include <exception>
#include <pcap/pcap.h>

namespace ns3::rare
{
namespace
{

class PcapParser : public TraceParser
{
  public:
    PcapParser(ByteSource& source, TraceAccount& account)
        : m_source(source),
          m_account(account),
          m_pcap(Open()),
          m_link(m_pcap.get(),
                 pcap_datalink(m_pcap.get()) == DLT_LINUX_SLL2
                     ? nullptr
                     : &account.interfaces.Find("", "", ""),
                 account)
    {
        account.format = "pcap";
    }

    bool Next(TraceRow& row) override
    {
        pcap_pkthdr* header = nullptr;
        const unsigned char* data = nullptr;
        do
        {
            const int status = pcap_next_ex(m_pcap.get(), &header, &data);
            ++m_packet;
            if (status != 1)
            {
                End(status);
                return false;
            }
        } while (
            !m_link.Read({reinterpret_cast<const char*>(data), header->caplen}, header->len, row));
        // At the precision asked for, tv_usec holds nanoseconds. Writers that round reach 1e9.
        if (header->ts.tv_usec < 0 || header->ts.tv_usec > TRACE_SECOND)
        {
            Refuse("its time stamp is out of range; the capture is damaged");
        }
        // The file's seconds are unsigned, though some versions of libpcap give them a sign.
        row.record.time =
            static_cast<uint32_t>(header->ts.tv_sec) * TRACE_SECOND + header->ts.tv_usec;
        return true;
    }

    uint64_t GetPosition() const override
    {
        return m_packet;
    }

  private:
    /// The callback from which libpcap's stream reads.
    static ssize_t Supply(void* self, char* to, size_t room)
    {
        auto& parser = *static_cast<PcapParser*>(self);
        const auto bytes = parser.m_source.TryPeek(parser.m_fault);
        if (!bytes)
        {
            return -1;
        }
        const size_t count = bytes->copy(to, room);
        parser.m_source.Take(count);
        return static_cast<ssize_t>(count);
    }

    PcapHandle Open()
    {
        std::FILE* stream = fopencookie(this, "rb", {&Supply, nullptr, nullptr, nullptr});
        char error[PCAP_ERRBUF_SIZE] = "out of memory";
        pcap* handle = stream ? pcap_fopen_offline_with_tstamp_precision(stream,
                                                                         PCAP_TSTAMP_PRECISION_NANO,
                                                                         error)
                              : nullptr;
        if (!handle)
        {
            if (stream)
            {
                std::fclose(stream);
            }
            RethrowFault();
            Refuse("libpcap cannot open the capture: ", Quote(error, PCAP_ERRBUF_SIZE));
        }
        return {handle, pcap_close};
    }

    void RethrowFault() const
    {
        if (m_fault)
        {
            std::rethrow_exception(m_fault);
        }
    }

    void End(int status)
    {
        RethrowFault();
        if (status != PCAP_ERROR_BREAK && std::feof(pcap_file(m_pcap.get())) == 0)
        {
            RefuseDamagedCapture("libpcap cannot read it: " +
                                     Quote(pcap_geterr(m_pcap.get()), PCAP_ERRBUF_SIZE),
                                 m_packet);
        }
        m_account.cutShort = status != PCAP_ERROR_BREAK;
    }

    ByteSource& m_source;
    TraceAccount& m_account;
    std::exception_ptr m_fault;
    PcapHandle m_pcap;
    CaptureLink m_link;
    uint64_t m_packet{0};
};

} // namespace

bool
IsPcap(ByteSource& source)
{
    const FrameBytes start{source.Peek(4)};
    // Microseconds, nanoseconds, and Kuznetsov's variant.
    for (const uint32_t magic : {0xA1B2C3D4, 0xA1B23C4D, 0xA1B2CD34})
    {
        if (start.Number(0, 4, true) == magic || start.Number(0, 4, false) == magic)
        {
            return true;
        }
    }
    return false;
}

std::unique_ptr<TraceParser>
MakePcapParser(ByteSource& source, TraceAccount& account)
{
    return std::make_unique<PcapParser>(source, account);
}

} // namespace ns3::rare
