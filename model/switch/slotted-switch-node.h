// SPDX-License-Identifier: GPL-2.0-only

#ifndef SLOTTED_SWITCH_NODE_H
#define SLOTTED_SWITCH_NODE_H

#include "ns3/nstime.h"
#include "ns3/object.h"
#include "ns3/packet.h"
#include "ns3/traced-callback.h"

#include <deque>

namespace ns3
{

/**
 * @ingroup rare-event
 * One queue of a SlottedSwitch. In each slot it admits the cells that come, as far as there is
 * room, and then sends some.
 */
class SlottedSwitchNode : public Object
{
  public:
    static constexpr uint32_t CELL_BYTES = 53; //!< The size of a cell

    /// Which buffer is served next.
    enum Scheduling
    {
        ROUND_ROBIN,   //!< Each in turn; each has an equal range of the sources
        LONGEST_FIRST, //!< The longest of those
        PRIORITY,      //!< There are two, and that of the constant sources goes first
    };

    /// @return the object TypeId
    static TypeId GetTypeId();

    /// @return the cells in all its buffers
    uint32_t GetNPackets() const;

    /// @return how many buffers it has
    uint32_t GetNBuffers() const;

    /// @return the attribute CellsPerSlot
    uint32_t GetCellsPerSlot() const;

    /// @return the slot of its switch
    Time GetSlot() const;

  private:
    friend class SlottedSwitch;

    /// A cell on its way.
    struct Cell
    {
        Ptr<Packet> packet;   //!< What trace sinks see
        float origin;         //!< Its source's place among all, from 0 to below 1
        uint32_t destination; //!< A node of level 4
        bool urgent;          //!< Whether it is of a constant source
    };

    void DoDispose() override;

    /// @param cell is admitted or dropped
    void Receive(Cell cell);

    /// @return the next cell, which there must be
    Cell Send();

    uint32_t m_bufferSize{0};                           //!< Attribute BufferSize
    uint32_t m_cellsPerSlot{0};                         //!< Attribute CellsPerSlot
    uint32_t m_bufferCount{0};                          //!< Attribute Buffers
    Scheduling m_scheduling{};                          //!< Attribute Scheduling
    Time m_slot;                                        //!< Of its switch
    std::vector<std::deque<Cell>> m_buffers;            //!< From the first cell on
    std::size_t m_turn{0};                              //!< The buffer that is looked at first
    uint32_t m_cells{0};                                //!< In all buffers
    TracedCallback<Ptr<const Packet>> m_enqueueTrace;   //!< Trace source Enqueue
    TracedCallback<Ptr<const Packet>> m_dropTrace;      //!< Trace source Drop
    TracedCallback<Ptr<const Packet>> m_departureTrace; //!< Trace source Departure
};

} // namespace ns3

#endif // SLOTTED_SWITCH_NODE_H
