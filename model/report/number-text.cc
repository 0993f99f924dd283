// SPDX-License-Identifier: GPL-2.0-only

#include "number-text.h"

#include "ns3/rare-event-error.h"

#include <algorithm>
#include <boost/locale/utf.hpp>
#include <cmath>
#include <iomanip>
#include <iterator>

namespace ns3::rare
{

std::string
Amount(double number)
{
    if (!(number >= 1000 && number < 1e15))
    {
        return Text(std::setprecision(4), number);
    }
    std::string digits = std::to_string(std::llround(number));
    for (std::size_t end = digits.size(); end > 3; end -= 3)
    {
        digits.insert(end - 3, ",");
    }
    return digits;
}

std::string
Counted(uint64_t count, const std::string& noun)
{
    return Text(Amount(static_cast<double>(count)), " ", noun, count == 1 ? "" : "s");
}

std::string
Percent(double share)
{
    return (share < 9 ? Text(std::setprecision(3), 100 * share) : Amount(100 * share)) + "%";
}

std::string
Chance(double chance)
{
    return chance == 0      ? "0"
           : chance >= 0.01 ? Text(std::setprecision(3), std::showpoint, chance)
                            : Text(std::setprecision(2), std::scientific, chance);
}

std::string
Duration(double seconds)
{
    for (const auto& [unit, name] : {std::pair(1.0, " s"), {1e-3, " ms"}, {1e-6, " us"}})
    {
        if (seconds >= 0.9995 * unit)
        {
            return (seconds < 999 * unit ? Text(std::setprecision(3), seconds / unit)
                                         : Amount(seconds / unit)) +
                   name;
        }
    }
    return Text(std::setprecision(3), seconds * 1e9, " ns");
}

std::string
Utf8(const std::string& text)
{
    namespace utf = boost::locale::utf;
    constexpr utf::code_point REPLACEMENT = 0xfffd;
    constexpr unsigned char FIRST_LETTER = 0xa0; // Latin-1 has none between ASCII and this
    std::string valid;
    for (auto next = text.begin(); next != text.end();)
    {
        const auto first = next;
        utf::code_point letter = utf::utf_traits<char>::decode(next, text.end());
        if (letter == utf::illegal || letter == utf::incomplete)
        {
            const auto byte = static_cast<unsigned char>(*first);
            letter = byte < FIRST_LETTER ? REPLACEMENT : byte;
            next = first + 1;
        }
        utf::utf_traits<char>::encode(letter, std::back_inserter(valid));
    }
    return valid;
}

std::string
Printable(std::string text)
{
    std::replace_if(
        text.begin(),
        text.end(),
        [](unsigned char c) { return c < ' ' || c == 127; },
        '?');
    return Utf8(text);
}

} // namespace ns3::rare
