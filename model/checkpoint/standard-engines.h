// SPDX-License-Identifier: GPL-2.0-only

#ifndef STANDARD_ENGINES_H
#define STANDARD_ENGINES_H

#include <cstdint>
#include <vector>

namespace ns3::rare
{

/**
 * A std::mt19937 or std::mt19937_64 somewhere in the process. Its words are known by the recurrence
 * that made them, so it is found in any program, however that was compiled. Only libstdc++'s layout
 * is known: words of 64 bits, and then the index of the next.
 */
struct StandardEngine
{
    /// @return all that are in memory now, but for any OwnEngine
    static std::vector<StandardEngine> FindAll();

    /**
     * Two engines that have the same seed, and have drawn about as much, share some of these.
     * @param count how many
     * @return the first output of each of its next blocks; its memory must be unchanged
     */
    std::vector<uint64_t> Future(std::size_t count) const;

    /// @param other any @return whether it is the same engine in the same state
    bool operator==(const StandardEngine& other) const
    {
        return words == other.words && first == other.first && index == other.index;
    }

    const uint64_t* words; //!< Its state
    uint64_t first;        //!< The first word, when it was found
    uint64_t index;        //!< Of the next word to be drawn, likewise
    bool wide;             //!< Whether it is a std::mt19937_64
};

} // namespace ns3::rare

#endif // STANDARD_ENGINES_H
