// SPDX-License-Identifier: GPL-2.0-only

#include "frame-headers.h"

#include <algorithm>
#include <net/ethernet.h>
#include <netinet/in.h>

namespace ns3::rare
{
namespace
{

constexpr uint32_t RAW_IP = 0;        //!< No EtherType: the version tells
constexpr uint32_t BRIDGED = 0x6558;  //!< The EtherType of Ethernet in a tunnel
constexpr uint32_t OTHER = 0xFFFF;    //!< Nothing that is read here
constexpr uint32_t HTTPS_PORT = 443;  //!< Over UDP, it is QUIC
constexpr uint32_t VXLAN_PORT = 4789; //!< RFC 7348
constexpr uint32_t GTP_PORT = 2152;   //!< 3GPP TS 29.281
constexpr int MAX_HEADERS = 16;       //!< Shims and tunnels in one frame

/// A header's place and type.
struct Header
{
    size_t start;
    uint32_t etherType;
};

/// The header behind a VLAN tag, an MPLS label or PPPoE, and libpcap's word for that shim.
std::pair<Header, const char*>
SkipShim(FrameBytes frame, Header header)
{
    const size_t at = header.start;
    switch (header.etherType)
    {
    case ETHERTYPE_VLAN:
    case ETH_P_8021AD:
    case ETH_P_QINQ1:
        return {{at + 4, frame.Number(at + 2, 2)}, "vlan"};
    case ETH_P_MPLS_UC:
        return {{at + 4, (frame.Byte(at + 2) & 1) != 0 ? RAW_IP : header.etherType}, "mpls"};
    case ETH_P_PPP_SES: {
        const uint32_t protocol = frame.Number(at + 6, 2);
        return {{at + 8, protocol == 0x21 || protocol == 0x57 ? RAW_IP : OTHER}, "pppoes"};
    }
    case BRIDGED:
        return {{at + ETHER_HDR_LEN, frame.Number(at + 12, 2)}, ""};
    default:
        return {header, nullptr};
    }
}

/// The start and the protocol of what an IP header carries.
std::pair<size_t, uint32_t>
SkipIp(FrameBytes frame, size_t at, int version)
{
    if (version == 4)
    {
        return {at + std::max<size_t>(frame.Byte(at) & 15, 5) * 4, frame.Byte(at + 9)};
    }
    uint32_t protocol = frame.Byte(at + 6);
    for (at += 40;
         at < frame.bytes.size() && (protocol == IPPROTO_HOPOPTS || protocol == IPPROTO_ROUTING ||
                                     protocol == IPPROTO_FRAGMENT || protocol == IPPROTO_DSTOPTS);)
    {
        protocol = frame.Byte(at);
        at += (size_t{frame.Byte(at + 1)} + 1) * 8;
    }
    return {at, protocol};
}

/// The header inside a tunnel, or else the end of the transport's header.
Header
SkipTransport(FrameBytes frame, size_t at, uint32_t protocol)
{
    switch (protocol)
    {
    case IPPROTO_TCP:
        return {at + std::max<size_t>(frame.Byte(at + 12) >> 4, 5) * 4, OTHER};
    case IPPROTO_IPIP:
    case IPPROTO_IPV6:
        return {at, RAW_IP};
    case IPPROTO_GRE: {
        // The flags for a checksum, a key and a sequence number each add a word.
        const auto words = static_cast<size_t>(__builtin_popcount(frame.Byte(at) & 0xB0U));
        return {at + 4 + 4 * words, frame.Number(at + 2, 2)};
    }
    case IPPROTO_UDP:
        if (frame.Number(at + 2, 2) == GTP_PORT)
        {
            // Any flag adds a word, and an extension gives its own length in words.
            const uint8_t flags = frame.Byte(at + 8);
            const size_t words = (flags & 4) != 0 ? frame.Byte(at + 20) : 0;
            return {at + 16 + ((flags & 7) != 0 ? 4 : 0) + 4 * words, RAW_IP};
        }
        return frame.Number(at + 2, 2) == VXLAN_PORT ? Header{at + 16, BRIDGED}
                                                     : Header{at + 8, OTHER};
    default:
        return {at, OTHER};
    }
}

} // namespace

Endpoints
FrameBytes::Addresses(Endpoints::Kind kind, size_t source, size_t destination, size_t length) const
{
    Endpoints pair;
    if (std::max(source, destination) + length <= bytes.size())
    {
        pair.kind = kind;
        std::copy_n(bytes.data() + source, length, pair.source.begin());
        std::copy_n(bytes.data() + destination, length, pair.destination.begin());
    }
    return pair;
}

void
NoteTransport(uint32_t protocol, std::array<uint32_t, 2> ports, TraceRecord& record)
{
    record.tcp = protocol == IPPROTO_TCP;
    record.closedLoop =
        record.tcp || protocol == IPPROTO_SCTP || protocol == IPPROTO_DCCP ||
        (protocol == IPPROTO_UDP && (ports[0] == HTTPS_PORT || ports[1] == HTTPS_PORT));
}

void
ReadNetworkHeaders(FrameBytes frame, size_t start, uint32_t etherType, TraceRow& row)
{
    TraceRecord& record = row.record;
    const size_t linkBytes = record.linkBytes;
    Header header{start, etherType};
    bool outermost = true;
    for (int count = 0; count < MAX_HEADERS; ++count)
    {
        if (const auto [behind, shim] = SkipShim(frame, header); shim)
        {
            const auto free = std::find(row.shims.begin(), row.shims.end(), nullptr);
            if (outermost && *shim && free != row.shims.end())
            {
                *free = shim;
            }
            header = behind;
            continue;
        }
        const size_t at = header.start;
        const int version = header.etherType == ETHERTYPE_IP     ? 4
                            : header.etherType == ETHERTYPE_IPV6 ? 6
                            : header.etherType == RAW_IP         ? frame.Byte(at) >> 4
                                                                 : 0;
        if (version != 4 && version != 6)
        {
            break;
        }
        if (outermost)
        {
            row.network = version == 4 ? frame.Addresses(Endpoints::IPV4, at + 12, at + 16, 4)
                                       : frame.Addresses(Endpoints::IPV6, at + 8, at + 24, 16);
            record.linkBytes = static_cast<uint16_t>(linkBytes + at - start);
            outermost = false;
        }
        const auto [inner, protocol] = SkipIp(frame, at, version);
        NoteTransport(protocol, {frame.Number(inner, 2), frame.Number(inner + 2, 2)}, record);
        header = SkipTransport(frame, inner, protocol);
    }
    record.headerBytes =
        static_cast<uint16_t>(std::min<size_t>(linkBytes + header.start - start, UINT16_MAX));
}

} // namespace ns3::rare
