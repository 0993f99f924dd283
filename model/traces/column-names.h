// SPDX-License-Identifier: GPL-2.0-only

#ifndef COLUMN_NAMES_H
#define COLUMN_NAMES_H

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// What the names in the header of a table mean.

namespace ns3::rare
{

/// What a column of times holds; a later one is preferred.
enum class TimeName
{
    NONE,
    INTERVAL, //!< Gaps, or the starts of intervals
    GAP,      //!< The time since the previous packet
    STAMP     //!< The time of arrival
};

/// What a column of sizes holds; a later one is preferred.
enum class SizeName
{
    NONE,
    PART,    //!< A payload, or what was captured
    UNCLEAR, //!< The size of something with an unknown name
    IP,      //!< A frame without the link's header
    WHOLE    //!< A frame
};

/**
 * @param name any text
 * @return its words in lower case: "arrivalTime (ms)" has three
 */
std::vector<std::string> Words(std::string_view name);

/**
 * @param name any text
 * @param any words in lower case
 * @return whether it has one of them
 */
bool Mentions(std::string_view name, std::initializer_list<std::string_view> any);

/** @param name a column's @return what times it names */
TimeName ReadTimeName(std::string_view name);

/** @param name a column's @return what sizes it names */
SizeName ReadSizeName(std::string_view name);

/** @param name a column's @return whether it is a size that some frames lack, as tshark's ip.len */
bool NamesProtocolField(std::string_view name);

/**
 * @param name a column's
 * @param source whether the sender is sought, or the receiver
 * @return 2 if it names that IP address, 1 for another address, or 0
 */
int ReadAddressName(std::string_view name, bool source);

/**
 * @param text a column's name, or a title
 * @return the finest unit of time that it names, as FindTimeUnit() gives it
 */
std::optional<int> FindMentionedTimeUnit(std::string_view text);

/**
 * @param name a column's; a unit with two meanings throws RareEventError
 * @return the unit of size that it names, as written; empty for none
 */
std::string FindMentionedSizeUnit(std::string_view name);

} // namespace ns3::rare

#endif // COLUMN_NAMES_H
