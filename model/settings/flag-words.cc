// SPDX-License-Identifier: GPL-2.0-only

#include "flag-words.h"

#include "quantity-text.h"

#include <algorithm>

namespace ns3::rare
{
namespace
{

/// @return whether a word is a flag, as "-" and a negative number are not
bool
IsFlag(const std::string& word)
{
    return word.size() > 1 && word[0] == '-' && word[1] != '.' && (word[1] < '0' || word[1] > '9');
}

} // namespace

std::vector<FlagWord>
SortFlagWords(const std::vector<std::string>& words,
              const std::function<bool(const std::string&)>& takesValue,
              bool joinsUnits)
{
    std::vector<FlagWord> sorted;
    const auto dashes = std::find(words.begin(), words.end(), "--");
    for (auto next = words.begin(); next != words.end();)
    {
        const auto word = next++;
        if (word == dashes)
        {
            continue;
        }
        if (word > dashes || !IsFlag(*word))
        {
            sorted.push_back({std::nullopt, *word});
            continue;
        }
        const std::size_t begin = word->rfind("--", 0) == 0 ? 2 : 1;
        const std::size_t equals = word->find('=');
        const std::string name = word->substr(begin, equals - begin);
        const auto follows = [&] { return next != dashes && !IsFlag(*next) && takesValue(name); };
        std::optional<std::string> value;
        if (equals != std::string::npos)
        {
            value = word->substr(equals + 1);
        }
        else if (follows())
        {
            value = *next++;
        }
        while (joinsUnits && value && Quantity::IsList(*value) && follows() &&
               Quantity::IsList(*value + ' ' + *next))
        {
            *value += ' ' + *next++;
        }
        sorted.push_back({name, value});
    }
    return sorted;
}

} // namespace ns3::rare
