// SPDX-License-Identifier: GPL-2.0-only

// The queues of Wi-Fi devices, and of each access category.

#include "queue-watch.h"
#include "radio-kind.h"
#include "traffic-control-tap.h"
#include "wifi-tap.h"

#include "ns3/net-device-queue-interface.h"
#include "ns3/node.h"
#include "ns3/ns3-internals.h"
#include "ns3/qos-txop.h"
#include "ns3/rare-event-error.h"
#include "ns3/traffic-control-layer.h"
#include "ns3/wifi-internals.h"

#include <algorithm>
#include <set>

namespace ns3::rare
{
namespace
{

constexpr int LLC_BYTES = 8; //!< Before the IP header of an MSDU

/// A Wi-Fi device, with a queue for each access category. A packet is held until it is answered.
class WifiAdapter : public DeviceAdapter
{
  public:
    /// @param wifi the device @param macQueues those of its queues that this adapter stands for
    WifiAdapter(Ptr<WifiNetDevice> wifi, const std::vector<Ptr<WifiMacQueue>>& macQueues)
        : m_wifi(wifi),
          m_attempts(RetryLimitOf(*wifi->GetMac()))
    {
        headerBytes = LLC_BYTES;
        for (const auto& queue : macQueues)
        {
            queues.emplace_back(queue);
            m_categories.push_back(queue->GetAc());
        }
    }

    void Connect(QueueWatch& watch) const override
    {
        ConnectAbove(watch);
        ConnectMac(watch, [this, &watch](const QueuePacket& packet, const char* reason) {
            Offer(watch, packet, reason);
            m_bypassed = m_bypassed || watch.above->bypassed > 0;
        });
    }

    uint32_t Packets() const override
    {
        uint32_t packets = DeviceAdapter::Packets();
        for (std::size_t i = 0; i < queues.size(); ++i)
        {
            packets += Tap().Held(m_categories[i]).packets - queues[i]->GetNPackets();
        }
        return packets;
    }

    uint32_t Bytes() const override
    {
        uint32_t bytes = DeviceAdapter::Bytes();
        for (std::size_t i = 0; i < queues.size(); ++i)
        {
            bytes += Tap().Held(m_categories[i]).bytes - queues[i]->GetNBytes();
        }
        return bytes;
    }

    std::optional<uint32_t> Capacity() const override
    {
        // An A-MSDU takes one place, however many packets it has.
        const auto aggregates = [this](AcIndex category) {
            return category != AC_BE_NQOS && m_wifi->GetMac()->GetMaxAmsduSize(category) > 0;
        };
        return std::any_of(m_categories.begin(), m_categories.end(), aggregates)
                   ? std::nullopt
                   : DeviceAdapter::Capacity();
    }

    double Fullness() const override
    {
        double fullest = DeviceAdapter::Fullness();
        // The room in a queue disc is of no use to packets that go past it.
        for (std::size_t i = 0; m_bypassed && i < queues.size(); ++i)
        {
            const double places = std::max(queues[i]->GetMaxSize().GetValue(), 1U);
            fullest = std::max(fullest, queues[i]->GetNPackets() / places);
        }
        return fullest;
    }

    uint32_t Attempts() const override
    {
        return m_attempts;
    }

    std::string Caveat() const override
    {
        const std::string above = DeviceAdapter::Caveat();
        return above + (above.empty() ? "" : " ") +
               "Wi-Fi is counted as its sender sees it: a packet leaves when its acknowledgement "
               "comes, and is lost when the MAC gives it up, even if it has arrived. For loss and "
               "delay from end to end, measure a flow: --flow=F, or MeasureFlowLoss() and "
               "MeasureFlowDelay().";
    }

  protected:
    /// Takes a packet that reaches the MAC, and the reason why it was refused or null.
    using OfferSink = std::function<void(const QueuePacket&, const char*)>;

