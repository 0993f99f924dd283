// SPDX-License-Identifier: GPL-2.0-only

#include "slotted-switch.h"

#include "slotted-switch-source.h"

#include "ns3/log.h"
#include "ns3/rare-event-compat.h"
#include "ns3/rare-event-error.h"
#include "ns3/simulator.h"

#include <algorithm>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("SlottedSwitch");

NS_OBJECT_ENSURE_REGISTERED(SlottedSwitch);

TypeId
SlottedSwitch::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::SlottedSwitch")
            .SetParent<Object>()
            .SetGroupName("RareEvent")
            .AddConstructor<SlottedSwitch>()
            .AddAttribute("Slot",
                          "The unit of time.",
                          TypeId::ATTR_GET | TypeId::ATTR_CONSTRUCT,
                          TimeValue(MilliSeconds(1)),
                          MakeTimeAccessor(&SlottedSwitch::m_slot),
                          MakeTimeChecker())
            .AddAttribute("Routing",
                          "How a cell gets its destination.",
                          EnumValue(FIXED),
                          rare::MakeEnumMemberAccessor<Routing>(&SlottedSwitch::m_routing),
                          MakeEnumChecker(FIXED, "fixed", CELL, "cell", BURST, "burst"));
    return tid;
}

void
SlottedSwitch::NotifyConstructionCompleted()
{
    m_uniform = CreateObject<UniformRandomVariable>();
}

void
SlottedSwitch::DoDispose()
{
    NS_LOG_FUNCTION(this);
    m_tick.Cancel();
    m_levels.clear();
    m_inlets.clear();
    Object::DoDispose();
}

uint32_t
SlottedSwitch::GetNLevels() const
{
    return static_cast<uint32_t>(m_levels.size());
}

uint32_t
SlottedSwitch::GetNNodes(uint32_t level) const
{
    if (level < 1 || level > m_levels.size())
    {
        rare::Refuse("the switch has no level ", level, "; give one from 1 to ", m_levels.size());
    }
    return static_cast<uint32_t>(m_levels[level - 1].nodes.size());
}

Ptr<SlottedSwitchNode>
SlottedSwitch::GetNode(uint32_t level, uint32_t index) const
{
    if (index >= GetNNodes(level))
    {
        rare::Refuse("level ",
                     level,
                     " has no node ",
                     index,
                     "; give one from 0 to ",
                     GetNNodes(level) - 1);
    }
    return m_levels[level - 1].nodes[index];
}

ApplicationContainer
SlottedSwitch::GetSources() const
{
    ApplicationContainer sources;
    for (const Inlet& inlet : m_inlets)
    {
        if (!inlet.source->m_constant)
        {
            sources.Add(inlet.source);
        }
    }
    return sources;
}

int64_t
SlottedSwitch::AssignStreams(int64_t stream)
{
    NS_LOG_FUNCTION(this << stream);
    int64_t next = stream;
    m_uniform->SetStream(next++);
    for (const Inlet& inlet : m_inlets)
    {
        inlet.source->m_uniform->SetStream(next++);
    }
    return next - stream;
}

void
SlottedSwitch::AddNode(std::size_t level, Ptr<SlottedSwitchNode> node)
{
    node->m_slot = m_slot;
    m_levels.resize(std::max(m_levels.size(), level + 1));
    m_levels[level].nodes.push_back(node);
}

void
SlottedSwitch::AddSource(const Inlet& inlet)
{
    inlet.source->m_switch = this;
    inlet.source->m_number = static_cast<uint32_t>(m_inlets.size());
    inlet.source->m_slot = m_slot.GetSeconds();
    m_inlets.push_back(inlet);
}

void
SlottedSwitch::Announce(uint32_t source)
{
    m_announced.push_back(source);
    if (m_tick.IsExpired())
    {
        const int64_t slot = m_slot.GetTimeStep();
        const int64_t now = Simulator::Now().GetTimeStep();
        const int64_t next = std::max((now + slot - 1) / slot * slot, m_earliest);
        m_tick = Simulator::Schedule(TimeStep(static_cast<uint64_t>(next - now)),
                                     &SlottedSwitch::Tick,
                                     this);
    }
}

uint32_t
SlottedSwitch::DrawDestination()
{
    return m_uniform->GetInteger(0, static_cast<uint32_t>(m_levels[0].nodes.size()) - 1);
}

void
SlottedSwitch::Tick()
{
    NS_LOG_FUNCTION(this);
    m_earliest = (Simulator::Now() + m_slot).GetTimeStep();
    for (const uint32_t number : m_announced)
    {
        Inlet& inlet = m_inlets[number];
        const auto place = std::lower_bound(m_on.begin(), m_on.end(), number);
        const bool wasOn = place != m_on.end() && *place == number;
        if (const bool on = inlet.source->BeginPeriod(); on && !wasOn)
        {
            m_on.insert(place, number);
            inlet.destination = m_routing == BURST ? DrawDestination() : inlet.destination;
        }
        else if (wasOn && !on)
        {
            m_on.erase(place);
        }
    }
    m_announced.clear();
    for (const uint32_t number : m_on)
    {
        const Inlet& inlet = m_inlets[number];
        Deliver(0,
                inlet.node,
                {inlet.source->MakeCell(),
                 inlet.origin,
                 m_routing == CELL ? DrawDestination() : inlet.destination,
                 inlet.source->m_constant});
    }
    bool active = !m_on.empty();
    for (std::size_t level = 0; level < m_levels.size(); ++level)
    {
        auto& [nodes, busy] = m_levels[level];
        std::size_t kept = 0;
        for (const uint32_t index : busy)
        {
            SlottedSwitchNode& node = *nodes[index];
            for (uint32_t left = std::min(node.m_cellsPerSlot, node.m_cells); left > 0; --left)
            {
                SlottedSwitchNode::Cell cell = node.Send();
                if (level + 1 < m_levels.size())
                {
                    const uint32_t next = level == 0   ? index / m_fanIn
                                          : level == 1 ? cell.destination / m_fanIn
                                                       : cell.destination;
                    Deliver(level + 1, next, std::move(cell));
                }
            }
            busy[kept] = index;
            kept += node.m_cells > 0 ? 1 : 0;
        }
        busy.resize(kept);
        active = active || kept > 0;
    }
    if (active)
    {
        m_tick = Simulator::Schedule(m_slot, &SlottedSwitch::Tick, this);
    }
}

void
SlottedSwitch::Deliver(std::size_t level, uint32_t index, SlottedSwitchNode::Cell cell)
{
    auto& [nodes, busy] = m_levels[level];
    if (nodes[index]->m_cells == 0)
    {
        busy.insert(std::lower_bound(busy.begin(), busy.end(), index), index);
    }
    nodes[index]->Receive(std::move(cell));
}

} // namespace ns3
