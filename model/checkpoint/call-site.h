// SPDX-License-Identifier: GPL-2.0-only

#ifndef CALL_SITE_H
#define CALL_SITE_H

#include <cstdint>

namespace ns3::rare
{

/// @return a hash of the innermost calls that led here, which is the same in each start of a
/// program
uint64_t CallSite();

} // namespace ns3::rare

#endif // CALL_SITE_H
