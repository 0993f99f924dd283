// SPDX-License-Identifier: GPL-2.0-only

#ifndef NEAREST_NAME_H
#define NEAREST_NAME_H

#include <string>
#include <vector>

namespace ns3::rare
{

/**
 * Guess which name was meant. Case, dashes and underscores do not count, and a part of a name is
 * near to it. A word with no "::" is compared with what follows the last "::" of a name.
 * @param word as it was written
 * @param names the right ones; the first of equally near ones is taken
 * @return the nearest; empty if there are none
 */
std::string NearestName(const std::string& word, const std::vector<std::string>& names);

} // namespace ns3::rare

#endif // NEAREST_NAME_H
