// SPDX-License-Identifier: GPL-2.0-only

#ifndef DATAGRAM_PATH_H
#define DATAGRAM_PATH_H

#include "ns3/address.h"
#include "ns3/node.h"

#include <optional>

namespace ns3::rare
{

/** What the way to a destination adds to a datagram, and how large it lets one be. */
struct DatagramPath
{
    uint32_t ipHeaders;   //!< Bytes of UDP and IP; 0 for a packet socket
    uint32_t linkHeaders; //!< Bytes that the first device adds; 0 if it is of an unknown type
    uint32_t mtu;         //!< The smallest MTU on the way
    uint32_t mtuNode;     //!< The node that sends with that MTU
};

/**
 * Follow the present routes as far as they can be seen.
 * @param node the sender
 * @param remote an IPv4, IPv6 or packet socket address
 * @return the path, or nothing if the sender has no route
 */
std::optional<DatagramPath> FindDatagramPath(Ptr<Node> node, const Address& remote);

/**
 * @param device the sender
 * @return the path of packets that SendToDevice() gives to it
 */
DatagramPath FindDevicePath(Ptr<NetDevice> device);

/**
 * Send a packet with no headers but the link's, through the device's queue disc if it has one.
 * @param device the sender
 * @param packet the packet
 */
void SendToDevice(Ptr<NetDevice> device, Ptr<Packet> packet);

} // namespace ns3::rare

#endif // DATAGRAM_PATH_H
