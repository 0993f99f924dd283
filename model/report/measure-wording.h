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

/// @param measure its name @return the words for it
inline Wording
WordingOf(const std::string& measure)
{
    static const std::map<std::string, Wording> known{
        {"backlog-tail", {"Chance that the backlog exceeds a level", "level", "chance"}},
        {"backlog-quantile", {"Backlog that is exceeded with a given chance", "chance", "backlog"}},
        {"buffer-size", {"Smallest buffer whose loss is at most a target", "target", "size"}},
        {"burst-loss-probability",
         {"Chance that a busy cycle has so many losses in a row", "losses", "chance"}},
        {"burst-loss-mean", {"Such runs of losses in a busy cycle", "losses", "mean"}},
        {"burst-loss-frequency", {"Such runs for each offered packet", "losses", "share"}},
        {"cycle-overflow", {"Chance that a busy cycle reaches a level", "level", "chance"}},
        {"delay-tail", {"Chance that the delay exceeds a level", "level", "chance"}},
        {"delay-quantile", {"Delay that is exceeded with a given chance", "chance", "seconds"}},
        {"delay-variation", {"That delay less the shortest", "chance", "seconds"}},
        {"loss-ratio", {"Share of packets lost", "capacity", "share"}},
    };
    const auto found = known.find(measure);
    return found != known.end() ? found->second : Wording{measure, "level", "value"};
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