    /// @param watch hears of the packets in the MAC @param offer takes those that reach it
    void ConnectMac(QueueWatch& watch, const OfferSink& offer) const
    {
        watch.Poll([&tap = Tap()] { tap.Settle(); });
        Tap().Listen([&watch, offer, own = m_categories](WifiTap::Step step,
                                                         AcIndex category,
                                                         const Packet& packet,
                                                         const char* reason) {
            if (std::find(own.begin(), own.end(), category) == own.end())
            {
                return;
            }
            switch (step)
            {
            case WifiTap::Step::OFFER:
                return offer({packet, nullptr, LLC_BYTES}, reason);
            case WifiTap::Step::START:
                return watch.Start(packet);
            case WifiTap::Step::RETRY:
                return watch.Retry(packet);
            case WifiTap::Step::DROP:
                return watch.Discard({packet, nullptr, LLC_BYTES}, reason);
            case WifiTap::Step::LEAVE:
                return watch.Leave(packet);
            }
        });
    }

    const Ptr<WifiNetDevice> m_wifi;   //!< The device
    std::vector<AcIndex> m_categories; //!< Of each of the queues

  private:
    /// @return the device's tap; a process that never asks for it runs without one
    WifiTap& Tap() const
    {
        m_tap = m_tap ? m_tap : &WifiTap::Of(*m_wifi);
        return *m_tap;
    }

    const uint32_t m_attempts;       //!< See Attempts()
    mutable WifiTap* m_tap{nullptr}; //!< See Tap()
    mutable bool m_bypassed{false};  //!< Whether a watch saw a packet go past the queue disc
};

/// One access category, with its own child of an MqQueueDisc if it has one.
class CategoryAdapter : public WifiAdapter
{
  public:
    /// @param wifi the device @param category one of four @param called its name in Config
    CategoryAdapter(Ptr<WifiNetDevice> wifi, AcIndex category, const std::string& called)
        : WifiAdapter(wifi, {wifi->GetMac()->GetTxopQueue(category)}),
          m_layer(wifi->GetNode()->GetObject<TrafficControlLayer>()),
          m_root(RootOf(wifi))
    {
        name = "access category " + called;
        path = "/Mac/" + called + "_Txop";
        if (m_root && m_root->GetWakeMode() == QueueDisc::WAKE_CHILD &&
            category < m_root->GetNQueueDiscClasses())
        {
            disc = m_root->GetQueueDiscClass(category)->GetQueueDisc();
        }
    }

    std::vector<Ptr<Object>> Parts() const override
    {
        return {m_wifi->GetMac()->GetQosTxop(m_categories[0])};
    }

    void Connect(QueueWatch& watch) const override
    {
        // What the disc has dequeued and not dropped has arrived before, and goes to the MAC next.
        using ItemPtr = Ptr<const QueueDiscItem>;
        const auto handed = std::make_shared<std::set<const Packet*>>();
        if (disc)
        {
            ConnectDisc(watch);
            if (Requeued())
            {
                handed->insert(PeekPointer(Requeued()->GetPacket()));
            }
            OnTrace<ItemPtr>(*disc, "Dequeue", [handed](const ItemPtr& item) {
                handed->insert(PeekPointer(item->GetPacket()));
            });
            OnTrace<ItemPtr, const char*>(*disc,
                                          "DropAfterDequeue",
                                          [handed](const ItemPtr& item, const char*) {
                                              handed->erase(PeekPointer(item->GetPacket()));
                                          });
        }
        else if (!m_root)
        {
            ConnectFlowControl(watch);
        }
        watch.Poll([this, &watch] {
            if (RootOf(m_wifi) != m_root)
            {
                watch.Confuse("the queue disc changed during the run. Measure the whole device.");
            }
        });
        ConnectMac(watch, [&watch, handed](const QueuePacket& packet, const char* reason) {
            if (handed->erase(&packet.packet) == 0)
            {
                watch.Arrive(packet, reason);
                return;
            }
            reason ? watch.Discard(packet, reason) : watch.Touch();
        });
    }

    uint32_t Packets() const override
    {
        return WifiAdapter::Packets() + (Requeued() ? 1 : 0);
    }

