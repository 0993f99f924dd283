// SPDX-License-Identifier: GPL-2.0-only

#ifndef SITE_PACKET_H
#define SITE_PACKET_H

#include "ns3/queue-item.h"
#include "ns3/rare-event-measure.h"

namespace ns3::rare
{

/// A packet as one layer of a queue holds it.
struct SitePacket
{
    /// @return its addresses and ports
    RareEventPacket Parse() const;

    const Packet& packet;      //!< The packet
    const QueueDiscItem* item; //!< Its item, which holds the IP header, if it is in a queue disc
    int ipOffset;              //!< Otherwise where its IP header would start; negative for none
};

} // namespace ns3::rare

#endif // SITE_PACKET_H
