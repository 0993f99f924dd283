// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_HEADER_H
#define TRACE_HEADER_H

#include "trace-fields.h"
#include "trace-settings.h"

namespace ns3::rare
{

/** How the lines of a table are split, and what its columns are called. */
struct TraceHeader
{
    char separator;    //!< One of TRACE_SEPARATORS
    bool aligned;      //!< Whether a run of separators counts as one
    TraceFields names; //!< Views into the preamble; empty if it has no header
    TraceFields row;   //!< Views into the first row of data
};

/**
 * @param field one of a table's first row
 * @return whether it is the type of a video's first frame
 */
bool IsFrameType(std::string_view field);

/**
 * @param choice what the user gave for a column
 * @return the index that it stands for, if it is a number
 */
std::optional<size_t> NumberedColumn(const std::string& choice);

/**
 * @param line a line that is no comment, with no data before it
 * @param preamble the lines before it
 * @param settings what the user said
 * @return whether it is meant as data, valid or not, rather than as a title or header
 */
bool IsTraceData(std::string_view line,
                 const std::vector<std::string>& preamble,
                 const TraceSettings& settings);

/**
 * @param line the first row of data
 * @param preamble the titles, comments and header before it, without comment marks
 * @param settings what the user said
 * @return the header
 */
TraceHeader FindTraceHeader(std::string_view line,
                            const std::vector<std::string>& preamble,
                            const TraceSettings& settings);

} // namespace ns3::rare

#endif // TRACE_HEADER_H
