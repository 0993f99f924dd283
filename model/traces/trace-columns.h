// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_COLUMNS_H
#define TRACE_COLUMNS_H

#include "trace-header.h"

namespace ns3::rare
{

/** What the columns of a table hold. */
struct TraceColumns
{
    using Index = std::optional<size_t>; //!< Of a column, if there is one

    char separator{' '};    //!< One of TRACE_SEPARATORS
    bool aligned{false};    //!< Whether a run of separators counts as one
    size_t width{0};        //!< Fields in a row
    bool endsInText{false}; //!< Whether the last of them is free text

    Index time;              //!< None for frames at a stated rate
    int timeUnit{0};         //!< From FindTimeUnit()
    bool assumesUnit{false}; //!< Whether nothing told it
    bool gaps{false};        //!< Whether each time is that since the row before
    std::string timeWords;   //!< The column and its meaning, for the report

    Index size;              //!< None for packets of a stated size
    uint32_t sizeUnit{8};    //!< From FindSizeUnit()
    std::string sizeName;    //!< The column's name, if it has one
    bool sizeIsPart{false};  //!< Whether it leaves out headers of the network or the transport
    bool sizeIsField{false}; //!< Whether it is a protocol's field, which a frame has 0 to n times
    std::string sizeWords;   //!< The column and its meaning, for the report

    Index source;          //!< The sender's address
    Index destination;     //!< The receiver's
    Index protocol;        //!< The protocol's name or number
    Index tcpField;        //!< One that only TCP fills
    Index interface;       //!< The interface or the direction
    bool video{false};     //!< Whether the rows are video frames
    bool wireshark{false}; //!< Whether they are captured frames, as Wireshark exports them
};

/**
 * @param header that of a table
 * @param preamble the titles, comments and header before its first row
 * @param settings what the user said
 * @return the columns; throws RareEventError where it would have to guess
 */
TraceColumns FindTraceColumns(const TraceHeader& header,
                              const std::vector<std::string>& preamble,
                              const TraceSettings& settings);

} // namespace ns3::rare

#endif // TRACE_COLUMNS_H
