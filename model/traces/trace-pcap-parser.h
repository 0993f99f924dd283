// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_PCAP_PARSER_H
#define TRACE_PCAP_PARSER_H

#include "trace-input.h"
#include "trace-parser.h"

#include <memory>

namespace ns3::rare
{

/**
 * @param input an unread file
 * @return whether it starts like pcap or pcapng
 */
bool IsCapture(const TraceInput& input);

/**
 * @param input an unread capture, whose stream the parser takes over
 * @return its parser
 */
std::unique_ptr<TraceParser> MakePcapParser(TraceInput& input);

} // namespace ns3::rare

#endif // TRACE_PCAP_PARSER_H
