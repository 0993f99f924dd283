// SPDX-License-Identifier: GPL-2.0-only

#include "wired-adapter.h"

#include "queue-watch.h"
#include "watched-link.h"

#include "ns3/csma-net-device.h"
#include "ns3/drop-tail-queue.h"
#include "ns3/names.h"
#include "ns3/ns3-internals.h"
#include "ns3/point-to-point-net-device.h"
#include "ns3/simple-net-device.h"

#include <map>

namespace ns3::rare
{
namespace
{

using PacketPtr = Ptr<const Packet>;

/// Report the packets that a queue drops after it has accepted them.
void
ConnectRemovals(QueueBase& queue, int ipOffset, QueueWatch& watch)
{
    OnTrace<PacketPtr>(queue, "DropAfterDequeue", [&queue, &watch, ipOffset](PacketPtr packet) {
        // A full queue must drop before it takes an arrival. In bytes, any queue may be full.
        const QueueSize limit = queue.GetMaxSize();
        if (limit.GetUnit() == QueueSizeUnit::BYTES || queue.GetNPackets() + 1 >= limit.GetValue())
        {
            watch.Oust({*packet, nullptr, ipOffset}, QueueWatch::QUEUE_FULL);
            return;
        }
        watch.Discard({*packet, nullptr, ipOffset}, QueueWatch::QUEUE_FULL);
    });
}

/// A queue that the script serves by itself. A packet leaves when it is dequeued.
class BareAdapter : public DiscAdapter
{
  public:
    void Connect(QueueWatch& watch) const override
    {
        QueueBase& queue = *queues[0];
        OnTrace<PacketPtr>(queue, "Enqueue", [&watch](PacketPtr packet) {
            watch.Arrive({*packet, nullptr, -1}, nullptr);
        });
        OnTrace<PacketPtr>(queue, "DropBeforeEnqueue", [&watch](PacketPtr packet) {
            watch.Arrive({*packet, nullptr, -1}, QueueWatch::QUEUE_FULL);
        });
        OnTrace<PacketPtr>(queue, "Dequeue", [&watch](PacketPtr sent) { watch.Dequeue(sent); });
        ConnectRemovals(queue, -1, watch);
    }

    std::string Caveat() const override
    {
        return "A packet leaves it when it is dequeued; any service after that is not counted.";
    }
};

/// A device with one transmit queue.
class WiredAdapter : public DeviceAdapter
{
  public:
    explicit WiredAdapter(const WatchedLink& link)
        : m_ipOffset(link.ipOffset),
          m_ownsMedium(link.ownsMedium)
    {
        headerBytes = link.headerBytes;
    }

    void Connect(QueueWatch& watch) const override
    {
        ConnectAbove(watch);
        ConnectEntry(watch);
        ConnectRemovals(*queues[0], m_ipOffset, watch);
        if (const auto simple = DynamicCast<SimpleNetDevice>(device))
        {
            ConnectTimer(FinishEventOf(*simple), watch);
        }
        else if (inService)
        {
            ConnectPhy(watch);
        }
        else
        {
            OnTrace<PacketPtr>(*queues[0], "Dequeue", [&watch](PacketPtr sent) {
                watch.Dequeue(sent);
            });
        }
    }

    bool IsDropTail() const override
    {
        const QueueBase& queue = *queues[0];
        return DiscIsFifo() && m_ownsMedium && typeid(queue) == typeid(DropTailQueue<Packet>);
    }

  private:
    /// Report the packets that the device accepts or refuses.
    void ConnectEntry(QueueWatch& watch) const
    {
        const auto refused = std::make_shared<PacketPtr>();
        OnTrace<PacketPtr>(*queues[0], "Enqueue", [this, &watch](PacketPtr packet) {
            Offer(watch, {*packet, nullptr, m_ipOffset}, nullptr);
        });
        OnTrace<PacketPtr>(*queues[0],
                           "DropBeforeEnqueue",
                           [this, &watch, refused](PacketPtr packet) {
                               *refused = packet;
                               Offer(watch, {*packet, nullptr, m_ipOffset}, QueueWatch::QUEUE_FULL);
                           });
        if (DynamicCast<PointToPointNetDevice>(device) || DynamicCast<CsmaNetDevice>(device))
        {
            // These fire the trace after a full queue's too.
            OnTrace<PacketPtr>(*device, "MacTxDrop", [this, &watch, refused](PacketPtr packet) {
                if (std::exchange(*refused, nullptr) != packet)
                {
                    Offer(watch, {*packet, nullptr, 0, true}, "Link down");
                }
            });
        }
    }

