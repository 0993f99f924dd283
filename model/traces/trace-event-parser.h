// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_EVENT_PARSER_H
#define TRACE_EVENT_PARSER_H

#include "trace-account.h"
#include "trace-lines.h"
#include "trace-parser.h"

namespace ns3::rare
{

/**
 * @param lines those of an unread text
 * @return whether it is an ASCII trace of ns-3 or ns-2, with an event in each line
 */
bool IsEventTrace(TraceLines& lines);

/**
 * @param lines those of such a trace
 * @param account has the settings, gets the findings, and outlives the parser
 * @return its parser, which takes one kind of event for the arrival of a packet
 */
std::unique_ptr<TraceParser> MakeEventParser(TraceLines lines, TraceAccount& account);

} // namespace ns3::rare

#endif // TRACE_EVENT_PARSER_H
