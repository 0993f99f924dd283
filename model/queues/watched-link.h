// SPDX-License-Identifier: GPL-2.0-only

#ifndef WATCHED_LINK_H
#define WATCHED_LINK_H

#include "ns3/data-rate.h"
#include "ns3/net-device.h"
#include "ns3/nstime.h"
#include "ns3/queue-disc.h"
#include "ns3/queue.h"

namespace ns3::rare
{

/// What a device's attributes tell of the link behind it.
struct WatchedLink
{
    WatchedLink() = default;

    /// @param device a device, or null
    explicit WatchedLink(Ptr<NetDevice> device);

    std::string deviceType;  //!< The name of its TypeId; empty without a device
    DataRate rate{0};        //!< Zero if unknown
    bool ownsMedium{false};  //!< Whether it can send at that rate whenever it has a packet
    uint32_t headerBytes{0}; //!< Added to a packet before the device queue
    int ipOffset{0};         //!< Those of them that come before the IP header
    Time gap;                //!< Silence after each packet
};

/**
 * @param device a device
 * @return its data rate, or its channel's; zero if neither has one
 */
DataRate RateOf(const NetDevice& device);

/**
 * @param device a device, or null
 * @return its transmit queue, or null
 */
Ptr<Queue<Packet>> TransmitQueueOf(Ptr<NetDevice> device);

/**
 * @param disc a queue disc
 * @return the device whose root it is, or null
 */
Ptr<NetDevice> DeviceOf(Ptr<QueueDisc> disc);

/**
 * @param queue a queue
 * @return the device that sends from it, or null
 */
Ptr<NetDevice> DeviceOf(Ptr<Queue<Packet>> queue);

/**
 * @param item a packet in a queue disc
 * @return whether it is TCP over IPv4 or IPv6
 */
bool IsTcp(const QueueDiscItem& item);

/**
 * @param packet a packet in a device queue
 * @param headerBytes the link header before its IP header
 * @return whether it is TCP over IPv4 or IPv6
 */
bool IsTcp(const Packet& packet, uint32_t headerBytes);

} // namespace ns3::rare

#endif // WATCHED_LINK_H
