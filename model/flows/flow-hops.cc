// SPDX-License-Identifier: GPL-2.0-only

// How a FlowTracker follows a packet from one queue to the next.

#include "flow-tracker.h"

#include "ns3/channel.h"
#include "ns3/node.h"

#include <algorithm>

namespace ns3::rare
{
namespace
{

/// @return the index of a queue among the hops of a flow, or their number if it is not one
int
HopOf(const TrackedFlow& flow, std::size_t queue)
{
    const auto hop = std::find_if(flow.hops.begin(), flow.hops.end(), [&](const auto& other) {
        return other.queue == queue;
    });
    return static_cast<int>(hop - flow.hops.begin());
}

} // namespace

FlowTracker::Entry
FlowTracker::FindHeld(Frame packet, std::size_t queue, bool dropped)
{
    const auto isThere = [&](const Flight& flight) {
        return flight.held && flight.Hop().queue == queue;
    };
    return m_queues[queue].held > 0 ? Find(packet, isThere, dropped) : m_index.end();
}

FlowTracker::Entry
FlowTracker::FindInTransit(Frame frame, const NetDevice* device)
{
    Frame again = frame;
    const auto entry = Find(
        frame,
        [&](const Flight& flight) {
            return !flight.held &&
                   (flight.hop < 0
                        ? !device
                        : !device ||
                              m_queues[flight.Hop().queue].watch.queue->device->GetChannel() ==
                                  device->GetChannel());
        },
        true);
    // Its last fragment may still be in a queue.
    return entry != m_index.end() ? entry
                                  : Find(
                                        again,
                                        [](const Flight&) { return true; },
                                        true);
}

void
FlowTracker::Forward(const PacketName& name)
{
    if (const auto entry = Find(name, [](const Flight&) { return true; });
        entry != m_index.end() && name.endsPacket)
    {
        NoteDeparture(*entry->second);
        entry->second->seen = Tick();
    }
}

void
FlowTracker::OnArrival(std::size_t queue, const QueuePacket& packet, bool accepted)
{
    Queue& own = m_queues[queue];
    const int64_t now = Tick();
    if (!std::exchange(own.busy, true))
    {
        own.servingSince = now;
        m_unsettled.push_back(&own);
    }
    const NetDevice& device = *own.watch.queue->device;
    Frame frame(packet.packet, packet.item);
    Frame again = frame;
    // Of packets that look alike, this is the oldest that has not come so far yet.
    auto entry = Find(
        frame,
        [&](const Flight& flight) {
            return flight.hop < HopOf(*flight.flow, queue) &&
                   (flight.flow->ends.protocol != 0 ||
                    flight.flow->ends.source != device.GetAddress());
        },
        !accepted);
    if (entry == m_index.end())
    {
        // A route may change, so that the hops come in another order.
        entry = frame.IsBare()    ? SendBare(device, packet.packet)
                : m_index.empty() ? entry
                                  : Find(
                                        again,
                                        [&](const Flight& flight) {
                                            return flight.name.content == 0 || !flight.held;
                                        },
                                        !accepted);
    }
    m_refused = accepted ? m_index.end() : entry;
    if (entry == m_index.end())
    {
        return;
    }
    Flight& flight = *entry->second;
    TrackedFlow& flow = *flight.flow;
    if (flight.held && flight.Hop().queue != queue)
    {
        // A radio keeps a packet until it is acknowledged, but within a node only copies do that.
        flight.forked |=
            m_queues[flight.Hop().queue].watch.queue->device->GetNode() == device.GetNode();
    }
    NoteDeparture(flight);
    flight.hop = HopOf(flow, queue);
    if (static_cast<std::size_t>(flight.hop) == flow.hops.size())
    {
        flow.hops.push_back({queue});
    }
    FlowHop& hop = flight.Hop();
    hop.leastIn = std::min(hop.leastIn, now - flight.sent);
    flight.bytes = std::max(own.watch.SizeOf(packet), 1U);
    ++hop.packets;
    hop.bytes += flight.bytes;
    flow.packetBytes = flight.hop == 0 ? flight.bytes : flow.packetBytes;
    flight.seen = now;
    if (accepted)
    {
        flight.held = true;
        ++own.held;
        m_listener.OnQueue(flight, packet.packet);
    }
}

void
FlowTracker::OnDrop(std::size_t queue, const QueuePacket& packet, const char* reason, bool queued)
{
    const auto entry = queued ? FindHeld({packet.packet, packet.item}, queue, true)
                              : std::exchange(m_refused, m_index.end());
    if (entry != m_index.end())
    {
        const QueueAdapter& adapter = *m_queues[queue].watch.queue;
        Release(*entry->second);
        Drop(entry, PlaceOf(adapter) + reason, true);
    }
}

void
FlowTracker::OnRetry(std::size_t queue, const Packet& packet)
{
    if (const auto entry = FindHeld({packet, nullptr}, queue, true); entry != m_index.end())
    {
        ++entry->second->retries;
    }
}

void
FlowTracker::OnLeave(std::size_t queue, const Packet& packet)
{
    Queue& own = m_queues[queue];
    const int64_t now = Tick();
    own.busyTicks += now - std::exchange(own.servingSince, now);
    own.sentBytes += packet.GetSize();
    if (const auto entry = FindHeld({packet, nullptr}, queue, false); entry != m_index.end())
    {
        NoteDeparture(*entry->second);
    }
}

void
FlowTracker::NoteDeparture(Flight& flight)
{
    if (flight.held)
    {
        FlowHop& hop = flight.Hop();
        hop.leastOut = std::min(hop.leastOut, Tick() - flight.sent);
        flight.lag = Tick() - flight.sent - hop.leastOut;
        Release(flight);
    }
}

void
FlowTracker::Release(Flight& flight)
{
    if (std::exchange(flight.held, false))
    {
        --m_queues[flight.Hop().queue].held;
        flight.seen = Tick();
        flight.retries = 0;
    }
}

} // namespace ns3::rare
