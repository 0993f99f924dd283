// SPDX-License-Identifier: GPL-2.0-only

#include "ip-datagram.h"

#include "ns3/flow-filter.h"
#include "ns3/ipv4-queue-disc-item.h"
#include "ns3/ipv6-queue-disc-item.h"
#include "ns3/split-mix.h"

#include <algorithm>
#include <cstring>

namespace ns3::rare
{
namespace
{

constexpr uint8_t ICMP = 1;
constexpr uint8_t IPV6_FRAGMENT = 44;
constexpr uint8_t ICMPV6 = 58;
constexpr uint8_t IPV4_START = 0x45; //!< Version 4 with no options, as ns-3 writes it
constexpr uint32_t IPV4_BYTES = 20;
constexpr uint32_t IPV6_BYTES = 40;
constexpr uint32_t UDP_BYTES = 8;
constexpr uint32_t HASHED_BYTES =
    24; //!< After IPv6's header: ports, TCP's numbers or a SeqTsHeader
constexpr uint32_t MOST_TRAILING = 50; //!< Ethernet's padding and checksum

/// @return the number in so many bytes, in network order
uint64_t
NumberAt(const uint8_t* at, int bytes)
{
    uint64_t number = 0;
    for (int i = 0; i < bytes; ++i)
    {
        number = number << 8 | at[i];
    }
    return number;
}

/// @return the hash of an IPv6 address
uint64_t
HashOf(const uint8_t* address)
{
    return Mixed(NumberAt(address, 8), NumberAt(address + 8, 8));
}

/// @copydoc HashOf(const uint8_t*)
uint64_t
HashOf(const Ipv6Address& address)
{
    std::array<uint8_t, 16> bytes{};
    address.GetBytes(bytes.data());
    return HashOf(bytes.data());
}

/// @return the key of an IPv4 packet. Its top bit is set, and that of a uid is not.
uint64_t
Ipv4Key(uint64_t source, uint64_t destination, uint64_t protocol, uint64_t identification)
{
    return Mixed(source << 32 | destination, protocol << 16 | identification) | uint64_t{1} << 63;
}

/// @return the content of an IPv6 packet, from the hashes of its addresses and its payload
uint64_t
ContentOf(uint64_t source, uint64_t destination, const uint8_t* payload, uint32_t size)
{
    std::array<uint8_t, HASHED_BYTES> head{};
    std::copy_n(payload, std::min(size, HASHED_BYTES), head.begin());
    uint64_t hash = Mixed(Mixed(source, destination), size);
    for (std::size_t i = 0; i < head.size(); i += 8)
    {
        hash = Mixed(hash, NumberAt(&head[i], 8));
    }
    return hash | 1;
}

/// @return the name of an IPv6 packet or fragment
PacketName
Ipv6Name(const Packet& packet,
         uint64_t source,
         uint64_t destination,
         uint8_t nextHeader,
         const uint8_t* payload,
         uint32_t size)
{
    return nextHeader == IPV6_FRAGMENT
               ? PacketName{packet.GetUid(), 0, (payload[3] & 1) == 0}
               : PacketName{packet.GetUid(), ContentOf(source, destination, payload, size)};
}

/// @return the length that an IP header gives its packet; 0 if the bytes begin none
uint64_t
IpLengthAt(const uint8_t* at)
{
    return at[0] == IPV4_START ? NumberAt(at + 2, 2)
           : at[0] >> 4 == 6   ? NumberAt(at + 4, 2) + IPV6_BYTES
                               : 0;
}

} // namespace

PacketName
PacketName::OfUid(const Packet& packet)
{
    return {packet.GetUid()};
}

PacketName
PacketName::Of(const Ipv4Header& header)
{
    return {Ipv4Key(header.GetSource().Get(),
                    header.GetDestination().Get(),
                    header.GetProtocol(),
                    header.GetIdentification()),
            0,
            header.IsLastFragment()};
}

Datagram::Datagram(const Ipv4Header& header, const Packet& payload)
    : ends{&payload, header.GetSource(), header.GetDestination(), header.GetProtocol()},
      name(PacketName::Of(header)),
      bytes(payload.GetSize()),
      m_addresses{header.GetSource().Get(), header.GetDestination().Get()}
{
    ReadTransport(payload);
}

Datagram::Datagram(const Ipv6Header& header, const Packet& payload)
    : ends{&payload, header.GetSource(), header.GetDestination(), header.GetNextHeader()},
      name(PacketName::OfUid(payload)),
      bytes(payload.GetSize()),
      m_addresses{HashOf(header.GetSource()), HashOf(header.GetDestination())}
{
    ReadTransport(payload);
    // A receiver hands up the whole packet, though with the header of its last fragment.
    name.content = ContentOf(m_addresses[0], m_addresses[1], m_head.data(), payload.GetSize());
}

void
Datagram::ReadTransport(const Packet& payload)
{
    payload.CopyData(m_head.data(), static_cast<uint32_t>(m_head.size()));
    if (ends.protocol != FlowFilter::TCP && ends.protocol != FlowFilter::UDP)
    {
        return;
    }
    ends.sourcePort = static_cast<uint16_t>(NumberAt(m_head.data(), 2));
    ends.destinationPort = static_cast<uint16_t>(NumberAt(&m_head[2], 2));
    if (ends.protocol == FlowFilter::UDP)
    {
        bytes -= std::min(bytes, UDP_BYTES);
        return;
    }
    sequence = static_cast<uint32_t>(NumberAt(&m_head[4], 4));
    flags = m_head[13];
    bytes -= std::min(bytes, 4U * (m_head[12] >> 4U));
}

uint64_t
Datagram::FlowKey(bool reverse) const
{
    const uint64_t from = Mixed(m_addresses[0], ends.sourcePort);
    const uint64_t to = Mixed(m_addresses[1], ends.destinationPort);
    return Mixed(reverse ? Mixed(to, from) : Mixed(from, to), ends.protocol);
}

bool
Datagram::IsControl() const
{
    if (ends.protocol != FlowFilter::UDP)
    {
        return ends.protocol != FlowFilter::TCP;
    }
    // DHCP, DSDV, RIP, RIPng, DHCPv6, AODV, OLSR, GTP-C, GTP-U and X2-C. Both ends use these
    // ports, where an application that happens to send to one has a port of its own.
    const auto isKnown = [](uint16_t port) {
        constexpr std::array PORTS{67, 68, 269, 520, 521, 546, 547, 654, 698, 2123, 2152, 4444};
        return std::count(PORTS.begin(), PORTS.end(), port) > 0;
    };
    if (isKnown(ends.sourcePort) && isKnown(ends.destinationPort))
    {
        return true;
    }
    // A tunnel has an IP packet after a short header, and that fills the rest.
    constexpr uint32_t LONGEST_TUNNEL_HEADER = 32;
    for (uint32_t skip = 0; skip <= LONGEST_TUNNEL_HEADER && skip + IPV4_BYTES < bytes; skip += 2)
    {
        if (IpLengthAt(&m_head[UDP_BYTES + skip]) == bytes - skip)
        {
            return true;
        }
    }
    return false;
}

bool
Datagram::IsPortUnreachable() const
{
    return (ends.protocol == ICMP && m_head[0] == 3 && m_head[1] == 3) ||
           (ends.protocol == ICMPV6 && m_head[0] == 1 && m_head[1] == 4);
}

Frame::Frame(const Packet& packet, const QueueDiscItem* item)
    : m_packet(packet),
      m_item(item),
      m_isIp(item != nullptr)
{
}

std::optional<PacketName>
Frame::Next()
{
    const QueueDiscItem* item = std::exchange(m_item, nullptr);
    if (item && typeid(*item) == typeid(Ipv4QueueDiscItem))
    {
        const Ipv4Header& header = static_cast<const Ipv4QueueDiscItem*>(item)->GetHeader();
        m_done = header.GetProtocol() == ICMP || header.GetProtocol() == FlowFilter::TCP;
        return PacketName::Of(header);
    }
    if (!m_done && !std::exchange(m_read, true))
    {
        m_bytes.fill(0);
        m_end = std::min(m_packet.CopyData(m_bytes.data(), static_cast<uint32_t>(m_bytes.size())),
                         static_cast<uint32_t>(m_bytes.size()) - IPV6_BYTES - HASHED_BYTES);
    }
    if (const auto* ipv6 = dynamic_cast<const Ipv6QueueDiscItem*>(item))
    {
        const Ipv6Header& header = ipv6->GetHeader();
        m_done = header.GetNextHeader() == ICMPV6;
        return Ipv6Name(m_packet,
                        HashOf(header.GetSource()),
                        HashOf(header.GetDestination()),
                        header.GetNextHeader(),
                        m_bytes.data(),
                        header.GetPayloadLength());
    }
    while (!m_done && m_offset < m_end)
    {
        const auto name = m_bytes[m_offset] == 0 ? std::nullopt : NameHere();
        ++m_offset;
        if (name)
        {
            return name;
        }
    }
    return std::exchange(m_done, true) || m_isIp ? std::nullopt
                                                 : std::optional(PacketName::OfUid(m_packet));
}

std::optional<PacketName>
Frame::NameHere()
{
    const uint8_t* ip = &m_bytes[m_offset];
    // ARP for IPv4 over Ethernet, from its second byte on
    if (std::memcmp(ip, "\x01\x08\x00\x06\x04", 5) == 0)
    {
        m_isIp = m_done = true;
        return std::nullopt;
    }
    const uint64_t length = IpLengthAt(ip);
    const uint64_t left = m_packet.GetSize() - m_offset;
    // Within another packet, it may go on in the fragments that follow.
    if (length < IPV4_BYTES || length + MOST_TRAILING < left || (length > left && !m_isIp))
    {
        return std::nullopt;
    }
    m_isIp = true;
    // An ICMP error quotes the header of another packet.
    if (ip[0] == IPV4_START)
    {
        m_done = ip[9] == ICMP;
        return {{Ipv4Key(NumberAt(ip + 12, 4), NumberAt(ip + 16, 4), ip[9], NumberAt(ip + 4, 2)),
                 0,
                 (ip[6] & 0x20) == 0}};
    }
    m_done = ip[6] == ICMPV6;
    return Ipv6Name(m_packet,
                    HashOf(ip + 8),
                    HashOf(ip + 24),
                    ip[6],
                    ip + IPV6_BYTES,
                    static_cast<uint32_t>(length - IPV6_BYTES));
}

} // namespace ns3::rare
