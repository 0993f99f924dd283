// SPDX-License-Identifier: GPL-2.0-only

// The queues of net devices, each with its root queue disc.

#include "device-adapter.h"
#include "queue-watch.h"
#include "watched-link.h"

#include "ns3/net-device-queue-interface.h"
#include "ns3/node-list.h"
#include "ns3/node.h"
#include "ns3/rare-event-error.h"
#include "ns3/traffic-control-layer.h"

namespace ns3::rare
{
namespace
{

using PacketPtr = Ptr<const Packet>;

/// A device with one transmit queue: point-to-point, CSMA or simple.
class WiredAdapter : public DeviceAdapter
{
  public:
    void Connect(QueueWatch& watch) const override
    {
        ConnectAbove(watch);
        QueueBase& queue = *queues[0];
        // Of Ethernet's 18 bytes, the checksum trails the packet.
        const int ipOffset = static_cast<int>(std::min(headerBytes, 14U));
        const auto discard = [&watch, ipOffset](const char* why) {
            return [=, &watch](PacketPtr packet) {
                watch.Discard({*packet, nullptr, ipOffset}, why);
            };
        };
        const auto arrive = [&watch, ipOffset](const char* why) {
            return [=, &watch](PacketPtr packet) {
                watch.Arrive({*packet, nullptr, ipOffset}, why);
            };
        };
        OnTrace<PacketPtr>(queue,
                           disc ? "Drop" : "DropAfterDequeue",
                           discard(QueueWatch::QUEUE_FULL));
        if (!disc)
        {
            OnTrace<PacketPtr>(queue, "Enqueue", arrive(nullptr));
            OnTrace<PacketPtr>(queue, "DropBeforeEnqueue", arrive(QueueWatch::QUEUE_FULL));
        }
        if (!inService)
        {
            OnTrace<PacketPtr>(queue, "Dequeue", [&watch](PacketPtr sent) { watch.Dequeue(sent); });
            return;
        }
        OnTrace<PacketPtr>(queue, "Dequeue", [&watch](PacketPtr next) { watch.PutOnWire(next); });
        OnTrace<PacketPtr>(*device, "PhyTxBegin", [&watch](PacketPtr sent) { watch.Start(*sent); });
        OnTrace<PacketPtr>(*device, "PhyTxEnd", [&watch](PacketPtr sent) { watch.Leave(*sent); });
        OnTrace<PacketPtr>(*device, "PhyTxDrop", discard("Transmission abandoned"));
    }

    bool IsDropTail() const override
    {
        return DiscIsFifo() && WatchedLink(device).ownsMedium;
    }
};

/// @return the adapter of a device with one transmit queue, or null
std::shared_ptr<DeviceAdapter>
AdaptWired(Ptr<NetDevice> device)
{
    const auto queue = TransmitQueueOf(device);
    if (!queue)
    {
        return nullptr;
    }
    auto wired = std::make_shared<WiredAdapter>();
    wired->queues = {queue};
    wired->headerBytes = WatchedLink(device).headerBytes;
    wired->inService =
        device->GetInstanceTypeId().LookupTraceSourceByName("PhyTxEnd") ? "on the wire" : nullptr;
    return wired;
}

/// @return the functions of all kinds of device
std::vector<DeviceKind::Adapt>&
Kinds()
{
    static std::vector<DeviceKind::Adapt> kinds;
    return kinds;
}

/// @return the adapter for a device's own queues, or null if none is known
std::shared_ptr<DiscAdapter>
AdapterFor(Ptr<NetDevice> device)
{
    for (const auto adapt : Kinds())
    {
        if (auto adapter = adapt(device))
        {
            return adapter;
        }
    }
    return AdaptWired(device);
}

/// Add the devices that have a queue or a queue disc.
void
FindDevices(QueueList& list)
{
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        const uint32_t id = (*node)->GetId();
        const auto layer = (*node)->GetObject<TrafficControlLayer>();
        for (uint32_t i = 0; i < (*node)->GetNDevices(); ++i)
        {
            const auto known = AdapterFor((*node)->GetDevice(i));
            const auto queue = known ? known : std::make_shared<DiscAdapter>();
            queue->device = (*node)->GetDevice(i);
            queue->disc = layer ? layer->GetRootQueueDiscOnDevice(queue->device) : nullptr;
            queue->name = Text("node ", id, ", device ", i);
            queue->path = Text("/NodeList/", id, "/DeviceList/", i);
            queue->order = 0;
            if (queue->disc || known)
            {
                DiscAdapter::List(
                    queue,
                    Text("/NodeList/", id, "/$ns3::TrafficControlLayer/RootQueueDiscList/", i),
                    list);
            }
        }
    }
}

const QueueKind g_devices(&FindDevices);

} // namespace

DeviceKind::DeviceKind(Adapt adapt)
{
    Kinds().push_back(adapt);
}

void
DeviceAdapter::ConnectAbove(QueueWatch& watch) const
{
    const auto layer = device->GetNode()->GetObject<TrafficControlLayer>();
    const auto control = device->GetObject<NetDeviceQueueInterface>();
    if (disc)
    {
        ConnectDisc(watch);
    }
    else if (layer && control)
    {
        // The trace does not name the device, but only one whose queue is stopped causes it.
        OnTrace<PacketPtr>(*layer, "TcDrop", [&watch, control](PacketPtr packet) {
            for (std::size_t i = 0; i < control->GetNTxQueues(); ++i)
            {
                if (control->GetTxQueue(i)->IsStopped())
                {
                    watch.Arrive({*packet, nullptr, 0}, QueueWatch::QUEUE_FULL);
                    return;
                }
            }
        });
    }
}

void
DeviceAdapter::Offer(QueueWatch& watch, const QueuePacket& packet, const char* reason) const
{
    if (!disc)
    {
        watch.Arrive(packet, reason);
        return;
    }
    reason ? watch.Discard(packet, reason) : watch.Touch();
}

} // namespace ns3::rare
