// SPDX-License-Identifier: GPL-2.0-only

#include "trace-numbers.h"

#include "trace-quote.h"

#include "ns3/rare-event-error.h"

#include <algorithm>
#include <ctime>
#include <limits>
#include <strings.h>

namespace ns3::rare
{
namespace
{

constexpr auto NONE = std::string_view::npos;
constexpr int64_t SECOND = 1000000000;

/// Removes a prefix if it is there.
bool
Take(std::string_view& text, std::string_view prefix)
{
    const bool found = text.substr(0, prefix.size()) == prefix;
    text.remove_prefix(found ? prefix.size() : 0);
    return found;
}

bool
IsDigit(char c)
{
    return c >= '0' && c <= '9';
}

std::string_view
TakeDigits(std::string_view& text)
{
    const auto count = std::find_if_not(text.begin(), text.end(), IsDigit) - text.begin();
    const auto digits = text.substr(0, static_cast<size_t>(count));
    text.remove_prefix(digits.size());
    return digits;
}

/// Removes a number of at most `most` from the front; -1 if there is none.
int
TakeInteger(std::string_view& text, int most)
{
    const auto digits = TakeDigits(text);
    int value = 0;
    for (const char digit : digits)
    {
        value = std::min(value * 10 + (digit - '0'), most + 1);
    }
    return digits.empty() || value > most ? -1 : value;
}

/// Removes a sign, and says whether it was a minus.
bool
TakeSign(std::string_view& text)
{
    return !Take(text, "+") && (Take(text, "-") || Take(text, "\u2212"));
}

/// Removes something that may stand between thousands.
bool
TakeGroupMark(std::string_view& text, char decimalMark)
{
    for (const std::string_view mark : {",", ".", " ", "'", "\u00a0", "\u202f", "\u2019"})
    {
        if (mark[0] != decimalMark && Take(text, mark))
        {
            return true;
        }
    }
    return false;
}

/// A decimal number, digits * 10^exponent. A double would lose the nanoseconds of an epoch time.
struct Decimal
{
    bool negative{false};
    std::string digits;
    int exponent{0};
    bool hasMark{false};
};

std::optional<Decimal>
ParseDecimal(std::string_view text, char mark)
{
    Decimal number;
    number.negative = TakeSign(text);
    number.digits = TakeDigits(text);
    if (text.find_first_of("eE") == NONE && !number.digits.empty() && number.digits.size() <= 3 &&
        number.digits[0] != '0')
    {
        while (!text.empty() && TakeGroupMark(text, mark))
        {
            const auto group = TakeDigits(text);
            if (group.size() != 3)
            {
                return std::nullopt;
            }
            number.digits += group;
        }
    }
    number.hasMark = Take(text, {&mark, 1});
    const auto fraction = TakeDigits(text);
    number.digits += fraction;
    number.exponent = -static_cast<int>(fraction.size());
    if (Take(text, "e") || Take(text, "E"))
    {
        const bool negative = TakeSign(text);
        const int power = TakeInteger(text, 9999);
        if (power < 0)
        {
            return std::nullopt;
        }
        number.exponent += negative ? -power : power;
    }
    if (number.digits.empty() || !text.empty())
    {
        return std::nullopt;
    }
    return number;
}

/// The number times 10^power, to the nearest integer; nothing if that overflows.
std::optional<int64_t>
Round(const Decimal& number, int power)
{
    const int whole = static_cast<int>(number.digits.size()) + number.exponent + power;
    const auto digit = [&number](int i) {
        const auto index = static_cast<size_t>(i);
        return i >= 0 && index < number.digits.size() ? number.digits[index] - '0' : 0;
    };
    int64_t value = 0;
    for (int i = 0; i < whole; ++i)
    {
        if (__builtin_mul_overflow(value, 10, &value) ||
            __builtin_add_overflow(value, digit(i), &value))
        {
            return std::nullopt;
        }
    }
    if (__builtin_add_overflow(value, digit(whole) >= 5 ? 1 : 0, &value))
    {
        return std::nullopt;
    }
    return number.negative ? -value : value;
}

bool
IsWhole(const Decimal& number)
{
    const size_t last = number.digits.find_last_not_of('0');
    return last == NONE || static_cast<int>(number.digits.size() - 1 - last) >= -number.exponent;
}

/// A number and the decimal mark that it was read with.
struct Reading
{
    Decimal number;
    char mark;
};

/// Reads with the stated mark or else with both; `preferred` settles a text such as 1,500.
Reading
Read(const char* what, std::string_view text, char stated, char preferred)
{
    const auto point = stated == ',' ? std::nullopt : ParseDecimal(text, '.');
    if (point && text.find_first_of(".,") == NONE)
    {
        return {*point, '.'};
    }
    const auto comma = stated == '.' ? std::nullopt : ParseDecimal(text, ',');
    if (point && (!comma || preferred == '.'))
    {
        return {*point, '.'};
    }
    if (comma && (!point || preferred == ','))
    {
        return {*comma, ','};
    }
    Refuse("the ",
           what,
           " ",
           Quote(text),
           point ? " may have a decimal mark or a thousands separator; remove the separators, or "
                   "set DecimalMark to '.' or ','"
           : stated ? " is not a finite number with the DecimalMark that is set"
                    : " is not a finite number; correct the row, or start it with # to skip it");
}

/// Removes a UTC offset; gives it in seconds, or nothing if it is malformed.
std::optional<int>
TakeZone(std::string_view& text)
{
    Take(text, " ");
    if (text.empty() || Take(text, "Z") || Take(text, "UTC"))
    {
        return 0;
    }
    if (text[0] != '+' && text[0] != '-')
    {
        return std::nullopt;
    }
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

/// Reads [YYYY-MM-DD ]hh:mm:ss[.fraction][zone] as nanoseconds.
std::optional<int64_t>
ParseClock(std::string_view text)
{
    int64_t seconds = 0;
    if (text.size() > 4 && (text[4] == '-' || text[4] == '/'))
    {
        const auto separator = text.substr(4, 1);
        std::tm date{};
        date.tm_year = TakeInteger(text, 2261) - 1900;
        const int month = Take(text, separator) ? TakeInteger(text, 12) : -1;
        date.tm_mon = month - 1;
        date.tm_mday = Take(text, separator) ? TakeInteger(text, 31) : -1;
        // timegm() moves a day that does not exist into another month.
        seconds = timegm(&date);
        if (date.tm_year < 0 || date.tm_mon != month - 1 || !(Take(text, " ") || Take(text, "T")))
        {
            return std::nullopt;
        }
    }
    const int hour = TakeInteger(text, 9999);
    const int minute = Take(text, ":") ? TakeInteger(text, 59) : -1;
    const int second = Take(text, ":") ? TakeInteger(text, 60) : -1;
    Decimal fraction;
    if (Take(text, ".") || Take(text, ","))
    {
        fraction.digits = TakeDigits(text);
        fraction.exponent = -static_cast<int>(fraction.digits.size());
    }
    const auto zone = TakeZone(text);
    if (hour < 0 || minute < 0 || second < 0 || !zone || !text.empty())
    {
        return std::nullopt;
    }
    seconds += hour * 3600 + minute * 60 + second - *zone;
    if (seconds >= std::numeric_limits<int64_t>::max() / SECOND)
    {
        return std::nullopt;
    }
    return seconds * SECOND + Round(fraction, 9).value_or(0);
}

} // namespace

bool
LooksNumeric(std::string_view text)
{
    TakeSign(text);
    for (const std::string_view word : {"nan", "inf", "infinity"})
    {
        if (text.size() == word.size() && strncasecmp(text.data(), word.data(), word.size()) == 0)
        {
            return true;
        }
    }
    Take(text, ".");
    if (text.empty() || !IsDigit(text[0]))
    {
        return false;
    }
    return (text.find_first_not_of("0123456789.,'eE+-") == NONE && text.back() != ',') ||
           ParseClock(text);
}

std::optional<int>
FindTimeUnit(std::string_view name)
{
    static constexpr std::pair<std::string_view, int> prefixes[] = {{"", 9},
                                                                    {"m", 6},
                                                                    {"milli", 6},
                                                                    {"u", 3},
                                                                    {"\u00b5", 3},
                                                                    {"\u03bc", 3},
                                                                    {"\xb5", 3},
                                                                    {"micro", 3},
                                                                    {"n", 0},
                                                                    {"nano", 0}};
    for (const auto& [prefix, power] : prefixes)
    {
        auto rest = name;
        if (Take(rest, prefix) && (rest == "s" || rest == "sec" || rest == "secs" ||
                                   rest == "second" || rest == "seconds"))
        {
            return power;
        }
    }
    return std::nullopt;
}

TraceNumbers::TraceNumbers(const std::string& decimalMark)
{
    if (!decimalMark.empty() && decimalMark != "." && decimalMark != ",")
    {
        Refuse("DecimalMark is ", Quote(decimalMark), "; give '.' or ','");
    }
    m_stated = decimalMark.empty() ? '\0' : decimalMark[0];
}

int64_t
TraceNumbers::ParseTime(std::string_view text, int unit)
{
    if (text.find(':') != NONE)
    {
        if (const auto time = ParseClock(text))
        {
            return *time;
        }
        Refuse("the time ",
               Quote(text),
               " is not a valid hh:mm:ss or YYYY-MM-DD hh:mm:ss; export the times as seconds");
    }
    // Without other evidence, 1.500 is one and a half; 1,500 is so only among semicolons.
    const bool hasComma = text.find(',') != NONE;
    const char usual = !hasComma ? '.' : m_commaIsDecimal ? ',' : '\0';
    const auto [number, mark] = Read("time", text, m_stated, m_seen ? m_seen : usual);
    if (text.find_first_of(".,") != NONE)
    {
        if (m_seen && (m_seen != mark || (!number.hasMark && !m_stated)))
        {
            Refuse("the time ",
                   Quote(text),
                   " does not use the decimal mark '",
                   m_seen,
                   "' as earlier rows seem to; write all times alike, or set DecimalMark");
        }
        m_seen = number.hasMark ? mark : m_seen;
    }
    const auto time = Round(number, unit);
    if (!time)
    {
        Refuse("the time ",
               Quote(text),
               " is beyond ns-3's range of 292 years; if it is in ms, us or ns, set TimeUnit");
    }
    return *time;
}

uint32_t
TraceNumbers::ParseSize(std::string_view text) const
{
    const Decimal number = Read("size", text, m_stated, '\0').number;
    if (number.negative || number.digits.find_first_not_of('0') == NONE)
    {
        Refuse("the size ", Quote(text), " is not positive");
    }
    if (!IsWhole(number))
    {
        Refuse("the size ", Quote(text), " is not a whole number of bytes; check SizeColumn");
    }
    const auto size = Round(number, 0);
    if (!size || *size > std::numeric_limits<uint32_t>::max())
    {
        Refuse("the size ", Quote(text), " is too large for a packet; check SizeColumn");
    }
    return static_cast<uint32_t>(*size);
}

} // namespace ns3::rare
