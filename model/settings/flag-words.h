// SPDX-License-Identifier: GPL-2.0-only

#ifndef FLAG_WORDS_H
#define FLAG_WORDS_H

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace ns3::rare
{

/// A flag with its value, or a word that is neither.
struct FlagWord
{
    std::optional<std::string> name;  //!< Without its dashes; nothing if the word is no flag
    std::optional<std::string> value; //!< The flag's, if it has one; or else the word itself
};

/**
 * Sort a command line into flags and other words. A flag has one dash or two, and its value follows
 * "=" or is the next word. No word after "--" is a flag.
 * @param words the arguments of a program
 * @param takesValue tells whether the flag of a name needs one
 * @param joinsUnits whether further words of a quantity belong to the value, as in "1 Mbps"
 * @return them, in order
 */
std::vector<FlagWord> SortFlagWords(const std::vector<std::string>& words,
                                    const std::function<bool(const std::string&)>& takesValue,
                                    bool joinsUnits);

} // namespace ns3::rare

#endif // FLAG_WORDS_H