    /// Report the sending of a device that traces it. A packet is held through CSMA's backoff.
    void ConnectPhy(QueueWatch& watch) const
    {
        const auto adoptIfUnseen = [&watch] {
            if (watch.sent == 0 && !watch.OnWire())
            {
                watch.Adopt();
            }
        };
        OnTrace<PacketPtr>(*queues[0], "Dequeue", [&watch](PacketPtr next) {
            watch.PutOnWire(next);
        });
        OnTrace<PacketPtr>(*device, "PhyTxBegin", [&watch](PacketPtr sent) { watch.Start(*sent); });
        OnTrace<PacketPtr>(*device, "PhyTxEnd", [&watch, adoptIfUnseen](PacketPtr sent) {
            adoptIfUnseen();
            watch.Leave(*sent);
        });
        OnTrace<PacketPtr>(*device, "PhyTxDrop", [this, &watch, adoptIfUnseen](PacketPtr packet) {
            adoptIfUnseen();
            watch.Discard({*packet, nullptr, m_ipOffset}, "Transmission abandoned");
        });
    }

    /// Report the sending of a device that has no trace for it, from the timer that ends it.
    void ConnectTimer(const EventId& timer, QueueWatch& watch) const
    {
        const auto sending = std::make_shared<PacketPtr>();
        const auto catchUp = [&timer, &watch, sending] {
            if (*sending && timer.IsExpired())
            {
                watch.Leave(*std::exchange(*sending, nullptr));
            }
            // Only the timer tells a packet that is sent from one that is dequeued to be dropped.
            if (!*sending && watch.OnWire() && !timer.IsExpired())
            {
                *sending = watch.OnWire();
                watch.Start(**sending);
            }
        };
        OnTrace<PacketPtr>(*queues[0], "Dequeue", [&watch, catchUp](PacketPtr next) {
            catchUp();
            watch.PutOnWire(next);
        });
        watch.Poll(catchUp);
    }

    int m_ipOffset;    //!< In the packets of the device queue
    bool m_ownsMedium; //!< See WatchedLink
};

} // namespace

std::shared_ptr<DeviceAdapter>
AdaptWired(Ptr<NetDevice> device)
{
    const auto queue = TransmitQueueOf(device);
    if (!queue)
    {
        return nullptr;
    }
    auto wired = std::make_shared<WiredAdapter>(WatchedLink(device));
    wired->queues = {queue};
    if (DynamicCast<SimpleNetDevice>(device) ||
        device->GetInstanceTypeId().LookupTraceSourceByName("PhyTxEnd"))
    {
        wired->inService = "on the wire";
    }
    return wired;
}

QueuePtr
AdaptBare(Ptr<Queue<Packet>> queue)
{
    const auto bare = std::make_shared<BareAdapter>();
    const std::string path = Names::FindPath(queue);
    bare->path = bare->name = path.empty() ? queue->GetInstanceTypeId().GetName() : path;
    bare->queues = {queue};
    bare->keepsUids = true;
    return bare;
}

void
AddNamedQueues(QueueList& list)
{
    std::map<std::string, QueuePtr> named;
    for (const Ptr<Object>& object : NamedObjects())
    {
        const auto queue = DynamicCast<Queue<Packet>>(object);
        if (queue && std::none_of(list.begin(), list.end(), [&](const QueuePtr& other) {
                return other->Has(queue);
            }))
        {
            const QueuePtr bare = AdaptBare(queue);
            named.emplace(bare->path, bare);
        }
    }
    for (const auto& entry : named)
    {
        list.push_back(entry.second);
    }
}

} // namespace ns3::rare
