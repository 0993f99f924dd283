// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_PARSER_H
#define TRACE_PARSER_H

#include "trace-record.h"

namespace ns3::rare
{

/**
 * Decodes one file format, and tells a TraceAccount what it finds. Its errors name neither file
 * nor position: TraceReader adds both.
 */
class TraceParser
{
  public:
    virtual ~TraceParser() = default;

    /**
     * @param[out] row the next one of the chosen interface that passes the filter
     * @return false at the end
     */
    virtual bool Next(TraceRow& row) = 0;

    /** @return the number of the line or packet that was read last */
    virtual uint64_t GetPosition() const = 0;
};

} // namespace ns3::rare

#endif // TRACE_PARSER_H
