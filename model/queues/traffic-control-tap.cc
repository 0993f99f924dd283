// SPDX-License-Identifier: GPL-2.0-only

#include "traffic-control-tap.h"

#include "disc-contents.h"

#include "ns3/ipv4-l3-protocol.h"
#include "ns3/ipv6-l3-protocol.h"
#include "ns3/node.h"
#include "ns3/ns3-internals.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <array>
#include <netinet/in.h>

namespace ns3::rare
{
namespace
{

using PacketPtr = Ptr<const Packet>;

/// @return the device of a node that has an address, or null
template <typename Ip, typename IpAddress>
Ptr<NetDevice>
DeviceWith(const Node& node, IpAddress address)
{
    const auto ip = node.GetObject<Ip>();
    const int32_t interface = ip ? ip->GetInterfaceForAddress(address) : -1;
    return interface < 0 ? nullptr : ip->GetNetDevice(static_cast<uint32_t>(interface));
}

/// @return the device of a node whose address is the sender's in an IP or ARP packet, or null
Ptr<NetDevice>
SenderOf(const Node& node, const Packet& packet)
{
    std::array<uint8_t, 24> bytes{};
    packet.CopyData(bytes.data(), bytes.size());
    const int version = bytes[0] >> 4;
    return version == 6
               ? DeviceWith<Ipv6>(node, Ipv6Address::Deserialize(&bytes[8]))
               : DeviceWith<Ipv4>(node, Ipv4Address::Deserialize(&bytes[version == 4 ? 12 : 14]));
}

} // namespace

bool
IsStoppedWithoutDisc(const TrafficControlLayer& layer, const Ptr<NetDevice>& device)
{
    const auto control = device->GetObject<NetDeviceQueueInterface>();
    for (std::size_t i = 0; control && i < control->GetNTxQueues(); ++i)
    {
        if (control->GetTxQueue(i)->IsStopped())
        {
            return !layer.GetRootQueueDiscOnDevice(device);
        }
    }
    return false;
}

TrafficControlTap::TrafficControlTap(const DiscAdapter& queue, QueueWatch& watch, bool isLowest)
    : m_queue(queue),
      m_watch(watch),
      m_isLowest(isLowest),
      m_disc(queue.Disc())
{
    Connect();
    watch.Poll([this] {
        Refresh();
        if (!m_inHand.empty())
        {
            KeepRequeued();
        }
    });
}

void
TrafficControlTap::Offer(const QueuePacket& packet, const char* reason)
{
    if (!m_queue.layer)
    {
        m_queue.layer = m_queue.device->GetNode()->GetObject<TrafficControlLayer>();
    }
    if (!m_disc)
    {
        ConnectDrops(); // The node may have got its IP stack in the run.
    }
    // A disc that came in this very event has handed the packet down unheard.
    const bool wasHeard = m_disc && m_disc == m_queue.Disc();
    Refresh();
    const auto item = std::find_if(m_inHand.begin(), m_inHand.end(), [&](const ItemPtr& held) {
        bool waits = false;
        ForEachRequeued(*m_disc, [&](const QueueDiscItem& kept) {
            waits = waits || &kept == PeekPointer(held);
        });
        return !waits && held->GetPacket()->GetUid() == packet.packet.GetUid();
    });
    if (item == m_inHand.end())
    {
        // ns-3 sends some of neighbour discovery past every disc.
        bypassed += wasHeard && packet.Parse().protocol != IPPROTO_ICMPV6 ? 1 : 0;
        m_watch.Arrive(packet, reason);
        return;
    }
    m_inHand.erase(item);
    if (reason)
    {
        m_watch.Discard(packet, reason);
    }
    m_watch.Touch();
}

void
TrafficControlTap::Refresh()
{
    if (m_queue.Disc() == m_disc)
    {
        return;
    }
    m_watch.reshaped = true;
    m_watch.Touch();
    if (const auto removed = std::exchange(m_disc, m_queue.Disc()))
    {
        const auto discard = [this](const QueueDiscItem& item) {
            m_watch.Discard({*item.GetPacket(), &item, -1}, DISC_REMOVED);
        };
        if (!m_isLowest)
        {
            ForEachRequeued(*removed, discard);
        }
        ForEachItem(*removed, discard);
    }
    m_inHand.clear();
    Connect();
}

void
TrafficControlTap::Connect()
{
    if (!m_disc)
    {
        ConnectDrops();
        return;
    }
    KeepRequeued();
    if (std::find(m_connected.begin(), m_connected.end(), m_disc) != m_connected.end())
    {
        return;
    }
    m_connected.push_back(m_disc);
    // A disc that was removed may go on to serve another device.
    const auto whileRoot = [this, disc = PeekPointer(m_disc)](auto report) {
        return [=, &current = m_disc](ItemPtr item, auto... why) {
            if (PeekPointer(current) == disc)
            {
                report(QueuePacket{*item->GetPacket(), PeekPointer(item), -1}, why...);
            }
        };
    };
    const auto arrive = [this](const QueuePacket& packet, const char* why = nullptr) {
        m_watch.Arrive(packet, why);
    };
    OnTrace<ItemPtr>(*m_disc, "Enqueue", whileRoot(arrive));
    OnTrace<ItemPtr, const char*>(*m_disc, "DropBeforeEnqueue", whileRoot(arrive));
    OnTrace<ItemPtr>(*m_disc, "Dequeue", whileRoot([this](const QueuePacket& packet) {
        m_isLowest ? m_watch.Dequeue(&packet.packet) : void(m_inHand.emplace_back(packet.item));
    }));
    OnTrace<ItemPtr, const char*>(
        *m_disc,
        "DropAfterDequeue",
        whileRoot([this](const QueuePacket& packet, const char* why) {
            m_inHand.erase(std::remove(m_inHand.begin(), m_inHand.end(), ItemPtr(packet.item)),
                           m_inHand.end());
            m_watch.Discard(packet, why);
        }));
}

void
TrafficControlTap::ConnectDrops()
{
    if (!m_queue.layer || !m_queue.control || std::exchange(m_hearsDrops, true))
    {
        return;
    }
    OnTrace<PacketPtr>(*m_queue.layer, "TcDrop", [this](PacketPtr packet) {
        if (IsOwnDrop(*packet))
        {
            Refresh();
            m_watch.Arrive({*packet, nullptr, 0, true}, QueueWatch::QUEUE_FULL);
        }
    });

    // IP copies each packet for a sink of its trace, so it gets none unless devices need one.
    const Ptr<Node> node = m_queue.device->GetNode();
    uint32_t stoppable = 0;
    for (uint32_t i = 0; i < node->GetNDevices(); ++i)
    {
        stoppable += node->GetDevice(i)->GetObject<NetDeviceQueueInterface>() ? 1 : 0;
    }
    const auto note = [this](PacketPtr packet, auto ip, uint32_t interface) {
        m_routed = {packet->GetUid(), Simulator::Now(), ip->GetNetDevice(interface)};
    };
    if (const auto ipv4 = node->GetObject<Ipv4L3Protocol>(); ipv4 && stoppable > 1)
    {
        OnTrace<PacketPtr, Ptr<Ipv4>, uint32_t>(*ipv4, "Tx", note);
    }
    if (const auto ipv6 = node->GetObject<Ipv6L3Protocol>(); ipv6 && stoppable > 1)
    {
        OnTrace<PacketPtr, Ptr<Ipv6>, uint32_t>(*ipv6, "Tx", note);
    }
}

void
TrafficControlTap::KeepRequeued()
{
    m_inHand.clear();
    ForEachRequeued(*m_disc, [this](const QueueDiscItem& item) { m_inHand.emplace_back(&item); });
}

bool
TrafficControlTap::IsOwnDrop(const Packet& packet)
{
    // The trace does not name the device. Only a stopped one causes it, but several may be.
    const Routed routed = std::exchange(m_routed, {});
    if (!IsStoppedWithoutDisc(*m_queue.layer, m_queue.device))
    {
        return false;
    }
    if (routed.device && routed.uid == packet.GetUid() && routed.when == Simulator::Now())
    {
        return routed.device == m_queue.device;
    }
    const Ptr<Node> node = m_queue.device->GetNode();
    uint32_t stopped = 0;
    for (uint32_t i = 0; i < node->GetNDevices(); ++i)
    {
        stopped += IsStoppedWithoutDisc(*m_queue.layer, node->GetDevice(i)) ? 1 : 0;
    }
    if (stopped == 1)
    {
        return true;
    }
    // ARP and neighbour discovery send past IP's trace, with the address of their own device.
    if (const auto sender = SenderOf(*node, packet))
    {
        return sender == m_queue.device;
    }
    m_watch.Confuse("the node dropped a packet while several of its devices were stopped, and ns-3 "
                    "does not say for which. Install a queue disc on the device.");
    return true;
}

} // namespace ns3::rare
