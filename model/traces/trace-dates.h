// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_DATES_H
#define TRACE_DATES_H

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace ns3::rare
{

/**
 * @param text a field
 * @return whether it is a valid time of day, with or without a date
 */
bool IsClockTime(std::string_view text);

/** Reads the times of day and the dates of one file. Only their differences have a meaning. */
class TraceDates
{
  public:
    /** @param order dmy or mdy, for dates that end in the year; empty if the file has to tell */
    explicit TraceDates(const std::string& order);

    /**
     * @param text a time of day, with or without a date
     * @return it in nanoseconds
     */
    int64_t Parse(std::string_view text);

    /** @return the date so far, if its day and month could be swapped; otherwise nothing */
    const std::string& GetDoubtful() const
    {
        return m_doubtful;
    }

  private:
    /// A date in days since 1970, read with the day first and with the month first
    using Readings = std::array<std::optional<int64_t>, 2>;

    /**
     * @param date as written
     * @param readings its two
     * @return its day, on a scale that is the same for the whole file
     */
    int64_t Settle(std::string_view date, const Readings& readings);

    /**
     * @param time of day, in nanoseconds
     * @return it after the midnights so far
     */
    int64_t PassMidnight(int64_t time);

    std::array<bool, 2> m_possible{true, true}; //!< Which readings fit all dates so far
    std::optional<Readings> m_first;            //!< The first date
    std::string m_doubtful;                     //!< See GetDoubtful()
    std::optional<std::string> m_zone;          //!< The name of the first time's zone
    std::optional<int64_t> m_previous;          //!< The latest time without a date
};

} // namespace ns3::rare

#endif // TRACE_DATES_H
