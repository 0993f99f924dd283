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

    const Packet& packet;      //!< The packet
    const QueueDiscItem* item; //!< Its item, which holds the IP header, if it is in a queue disc
    int ipOffset;              //!< Otherwise where its IP header would start; negative for none
};

} // namespace ns3::rare

#endif // QUEUE_PACKET_H
