// SPDX-License-Identifier: GPL-2.0-only

#include "slotted-switch-helper.h"

#include "ns3/boolean.h"
#include "ns3/checked-attribute.h"
#include "ns3/double.h"
#include "ns3/node.h"
#include "ns3/rare-event-error.h"
#include "ns3/slotted-switch-source.h"
#include "ns3/uinteger.h"

namespace ns3
{

namespace
{

/// Refuse a number that is out of its range.
void
CheckRange(const char* what, double number, uint32_t least, uint32_t most)
{
    if (number < least || number > most)
    {
        rare::Refuse(what, " is ", number, "; give a number from ", least, " to ", most);
    }
}

/// Set an attribute of a factory, or refuse it.
void
Set(ObjectFactory& factory, const std::string& name, const AttributeValue& value)
{
    factory.Set(name, *rare::CheckedAttribute(factory.GetTypeId(), name, value));
}

} // namespace

SlottedSwitchHelper::SlottedSwitchHelper(uint32_t m0, uint32_t m1, uint32_t m2, uint32_t levels)
    : m_sourcesPerNode(m0),
      m_fanIn(m1),
      m_ports(m1 * m2),
      m_levels(levels),
      m_switch("ns3::SlottedSwitch"),
      m_source("ns3::SlottedSwitchSource")
{
    CheckRange("the number of sources, m0 * m1 * m2,", 1.0 * m0 * m1 * m2, 1, 1000000);
    CheckRange("the number of levels", levels, 1, 4);
    m_nodes.fill(ObjectFactory("ns3::SlottedSwitchNode"));
}

void
SlottedSwitchHelper::SetAttribute(const std::string& name, const AttributeValue& value)
{
    Set(m_switch, name, value);
}

void
SlottedSwitchHelper::SetNodeAttribute(uint32_t level,
                                      const std::string& name,
                                      const AttributeValue& value)
{
    CheckRange("the level", level, 1, 4);
    Set(m_nodes[level - 1], name, value);
}

void
SlottedSwitchHelper::SetSourceAttribute(const std::string& name, const AttributeValue& value)
{
    Set(m_source, name, value);
}

void
SlottedSwitchHelper::SetDestination(uint32_t source, uint32_t destination)
{
    CheckRange("the source", source, 0, m_sourcesPerNode * m_ports - 1);
    CheckRange("the destination", destination, 0, m_ports - 1);
    m_destinations[source] = destination;
}

void
SlottedSwitchHelper::AddConstantSource(uint32_t node,
                                       uint32_t destination,
                                       uint32_t on,
                                       uint32_t off)
{
    CheckRange("the node", node, 0, m_ports - 1);
    CheckRange("the destination", destination, 0, m_ports - 1);
    CheckRange("a constant period", std::min(on, off), 1, 1000000000);
    m_constants.push_back({node, destination, on, off});
}

Ptr<SlottedSwitch>
SlottedSwitchHelper::Install() const
{
    const auto fabric = m_switch.Create<SlottedSwitch>();
    if (fabric->m_slot.GetTimeStep() < 1000)
    {
        rare::Refuse("Slot is ",
                     fabric->m_slot.GetSeconds(),
                     " s; give at least 1,000 steps of ns-3's clock");
    }
    fabric->m_fanIn = m_fanIn;
    for (std::size_t level = 0; level < m_levels; ++level)
    {
        for (uint32_t i = 0; i < (level == 0 || level == 3 ? m_ports : m_ports / m_fanIn); ++i)
        {
            fabric->AddNode(level, m_nodes[level].Create<SlottedSwitchNode>());
        }
    }
    const auto host = CreateObject<Node>();
    host->AggregateObject(fabric);
    const uint32_t sources = m_sourcesPerNode * m_ports;
    const auto add = [&](Ptr<SlottedSwitchSource> source, uint32_t place, uint32_t destination) {
        fabric->AddSource({source,
                           place / m_sourcesPerNode,
                           destination,
                           static_cast<float>((place + 0.5) / sources)});
        host->AddApplication(source);
    };
    for (uint32_t i = 0; i < sources; ++i)
    {
        const auto given = m_destinations.find(i);
        add(m_source.Create<SlottedSwitchSource>(),
            i,
            given == m_destinations.end() ? i % m_ports : given->second);
    }
    for (const auto& [node, destination, on, off] : m_constants)
    {
        add(CreateObjectWithAttributes<SlottedSwitchSource>("Constant",
                                                            BooleanValue(true),
                                                            "MeanOn",
                                                            DoubleValue(on),
                                                            "MeanOff",
                                                            DoubleValue(off)),
            node * m_sourcesPerNode,
            destination);
    }
    return fabric;
}

} // namespace ns3
