// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_NUMBERS_H
#define TRACE_NUMBERS_H

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace ns3::rare
{

/**
 * @param text a field
 * @return whether it is meant as a number, date or time of day, valid or not
 */
bool LooksNumeric(std::string_view text);

/**
 * @param name a unit of time, abbreviated or in full, in lower case
 * @return the power of ten of nanoseconds in it, or nothing if it is unknown
 */
std::optional<int> FindTimeUnit(std::string_view name);

/** Reads the times and sizes of one file, exactly, and remembers which decimal mark it uses. */
class TraceNumbers
{
  public:
    /** @param decimalMark a point or a comma; empty if the file has to tell */
    explicit TraceNumbers(const std::string& decimalMark);

    /** Take 1,500 as a decimal time, as befits a file that is separated by semicolons. */
    void ExpectDecimalCommas()
    {
        m_commaIsDecimal = true;
    }

    /**
     * @param text a number, a time of day, or an ISO 8601 date and time
     * @param unit the unit of a number, from FindTimeUnit()
     * @return the time to the nearest nanosecond
     */
    int64_t ParseTime(std::string_view text, int unit);

    /**
     * @param text a positive whole number
     * @return its value
     */
    uint32_t ParseSize(std::string_view text) const;

  private:
    char m_stated{0};             //!< The decimal mark that the user gave
    char m_seen{0};               //!< The decimal mark of the times so far
    bool m_commaIsDecimal{false}; //!< See ExpectDecimalCommas()
};

} // namespace ns3::rare

#endif // TRACE_NUMBERS_H
