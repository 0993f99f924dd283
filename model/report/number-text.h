// SPDX-License-Identifier: GPL-2.0-only

#ifndef NUMBER_TEXT_H
#define NUMBER_TEXT_H

#include <string>

namespace ns3::rare
{

/**
 * @param number a number
 * @return whole numbers with their thousands grouped, others to four digits
 */
std::string Amount(double number);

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

/**
 * @param text a user's
 * @return it with a question mark for each control character
 */
std::string Printable(std::string text);

} // namespace ns3::rare

#endif // NUMBER_TEXT_H
