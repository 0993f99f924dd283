// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_READER_H
#define TRACE_READER_H

#include "trace-input.h"
#include "trace-parser.h"

#include <memory>

namespace ns3::rare
{

/** Streams the records of a pcap, pcapng or text trace. Bad input throws RareEventError. */
class TraceReader
{
  public:
    /**
     * @param path the file, whose first bytes tell its format
     * @param format how to read it if it is text
     */
    explicit TraceReader(const std::string& path, const TraceFormat& format = {});

    /** @return the next record, timed from the first one, or nothing at the end */
    std::optional<TraceRecord> Next();

    /** @return the number of the line or packet that was read last */
    uint64_t GetPosition() const;

    /**
     * @param position a result of GetPosition(), or 0 for the whole file
     * @return the start of a message about that place
     */
    std::string Where(uint64_t position) const;

    /** @return whether the file can be read only once */
    bool IsPipe() const;

  private:
    /**
     * @param record a record with the file's own time
     * @return the record timed from the first one, if it is sound
     */
    TraceRecord Admit(const TraceRecord& record);

    std::string m_path;                    //!< The file's name
    std::unique_ptr<TraceInput> m_input;   //!< The file
    std::unique_ptr<TraceParser> m_parser; //!< Its decoder
    bool m_capture{false};                 //!< Whether it is pcap or pcapng
    std::optional<int64_t> m_first;        //!< Time of the first record
    int64_t m_last{0};                     //!< Time of the latest record
};

} // namespace ns3::rare

#endif // TRACE_READER_H
