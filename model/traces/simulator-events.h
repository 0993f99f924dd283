// SPDX-License-Identifier: GPL-2.0-only

#ifndef SIMULATOR_EVENTS_H
#define SIMULATOR_EVENTS_H

#include "trace-record.h"

#include <optional>
#include <string>
#include <string_view>

// The lines of the ASCII traces of ns-3 and ns-2.

namespace ns3::rare
{

/** One line of a simulator's trace. */
struct SimulatorEvent
{
    bool ns3{false};       //!< Whether it is ns-3's, or ns-2's
    char kind{0};          //!< Its letter: + for enqueued, - for dequeued, r for received, ...
    std::string_view time; //!< In seconds, or with its unit
    std::string place;     //!< The device, link or node; empty if the line does not tell
    bool queueDrop{false}; //!< Whether a queue refused a packet that had no + before
    bool wireless{false};  //!< Whether it is from one of ns-2's wireless formats
    std::string_view size; //!< In ns-2
    std::string_view body; //!< In ns-3 the packet's headers, in ns-2 its type
};

/**
 * @param line any
 * @return its event, if it is one of a packet in a format of ns-3 or ns-2
 */
std::optional<SimulatorEvent> ReadSimulatorEvent(std::string_view line);

/**
 * ns-3 prints no size, so it is added up from the headers.
 * @param headers the body of one of its events; unknown ones throw RareEventError
 * @param[out] row gets all but the time
 */
void ReadNs3Packet(std::string_view headers, TraceRow& row);

} // namespace ns3::rare

#endif // SIMULATOR_EVENTS_H
