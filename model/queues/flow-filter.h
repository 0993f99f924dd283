// SPDX-License-Identifier: GPL-2.0-only

#ifndef FLOW_FILTER_H
#define FLOW_FILTER_H

#include "rare-event-packet.h"

#include <optional>
#include <string>

namespace ns3::rare
{

/// The packets that a text such as "dst=10.1.1.2,port=9" names. A field that is not set takes any.
struct FlowFilter
{
    static constexpr uint8_t TCP = 6;  //!< Its protocol number
    static constexpr uint8_t UDP = 17; //!< Its protocol number

    /**
     * @param text "all", or any of src=, dst=, port=, proto= and node=, with commas between them
     * @return the filter; any other text is refused
     */
    static FlowFilter Parse(const std::string& text);

    /// @param packet any @return whether it is one of those named
    bool operator()(const RareEventPacket& packet) const;

    /// @return the text that Parse() makes this filter from, with its fields in a fixed order
    std::string ToText() const;

    std::optional<Address> source;      //!< An IP address, or that of a device
    std::optional<Address> destination; //!< An IP address
    std::optional<uint16_t> port;       //!< The destination's
    std::optional<uint8_t> protocol;    //!< TCP or UDP
    std::optional<uint32_t> node;       //!< At either end
};

/// @param address an IP address or that of a device @return it as people write it
std::string AddressText(const Address& address);

/**
 * @param node the id of a node
 * @param address an IP address or that of a device
 * @return whether that node has that address now
 */
bool HasAddress(uint32_t node, const Address& address);

} // namespace ns3::rare

#endif // FLOW_FILTER_H
