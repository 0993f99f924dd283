// SPDX-License-Identifier: GPL-2.0-only

#include "trace-dates.h"

#include "text-scanning.h"
#include "trace-record.h"
#include "trace-settings.h"

#include "ns3/quoted-text.h"
#include "ns3/rare-event-error.h"

#include <ctime>

namespace ns3::rare
{
namespace
{

constexpr auto NONE = std::string_view::npos;
constexpr int64_t DAY = 86400 * TRACE_SECOND;

/// A time of day, and perhaps its date.
struct ClockTime
{
    std::string_view date;                      ///< As written; may be empty
    std::array<std::optional<int64_t>, 2> days; ///< With the day first, and with the month first
    int64_t time{0};                            ///< Nanoseconds, less the UTC offset
    std::string_view zone;                      ///< Its name, if it has no offset
};

/// Days since 1970, if there is such a date.
std::optional<int64_t>
Days(int year, int month, int day)
{
    constexpr int LAST_YEAR = 2250; // Short of the end of 64 bits of nanoseconds
    std::tm date{};
    date.tm_year = year - 1900;
    date.tm_mon = month - 1;
    date.tm_mday = day;
    // timegm() moves a day that does not exist into another month.
    const int64_t seconds = timegm(&date);
    return year >= 1900 && year <= LAST_YEAR && date.tm_mon == month - 1 && date.tm_mday == day
               ? std::optional(seconds / 86400)
               : std::nullopt;
}

/// Removes a date as Wireshark writes it: Mar 25, 2024.
void
TakeNamedDate(std::string_view& text, ClockTime& clock)
{
    const size_t at =
        std::string_view("JanFebMarAprMayJunJulAugSepOctNovDec").find(text.substr(0, 3));
    if (at != NONE && at % 3 == 0 && text.size() > 4)
    {
        text.remove_prefix(text[4] == ' ' ? 5 : 4);
        const int day = TakeInteger(text, 31);
        const int year = Take(text, ", ") ? TakeInteger(text, 9999) : -1;
        clock.days.fill(Days(year, static_cast<int>(at / 3) + 1, day));
    }
}

/// Removes a date of three numbers, with the year first or last.
void
TakeNumericDate(std::string_view& text, ClockTime& clock)
{
    const size_t length = text.size();
    const int first = TakeInteger(text, 9999);
    const bool yearFirst = length - text.size() == 4;
    const auto separator = text.substr(0, 1);
    if (separator.find_first_of("-/.") == NONE)
    {
        return;
    }
    const int second = Take(text, separator) ? TakeInteger(text, 31) : -1;
    const int third = Take(text, separator) ? TakeInteger(text, 9999) : -1;
    if (yearFirst)
    {
        clock.days.fill(Days(first, second, third));
    }
    // With a short year, 24-03-25 could start with the year too.
    else if (third >= 100 || (third >= 0 && separator != "-"))
    {
        const int year = third < 100 ? 2000 + third : third;
        clock.days = {Days(year, second, first), Days(year, first, second)};
    }
}

/// Removes a UTC offset; gives it in seconds, or nothing if it is malformed.
std::optional<int>
TakeOffset(std::string_view& text)
{
    const int sign = TakeSign(text) ? -1 : 1;
    const bool compact = text.size() == 4 && text.find(':') == NONE;
    int hhmm = TakeInteger(text, compact ? 2359 : 23) * (compact ? 1 : 100);
    if (hhmm >= 0 && Take(text, ":"))
    {
        const int minutes = TakeInteger(text, 59);
        hhmm = minutes < 0 ? -1 : hhmm + minutes;
    }
    return hhmm < 0 ? std::nullopt : std::optional(sign * (hhmm / 100 * 3600 + hhmm % 100 * 60));
}

/// Removes the fraction of a second, and gives it in nanoseconds.
int64_t
TakeFraction(std::string_view& text)
{
    const auto digits = Take(text, ".") || Take(text, ",") ? TakeDigits(text) : "";
    int64_t tenths = 0; // Of a nanosecond
    for (size_t i = 0; i < 10; ++i)
    {
        tenths = tenths * 10 + (i < digits.size() ? digits[i] - '0' : 0);
    }
    return (tenths + 5) / 10;
}

/// Reads [date ]hh:mm:ss[.fraction][ AM][zone].
std::optional<ClockTime>
ReadClockTime(std::string_view text)
{
    const size_t colon = text.find(':');
    if (colon == NONE)
    {
        return std::nullopt;
    }
    ClockTime clock;
    if (const auto whole = text; text.find_first_not_of("0123456789") < colon)
    {
        (IsDigit(text[0]) ? TakeNumericDate : TakeNamedDate)(text, clock);
        clock.date = whole.substr(0, whole.size() - text.size());
        if ((!clock.days[0] && !clock.days[1]) ||
            !(Take(text, " ") || Take(text, "T") || Take(text, ", ")))
        {
            return std::nullopt;
        }
    }
    int hour = TakeInteger(text, 9999);
    const int minute = Take(text, ":") ? TakeInteger(text, 59) : -1;
    const int second = Take(text, ":") ? TakeInteger(text, 60) : -1;
    const int64_t fraction = TakeFraction(text);
    Take(text, " ");
    if (const bool late = TakeAnyCase(text, "pm"); (late || TakeAnyCase(text, "am")) && hour >= 0)
    {
        hour = hour % 12 + (late ? 12 : 0);
        Take(text, " ");
    }
    std::optional<int> offset = 0;
    if (!text.empty() && (text[0] == '+' || text[0] == '-'))
    {
        offset = TakeOffset(text);
    }
    else if (Take(text, "Z") || Take(text, "UTC"))
    {
        offset = 0;
    }
    // A word after a bare time of day is another column.
    else if (!clock.date.empty() && text.find_first_of("0123456789,;|\t") == NONE)
    {
        std::swap(clock.zone, text);
    }
    if (hour < 0 || minute < 0 || second < 0 || !offset || !text.empty())
    {
        return std::nullopt;
    }
    clock.time = (hour * 3600 + minute * 60 + second - *offset) * TRACE_SECOND + fraction;
    return clock;
}

} // namespace

bool
IsClockTime(std::string_view text)
{
    return ReadClockTime(text).has_value();
}

TraceDates::TraceDates(const std::string& order)
    : m_possible{order != "mdy", order != "dmy"}
{
    if (!order.empty() && m_possible[0] && m_possible[1])
    {
        Refuse(Setting("DateOrder"), " is ", Quote(order), "; give dmy or mdy");
    }
}

int64_t
TraceDates::Parse(std::string_view text)
{
    const auto clock = ReadClockTime(text);
    if (!clock)
    {
        Refuse("the time ",
               Quote(text),
               " is not a valid hh:mm:ss, with or without a date; export the times as seconds");
    }
    if (!m_zone)
    {
        m_zone = clock->zone;
    }
    if (*m_zone != clock->zone)
    {
        Refuse("the time ",
               Quote(text),
               " is in another zone than the first; export the times as seconds");
    }
    if (clock->date.empty())
    {
        return PassMidnight(clock->time);
    }
    int64_t time = 0;
    if (__builtin_mul_overflow(Settle(clock->date, clock->days), DAY, &time) ||
        __builtin_add_overflow(time, clock->time, &time))
    {
        Refuse("the time ", Quote(text), " is beyond ns-3's range; export the times as seconds");
    }
    return time;
}

int64_t
TraceDates::Settle(std::string_view date, const Readings& readings)
{
    const bool isFirst = !m_first;
    const Readings first = m_first.value_or(readings);
    m_first = first;
    std::array<int64_t, 2> passed{};
    for (size_t i = 0; i < passed.size(); ++i)
    {
        m_possible[i] = m_possible[i] && readings[i];
        passed[i] = readings[i].value_or(0) - first[i].value_or(0);
    }
    if (!m_possible[0] && !m_possible[1])
    {
        Refuse("the date ",
               Quote(date),
               " has its day and month in another order than the earlier ones, or than ",
               Setting("DateOrder"),
               " says; write all dates alike");
    }
    const bool open = m_possible[0] && m_possible[1];
    if (open && passed[0] != passed[1])
    {
        Refuse("the day and the month of ",
               Quote(date),
               " could be swapped; set ",
               Setting("DateOrder", "dmy"),
               " or mdy");
    }
    if (isFirst || !open)
    {
        m_doubtful = open && readings[0] != readings[1] ? date : "";
    }
    return first[0].value_or(first[1].value_or(0)) + passed[m_possible[0] ? 0 : 1];
}

int64_t
TraceDates::PassMidnight(int64_t time)
{
    constexpr int64_t NEAR = 3600 * TRACE_SECOND; // Both sides of a midnight lie so near to it
    constexpr int64_t LAST_DAY = 10000;
    if (m_previous && time < DAY)
    {
        // The step from the previous time of day, which may cross a midnight in either direction.
        const int64_t step = time - *m_previous % DAY;
        const int64_t midnights = step < NEAR - DAY ? 1 : step > DAY - TRACE_SECOND ? -1 : 0;
        time += std::clamp<int64_t>(*m_previous / DAY + midnights, 0, LAST_DAY) * DAY;
    }
    m_previous = time;
    return time;
}

} // namespace ns3::rare
