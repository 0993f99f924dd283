// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_PARSER_H
#define TRACE_PARSER_H

#include <cstdint>
#include <optional>
#include <string>

namespace ns3::rare
{

/** One packet of a trace. */
struct TraceRecord
{
    int64_t time;  //!< Nanoseconds
    uint32_t size; //!< Bytes
};

/** What a user says about a text trace; see TraceReplayApplication. Empty means automatic. */
struct TraceFormat
{
    std::string timeColumn;  //!< A header name, or a number from 1
    std::string sizeColumn;  //!< A header name, or a number from 1
    std::string timeUnit;    //!< s, ms, us or ns
    std::string decimalMark; //!< A point or a comma
};

/** Decodes one file format. Its errors name neither file nor position: TraceReader adds both. */
class TraceParser
{
  public:
    virtual ~TraceParser() = default;

    /** @return the next record, with the file's own time, or nothing at the end */
    virtual std::optional<TraceRecord> Next() = 0;

    /** @return the number of the line or packet that was read last */
    virtual uint64_t GetPosition() const = 0;
};

} // namespace ns3::rare

#endif // TRACE_PARSER_H
