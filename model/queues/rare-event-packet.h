// SPDX-License-Identifier: GPL-2.0-only

#ifndef RARE_EVENT_PACKET_H
#define RARE_EVENT_PACKET_H

#include "ns3/address.h"
#include "ns3/packet.h"

namespace ns3
{

/**
 * @ingroup rare-event
 * A packet as a flow filter sees it. Fields that its headers do not have are empty or zero.
 */
struct RareEventPacket
{
    Ptr<const Packet> packet;    //!< With its tags; which headers it has depends on the queue
    Address source;              //!< An Ipv4Address or Ipv6Address
    Address destination;         //!< Likewise
    uint8_t protocol{0};         //!< 6 for TCP, 17 for UDP
    uint16_t sourcePort{0};      //!< Of TCP or UDP
    uint16_t destinationPort{0}; //!< Likewise
};

} // namespace ns3

#endif // RARE_EVENT_PACKET_H
