// SPDX-License-Identifier: GPL-2.0-only

#ifndef NUMBER_LIST_H
#define NUMBER_LIST_H

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace ns3::rare
{

/// @param text any @return it without the white space around it
std::string Trimmed(const std::string& text);

/// @param list texts with commas between them @return those texts
std::vector<std::string> ItemsOf(const std::string& list);

/**
 * Refuse a list such as "1,000", which would otherwise pass as the two numbers 1 and 0.
 * @param name the flag or attribute, for messages
 * @param quotedList the whole list, for messages
 * @param number the text of a number that follows a comma, without its unit
 */
void CheckNotGrouped(const std::string& name,
                     const std::string& quotedList,
                     std::string_view number);

/**
 * @param name the flag or attribute, for messages
 * @param text finite numbers with commas between them; may be empty
 * @return the numbers
 */
std::vector<double> ParseNumbers(const std::string& name, const std::string& text);

/**
 * @param name the flag or attribute, for messages
 * @param number its value
 * @param least the lowest value allowed
 * @param greatest the highest
 * @return the number, if it is whole and in that range
 */
uint64_t WholeNumber(const std::string& name, double number, uint64_t least, uint64_t greatest);

} // namespace ns3::rare

#endif // NUMBER_LIST_H
