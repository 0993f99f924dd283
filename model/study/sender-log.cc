// SPDX-License-Identifier: GPL-2.0-only

#include "sender-log.h"

#include "ns3/flow-filter.h"
#include "ns3/ip-datagram.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/ipv6-l3-protocol.h"
#include "ns3/node-list.h"
#include "ns3/node.h"
#include "ns3/rare-event-error.h"
#include "ns3/simulator.h"
#include "ns3/split-mix.h"
#include "ns3/trace-replay-application.h"

#include <algorithm>
#include <cstring>

namespace ns3::rare
{
namespace
{

/// @return whether the present event, of some type, may be that of an application with a trace
bool
Replays(const char* type)
{
    const uint32_t context = Simulator::GetContext();
    const Ptr<Node> node = context < NodeList::GetNNodes() ? NodeList::GetNode(context) : nullptr;
    bool replays = false;
    for (uint32_t i = 0; node && i < node->GetNApplications(); ++i)
    {
        replays = replays || DynamicCast<TraceReplayApplication>(node->GetApplication(i));
    }
    return (replays && std::strstr(type, "DatagramSource")) || std::strstr(type, "UdpTraceClient");
}

} // namespace

template <typename Header>
void
SenderLog::TapIp(uint32_t node, Ptr<Object> ip)
{
    if (!ip)
    {
        return;
    }
    OnTrace<const Header&, Ptr<const Packet>, uint32_t>(
        *ip,
        "SendOutgoing",
        [this, node](const Header& header, Ptr<const Packet> packet, uint32_t /* interface */) {
            OnDatagram(node, Datagram(header, *packet));
        });
}

SenderLog::SenderLog(const QueueList& queues, Sendings& sendings)
    : m_sendings(sendings)
{
    for (const QueuePtr& queue : queues)
    {
        m_queues.emplace_back(queue, m_queues.size(), static_cast<QueueListener&>(*this));
    }
    for (uint32_t id = 0; id < NodeList::GetNNodes(); ++id)
    {
        const Ptr<Node> node = NodeList::GetNode(id);
        TapIp<Ipv4Header>(id, node->GetObject<Ipv4L3Protocol>());
        TapIp<Ipv6Header>(id, node->GetObject<Ipv6L3Protocol>());
        // This handler comes after those of the protocols, so an answer is known only after its
        // event.
        const std::function<void(Ptr<NetDevice>,
                                 Ptr<const Packet>,
                                 uint16_t,
                                 const Address&,
                                 const Address&,
                                 NetDevice::PacketType)>
            receive = [this](auto&&...) { m_answers = true; };
        node->RegisterProtocolHandler(Node::ProtocolHandler(receive), 0, nullptr, false);
    }
}

bool
SenderLog::Step(EventStepper& stepper)
{
    if (stepper.IsEmpty())
    {
        return false;
    }
    const EventImpl& event = *stepper.PeekNext().impl;
    m_event = &typeid(event);
    m_answers = m_grew = false;
    m_noted.clear();
    const bool goesOn = stepper.Step();
    const bool answers = m_answers;
    m_busy.erase(std::remove_if(m_busy.begin(),
                                m_busy.end(),
                                [](QueueWatch* watch) {
                                    watch->Settle();
                                    return watch->Packets() == 0;
                                }),
                 m_busy.end());
    for (const auto& [sender, bytes] : m_noted)
    {
        // Packets of one instant are one batch.
        if (!answers && sender->count > 0 && sender->ticks[sender->count - 1] == stepper.Now())
        {
            sender->bytes[sender->count - 1] += bytes;
        }
        else if (!answers && sender->count < Sendings::MOST_PACKETS)
        {
            sender->ticks[sender->count] = stepper.Now();
            sender->bytes[sender->count++] = bytes;
            m_grew = true;
        }
    }
    return goesOn;
}

void
SenderLog::OnDatagram(uint32_t node, const Datagram& datagram)
{
    const RareEventPacket& ends = datagram.ends;
    if (ends.protocol == FlowFilter::TCP && datagram.flags == Datagram::SYN)
    {
        Note(Mixed(node, FlowFilter::TCP), 0, [&] {
            return Text("the TCP connections that node ", node, " opens");
        });
    }
    else if (ends.protocol != FlowFilter::TCP && !datagram.IsControl())
    {
        Note(Mixed(Mixed(node, ends.protocol), ends.sourcePort), datagram.bytes, [&] {
            return Text("the packets that node ", node, " sends to port ", ends.destinationPort);
        });
    }
}

void
SenderLog::OnArrival(std::size_t queue, const QueuePacket& packet, bool /* accepted */)
{
    QueueWatch& watch = m_queues[queue];
    if (std::find(m_busy.begin(), m_busy.end(), &watch) == m_busy.end())
    {
        m_busy.push_back(&watch);
    }
    Frame frame(packet.packet, packet.item);
    while (frame.Next())
    {
    }
    if (frame.IsBare() &&
        m_firstQueueOf.emplace(packet.packet.GetUid(), queue).first->second == queue)
    {
        Note(Mixed(Simulator::GetContext(), ~queue), packet.packet.GetSize(), [&] {
            return "the packets that arrive at " + watch.queue->name;
        });
    }
}

void
SenderLog::OnLeave(std::size_t /* queue */, const Packet& /* packet */)
{
    m_answers = true;
}

void
SenderLog::Note(uint64_t place, uint32_t bytes, const std::function<std::string()>& name)
{
    if (!m_event)
    {
        return;
    }
    const uint64_t key = Mixed(place, std::hash<std::string_view>()(m_event->name()));
    const auto [entry, isNew] = m_byKey.emplace(key, nullptr);
    if (isNew && m_sendings.count < Sendings::MOST_SENDERS && !Replays(m_event->name()))
    {
        Sendings::Sender& sender = *(entry->second = &m_sendings.senders[m_sendings.count++]);
        sender.key = key;
        name().copy(sender.name.data(), sender.name.size() - 1);
    }
    if (entry->second)
    {
        m_noted.emplace_back(entry->second, bytes);
    }
}

} // namespace ns3::rare
