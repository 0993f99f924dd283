// SPDX-License-Identifier: GPL-2.0-only

#ifndef NUMBER_TEXT_H
#define NUMBER_TEXT_H

#include <cstdint>
#include <string>

namespace ns3::rare
{

/**
 * @param number a number
 * @return whole numbers with their thousands grouped, others to four digits
 */
std::string Amount(double number);

/**
 * @param count any
 * @param noun one whose plural adds an s
 * @return the two: "1 packet", "2,500 packets"
 */
std::string Counted(uint64_t count, const std::string& noun);

/**
 * @param share a share of one
 * @return it in percent, to three digits
 */
std::string Percent(double share);

/**
 * @param chance a probability
 * @return it to three digits
 */
std::string Chance(double chance);

/// @param seconds any @return them to three digits, in the unit that suits: "38.2 ms"
std::string Duration(double seconds);

/**
 * @param text a user's, in UTF-8 or in Latin-1
 * @return it as UTF-8: each byte that is no part of a character there is taken for Latin-1
 */
std::string Utf8(const std::string& text);

/**
 * @param text a user's
 * @return it as Utf8() gives it, with a question mark for each control character
 */
std::string Printable(std::string text);

} // namespace ns3::rare

#endif // NUMBER_TEXT_H
