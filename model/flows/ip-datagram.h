// SPDX-License-Identifier: GPL-2.0-only

#ifndef IP_DATAGRAM_H
#define IP_DATAGRAM_H

#include "ns3/ipv4-header.h"
#include "ns3/ipv6-header.h"
#include "ns3/queue-item.h"
#include "ns3/rare-event-packet.h"

#include <array>
#include <optional>

namespace ns3::rare
{

/**
 * What tells a packet from others wherever it is, with no tag on it.
 *
 * An IPv4 packet is known by its addresses, protocol and identification, which outlast tunnels,
 * fragmentation and any link layer. Other packets have no such number. They are known by their uid,
 * which their copies share, and an IPv6 packet also by a hash of its first bytes.
 */
struct PacketName
{
    /// @param packet any @return its name, if only the uid can be seen
    static PacketName OfUid(const Packet& packet);

    /// @param header that of an IPv4 packet @return its name
    static PacketName Of(const Ipv4Header& header);

    uint64_t key;          //!< A hash of IPv4's fields, or the uid
    uint64_t content{0};   //!< The hash of an IPv6 packet; 0 if it is none, or cannot be seen
    bool endsPacket{true}; //!< False for a fragment that others follow
};

/// An IP packet as its sender hands it down, or its receiver up.
struct Datagram
{
    static constexpr uint8_t FIN = 1; //!< TCP's flag
    static constexpr uint8_t SYN = 2; //!< TCP's flag

    /// @param header of the packet @param payload what follows it
    Datagram(const Ipv4Header& header, const Packet& payload);

    /// @copydoc Datagram(const Ipv4Header&, const Packet&)
    Datagram(const Ipv6Header& header, const Packet& payload);

    /// @param reverse whether the opposite direction is meant @return a hash of its flow's ends
    uint64_t FlowKey(bool reverse = false) const;

    /// @return whether it is a routing or control message, or carries a tunnel
    bool IsControl() const;

    /// @return whether it is ICMP's answer that no socket listens at a port
    bool IsPortUnreachable() const;

    RareEventPacket ends; //!< Its addresses and ports
    PacketName name;      //!< See PacketName
    uint32_t bytes;       //!< Of the application
    uint32_t sequence{0}; //!< TCP's
    uint8_t flags{0};     //!< TCP's

  private:
    /// Fill in what the transport header says. @param payload begins with that header
    void ReadTransport(const Packet& payload);

    std::array<uint64_t, 2> m_addresses; //!< Hashes of the source and the destination
    std::array<uint8_t, 72> m_head{};    //!< The first bytes after the IP header
};

/// A packet in a queue or on a link, under whatever headers those have added.
class Frame
{
  public:
    /// @param packet the packet @param item its item, if it is in a queue disc
    Frame(const Packet& packet, const QueueDiscItem* item);

    /**
     * @return the name of the next packet that may lie within it, from the outside in, with its uid
     *         last unless it is plainly IP; nothing after that
     */
    std::optional<PacketName> Next();

    /// @return once Next() has given all: whether it holds neither IP nor ARP
    bool IsBare() const
    {
        return !m_isIp;
    }

  private:
    /// @return the name of the packet whose IP header would begin at m_offset, if one can
    std::optional<PacketName> NameHere();

    const Packet& m_packet;      //!< The packet
    const QueueDiscItem* m_item; //!< Its item, until Next() has looked at that
    std::array<uint8_t, 176>
        m_bytes;          //!< Its first bytes: a link's headers, a tunnel's, and its own
    uint32_t m_offset{0}; //!< Of the next byte to look at
    uint32_t m_end{0};    //!< Of the bytes at which a header may begin
    bool m_read{false};   //!< Whether m_bytes are filled
    bool m_isIp;          //!< Whether IP or ARP was found
    bool m_done{false};   //!< Whether nothing more can follow
};

} // namespace ns3::rare

#endif // IP_DATAGRAM_H
