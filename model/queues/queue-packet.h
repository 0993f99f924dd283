// SPDX-License-Identifier: GPL-2.0-only

#ifndef QUEUE_PACKET_H
#define QUEUE_PACKET_H

#include "rare-event-packet.h"

#include "ns3/queue-item.h"

namespace ns3::rare
{

/// A packet as one layer of a queue holds it.
struct QueuePacket
{
    /// @return its addresses and ports
    RareEventPacket Parse() const;

    /**
     * @return a hash of what routers and links leave alone: the addresses, the IPv4 identification
     *         and the first bytes of the payload. It tells most packets apart that share a uid.
     */
    uint64_t Fingerprint() const;

    const Packet& packet;      //!< The packet
    const QueueDiscItem* item; //!< Its item, which holds the IP header, if it is in a queue disc
    int ipOffset;              //!< Otherwise where its IP header would start; negative for none
    bool unframed{false};      //!< Whether it has no item, and yet lacks the link's header
};

} // namespace ns3::rare

#endif // QUEUE_PACKET_H
