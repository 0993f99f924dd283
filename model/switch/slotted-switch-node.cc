// SPDX-License-Identifier: GPL-2.0-only

#include "slotted-switch-node.h"

#include "ns3/rare-event-compat.h"
#include "ns3/uinteger.h"

#include <algorithm>

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(SlottedSwitchNode);

TypeId
SlottedSwitchNode::GetTypeId()
{
    using Self = SlottedSwitchNode;
    static TypeId tid =
        TypeId("ns3::SlottedSwitchNode")
            .SetParent<Object>()
            .SetGroupName("RareEvent")
            .AddConstructor<Self>()
            .AddAttribute("BufferSize",
                          "The most cells in each buffer, with those that leave in this slot.",
                          UintegerValue(512),
                          MakeUintegerAccessor(&Self::m_bufferSize),
                          MakeUintegerChecker<uint32_t>(1))
            .AddAttribute("CellsPerSlot",
                          "The most cells that it sends in a slot.",
                          UintegerValue(1),
                          MakeUintegerAccessor(&Self::m_cellsPerSlot),
                          MakeUintegerChecker<uint32_t>(1))
            .AddAttribute("Buffers",
                          "How many buffers there are, unless Scheduling is priority.",
                          TypeId::ATTR_GET | TypeId::ATTR_CONSTRUCT,
                          UintegerValue(1),
                          MakeUintegerAccessor(&Self::m_bufferCount),
                          MakeUintegerChecker<uint32_t>(1, 1024))
            .AddAttribute("Scheduling",
                          "Which buffer is served next.",
                          TypeId::ATTR_GET | TypeId::ATTR_CONSTRUCT,
                          EnumValue(ROUND_ROBIN),
                          rare::MakeEnumMemberAccessor<Scheduling>(&Self::m_scheduling),
                          MakeEnumChecker(ROUND_ROBIN,
                                          "round-robin",
                                          LONGEST_FIRST,
                                          "longest-first",
                                          PRIORITY,
                                          "priority"))
            .AddTraceSource("Enqueue",
                            "A cell was admitted.",
                            MakeTraceSourceAccessor(&Self::m_enqueueTrace),
                            "ns3::Packet::TracedCallback")
            .AddTraceSource("Drop",
                            "A cell found its buffer full.",
                            MakeTraceSourceAccessor(&Self::m_dropTrace),
                            "ns3::Packet::TracedCallback")
            .AddTraceSource("Departure",
                            "A cell was sent.",
                            MakeTraceSourceAccessor(&Self::m_departureTrace),
                            "ns3::Packet::TracedCallback");
    return tid;
}

uint32_t
SlottedSwitchNode::GetNPackets() const
{
    return m_cells;
}

uint32_t
SlottedSwitchNode::GetNBuffers() const
{
    return m_scheduling == PRIORITY ? 2 : m_bufferCount;
}

uint32_t
SlottedSwitchNode::GetCellsPerSlot() const
{
    return m_cellsPerSlot;
}

Time
SlottedSwitchNode::GetSlot() const
{
    return m_slot;
}

void
SlottedSwitchNode::DoDispose()
{
    m_buffers.clear();
    m_cells = 0;
    Object::DoDispose();
}

void
SlottedSwitchNode::Receive(Cell cell)
{
    if (m_buffers.empty())
    {
        m_buffers.resize(GetNBuffers());
    }
    std::deque<Cell>& buffer =
        m_buffers[m_scheduling == PRIORITY
                      ? !cell.urgent
                      : static_cast<std::size_t>(static_cast<double>(cell.origin) * m_bufferCount)];
    if (buffer.size() >= m_bufferSize)
    {
        m_dropTrace(cell.packet);
        return;
    }
    buffer.push_back(std::move(cell));
    ++m_cells;
    m_enqueueTrace(buffer.back().packet);
}

SlottedSwitchNode::Cell
SlottedSwitchNode::Send()
{
    std::size_t next = m_scheduling == ROUND_ROBIN ? m_turn : 0;
    if (m_scheduling == LONGEST_FIRST)
    {
        next = static_cast<std::size_t>(
            std::max_element(m_buffers.begin(),
                             m_buffers.end(),
                             [](const auto& a, const auto& b) { return a.size() < b.size(); }) -
            m_buffers.begin());
    }
    const auto after = [this](std::size_t i) { return i + 1 == m_buffers.size() ? 0 : i + 1; };
    while (m_buffers[next].empty())
    {
        next = after(next);
    }
    m_turn = after(next);
    Cell cell = std::move(m_buffers[next].front());
    m_buffers[next].pop_front();
    --m_cells;
    m_departureTrace(cell.packet);
    return cell;
}

} // namespace ns3
