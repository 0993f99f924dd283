// SPDX-License-Identifier: GPL-2.0-only

// The queues of Wi-Fi devices.

#include "device-adapter.h"
#include "queue-watch.h"

#include "ns3/pointer.h"
#include "ns3/rare-event-error.h"

#ifdef RARE_EVENT_WIFI
#include "ns3/wifi-mac.h"
#include "ns3/wifi-mpdu.h"
#include "ns3/wifi-net-device.h"
#endif

namespace ns3::rare
{
namespace
{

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

/// @return the adapter of a Wi-Fi device, or null
std::shared_ptr<DeviceAdapter>
AdaptWifi(Ptr<NetDevice> device)
{
    auto wifi = std::make_shared<WifiAdapter>();
    for (const char* access : {"Txop", "BE_Txop", "BK_Txop", "VI_Txop", "VO_Txop"})
    {
        if (const auto queue =
                DynamicCast<QueueBase>(Member(Member(Member(device, "Mac"), access), "Queue")))
        {
            wifi->queues.push_back(queue);
        }
    }
    return wifi->queues.empty() ? nullptr : wifi;
}

const DeviceKind g_wifi(&AdaptWifi);

} // namespace

} // namespace ns3::rare
