// SPDX-License-Identifier: GPL-2.0-only

#ifndef SLOTTED_SWITCH_H
#define SLOTTED_SWITCH_H

#include "slotted-switch-node.h"

#include "ns3/application-container.h"
#include "ns3/event-id.h"
#include "ns3/random-variable-stream.h"

namespace ns3
{

class SlottedSwitchSource;

/**
 * @ingroup rare-event
 * The layered ATM switch of L'Ecuyer and Champoux, as SlottedSwitchHelper makes it. In each slot
 * the sources switch and send, and then each level in turn admits and sends. A slot in which
 * nothing happens has no event, and idle sources and nodes cost nothing.
 */
class SlottedSwitch : public Object
{
  public:
    /// How a cell gets its destination.
    enum Routing
    {
        FIXED, //!< From its source
        CELL,  //!< At random
        BURST, //!< At random, for all cells of a period on
    };

    /// @return the object TypeId
    static TypeId GetTypeId();

    /// @return how many levels there are
    uint32_t GetNLevels() const;

    /**
     * @param level from 1
     * @return how many nodes it has
     */
    uint32_t GetNNodes(uint32_t level) const;

    /**
     * @param level from 1
     * @param index within it, from 0
     * @return that node
     */
    Ptr<SlottedSwitchNode> GetNode(uint32_t level, uint32_t index) const;

    /// @return the random sources, by number
    ApplicationContainer GetSources() const;

    /**
     * @param stream the first stream index to use
     * @return the number of indices used: one, and one for each source
     */
    int64_t AssignStreams(int64_t stream);

  private:
    friend class SlottedSwitchHelper;
    friend class SlottedSwitchSource;

    /// One layer of nodes.
    struct Level
    {
        std::vector<Ptr<SlottedSwitchNode>> nodes; //!< All
        std::vector<uint32_t> busy;                //!< Those that hold cells, ascending
    };

    /// A source, and its place in the switch.
    struct Inlet
    {
        Ptr<SlottedSwitchSource> source; //!< The source
        uint32_t node;                   //!< Of level 1
        uint32_t destination;            //!< Of its cells
        float origin;                    //!< See SlottedSwitchNode::Cell
    };

    void NotifyConstructionCompleted() override;
    void DoDispose() override;

    /// @param node joins a level, from 0, which may be a new one @param level that level
    void AddNode(std::size_t level, Ptr<SlottedSwitchNode> node);

    /// @param inlet gets the next number
    void AddSource(const Inlet& inlet);

    /// @param source the number of one whose state changes with the next slot
    void Announce(uint32_t source);

    /// Run a slot.
    void Tick();

    /// @return a destination at random
    uint32_t DrawDestination();

    /**
     * @param level from 0
     * @param index a node of it
     * @param cell goes there
     */
    void Deliver(std::size_t level, uint32_t index, SlottedSwitchNode::Cell cell);

    Time m_slot;                          //!< Attribute Slot
    Routing m_routing{};                  //!< Attribute Routing
    uint32_t m_fanIn{1};                  //!< Nodes of level 1 for each of level 2
    std::vector<Level> m_levels;          //!< From the sources on
    std::vector<Inlet> m_inlets;          //!< By source
    std::vector<uint32_t> m_announced;    //!< See Announce()
    std::vector<uint32_t> m_on;           //!< The sources that send, ascending
    EventId m_tick;                       //!< The next slot, if anything happens in it
    int64_t m_earliest{0};                //!< The tick of the first slot that has not run
    Ptr<UniformRandomVariable> m_uniform; //!< Draws the destinations
};

} // namespace ns3

#endif // SLOTTED_SWITCH_H
