// SPDX-License-Identifier: GPL-2.0-only

#include "registered-types.h"

#include <algorithm>

namespace ns3::rare
{
namespace
{

/// @return a type, its parent and so on. TypeId::IsChildOf() crashes on one that names no parent.
std::vector<TypeId>
Lineage(TypeId type)
{
    std::vector<TypeId> types{type};
    while (types.back().HasParent() && types.back().GetParent().GetUid() != 0)
    {
        types.push_back(types.back().GetParent());
    }
    return types;
}

} // namespace

std::vector<std::string>
AttributeNames(TypeId type)
{
    std::vector<std::string> names;
    for (const TypeId& level : Lineage(type))
    {
        for (std::size_t i = 0; i < level.GetAttributeN(); ++i)
        {
            if (level.GetAttribute(i).supportLevel != TypeId::SupportLevel::OBSOLETE)
            {
                names.push_back(level.GetAttributeFullName(i));
            }
        }
    }
    return names;
}

Ptr<const AttributeChecker>
CheckerOf(const std::string& fullName)
{
    const std::size_t colons = fullName.rfind("::");
    TypeId type;
    if (colons == std::string::npos ||
        !TypeId::LookupByNameFailSafe(fullName.substr(0, colons), &type))
    {
        return nullptr;
    }
    // LookupAttributeByName() would abort on an obsolete attribute.
    for (std::size_t i = 0; i < type.GetAttributeN(); ++i)
    {
        if (const auto attribute = type.GetAttribute(i);
            attribute.name == fullName.substr(colons + 2) &&
            attribute.supportLevel != TypeId::SupportLevel::OBSOLETE)
        {
            return attribute.checker;
        }
    }
    return nullptr;
}

std::vector<std::string>
TypeNamesBelow(TypeId base)
{
    std::vector<std::string> names;
    for (uint16_t i = 0; i < TypeId::GetRegisteredN(); ++i)
    {
        if (const std::vector<TypeId> types = Lineage(TypeId::GetRegistered(i));
            types[0].HasConstructor() && std::count(types.begin() + 1, types.end(), base) > 0)
        {
            names.push_back(types[0].GetName());
        }
    }
    return names;
}

std::vector<std::string>
TypeNames()
{
    std::vector<std::string> names;
    for (uint16_t i = 0; i < TypeId::GetRegisteredN(); ++i)
    {
        names.push_back(TypeId::GetRegistered(i).GetName());
    }
    return names;
}

} // namespace ns3::rare
