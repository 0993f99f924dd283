// SPDX-License-Identifier: GPL-2.0-only

#ifndef QUEUE_SITE_H
#define QUEUE_SITE_H

#include "ns3/bare-server.h"
#include "ns3/leaky-bucket-queue-disc.h"
#include "ns3/net-device.h"
#include "ns3/queue.h"
#include "ns3/slotted-switch-node.h"

#include <optional>

namespace ns3::rare
{

/**
 * A whole bottleneck: a device with its root queue disc, its own queues and the packet on the
 * wire; or a bare server with its queue disc; or one child of a classful queue disc; or a leaky
 * bucket; or a node of a slotted switch.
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

    /// @return an object for which Of() gives this site
    Ptr<Object> Part() const;

    /// @param object any @return whether it is one of this site's parts
    bool Has(Ptr<Object> object) const;

    /// @return the packets waiting, and the one in service at a bare server
    uint32_t Packets() const;

    /// @return their bytes on the link
    uint32_t Bytes() const;

    /// @return the most packets present, with the one in service, if that is known
    std::optional<uint32_t> Capacity() const;

    /// @return the room in each part, in words
    std::string Room() const;

    /// @return the seconds of service that a cell takes at a node of a switch; elsewhere 0
    double SecondsPerCell() const;

    /// @return whether it serves in order whenever it holds a packet, and drops only when full
    bool IsDropTail() const;

    /**
     * A size in packets is the whole capacity, or that of each buffer of a switch's node. One in
     * bytes is the limit of the top layer.
     * @param unit of the sizes; refused if the site cannot be resized in it
     * @return the part of a size that lies below the top layer, and stays as it is
     */
    uint32_t FixedRoom(QueueSizeUnit unit) const;

    /**
     * @param size more than FixedRoom()
     * @return whether it has that size now; not if it holds too much
     */
    bool Resize(QueueSize size) const;

    std::string name;      //!< In words
    std::string path;      //!< In Config; for a server or a switch, which have none there, its name
    Ptr<QueueDisc> disc;   //!< Null if there is none
    Ptr<NetDevice> device; //!< Null for a child or a server
    std::vector<Ptr<QueueBase>> queues; //!< The device's own
    Ptr<LeakyBucketQueueDisc> policer;  //!< If set, the site is its counter and nothing else
    Ptr<BareServer> server;             //!< Null if there is none
    Ptr<SlottedSwitchNode> slotted;     //!< If set, the site is that node and nothing else
    uint32_t headerBytes{0};            //!< Added between the queue disc and the device queue
    bool hasWire{false};                //!< Whether a packet leaves its queue before it is sent
};

} // namespace ns3::rare

#endif // QUEUE_SITE_H
