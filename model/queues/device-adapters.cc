// SPDX-License-Identifier: GPL-2.0-only

// The queues of net devices, each with its root queue disc.

#include "disc-adapter.h"
#include "queue-watch.h"
#include "watched-link.h"

#include "ns3/net-device-queue-interface.h"
#include "ns3/node-list.h"
#include "ns3/node.h"
#include "ns3/pointer.h"
#include "ns3/rare-event-error.h"
#include "ns3/traffic-control-layer.h"

#ifdef RARE_EVENT_WIFI
#include "ns3/wifi-mac.h"
#include "ns3/wifi-mpdu.h"
#include "ns3/wifi-net-device.h"
#endif

namespace ns3::rare
{
namespace
{

using PacketPtr = Ptr<const Packet>;

/// What all devices have: above them a queue disc, or else flow control that drops.
class DeviceAdapter : public DiscAdapter
{
  protected:
    /// Report the arrivals that the layer above the device accepts or refuses.
    void ConnectAbove(QueueWatch& watch) const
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
};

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

/// A Wi-Fi device, with a queue for each access category.
class WifiAdapter : public DeviceAdapter
{
  public:
    void Connect([[maybe_unused]] QueueWatch& watch) const override
    {
#ifdef RARE_EVENT_WIFI
        if (const auto wifi = DynamicCast<WifiNetDevice>(device))
        {
            ConnectAbove(watch);
            ConnectMac(*wifi->GetMac(), watch);
            return;
        }
#endif
        Refuse("the queues of ",
               name,
               " cannot be measured in this build; enable ns-3's wifi module and configure again");
    }

#ifdef RARE_EVENT_WIFI
  private:
    /// Report the data frames of the MAC.
    void ConnectMac(WifiMac& mac, QueueWatch& watch) const
    {
        using MpduPtr = Ptr<const WifiMpdu>;
        constexpr int LLC_BYTES = 8;
        const bool isTop = !disc;
        OnTrace<WifiMacDropReason, MpduPtr>(
            mac,
            "DroppedMpdu",
            [&watch, isTop](WifiMacDropReason why, MpduPtr mpdu) {
                const QueuePacket packet{*mpdu->GetPacket(), nullptr, LLC_BYTES};
                if (!mpdu->GetHeader().HasData())
                {
                    return;
                }
                if (why == WIFI_MAC_DROP_FAILED_ENQUEUE && isTop)
                {
                    watch.Arrive(packet, QueueWatch::QUEUE_FULL);
                    return;
                }
                watch.Discard(packet,
                              why == WIFI_MAC_DROP_FAILED_ENQUEUE     ? QueueWatch::QUEUE_FULL
                              : why == WIFI_MAC_DROP_EXPIRED_LIFETIME ? "Lifetime expired"
                                                                      : "Retry limit reached");
            });
        for (const auto& queue : queues)
        {
            // A frame stays in the queue until it is acknowledged.
            OnTrace<MpduPtr>(*queue, "Dequeue", [&watch](MpduPtr mpdu) {
                watch.Dequeue(mpdu->GetPacket());
            });
            OnTrace<MpduPtr>(*queue, "Enqueue", [&watch, isTop](MpduPtr mpdu) {
                isTop && mpdu->GetHeader().HasData()
                    ? watch.Arrive({*mpdu->GetPacket(), nullptr, LLC_BYTES}, nullptr)
                    : watch.Touch();
            });
        }
    }
#endif
};

/// @return the object that an attribute points to, or null
Ptr<Object>
Member(Ptr<Object> object, const std::string& attribute)
{
    PointerValue value;
    return object && object->GetAttributeFailSafe(attribute, value) ? value.GetObject() : nullptr;
}

/// @return the adapter for a device's own queues; a bare DiscAdapter if none is known
std::shared_ptr<DiscAdapter>
AdapterFor(Ptr<NetDevice> device)
{
    if (const auto queue = TransmitQueueOf(device))
    {
        auto wired = std::make_shared<WiredAdapter>();
        wired->queues = {queue};
        wired->headerBytes = WatchedLink(device).headerBytes;
        wired->inService = device->GetInstanceTypeId().LookupTraceSourceByName("PhyTxEnd")
                               ? "on the wire"
                               : nullptr;
        return wired;
    }
    auto wifi = std::make_shared<WifiAdapter>();
    for (const char* access : {"Txop", "BE_Txop", "BK_Txop", "VI_Txop", "VO_Txop"})
    {
        if (const auto queue =
                DynamicCast<QueueBase>(Member(Member(Member(device, "Mac"), access), "Queue")))
        {
            wifi->queues.push_back(queue);
        }
    }
    return wifi->queues.empty() ? std::make_shared<DiscAdapter>() : wifi;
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
            const auto queue = AdapterFor((*node)->GetDevice(i));
            queue->device = (*node)->GetDevice(i);
            queue->disc = layer ? layer->GetRootQueueDiscOnDevice(queue->device) : nullptr;
            queue->name = Text("node ", id, ", device ", i);
            queue->path = Text("/NodeList/", id, "/DeviceList/", i);
            queue->order = 0;
            if (queue->disc || !queue->queues.empty())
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

} // namespace ns3::rare
