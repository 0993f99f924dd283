// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_TEXT_PARSER_H
#define TRACE_TEXT_PARSER_H

#include "trace-input.h"
#include "trace-parser.h"

#include <memory>

namespace ns3::rare
{

/**
 * @param input an unread table of times and sizes, which outlives the parser
 * @param format what the user said about it
 * @return its parser
 */
std::unique_ptr<TraceParser> MakeTextParser(const TraceInput& input, const TraceFormat& format);

} // namespace ns3::rare

#endif // TRACE_TEXT_PARSER_H
