// SPDX-License-Identifier: GPL-2.0-only

#ifndef GLOBAL_OVERRIDE_H
#define GLOBAL_OVERRIDE_H

#include "ns3/global-value.h"

#include <functional>

namespace ns3::rare
{

/// @param name of one of ns-3's global values @return it
GlobalValue& GlobalNamed(const std::string& name);

/**
 * Decide what a global value is read as, whatever the program sets it to.
 * @param name of the value
 * @param read gets what it was set to, and gives what is read in its place; or null to leave it
 */
void OverrideGlobal(const std::string& name,
                    std::function<Ptr<AttributeValue>(const AttributeValue&)> read);

} // namespace ns3::rare

#endif // GLOBAL_OVERRIDE_H
