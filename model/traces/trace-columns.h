// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_COLUMNS_H
#define TRACE_COLUMNS_H

#include "trace-fields.h"
#include "trace-parser.h"

namespace ns3::rare
{

/** Where a text trace keeps its times and sizes. */
struct TraceColumns
{
    char separator;  //!< One of TRACE_SEPARATORS
    size_t width;    //!< Fields in a row
    bool endsInText; //!< Whether the last of them is free text
    size_t time;     //!< Index of the time
    size_t size;     //!< Index of the size
    int unit;        //!< Unit of the time, from FindTimeUnit()
};

/**
 * @param line a line that is no comment, with no data before it
 * @param preamble the lines before it
 * @param format what the user said
 * @return whether it is meant as data, valid or not, rather than as a title or header
 */
bool IsTraceData(std::string_view line,
                 const std::vector<std::string>& preamble,
                 const TraceFormat& format);

/**
 * @param line the first row of data
 * @param preamble the titles, comments and header before it, without comment marks
 * @param format what the user said
 * @return the columns; throws RareEventError where it would have to guess
 */
TraceColumns FindTraceColumns(std::string_view line,
                              const std::vector<std::string>& preamble,
                              const TraceFormat& format);

} // namespace ns3::rare

#endif // TRACE_COLUMNS_H
