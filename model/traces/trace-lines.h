// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_LINES_H
#define TRACE_LINES_H

#include "trace-input.h"

namespace ns3::rare
{

/** Cuts a text file into lines of UTF-8, whatever its line ends, from 8-bit text or UTF-16. */
class TraceLines
{
  public:
    static constexpr size_t MAX_LENGTH = 65536; //!< Bytes in a line

    /** @param input an unread file that outlives this object */
    explicit TraceLines(const TraceInput& input);

    /**
     * @param[out] line the next line, without its end or a byte-order mark
     * @return false at the end of the file
     */
    bool Next(std::string& line);

    /** @return the number of the line that was read last */
    uint64_t GetNumber() const
    {
        return m_number;
    }

  private:
    /** @return the next byte or UTF-16 code unit, or EOF */
    int ReadUnit();

    /**
     * @param line a line
     * @param unit the UTF-16 code unit to add to it
     */
    static void AppendWide(std::string& line, int unit);

    std::FILE* m_stream;     //!< The file
    bool m_wide{false};      //!< Whether it is UTF-16
    bool m_bigEndian{false}; //!< Its byte order, if so
    int m_previous{EOF};     //!< The unit that ended the last line
    uint64_t m_number{0};    //!< Lines read
};

} // namespace ns3::rare

#endif // TRACE_LINES_H