    uint32_t Bytes() const override
    {
        return WifiAdapter::Bytes() + (Requeued() ? Requeued()->GetSize() + headerBytes : 0);
    }

    std::optional<uint32_t> Capacity() const override
    {
        const auto capacity = WifiAdapter::Capacity();
        return capacity && disc ? *capacity + 1 : capacity;
    }

    uint32_t FixedRoom(QueueSizeUnit unit) const override
    {
        return WifiAdapter::FixedRoom(unit) + (disc && unit == QueueSizeUnit::PACKETS ? 1 : 0);
    }

    std::string Caveat() const override
    {
        return WifiAdapter::Caveat() +
               (m_root && !disc ? " The queue disc that all access categories share is left out; "
                                  "measure the device to include it."
                                : "");
    }

  private:
    /// @return the queue disc of one of the node's devices, or null
    Ptr<QueueDisc> RootOf(Ptr<NetDevice> any) const
    {
        return m_layer ? m_layer->GetRootQueueDiscOnDevice(any) : nullptr;
    }

    /// @return the packet that the disc no longer counts, but keeps while the MAC's queue is full
    const QueueDiscItem* Requeued() const
    {
        return disc ? RequeuedBy(*disc) : nullptr;
    }

    /// @return whether another device of the node may be the one for which a packet is dropped
    bool AnotherIsStopped() const
    {
        for (uint32_t i = 0; i < m_wifi->GetNode()->GetNDevices(); ++i)
        {
            const Ptr<NetDevice> other = m_wifi->GetNode()->GetDevice(i);
            if (other != m_wifi && IsStoppedWithoutDisc(*m_layer, other))
            {
                return true;
            }
        }
        return false;
    }

    /// @param watch hears of the packets that are dropped above the MAC, as its queue is full
    void ConnectFlowControl(QueueWatch& watch) const
    {
        const auto stops = m_wifi->GetObject<NetDeviceQueueInterface>();
        if (!m_layer || !stops)
        {
            return;
        }
        OnTrace<Ptr<const Packet>>(*m_layer, "TcDrop", [this, &watch, stops](const auto& packet) {
            if (WifiTap::CategoryOf(*packet) != m_categories[0] ||
                !stops->GetTxQueue(m_categories[0])->IsStopped())
            {
                return;
            }
            if (AnotherIsStopped())
            {
                watch.Confuse("the node dropped a packet while several of its devices were "
                              "stopped. Measure the whole device.");
            }
            watch.Arrive({*packet, nullptr, 0, true}, QueueWatch::QUEUE_FULL);
        });
    }

    const Ptr<TrafficControlLayer> m_layer; //!< The node's, or null
    const Ptr<QueueDisc> m_root;            //!< The device's when this was made, or null
};

/// @return the adapter of a Wi-Fi device; null if it has no single MAC, as a WaveNetDevice
std::shared_ptr<DeviceAdapter>
AdaptWifi(Ptr<NetDevice> device)
{
    const auto wifi = StaticCast<WifiNetDevice>(device);
    return wifi->GetMac() ? std::make_shared<WifiAdapter>(wifi, WifiTap::QueuesOf(*wifi->GetMac()))
                          : nullptr;
}

/// @return the adapters of its access categories
std::vector<std::shared_ptr<QueueAdapter>>
DivideWifi(Ptr<NetDevice> device)
{
    const auto wifi = StaticCast<WifiNetDevice>(device);
    if (!wifi->GetMac() || !wifi->GetMac()->GetQosSupported())
    {
        return {};
    }
    return {std::make_shared<CategoryAdapter>(wifi, AC_BE, "BE"),
            std::make_shared<CategoryAdapter>(wifi, AC_BK, "BK"),
            std::make_shared<CategoryAdapter>(wifi, AC_VI, "VI"),
            std::make_shared<CategoryAdapter>(wifi, AC_VO, "VO")};
}

const RadioKind g_wifi("wifi", &AdaptWifi, &DivideWifi);

} // namespace
} // namespace ns3::rare
