// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_LINES_H
#define TRACE_LINES_H

#include "byte-source.h"

#include <cstdint>
#include <deque>
#include <exception>

namespace ns3::rare
{

/** Cuts a text file into lines of UTF-8, whatever its line ends, from 8-bit text or UTF-16. */
class TraceLines
{
  public:
    static constexpr size_t MAX_LENGTH = 65536; //!< Bytes in a line

    /** @param source an unread file that outlives this object */
    explicit TraceLines(ByteSource& source);

    /**
     * @param[out] line the next line, without its end or a byte-order mark
     * @return false at the end of the file
     */
    bool Next(std::string& line);

    /**
     * @param count how many lines to look at before they are read
     * @return them; fewer if the file ends, or has a fault that Next() will report
     */
    const std::deque<std::string>& Preview(size_t count);

    /** @return the number of the line that was read last */
    uint64_t GetNumber() const
    {
        return m_number;
    }

    /** @return whether that line is the file's last, and has no line end */
    bool IsUnfinished() const
    {
        return m_ahead.empty() && m_unfinished;
    }

  private:
    /** @copydoc Next */
    bool Read(std::string& line);

    /** @return the next byte or UTF-16 code unit, or EOF */
    int ReadUnit();

    /**
     * @param line a line
     * @param unit the UTF-16 code unit to add to it
     */
    static void AppendWide(std::string& line, int unit);

    ByteSource& m_source;            //!< The file
    bool m_wide{false};              //!< Whether it is UTF-16
    bool m_bigEndian{false};         //!< Its byte order, if so
    bool m_afterReturn{false};       //!< Whether the last line ended in a carriage return
    bool m_unfinished{false};        //!< Whether it ended with the file
    uint64_t m_number{0};            //!< Lines given out
    std::deque<std::string> m_ahead; //!< Lines that were previewed
    std::exception_ptr m_fault;      //!< What ended the preview
};

} // namespace ns3::rare

#endif // TRACE_LINES_H
