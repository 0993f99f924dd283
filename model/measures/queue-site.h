// SPDX-License-Identifier: GPL-2.0-only

#ifndef QUEUE_SITE_H
#define QUEUE_SITE_H

#include "ns3/bare-server.h"
#include "ns3/leaky-bucket-queue-disc.h"
#include "ns3/net-device.h"
#include "ns3/queue.h"

#include <optional>

namespace ns3::rare
{

/**
 * A whole bottleneck: a device with its root queue disc, its own queues and the packet on the
 * wire; or a bare server with its queue disc; or one child of a classful queue disc; or a leaky
 * bucket.
 */
struct QueueSite
{
    /**
     * @param part a queue disc, device, device queue or bare server; anything else is refused
     * @return the site that it is part of
     */
    static QueueSite Of(Ptr<Object> part);

    /// @return all sites of the simulation, in an order that depends only on how it was built
    static std::vector<QueueSite> All();

    /// @return the packets waiting, and the one in service at a bare server
    uint32_t Packets() const;

    /// @return their bytes on the link
    uint32_t Bytes() const;

    /// @return the most packets present, with the one in service, if that is known
    std::optional<uint32_t> Capacity() const;

    /// @return the room in each part, in words
    std::string Room() const;

    std::string name;                   //!< In words
    Ptr<QueueDisc> disc;                //!< Null if there is none
    Ptr<NetDevice> device;              //!< Null for a child or a server
    std::vector<Ptr<QueueBase>> queues; //!< The device's own
    Ptr<LeakyBucketQueueDisc> policer;  //!< If set, the site is its counter and nothing else
    Ptr<BareServer> server;             //!< Null if there is none
    uint32_t headerBytes{0};            //!< Added between the queue disc and the device queue
    bool hasWire{false};                //!< Whether a packet leaves its queue before it is sent
};

} // namespace ns3::rare

#endif // QUEUE_SITE_H
