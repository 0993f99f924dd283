// SPDX-License-Identifier: GPL-2.0-only

#ifndef TEXT_SCANNING_H
#define TEXT_SCANNING_H

#include "ns3/classic-locale.h"

#include <algorithm>
#include <string_view>

// Each function removes something from the front of a text.

namespace ns3::rare
{

/** @param text any @param prefix what to remove @return whether it was there */
inline bool
Take(std::string_view& text, std::string_view prefix)
{
    const bool found = text.substr(0, prefix.size()) == prefix;
    text.remove_prefix(found ? prefix.size() : 0);
    return found;
}

/** @param text any @param prefix what to remove, in lower case @return whether it was there */
inline bool
TakeAnyCase(std::string_view& text, std::string_view prefix)
{
    const bool found = text.size() >= prefix.size() &&
                       std::equal(prefix.begin(), prefix.end(), text.begin(), [](char a, char b) {
                           return a == LowerCase(b);
                       });
    text.remove_prefix(found ? prefix.size() : 0);
    return found;
}

/** @param c any @return whether it is a digit, in any locale */
inline bool
IsDigit(char c)
{
    return c >= '0' && c <= '9';
}

/** @param text any @return the digits that it began with */
inline std::string_view
TakeDigits(std::string_view& text)
{
    const auto count = std::find_if_not(text.begin(), text.end(), IsDigit) - text.begin();
    const auto digits = text.substr(0, static_cast<size_t>(count));
    text.remove_prefix(digits.size());
    return digits;
}

/** @param text any @param most under 2e8 @return the number that it began with; -1 if above most */
inline int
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

/** @param text any @return whether it began with a minus; a plus is removed too */
inline bool
TakeSign(std::string_view& text)
{
    return !Take(text, "+") && (Take(text, "-") || Take(text, "\u2212"));
}

/** @param text any @return its first word, which blanks end */
inline std::string_view
TakeWord(std::string_view& text)
{
    text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
    const auto word = text.substr(0, text.find_first_of(" \t"));
    text.remove_prefix(word.size());
    return word;
}

} // namespace ns3::rare

#endif // TEXT_SCANNING_H
