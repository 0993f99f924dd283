// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_TABLE_PARSER_H
#define TRACE_TABLE_PARSER_H

#include "trace-account.h"
#include "trace-lines.h"
#include "trace-parser.h"

namespace ns3::rare
{

/**
 * @param lines those of an unread table with a packet or a frame in each row
 * @param account has the settings, gets the findings, and outlives the parser
 * @return its parser
 */
std::unique_ptr<TraceParser> MakeTableParser(TraceLines lines, TraceAccount& account);

} // namespace ns3::rare

#endif // TRACE_TABLE_PARSER_H
