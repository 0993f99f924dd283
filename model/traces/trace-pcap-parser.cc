// SPDX-License-Identifier: GPL-2.0-only

#include "trace-pcap-parser.h"

#include "trace-quote.h"

#include "ns3/rare-event-error.h"

#include <pcap/pcap.h>

namespace ns3::rare
{
namespace
{

class PcapParser : public TraceParser
{
  public:
    explicit PcapParser(TraceInput& input)
    {
        char error[PCAP_ERRBUF_SIZE] = "";
        m_pcap.reset(pcap_fopen_offline_with_tstamp_precision(input.GetStream(),
                                                              PCAP_TSTAMP_PRECISION_NANO,
                                                              error));
        if (!m_pcap)
        {
            Refuse("libpcap cannot open the capture: ", Quote(error, PCAP_ERRBUF_SIZE));
        }
        input.Release();
    }

    std::optional<TraceRecord> Next() override
    {
        pcap_pkthdr* header = nullptr;
        const unsigned char* data = nullptr;
        const int status = pcap_next_ex(m_pcap.get(), &header, &data);
        if (status == PCAP_ERROR_BREAK)
        {
            return std::nullopt;
        }
        ++m_packet;
        if (status != 1)
        {
            Refuse("libpcap cannot read it: ",
                   Quote(pcap_geterr(m_pcap.get()), PCAP_ERRBUF_SIZE),
                   m_packet > 1 ? Text("; replay at most ", m_packet - 1, " packets") : "");
        }
        // At the precision asked for, tv_usec holds nanoseconds. Writers that round reach 1e9.
        constexpr int64_t second = 1000000000;
        int64_t time = 0;
        if (header->ts.tv_usec < 0 || header->ts.tv_usec > second ||
            __builtin_mul_overflow(header->ts.tv_sec, second, &time) ||
            __builtin_add_overflow(time, header->ts.tv_usec, &time))
        {
            Refuse("its time stamp is out of range; the capture is damaged");
        }
        return TraceRecord{time, header->len};
    }

    uint64_t GetPosition() const override
    {
        return m_packet;
    }

  private:
    std::unique_ptr<pcap_t, void (*)(pcap_t*)> m_pcap{nullptr, pcap_close};
    uint64_t m_packet{0};
};

} // namespace

bool
IsCapture(const TraceInput& input)
{
    const std::string& magic = input.GetMagic();
    const std::string swapped(magic.rbegin(), magic.rend());
    // Microsecond pcap, nanosecond pcap, Kuznetsov's pcap, pcapng.
    for (const char* known :
         {"\xa1\xb2\xc3\xd4", "\xa1\xb2\x3c\x4d", "\xa1\xb2\xcd\x34", "\x0a\x0d\x0d\x0a"})
    {
        if (magic == known || swapped == known)
        {
            return true;
        }
    }
    return false;
}

std::unique_ptr<TraceParser>
MakePcapParser(TraceInput& input)
{
    return std::make_unique<PcapParser>(input);
}

} // namespace ns3::rare
