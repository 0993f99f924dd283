// SPDX-License-Identifier: GPL-2.0-only

#ifndef QUOTED_TEXT_H
#define QUOTED_TEXT_H

#include <string>
#include <string_view>

namespace ns3::rare
{

/**
 * @param text anything that a user supplied
 * @param limit how many bytes to show; the middle of a longer text is left out
 * @return the text in quotes, with control characters and invalid UTF-8 as hex escapes
 */
std::string Quote(std::string_view text, size_t limit = 60);

} // namespace ns3::rare

#endif // QUOTED_TEXT_H
