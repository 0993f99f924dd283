// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_NUMBERS_H
#define TRACE_NUMBERS_H

#include "trace-dates.h"
#include "trace-settings.h"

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

constexpr int UNIT_SECONDS = 9;      //!< As FindTimeUnit() gives them
constexpr int UNIT_MILLISECONDS = 6; //!< Likewise

/**
 * @param name a unit of time, abbreviated or in full, in lower case
 * @return the power of ten of nanoseconds in it, or nothing if it is unknown
 */
std::optional<int> FindTimeUnit(std::string_view name);

/**
 * @param name a unit of size, abbreviated or in full
 * @return the bits in it, or nothing if it is unknown or has two meanings
 */
std::optional<uint32_t> FindSizeUnit(std::string_view name);

/** Reads the times and sizes of one file, exactly, and remembers which decimal mark it uses. */
class TraceNumbers
{
  public:
    /** @param settings have the decimal mark and the order of dates, unless the file is to tell */
    explicit TraceNumbers(const TraceSettings& settings);

    /** Take 1,500 as a decimal time, as befits a file that is separated by semicolons. */
    void ExpectDecimalCommas()
    {
        m_commaIsDecimal = true;
    }

    /**
     * @param text a number, with or without a unit; a time of day; or a date and time
     * @param unit the unit of a bare number, from FindTimeUnit()
     * @return the time to the nearest nanosecond
     */
    int64_t ParseTime(std::string_view text, int unit);

    /**
     * @param text a number that is not negative
     * @param unitBits its unit, from FindSizeUnit()
     * @return the size to the nearest byte
     */
    uint32_t ParseSize(std::string_view text, uint32_t unitBits = 8) const;

    /** @return whether a time has told its own unit */
    bool HasUnit() const
    {
        return m_selfTold;
    }

    /** @return the dates so far */
    const TraceDates& GetDates() const
    {
        return m_dates;
    }

  private:
    TraceDates m_dates;           //!< Reads the times with a colon
    bool m_selfTold{false};       //!< See HasUnit()
    char m_stated{0};             //!< The decimal mark that the user gave
    char m_seen{0};               //!< The decimal mark of the times so far
    bool m_commaIsDecimal{false}; //!< See ExpectDecimalCommas()
};

} // namespace ns3::rare

#endif // TRACE_NUMBERS_H
