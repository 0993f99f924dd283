// SPDX-License-Identifier: GPL-2.0-only

#include "flow-tracker.h"

#include "ns3/ipv4.h"
#include "ns3/node-list.h"
#include "ns3/node.h"
#include "ns3/rare-event-error.h"
#include "ns3/simulator.h"
#include "ns3/split-mix.h"

#include <algorithm>

namespace ns3::rare
{
namespace
{

constexpr std::size_t IDLE_FLOWS = 8; //!< That stay in Busy(), as their next packets may come soon
constexpr double SWEEP_SECONDS = 0.1; //!< Between two looks for packets that have vanished

constexpr const char* NO_LISTENER = "no socket listens";

/// @return whether an address stands for several nodes, as a node sees it
bool
IsToMany(const Node& node, const Address& address)
{
    if (!Ipv4Address::IsMatchingType(address))
    {
        return Ipv6Address::ConvertFrom(address).IsMulticast();
    }
    const Ipv4Address destination = Ipv4Address::ConvertFrom(address);
    const auto ip = node.GetObject<Ipv4>();
    bool toMany = destination.IsBroadcast() || destination.IsMulticast();
    for (uint32_t i = 0; i < ip->GetNInterfaces(); ++i)
    {
        for (uint32_t j = 0; j < ip->GetNAddresses(i); ++j)
        {
            const Ipv4InterfaceAddress own = ip->GetAddress(i, j);
            toMany =
                toMany || (own.GetMask() != Ipv4Mask::GetOnes() &&
                           own.GetLocal().GetSubnetDirectedBroadcast(own.GetMask()) == destination);
        }
    }
    return toMany;
}

/// @return whether a node has a device of some type
bool
HasDevice(const Node& node, const std::string& type)
{
    for (uint32_t i = 0; i < node.GetNDevices(); ++i)
    {
        if (node.GetDevice(i)->GetInstanceTypeId().GetName() == type)
        {
            return true;
        }
    }
    return false;
}

} // namespace

std::string
TrackedFlow::Name() const
{
    FlowFilter filter;
    filter.source = ends.source;
    if (ends.protocol != 0)
    {
        filter.destination = ends.destination;
        filter.port = ends.destinationPort;
        filter.protocol = ends.protocol;
    }
    return filter.ToText();
}

FlowTracker::FlowTracker(const FlowFilter& filter,
                         std::function<bool(const RareEventPacket&)> choose,
                         FlowListener& listener)
    : m_filter(filter),
      m_choose(std::move(choose)),
      m_listener(listener),
      m_refused(m_index.end())
{
    for (const QueuePtr& queue : QueueAdapter::All())
    {
        if (queue->device && !queue->isClass)
        {
            m_queues.emplace_back(queue, m_queues.size(), static_cast<QueueListener&>(*this));
        }
    }
    TapNodes();
}

std::string
FlowTracker::PlaceOf(const QueueAdapter& queue)
{
    return "queue " + queue.path + ": ";
}

TrackedFlow&
FlowTracker::FlowOf(uint32_t node, const Datagram& datagram)
{
    TrackedFlow*& known = m_flowsByKey[datagram.FlowKey()];
    const bool opens = (datagram.flags & Datagram::SYN) != 0;
    // A later connection may have the ports of one that is closed.
    if (known && !(opens && known->stream && known->stream->IsClosed()))
    {
        return *known;
    }
    TrackedFlow& flow = *(known = &m_flows.emplace_back());
    flow.ends = datagram.ends;
    flow.ends.packet = nullptr;
    flow.node = node;
    flow.opened = Tick();
    flow.toMany = IsToMany(*NodeList::GetNode(node), flow.ends.destination);
    flow.control = datagram.IsControl();
    // Any node may be the receiver of a broadcast, which Land() sees to.
    FlowFilter filter = m_filter;
    filter.node = flow.toMany ? std::nullopt : filter.node;
    flow.followed =
        filter(flow.ends) && (!flow.control || filter.port) &&
        (!flow.toMany || !m_filter.node || *m_filter.node == node || filter.destination);
    if (flow.ends.protocol == FlowFilter::TCP)
    {
        const auto reverse = m_flowsByKey.find(datagram.FlowKey(true));
        const bool answers =
            opens && datagram.flags != Datagram::SYN && reverse != m_flowsByKey.end();
        flow.opened = answers ? reverse->second->opened : flow.opened;
        flow.followed = flow.followed && (!m_choose || m_choose(datagram.ends));
        if (flow.followed)
        {
            const bool polls = m_listener.NeedsWrites();
            flow.stream.emplace(polls ? PeekPointer(NodeList::GetNode(node)) : nullptr,
                                flow.ends,
                                datagram.sequence + (opens ? 1 : 0));
            if (polls)
            {
                m_open[node].push_back(&flow);
            }
        }
    }
    return flow;
}

void
FlowTracker::Send(uint32_t node, const Datagram& datagram)
{
    if (datagram.IsPortUnreachable() && m_landed)
    {
        m_landings.back().refusal = NO_LISTENER;
    }
    TrackedFlow& flow = FlowOf(node, datagram);
    if (!flow.followed || (!flow.stream && m_choose && !m_choose(datagram.ends)))
    {
        return;
    }
    Flight flight{&flow, datagram.name, Tick(), Tick(), datagram.ends.packet->GetSize()};
    if (!flow.stream)
    {
        Launch(flight, true);
        return;
    }
    const bool closes = (datagram.flags & Datagram::FIN) != 0;
    const bool isNew = flow.stream->Send(datagram.sequence, datagram.bytes, closes, flight.sent);
    if (datagram.bytes > 0)
    {
        flight.sequence = datagram.sequence;
        flight.tcpBytes = datagram.bytes;
        Launch(flight, isNew);
    }
    if (closes)
    {
        std::vector<TrackedFlow*>& open = m_open[node];
        open.erase(std::remove(open.begin(), open.end(), &flow), open.end());
        CompleteIfDone(flow);
    }
}

FlowTracker::Entry
FlowTracker::SendBare(const NetDevice& device, const Packet& packet)
{
    const Node& node = *device.GetNode();
    TrackedFlow*& known = m_flowsByKey[Mixed(node.GetId(), device.GetIfIndex())];
    if (!known)
    {
        known = &m_flows.emplace_back();
        known->ends.source = device.GetAddress();
        known->node = node.GetId();
        known->opened = Tick();
        // These pass on the packets of others, or hide IP's header.
        known->control =
            HasDevice(node, "ns3::BridgeNetDevice") || HasDevice(node, "ns3::SixLowPanNetDevice");
        known->followed = !known->control && m_filter(known->ends);
        m_sendsBare = m_sendsBare || known->followed;
    }
    RareEventPacket seen = known->ends;
    seen.packet = &packet;
    return known->followed && (!m_choose || m_choose(seen))
               ? Launch({known, PacketName::OfUid(packet), Tick(), Tick(), packet.GetSize()}, true)
               : m_index.end();
}

void
FlowTracker::Activate(TrackedFlow& flow)
{
    if (!std::exchange(flow.listed, true))
    {
        std::size_t idle = 0;
        const auto kept = std::remove_if(m_busy.rbegin(), m_busy.rend(), [&](TrackedFlow* other) {
            other->listed = other->IsBusy() || ++idle < IDLE_FLOWS;
            return !other->listed;
        });
        m_busy.erase(m_busy.begin(), kept.base());
        m_busy.push_back(&flow);
    }
    if (flow.sent == 0 && !std::exchange(flow.transfers, true))
    {
        m_listener.OnTransfer(flow);
    }
}

FlowTracker::Entry
FlowTracker::Launch(Flight flight, bool isNew)
{
    TrackedFlow& flow = *flight.flow;
    Activate(flow);
    flight.number = flow.sent++;
    m_listener.OnSend(flight, isNew);
    return m_index.emplace(flight.name.key, flow.flights.insert(flow.flights.end(), flight));
}

FlowTracker::Entry
FlowTracker::FindLoose(const PacketName& name)
{
    const auto entry = Find(name, [](const Flight& flight) { return !flight.held; });
    return entry != m_index.end() ? entry : Find(name, [](const Flight&) { return true; });
}

void
FlowTracker::Forget(Entry entry)
{
    m_landed = m_landed && m_landings.back().entry != entry;
    m_landings.erase(std::remove_if(m_landings.begin(),
                                    m_landings.end(),
                                    [&](const Landing& landing) { return landing.entry == entry; }),
                     m_landings.end());
    Release(*entry->second);
    entry->second->flow->flights.erase(entry->second);
    m_index.erase(entry);
}

void
FlowTracker::Land(uint32_t node, const PacketName& name, bool bare)
{
    const auto isFor = [&](const Flight& flight) {
        const TrackedFlow& flow = *flight.flow;
        return bare == (flow.ends.protocol == 0) &&
               (!flow.toMany || !m_filter.node || *m_filter.node == flow.node ||
                *m_filter.node == node) &&
               std::none_of(m_landings.begin(), m_landings.end(), [&](const Landing& landing) {
                   return &*landing.entry->second == &flight;
               });
    };
    auto entry = Find(name, isFor);
    if (entry == m_index.end() && name.content != 0)
    {
        // LTE's RLC gives a packet the uid of another.
        for (auto other = m_index.begin(); other != m_index.end(); ++other)
        {
            if (const Flight& flight = *other->second;
                flight.name.content == name.content && !flight.flow->toMany && isFor(flight))
            {
                m_guessed += entry != m_index.end() && !flight.flow->stream ? 1 : 0;
                entry = entry == m_index.end() || flight.sent < entry->second->sent ? other : entry;
            }
        }
    }
    m_landed = entry != m_index.end();
    if (m_landed)
    {
        if (entry->second->flow->arrived == 0)
        {
            TapSockets(node);
        }
        m_landings.push_back({entry, node, nullptr});
        return;
    }
    const auto lost = std::find_if(m_lost.begin(), m_lost.end(), [&](const Flight& flight) {
        return flight.name.key == name.key && flight.name.content == name.content && isFor(flight);
    });
    if (lost != m_lost.end())
    {
        TrackedFlow& flow = *lost->flow;
        --flow.lost;
        if (--flow.losses[lost->suspected] == 0)
        {
            flow.losses.erase(lost->suspected);
        }
        ++m_misjudged;
        Deliver(*lost);
        m_lost.erase(lost);
    }
}

void
FlowTracker::Arrive(Entry entry)
{
    NoteDeparture(*entry->second);
    const Flight flight = *entry->second;
    const bool overtook = entry->second != flight.flow->flights.begin();
    std::for_each(flight.flow->flights.begin(), entry->second, [](Flight& older) {
        ++older.overtaken;
    });
    Forget(entry);
    Deliver(flight);
    if (overtook)
    {
        Sweep(*flight.flow, false);
    }
}

void
FlowTracker::Deliver(const Flight& flight)
{
    TrackedFlow& flow = *flight.flow;
    const int64_t now = Tick();
    const int64_t delay = now - flight.sent;
    flow.shortest = flow.arrived++ == 0 ? delay : std::min(flow.shortest, delay);
    flow.longest = std::max(flow.longest, delay);
    m_longest = std::max(m_longest, delay);
    m_listener.OnArrive(flight);
    if (!flow.stream)
    {
        flow.delivered = now;
        m_listener.OnDeliver(flow, delay);
        return;
    }
    flow.stream->Receive(flight.sequence, flight.tcpBytes);
    while (const auto written = flow.stream->TakeDelivered())
    {
        flow.delivered = now;
        m_listener.OnDeliver(flow, now - *written);
    }
    CompleteIfDone(flow);
}

void
FlowTracker::CompleteIfDone(TrackedFlow& flow)
{
    if (flow.transfers && flow.stream && flow.stream->IsClosed() && flow.stream->Outstanding() == 0)
    {
        flow.transfers = false;
        m_listener.OnComplete(flow);
    }
}

void
FlowTracker::Settle()
{
    m_unsettled.erase(std::remove_if(m_unsettled.begin(),
                                     m_unsettled.end(),
                                     [](Queue* queue) {
                                         queue->watch.Settle();
                                         queue->busy = queue->watch.Packets() > 0;
                                         return !queue->busy;
                                     }),
                      m_unsettled.end());
    m_landed = false;
    while (!m_landings.empty())
    {
        const Landing landing = m_landings.front();
        m_landings.erase(m_landings.begin());
        TrackedFlow& flow = *landing.entry->second->flow;
        flow.heard = flow.heard || landing.refusal != NO_LISTENER;
        // A node with no application stands for one, as where a script only uses FlowMonitor.
        if (landing.refusal &&
            (flow.heard || NodeList::GetNode(landing.node)->GetNApplications() > 0))
        {
            Drop(landing.entry, Text("node ", landing.node, ": ", landing.refusal), true);
        }
        else
        {
            Arrive(landing.entry);
        }
    }
    const int64_t now = Tick();
    if (!m_open.empty())
    {
        // An event that the script itself scheduled belongs to no node, and may write on any.
        const uint32_t node = Simulator::GetContext();
        for (auto [senders, end] = node == Simulator::NO_CONTEXT
                                       ? std::pair(m_open.begin(), m_open.end())
                                       : m_open.equal_range(node);
             senders != end;
             ++senders)
        {
            for (TrackedFlow* flow : senders->second)
            {
                if (flow->stream && flow->stream->Poll(now))
                {
                    Activate(*flow);
                }
            }
        }
    }
    if (now >= m_nextSweep)
    {
        m_nextSweep = now + Seconds(SWEEP_SECONDS).GetTimeStep();
        for (TrackedFlow* flow : m_busy)
        {
            Sweep(*flow, false);
        }
    }
    TapNodes();
}

} // namespace ns3::rare
