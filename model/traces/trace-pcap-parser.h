// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_PCAP_PARSER_H
#define TRACE_PCAP_PARSER_H

#include "byte-source.h"
#include "trace-account.h"
#include "trace-parser.h"

namespace ns3::rare
{

/**
 * @param source an unread file
 * @return whether it starts like pcap
 */
bool IsPcap(ByteSource& source);

/**
 * @param source an unread pcap file
 * @param account has the settings, and gets the findings
 * @return its parser, which both must outlive
 */
std::unique_ptr<TraceParser> MakePcapParser(ByteSource& source, TraceAccount& account);

} // namespace ns3::rare

#endif // TRACE_PCAP_PARSER_H
