// SPDX-License-Identifier: GPL-2.0-only

#ifndef MEASURE_WORDING_H
#define MEASURE_WORDING_H

#include <map>
#include <string>

namespace ns3::rare
{

/// The words around a measure's rows.
struct Wording
{
    std::string title; //!< Above the table
    std::string level; //!< Heads the levels
    std::string value; //!< Heads the values
};

/// @return the words for each measure, by its name in reports. Measures add theirs when loaded.
inline std::map<std::string, Wording>&
Wordings()
{
    static std::map<std::string, Wording> known;
    return known;
}

/// @param measure its name @return the words for it
inline Wording
WordingOf(const std::string& measure)
{
    const auto found = Wordings().find(measure);
    return found != Wordings().end() ? found->second : Wording{measure, "level", "value"};
}

/// @param measure its name @return whether its level is a probability, and its value a size or time
inline bool
IsInverse(const std::string& measure)
{
    const std::string level = WordingOf(measure).level;
    return level == "chance" || level == "target";
}

} // namespace ns3::rare

#endif // MEASURE_WORDING_H
