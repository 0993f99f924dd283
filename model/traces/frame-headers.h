// SPDX-License-Identifier: GPL-2.0-only

#ifndef FRAME_HEADERS_H
#define FRAME_HEADERS_H

#include "trace-record.h"

#include <string_view>

namespace ns3::rare
{

/** The captured bytes of a frame. Those beyond its end read as zeros. */
struct FrameBytes
{
    std::string_view bytes; //!< As captured

    /** @param at an offset @return the byte there */
    uint8_t Byte(size_t at) const
    {
        return at < bytes.size() ? static_cast<uint8_t>(bytes[at]) : 0;
    }

    /**
     * @param at an offset
     * @param length of the number there, in bytes
     * @param bigEndian its byte order
     * @return the number
     */
    uint32_t Number(size_t at, size_t length, bool bigEndian = true) const
    {
        uint32_t number = 0;
        for (size_t i = 0; i < length; ++i)
        {
            number = number << 8 | Byte(at + (bigEndian ? i : length - 1 - i));
        }
        return number;
    }

    /**
     * @param kind of the addresses
     * @param source the offset of the sender's
     * @param destination the offset of the receiver's
     * @param length of each
     * @return the two, if both were captured
     */
    Endpoints Addresses(Endpoints::Kind kind,
                        size_t source,
                        size_t destination,
                        size_t length) const;
};

/**
 * Read the headers of a frame from its network layer on: shims, IP, tunnels and the transport.
 * @param frame the frame
 * @param start where the link's header ends
 * @param etherType what follows there; 0 for IP of either version
 * @param[in,out] row has the size of the link's header, and gets the rest
 */
void ReadNetworkHeaders(FrameBytes frame, size_t start, uint32_t etherType, TraceRow& row);

/**
 * @param protocol IP's number of a transport
 * @param ports its ports, or zeros
 * @param[out] record gets whether it is TCP, and whether its sender reacts to queues
 */
void NoteTransport(uint32_t protocol, std::array<uint32_t, 2> ports, TraceRecord& record);

} // namespace ns3::rare

#endif // FRAME_HEADERS_H
