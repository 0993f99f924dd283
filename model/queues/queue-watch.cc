// SPDX-License-Identifier: GPL-2.0-only

#include "queue-watch.h"

#include <algorithm>

namespace ns3::rare
{

QueueWatch::QueueWatch(QueuePtr watched, std::size_t hop, QueueListener& listener)
    : queue(std::move(watched)),
      m_hop(hop),
      m_listener(listener)
{
    queue->Connect(*this);
}

uint32_t
QueueWatch::SizeOf(const QueuePacket& packet) const
{
    return packet.item ? packet.item->GetSize() + queue->headerBytes : packet.packet.GetSize();
}

void
QueueWatch::Arrive(const QueuePacket& packet, const char* reason)
{
    // A prime stride keeps step with no pattern.
    sawTcp = sawTcp || (offered % 61 == 0 && packet.Parse().protocol == 6);
    ++offered;
    offeredBytes += std::max(SizeOf(packet), 1U);
    Touch();
    m_listener.OnArrival(m_hop, packet, !reason);
    if (reason)
    {
        ++dropped;
        m_listener.OnDrop(m_hop, packet, reason, false);
    }
}

void
QueueWatch::Touch()
{
    m_listener.OnActivity();
}

void
QueueWatch::Discard(const QueuePacket& packet, const char* reason)
{
    const auto same = [&](const auto& other) { return PeekPointer(other) == &packet.packet; };
    m_leaving.erase(std::remove_if(m_leaving.begin(), m_leaving.end(), same), m_leaving.end());
    m_wire = same(m_wire) ? nullptr : m_wire;
    // Wi-Fi reports a frame that it gives up under a block acknowledgement for two reasons.
    if (std::none_of(m_discarded.begin(), m_discarded.end(), same))
    {
        m_discarded.emplace_back(&packet.packet);
        ++dropped;
        Touch();
        m_listener.OnDrop(m_hop, packet, reason, true);
    }
}

void
QueueWatch::Dequeue(Ptr<const Packet> packet)
{
    // Wi-Fi may report a drop before it takes the frame from its queue.
    if (std::find(m_discarded.begin(), m_discarded.end(), packet) == m_discarded.end())
    {
        m_leaving.push_back(packet);
    }
}

void
QueueWatch::PutOnWire(Ptr<const Packet> packet)
{
    m_wire = packet;
    m_wireBytes = packet->GetSize();
    Touch();
}

void
QueueWatch::Start(const Packet& packet)
{
    m_listener.OnStart(m_hop, packet);
}

void
QueueWatch::Retry(const Packet& packet)
{
    m_listener.OnRetry(m_hop, packet);
}

void
QueueWatch::Leave(const Packet& packet)
{
    m_wire = nullptr;
    ++sent;
    m_listener.OnLeave(m_hop, packet);
}

} // namespace ns3::rare
