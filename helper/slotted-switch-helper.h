// SPDX-License-Identifier: GPL-2.0-only

#ifndef SLOTTED_SWITCH_HELPER_H
#define SLOTTED_SWITCH_HELPER_H

#include "ns3/object-factory.h"
#include "ns3/slotted-switch.h"

#include <array>
#include <map>

namespace ns3
{

/**
 * @ingroup rare-event
 * Makes a SlottedSwitch. Levels 1 and 4 have m1 * m2 nodes, and levels 2 and 3 have m2. Source s
 * feeds node s / m0 of level 1, and node i of that level feeds node i / m1 of level 2. A cell for
 * destination d then passes node d / m1 of level 3 and node d of level 4. Bad input throws
 * RareEventError.
 */
class SlottedSwitchHelper
{
  public:
    /**
     * @param m0 sources for each node of level 1
     * @param m1 nodes of level 1 for each of level 2
     * @param m2 nodes of level 2
     * @param levels how many to build; later ones do not affect the earlier
     */
    SlottedSwitchHelper(uint32_t m0, uint32_t m1, uint32_t m2, uint32_t levels = 4);

    /**
     * @param name an attribute of the SlottedSwitch
     * @param value its value
     */
    void SetAttribute(const std::string& name, const AttributeValue& value);

    /**
     * @param level from 1 to 4
     * @param name an attribute of each SlottedSwitchNode there
     * @param value its value
     */
    void SetNodeAttribute(uint32_t level, const std::string& name, const AttributeValue& value);

    /**
     * @param name an attribute of each random SlottedSwitchSource
     * @param value its value
     */
    void SetSourceAttribute(const std::string& name, const AttributeValue& value);

    /**
     * @param source its number; by default it sends to that number modulo m1 * m2
     * @param destination where it sends
     */
    void SetDestination(uint32_t source, uint32_t destination);

    /**
     * Add a source with constant periods, whose cells have priority and a SocketPriorityTag.
     * @param node of level 1 that it feeds
     * @param destination where it sends
     * @param on slots
     * @param off slots
     */
    void AddConstantSource(uint32_t node, uint32_t destination, uint32_t on, uint32_t off);

    /// @return a new switch; it and its sources live on a Node of their own
    Ptr<SlottedSwitch> Install() const;

  private:
    uint32_t m_sourcesPerNode;                        //!< m0
    uint32_t m_fanIn;                                 //!< m1
    uint32_t m_ports;                                 //!< m1 * m2
    uint32_t m_levels;                                //!< To build
    ObjectFactory m_switch;                           //!< Makes the switch
    ObjectFactory m_source;                           //!< Makes the random sources
    std::array<ObjectFactory, 4> m_nodes;             //!< Make the nodes of each level
    std::map<uint32_t, uint32_t> m_destinations;      //!< By source
    std::vector<std::array<uint32_t, 4>> m_constants; //!< The arguments of AddConstantSource()
};

} // namespace ns3

#endif // SLOTTED_SWITCH_HELPER_H
