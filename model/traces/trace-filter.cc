// SPDX-License-Identifier: GPL-2.0-only

#include "trace-filter.h"

#include "trace-settings.h"

#include "ns3/quoted-text.h"
#include "ns3/rare-event-error.h"

#include <algorithm>
#include <pcap/pcap.h>

namespace ns3::rare
{
namespace
{

constexpr int IPV6_HEADER = 40; //!< Bytes

/// Whether an instruction loads bytes of the packet.
bool
Loads(const bpf_insn& instruction)
{
    const int mode = BPF_MODE(instruction.code);
    return (BPF_CLASS(instruction.code) == BPF_LD || BPF_CLASS(instruction.code) == BPF_LDX) &&
           (mode == BPF_ABS || mode == BPF_IND || mode == BPF_MSH);
}

/// Whether an instruction loads more of an IP header than its version and its addresses.
bool
LoadsBeyondAddresses(const bpf_insn& instruction)
{
    const bool address =
        BPF_SIZE(instruction.code) == BPF_W && instruction.k >= 8 && instruction.k < IPV6_HEADER;
    return Loads(instruction) &&
           (BPF_MODE(instruction.code) != BPF_ABS || (instruction.k != 0 && !address));
}

} // namespace

TraceFilter::TraceFilter(pcap* capture, const std::string& expression)
{
    if (expression.empty())
    {
        return;
    }
    m_program.reset(new bpf_program{}, [](bpf_program* program) {
        pcap_freecode(program);
        delete program;
    });
    // Unoptimized: the optimizer refuses a filter that passes nothing, as one may on some links.
    if (pcap_compile(capture, m_program.get(), expression.c_str(), 0, PCAP_NETMASK_UNKNOWN) != 0)
    {
        Refuse("libpcap refuses the filter ",
               Quote(expression, 200),
               " with ",
               Quote(pcap_geterr(capture), PCAP_ERRBUF_SIZE),
               "; write it as for tcpdump, like ",
               Setting("Filter", "src host 10.0.0.1"));
    }
}

TraceFilter::TraceFilter(const std::string& expression)
    : TraceFilter(
          std::unique_ptr<pcap, void (*)(pcap*)>(pcap_open_dead(DLT_RAW, IPV6_HEADER), pcap_close)
              .get(),
          expression)
{
    if (m_program && std::any_of(m_program->bf_insns,
                                 m_program->bf_insns + m_program->bf_len,
                                 LoadsBeyondAddresses))
    {
        Refuse("the filter ",
               Quote(expression, 200),
               " needs more than the IP addresses and sizes that a text offers; use src, dst, "
               "host, net and len only, or give the capture itself");
    }
}

bool
TraceFilter::Passes(std::string_view bytes, uint32_t length) const
{
    if (!m_program)
    {
        return true;
    }
    const pcap_pkthdr header{{}, static_cast<uint32_t>(bytes.size()), length};
    return pcap_offline_filter(m_program.get(),
                               &header,
                               reinterpret_cast<const unsigned char*>(bytes.data())) != 0;
}

bool
TraceFilter::Passes(const TraceRow& row) const
{
    if (!m_program)
    {
        return true;
    }
    std::array<char, IPV6_HEADER> header{};
    const Endpoints& pair = row.network;
    if (pair.kind == Endpoints::IPV4 || pair.kind == Endpoints::IPV6)
    {
        const bool six = pair.kind == Endpoints::IPV6;
        const size_t length = six ? 16 : 4;
        header[0] = six ? 0x60 : 0x45;
        std::copy_n(pair.destination.begin(),
                    length,
                    std::copy_n(pair.source.begin(), length, header.begin() + (six ? 8 : 12)));
    }
    return Passes({header.data(), header.size()}, row.record.size);
}

bool
TraceFilter::ReadsBytes() const
{
    return m_program &&
           std::any_of(m_program->bf_insns, m_program->bf_insns + m_program->bf_len, Loads);
}

} // namespace ns3::rare
