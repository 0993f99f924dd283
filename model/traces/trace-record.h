// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_RECORD_H
#define TRACE_RECORD_H

#include <array>
#include <cstdint>

namespace ns3::rare
{

constexpr int64_t TRACE_SECOND = 1000000000; //!< In the nanoseconds of a record

/** One frame of a trace. */
struct TraceRecord
{
    int64_t time{0};         //!< Nanoseconds
    uint32_t size{0};        //!< Bytes on the link
    uint16_t linkBytes{0};   //!< Of the link's header; 0 if unknown
    uint16_t headerBytes{0}; //!< Of all headers, which each packet of an offloaded frame repeats
    bool tcp{false};         //!< Whether it is TCP
    bool closedLoop{false};  //!< Whether its sender reacts to queues: TCP, QUIC, SCTP or DCCP
    bool ethernet{false};    //!< Whether a real Ethernet card, which may offload, carried it
    uint64_t position{0};    //!< The number of its line or packet in the file
};

/** The sender and the receiver of a frame, at one layer. */
struct Endpoints
{
    using Address = std::array<uint8_t, 16>; //!< Padded with zeros

    /// What the addresses are.
    enum Kind : uint8_t
    {
        NONE,
        IPV4,
        IPV6,
        NAME,     //!< The first bytes of a text
        ETHERNET, //!< MAC addresses
        WLAN,     //!< The transmitter's and the receiver's
        COOKED    //!< Linux's mark: the first byte is 1 for the capturing host
    };

    Kind kind{NONE};       //!< Of both
    Address source{};      //!< The sender's
    Address destination{}; //!< The receiver's
};

/** The words of libpcap's language for VLAN tags and the like, outermost first; then nulls. */
using Shims = std::array<const char*, 4>;

/** A frame, with what tells its direction. */
struct TraceRow
{
    TraceRecord record; //!< With the file's own time
    Endpoints link;     //!< At the link layer
    Endpoints network;  //!< At the network layer
    Shims shims{};      //!< The headers between the two
};

} // namespace ns3::rare

#endif // TRACE_RECORD_H
