// SPDX-License-Identifier: GPL-2.0-only

#ifndef REGISTERED_TYPES_H
#define REGISTERED_TYPES_H

#include "ns3/attribute.h"
#include "ns3/type-id.h"

#include <string>
#include <vector>

// Look-ups among ns-3's types and their attributes that, unlike those of TypeId, never abort.

namespace ns3::rare
{

/// @param type any @return the full names of its attributes, and of those that it inherits
std::vector<std::string> AttributeNames(TypeId type);

/// @param fullName such as ns3::Queue::MaxSize @return that attribute's checker, or null
Ptr<const AttributeChecker> CheckerOf(const std::string& fullName);

/// @param base any type @return the names of the types below it of which objects can be made
std::vector<std::string> TypeNamesBelow(TypeId base);

/// @return the names of all types
std::vector<std::string> TypeNames();

} // namespace ns3::rare

#endif // REGISTERED_TYPES_H
