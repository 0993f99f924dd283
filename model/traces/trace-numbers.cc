// SPDX-License-Identifier: GPL-2.0-only

#include "trace-numbers.h"

#include "text-scanning.h"

#include "ns3/quoted-text.h"
#include "ns3/rare-event-error.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace ns3::rare
{
namespace
{

constexpr auto NONE = std::string_view::npos;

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
                   "set " +
                       Setting("DecimalMark") + " to '.' or ','"
           : stated ? " is not a finite number with the " + Setting("DecimalMark") + " that is set"
                    : " is not a finite number; correct the row, or start it with # to skip it");
}

/// Removes the unit from the end of a time such as +2.5e+09ns, which is how ns-3 prints one.
std::optional<int>
TakeUnit(std::string_view& text)
{
    const size_t end = text.find_last_of("0123456789.") + 1;
    const auto unit = end > 0 && end < text.size()
                          ? FindTimeUnit(text.substr(end + (text[end] == ' ' ? 1 : 0)))
                          : std::nullopt;
    text = text.substr(0, unit ? end : NONE);
    return unit;
}

} // namespace

bool
LooksNumeric(std::string_view text)
{
    if (IsClockTime(text))
    {
        return true;
    }
    if (text.substr(0, 1) == "+")
    {
        TakeUnit(text);
    }
    TakeSign(text);
    for (const std::string_view word : {"nan", "inf", "infinity"})
    {
        if (auto rest = text; TakeAnyCase(rest, word) && rest.empty())
        {
            return true;
        }
    }
    Take(text, ".");
    if (text.empty() || !IsDigit(text[0]))
    {
        return false;
    }
    return text.find_first_not_of("0123456789.,'eE+-") == NONE && text.back() != ',';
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
        if (Take(rest, prefix) &&
            (rest == "s" || rest == "sec" || rest == "secs" || rest == "second" ||
             rest == "seconds" || (rest.empty() && prefix.size() > 3)))
        {
            return power;
        }
    }
    return std::nullopt;
}

std::optional<uint32_t>
FindSizeUnit(std::string_view name)
{
    // KB may be 1,000 or 1,024 bytes, and kb bits or bytes, so neither is here.
    static constexpr std::pair<std::string_view, uint32_t> exact[] = {{"B", 8},
                                                                      {"kB", 8000},
                                                                      {"MB", 8000000}};
    static constexpr std::pair<std::string_view, uint32_t> anyCase[] = {{"byte", 8},
                                                                        {"octet", 8},
                                                                        {"bit", 1},
                                                                        {"kbit", 1000},
                                                                        {"kilobit", 1000},
                                                                        {"mbit", 1000000},
                                                                        {"megabit", 1000000},
                                                                        {"kib", 8 << 10},
                                                                        {"mib", 8 << 20}};
    for (const auto& [unit, bits] : exact)
    {
        if (name == unit)
        {
            return bits;
        }
    }
    for (const auto& [unit, bits] : anyCase)
    {
        if (auto rest = name; TakeAnyCase(rest, unit) && (TakeAnyCase(rest, "s"), rest.empty()))
        {
            return bits;
        }
    }
    return std::nullopt;
}

TraceNumbers::TraceNumbers(const TraceSettings& settings)
    : m_dates(settings.dateOrder)
{
    const std::string& decimalMark = settings.decimalMark;
    if (!decimalMark.empty() && decimalMark != "." && decimalMark != ",")
    {
        Refuse(Setting("DecimalMark"), " is ", Quote(decimalMark), "; give '.' or ','");
    }
    m_stated = decimalMark.empty() ? '\0' : decimalMark[0];
}

int64_t
TraceNumbers::ParseTime(std::string_view text, int unit)
{
    if (text.find(':') != NONE)
    {
        m_selfTold = true;
        return m_dates.Parse(text);
    }
    if (const auto own = TakeUnit(text))
    {
        m_selfTold = true;
        unit = *own;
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
                   "' as earlier rows seem to; write all times alike, or set ",
                   Setting("DecimalMark"));
        }
        m_seen = number.hasMark ? mark : m_seen;
    }
    const auto time = Round(number, unit);
    if (!time)
    {
        Refuse("the time ",
               Quote(text),
               " is beyond ns-3's range of 292 years; if it is in ms, us or ns, set ",
               Setting("TimeUnit"));
    }
    return *time;
}

uint32_t
TraceNumbers::ParseSize(std::string_view text, uint32_t unitBits) const
{
    const Decimal number = Read("size", text, m_stated, unitBits > 8 ? m_seen : '\0').number;
    if (number.digits.find_first_not_of('0') == NONE)
    {
        return 0;
    }
    if (number.negative)
    {
        Refuse("the size ",
               Quote(text),
               " is not positive; if its sign is a direction, keep the rows of one");
    }
    if (unitBits <= 8 && !IsWhole(number))
    {
        Refuse("the size ",
               Quote(text),
               " is not a whole number; check ",
               Setting("SizeColumn"),
               " and ",
               Setting("SizeUnit"));
    }
    const auto millionths = Round(number, 6);
    const double bytes = std::round(static_cast<double>(millionths.value_or(0)) * unitBits / 8e6);
    if (!millionths || bytes > std::numeric_limits<uint32_t>::max())
    {
        Refuse("the size ",
               Quote(text),
               " is too large for a packet; check ",
               Setting("SizeColumn"));
    }
    return std::max(static_cast<uint32_t>(bytes), 1U);
}

} // namespace ns3::rare
