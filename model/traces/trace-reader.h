// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_READER_H
#define TRACE_READER_H

#include "byte-source.h"
#include "trace-account.h"
#include "trace-order.h"
#include "trace-parser.h"

#include <exception>

namespace ns3::rare
{

/** Streams the records of a trace in the order of time. Bad input throws RareEventError. */
class TraceReader
{
  public:
    /**
     * @param path the file, whose first bytes tell its format; "-" for standard input
     * @param settings what the user said about it
     */
    explicit TraceReader(const std::string& path, const TraceSettings& settings = {});

    /** @return the next record, timed from the first one, or nothing at the end */
    std::optional<TraceRecord> Next();

    /**
     * @param position that of a record, or 0 for the whole file
     * @return the start of a message about that place
     */
    std::string Where(uint64_t position) const;

    /** @return whether the file can be read only once */
    bool IsPipe() const;

    /** @return what has been found so far; it outlives the reader */
    const std::shared_ptr<TraceAccount>& GetAccount() const;

  private:
    /** Read until the earliest record is sure. A fault waits until the records before it are out.
     */
    void ReadAhead();

    /** @param row the next one of the file, which is added to those that wait if it is sound */
    void Admit(const TraceRow& row);

    /** Say why the file gave no record. */
    [[noreturn]] void RefuseEmpty() const;

    std::shared_ptr<TraceAccount> m_account; //!< The findings
    std::unique_ptr<ByteSource> m_source;    //!< The file, unpacked
    std::unique_ptr<TraceParser> m_parser;   //!< Its decoder
    TraceOrder m_order;                      //!< Records that wait for their turn
    std::exception_ptr m_fault;              //!< What ended the reading early
    bool m_pipe{false};                      //!< See IsPipe()
    bool m_capture{false};                   //!< Whether it is pcap or pcapng
    bool m_ended{false};                     //!< Whether the parser has no more
    int64_t m_first{0};                      //!< Time of the first record
};

} // namespace ns3::rare

#endif // TRACE_READER_H
