// SPDX-License-Identifier: GPL-2.0-only

#include "flow-tracker.h"

#include "ns3/channel.h"
#include "ns3/event-stepper.h"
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

constexpr std::size_t IDLE_FLOWS = 8;  //!< That stay in Busy(), as their next packets may come soon
constexpr std::size_t KEPT_LOST = 256; //!< Packets that are known again if they arrive after all
constexpr uint32_t OVERTAKEN_BY = 3;   //!< Packets, before reordering is unlikely, as TCP holds
constexpr double SWEEP_SECONDS = 0.1;  //!< Between two looks for packets that have vanished
constexpr double QUIET_SECONDS = 10;   //!< After which such a one is lost, as FlowMonitor holds
constexpr double QUIET_AT_END_SECONDS = 1; //!< The same at the end of a run: ARP asks again then

constexpr const char* NO_LISTENER = "no socket listens";

/// @return the present tick
int64_t
Tick()
{
    return Simulator::Now().GetTimeStep();
}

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
FlowTracker::Launch(const Flight& flight, bool isNew)
{
    TrackedFlow& flow = *flight.flow;
    Activate(flow);
    ++flow.sent;
    m_listener.OnSend(flight, isNew);
    return m_index.emplace(flight.name.key, flow.flights.insert(flow.flights.end(), flight));
}

template <typename Fits>
FlowTracker::Entry
FlowTracker::Find(const PacketName& name, const Fits& fits)
{
    for (auto entry = m_index.lower_bound(name.key);
         entry != m_index.end() && entry->first == name.key;
         ++entry)
    {
        if (const Flight& flight = *entry->second;
            (name.content == 0 || name.content == flight.name.content) && fits(flight))
        {
            return entry;
        }
    }
    return m_index.end();
}

template <typename Fits>
FlowTracker::Entry
FlowTracker::Find(Frame& frame, const Fits& fits, bool dropped)
{
    while (const auto name = frame.Next())
    {
        if (const auto entry = name->endsPacket || dropped ? Find(*name, fits) : m_index.end();
            entry != m_index.end())
        {
            return entry;
        }
    }
    return m_index.end();
}

FlowTracker::Entry
FlowTracker::FindHeld(Frame packet, std::size_t queue, bool dropped)
{
    const auto isThere = [&](const Flight& flight) {
        return flight.held && flight.Hop().queue == queue;
    };
    return m_queues[queue].held > 0 ? Find(packet, isThere, dropped) : m_index.end();
}

FlowTracker::Entry
FlowTracker::FindLoose(const PacketName& name)
{
    const auto entry = Find(name, [](const Flight& flight) { return !flight.held; });
    return entry != m_index.end() ? entry : Find(name, [](const Flight&) { return true; });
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

void
FlowTracker::Drop(Entry entry, const std::string& place, bool certain)
{
    if (entry == m_index.end())
    {
        return;
    }
    Flight& flight = *entry->second;
    const TrackedFlow& flow = *flight.flow;
    if (certain && !flight.forked && (!flow.toMany || (flight.hop <= 0 && flow.hops.size() <= 1)))
    {
        Lose(entry, place);
    }
    else
    {
        flight.suspected = place;
    }
}

void
FlowTracker::Lose(Entry entry, const std::string& place)
{
    Flight& flight = *entry->second;
    flight.suspected = place;
    ++flight.flow->lost;
    ++flight.flow->losses[place];
    m_listener.OnLoss(flight);
    m_lost.push_back(flight);
    if (m_lost.size() > KEPT_LOST)
    {
        m_lost.pop_front();
    }
    Forget(entry);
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

std::string
FlowTracker::LastPlaceOf(const Flight& flight) const
{
    if (!flight.suspected.empty() || flight.hop < 0)
    {
        return flight.suspected.empty() ? "unknown, before any queue" : flight.suspected;
    }
    const QueueAdapter& queue = *m_queues[flight.Hop().queue].watch.queue;
    return flight.held ? PlaceOf(queue) + "Never sent" : "unknown, after " + queue.path;
}

void
FlowTracker::Sweep(TrackedFlow& flow, bool atEnd)
{
    const int64_t now = Tick();
    const bool deadCalm = atEnd && EventStepper::Install().IsEmpty();
    const int64_t patience =
        std::max(4 * m_longest,
                 Seconds(atEnd ? QUIET_AT_END_SECONDS : QUIET_SECONDS).GetTimeStep());
    for (auto next = flow.flights.begin();
         next != flow.flights.end() && (deadCalm || now - next->sent > 2 * flow.longest);)
    {
        const auto flight = next++;
        const bool doubted = flight->overtaken >= (atEnd ? 1 : OVERTAKEN_BY) ||
                             (!flight->suspected.empty() && flow.arrived > 0);
        if (deadCalm ||
            (!flight->held && now - flight->seen > (doubted ? 2 * flow.longest : patience)))
        {
            Lose(Find(flight->name, [&](const Flight& other) { return &other == &*flight; }),
                 LastPlaceOf(*flight));
        }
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

void
FlowTracker::EndRun()
{
    for (TrackedFlow* flow : m_busy)
    {
        Sweep(*flow, true);
    }
}

std::optional<Diagnostic>
FlowTracker::Doubt() const
{
    constexpr uint64_t MATTERS = 30; // So many times fewer than the losses change no value.
    uint64_t sent = 0;
    uint64_t lost = 0;
    uint64_t missing = 0;
    for (const TrackedFlow& flow : m_flows)
    {
        sent += flow.sent;
        lost += flow.lost;
        for (const Flight& flight : flow.flights)
        {
            missing += !flight.held && Tick() - flight.seen > 4 * m_longest ? 1 : 0;
        }
    }
    for (const Queue& queue : m_queues)
    {
        // What such a queue has lost unseen would stay in flight for ever.
        if (const std::string why = queue.held > 0 ? queue.watch.Miscount() : ""; !why.empty())
        {
            return {{Diagnostic::MISCOUNTED, why}};
        }
    }
    if (m_guessed > 0)
    {
        return {{Diagnostic::MISCOUNTED,
                 "IPv6 packets of a flow have the same content, and a link gives them other uids, "
                 "so they cannot be told apart. Number them, as UdpClient does, or use IPv4."}};
    }
    if (m_misjudged > 1 && m_misjudged * MATTERS > lost)
    {
        return {{Diagnostic::MISCOUNTED,
                 Text(m_misjudged,
                      " packets of an ordinary run were taken for lost, and arrived after all: "
                      "something that is no known queue holds them for long, or sends them again. "
                      "Count their arrivals in the script, with MeasureEvent().")}};
    }
    if (missing > 2 && missing * MATTERS > lost && missing * 1000 > sent)
    {
        return {{Diagnostic::MISCOUNTED,
                 Text(missing,
                      " of the ",
                      sent,
                      " packets of an ordinary run vanished with no trace, too late to tell "
                      "whether they are lost. Stop the simulator at a horizon, and the senders a "
                      "second before it.")}};
    }
    return std::nullopt;
}

} // namespace ns3::rare
