// SPDX-License-Identifier: GPL-2.0-only

#include "queue-watch.h"

#include "flow-filter.h"

#include "ns3/rare-event-error.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <utility>

namespace ns3::rare
{
namespace
{

/// @return a test of whether a pointer is to the very packet
auto
Is(const QueuePacket& packet)
{
    return
        [&packet](const Ptr<const Packet>& other) { return PeekPointer(other) == &packet.packet; };
}

} // namespace

QueueWatch::QueueWatch(QueuePtr watched, std::size_t hop, QueueListener& listener)
    : queue(std::move(watched)),
      m_hop(hop),
      m_listener(listener)
{
    queue->Connect(*this);
    m_inherited = Packets();
}

uint32_t
QueueWatch::SizeOf(const QueuePacket& packet) const
{
    return (packet.item ? packet.item->GetSize() : packet.packet.GetSize()) +
           (packet.item || packet.unframed ? queue->headerBytes : 0);
}

void
QueueWatch::Arrive(const QueuePacket& packet, const char* reason)
{
    // A prime stride keeps step with no pattern.
    sawTcp = sawTcp || (offered % 61 == 0 && packet.Parse().protocol == FlowFilter::TCP);
    ++offered;
    offeredBytes += std::max(SizeOf(packet), 1U);
    m_unsettled = m_moved = true;
    // A script may offer one object again that was dropped in this event.
    m_discarded.erase(std::remove_if(m_discarded.begin(), m_discarded.end(), Is(packet)),
                      m_discarded.end());
    m_listener.OnActivity();
    m_listener.OnArrival(m_hop, packet, !reason);
    m_ousted = {};
    if (reason)
    {
        ++dropped;
        m_listener.OnDrop(m_hop, packet, reason, false);
    }
}

void
QueueWatch::Touch()
{
    m_unsettled = true;
    m_ousted = {};
    m_listener.OnActivity();
}

void
QueueWatch::Discard(const QueuePacket& packet, const char* reason)
{
    const auto same = Is(packet);
    m_leaving.erase(std::remove_if(m_leaving.begin(), m_leaving.end(), same), m_leaving.end());
    if (same(m_wire.packet))
    {
        m_wire = std::exchange(m_displaced, {});
    }
    // Wi-Fi reports a frame that it gives up under a block acknowledgement for two reasons.
    if (std::none_of(m_discarded.begin(), m_discarded.end(), same))
    {
        m_discarded.emplace_back(&packet.packet);
        ++dropped;
        m_unsettled = true;
        // A drop that follows an arrival or a departure is their effect, and not the next
        // arrival's.
        if (!m_moved)
        {
            m_ousted = {m_ousted.packets + 1, m_ousted.bytes + SizeOf(packet)};
        }
        m_listener.OnActivity();
        m_listener.OnDrop(m_hop, packet, reason, true);
    }
}

void
QueueWatch::Oust(const QueuePacket& packet, const char* reason)
{
    m_moved = false;
    Discard(packet, reason);
}

void
QueueWatch::Dequeue(Ptr<const Packet> packet)
{
    m_unsettled = true;
    // Wi-Fi may report a drop before it takes the frame from its queue.
    if (std::find(m_discarded.begin(), m_discarded.end(), packet) == m_discarded.end())
    {
        m_leaving.push_back(packet);
    }
}

void
QueueWatch::PutOnWire(Ptr<const Packet> packet)
{
    m_displaced = std::exchange(m_wire, {packet, packet->GetSize()});
    m_unsettled = true;
    m_listener.OnActivity();
}

void
QueueWatch::Start(const Packet& packet)
{
    m_unsettled = m_moved = true;
    m_ousted = {};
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
    m_wire = m_displaced = {};
    ++sent;
    m_unsettled = m_moved = true;
    m_listener.OnLeave(m_hop, packet);
}

void
QueueWatch::Adopt()
{
    ++m_inherited;
}

void
QueueWatch::Confuse(const char* why)
{
    m_confusion = why;
}

void
QueueWatch::Poll(std::function<void()> poll)
{
    m_polls.push_back(std::move(poll));
}

void
QueueWatch::CloseEvent()
{
    for (const auto& packet : m_leaving)
    {
        Start(*packet);
        Leave(*packet);
    }
    m_leaving.clear();
    m_discarded.clear();
    m_displaced = {};
    m_ousted = {};
    m_moved = false;

    // A device may report a packet in a later event of the same instant.
    const int64_t missing = Missing();
    m_unsettled = missing != 0;
    if (missing == 0)
    {
        m_unbalanced.reset();
    }
    else if (!m_unbalanced)
    {
        m_unbalanced = Simulator::Now();
    }
    else if (*m_unbalanced < Simulator::Now())
    {
        m_missing = missing;
    }
}

int64_t
QueueWatch::Missing() const
{
    return static_cast<int64_t>(m_inherited + offered) -
           static_cast<int64_t>(sent + dropped + m_leaving.size() + Packets());
}

std::string
QueueWatch::Miscount() const
{
    // A loss with no trace leaves nothing to settle, so the balance is struck once more.
    const int64_t now = m_unbalanced == Simulator::Now() ? 0 : Missing();
    const int64_t missing = now != 0 ? now : m_missing;
    if (missing == 0)
    {
        return m_confusion ? Text("At ", queue->name, ", ", m_confusion) : "";
    }
    return Text("The packets at ",
                queue->name,
                " do not add up: of ",
                m_inherited + offered,
                " that came in an ordinary run, ",
                std::abs(missing),
                missing > 0 ? " were neither sent, dropped nor held"
                            : " too many were sent, dropped or held",
                ". Let the queue fire its trace sources for each packet that it takes, sends or "
                "drops, or count your own event with MeasureEvent().");
}

} // namespace ns3::rare
