// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_PCAPNG_PARSER_H
#define TRACE_PCAPNG_PARSER_H

#include "byte-source.h"
#include "trace-account.h"
#include "trace-parser.h"

namespace ns3::rare
{

/**
 * @param source an unread file
 * @return whether it starts like pcapng
 */
bool IsPcapng(ByteSource& source);

/**
 * libpcap reads pcapng too, but does not tell a packet's interface, and refuses interfaces that
 * differ in link type or snapshot length.
 * @param source an unread pcapng file
 * @param account has the settings, and gets the findings
 * @return its parser, which both must outlive
 */
std::unique_ptr<TraceParser> MakePcapngParser(ByteSource& source, TraceAccount& account);

} // namespace ns3::rare

#endif // TRACE_PCAPNG_PARSER_H
