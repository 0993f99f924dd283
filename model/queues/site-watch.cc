// SPDX-License-Identifier: GPL-2.0-only

#include "site-watch.h"

#include "ns3/net-device-queue-interface.h"
#include "ns3/node.h"
#include "ns3/rare-event-error.h"
#include "ns3/traffic-control-layer.h"

#ifdef RARE_EVENT_WIFI
#include "ns3/wifi-mac.h"
#include "ns3/wifi-mpdu.h"
#include "ns3/wifi-net-device.h"
#endif

#include <algorithm>

namespace ns3::rare
{
namespace
{

using PacketPtr = Ptr<const Packet>;
using ItemPtr = Ptr<const QueueDiscItem>;

constexpr const char* QUEUE_FULL = "Queue full"; //!< The reason of drops outside a queue disc

/// @return the packet of an item, which keeps it alive
SitePacket
InDisc(const ItemPtr& item)
{
    return {*item->GetPacket(), PeekPointer(item), -1};
}

} // namespace

SiteWatch::SiteWatch(QueueSite watched, std::size_t hop, SiteListener& listener)
    : site(std::move(watched)),
      m_hop(hop),
      m_listener(listener)
{
    if (site.policer)
    {
        WatchPolicer();
        return;
    }
    if (site.disc)
    {
        WatchDisc();
    }
    else if (site.device)
    {
        WatchFlowControl();
    }

    if (site.server || site.slotted)
    {
        WatchServer(site.server ? static_cast<Object&>(*site.server) : *site.slotted);
    }
    else if (site.queues.empty())
    {
        Connect<ItemPtr>(*site.disc, "Dequeue", [this](ItemPtr item) {
            m_leaving.emplace_back(item->GetPacket());
        });
    }
    else if (const auto queue = DynamicCast<Queue<Packet>>(site.queues[0]))
    {
        WatchDevice(*queue);
    }
    else if (!WatchWifi())
    {
        Refuse("the queues of ",
               site.name,
               " cannot be measured in this build; enable ns-3's wifi module and configure again");
    }
}

void
SiteWatch::WatchDisc()
{
    Connect<ItemPtr>(*site.disc, "Enqueue", [this](ItemPtr item) {
        Arrive(InDisc(item), nullptr);
    });
    Connect<ItemPtr, const char*>(
        *site.disc,
        "DropBeforeEnqueue",
        [this](ItemPtr item, const char* why) { Arrive(InDisc(item), why); });
    Connect<ItemPtr, const char*>(
        *site.disc,
        "DropAfterDequeue",
        [this](ItemPtr item, const char* why) { Discard(InDisc(item), why); });
}

void
SiteWatch::WatchPolicer()
{
    Connect<ItemPtr, bool>(*site.policer, "Police", [this](ItemPtr item, bool conforms) {
        Arrive(InDisc(item), conforms ? nullptr : LeakyBucketQueueDisc::VIOLATION);
    });
    const std::function<void()> leak = [this, token = Create<Packet>()] { Leave(*token); };
    site.policer->TraceConnectWithoutContext("Leak", Callback<void>(leak));
}

void
SiteWatch::WatchServer(Object& server)
{
    Connect<PacketPtr>(server, "Enqueue", [this](PacketPtr packet) {
        Arrive({*packet, nullptr, -1}, nullptr);
    });
    Connect<PacketPtr>(server, "Drop", [this](PacketPtr packet) {
        Arrive({*packet, nullptr, -1}, QUEUE_FULL);
    });
    // A cell's service begins and ends within its slot.
    Connect<PacketPtr>(server,
                       site.slotted ? "Departure" : "ServiceStart",
                       [this](PacketPtr packet) { m_listener.OnStart(m_hop, *packet); });
    Connect<PacketPtr>(server, "Departure", [this](PacketPtr packet) { Leave(*packet); });
}

void
SiteWatch::WatchDevice(Queue<Packet>& queue)
{
    // Of Ethernet's 18 bytes, the checksum trails the packet.
    const int ipOffset = static_cast<int>(std::min(site.headerBytes, 14U));
    const auto discard = [this, ipOffset](PacketPtr packet) {
        Discard({*packet, nullptr, ipOffset}, QUEUE_FULL);
    };
    Connect<PacketPtr>(queue, site.disc ? "Drop" : "DropAfterDequeue", discard);
    if (!site.disc)
    {
        Connect<PacketPtr>(queue, "Enqueue", [this, ipOffset](PacketPtr packet) {
            Arrive({*packet, nullptr, ipOffset}, nullptr);
        });
        Connect<PacketPtr>(queue, "DropBeforeEnqueue", [this, ipOffset](PacketPtr packet) {
            Arrive({*packet, nullptr, ipOffset}, QUEUE_FULL);
        });
    }
    if (!site.hasWire)
    {
        Connect<PacketPtr>(queue, "Dequeue", [this](PacketPtr packet) {
            m_leaving.push_back(packet);
        });
        return;
    }
    Connect<PacketPtr>(queue, "Dequeue", [this](PacketPtr packet) {
        m_wire = packet;
        m_wireBytes = packet->GetSize();
    });
    Connect<PacketPtr>(*site.device, "PhyTxBegin", [this](PacketPtr packet) {
        m_listener.OnStart(m_hop, *packet);
    });
    Connect<PacketPtr>(*site.device, "PhyTxEnd", [this](PacketPtr packet) {
        m_wire = nullptr;
        Leave(*packet);
    });
    Connect<PacketPtr>(*site.device, "PhyTxDrop", [this, ipOffset](PacketPtr packet) {
        Discard({*packet, nullptr, ipOffset}, "Transmission abandoned");
    });
}

bool
SiteWatch::WatchWifi()
{
#ifdef RARE_EVENT_WIFI
    const auto wifi = DynamicCast<WifiNetDevice>(site.device);
    if (!wifi)
    {
        return false;
    }
    using MpduPtr = Ptr<const WifiMpdu>;
    constexpr int llcBytes = 8;
    Connect<WifiMacDropReason, MpduPtr>(
        *wifi->GetMac(),
        "DroppedMpdu",
        [this](WifiMacDropReason why, MpduPtr mpdu) {
            const SitePacket packet{*mpdu->GetPacket(), nullptr, llcBytes};
            if (!mpdu->GetHeader().HasData())
            {
                return;
            }
            if (why == WIFI_MAC_DROP_FAILED_ENQUEUE && !site.disc)
            {
                Arrive(packet, QUEUE_FULL);
                return;
            }
            Discard(packet,
                    why == WIFI_MAC_DROP_FAILED_ENQUEUE        ? QUEUE_FULL
                    : why == WIFI_MAC_DROP_REACHED_RETRY_LIMIT ? "Retry limit reached"
                                                               : "Lifetime expired");
        });
    for (const auto& queue : site.queues)
    {
        // A frame stays in the queue until it is acknowledged.
        Connect<MpduPtr>(*queue, "Dequeue", [this](MpduPtr mpdu) {
            m_leaving.push_back(mpdu->GetPacket());
        });
        Connect<MpduPtr>(*queue, "Enqueue", [this](MpduPtr mpdu) {
            if (!site.disc && mpdu->GetHeader().HasData())
            {
                Arrive({*mpdu->GetPacket(), nullptr, llcBytes}, nullptr);
            }
        });
    }
    return true;
#else
    return false;
#endif
}

void
SiteWatch::WatchFlowControl()
{
    const auto layer = site.device->GetNode()->GetObject<TrafficControlLayer>();
    const auto control = site.device->GetObject<NetDeviceQueueInterface>();
    if (!layer || !control)
    {
        return;
    }
    // The trace does not name the device, but only one whose queue is stopped causes it.
    Connect<PacketPtr>(*layer, "TcDrop", [this, control](PacketPtr packet) {
        for (std::size_t i = 0; i < control->GetNTxQueues(); ++i)
        {
            if (control->GetTxQueue(i)->IsStopped())
            {
                Arrive({*packet, nullptr, 0}, QUEUE_FULL);
                return;
            }
        }
    });
}

uint32_t
SiteWatch::SizeOf(const SitePacket& packet) const
{
    return packet.item ? packet.item->GetSize() + site.headerBytes : packet.packet.GetSize();
}

void
SiteWatch::Arrive(const SitePacket& packet, const char* reason)
{
    // A prime stride keeps step with no pattern.
    sawTcp = sawTcp || (offered % 61 == 0 && packet.Parse().protocol == 6);
    ++offered;
    offeredBytes += std::max(SizeOf(packet), 1U);
    m_listener.OnArrival(m_hop, packet, !reason);
    if (reason)
    {
        m_listener.OnDrop(m_hop, packet, reason, false);
    }
}

void
SiteWatch::Discard(const SitePacket& packet, const char* reason)
{
    const auto same = [&](const PacketPtr& other) { return PeekPointer(other) == &packet.packet; };
    m_leaving.erase(std::remove_if(m_leaving.begin(), m_leaving.end(), same), m_leaving.end());
    m_wire = same(m_wire) ? nullptr : m_wire;
    m_listener.OnDrop(m_hop, packet, reason, true);
}

void
SiteWatch::Leave(const Packet& packet)
{
    ++sent;
    m_listener.OnLeave(m_hop, packet);
}

void
SiteWatch::Settle()
{
    for (const PacketPtr& packet : m_leaving)
    {
        m_listener.OnStart(m_hop, *packet);
        Leave(*packet);
    }
    m_leaving.clear();
}

} // namespace ns3::rare
