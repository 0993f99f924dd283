// SPDX-License-Identifier: GPL-2.0-only

#ifndef CHECKED_ATTRIBUTE_H
#define CHECKED_ATTRIBUTE_H

#include "ns3/double.h"
#include "ns3/rare-event-error.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

namespace ns3::rare
{

/**
 * Refuse an attribute or a value on which ns-3 would abort.
 * @param type whose attribute it is
 * @param name the attribute
 * @param value its value
 */
inline void
CheckAttribute(TypeId type, const std::string& name, const AttributeValue& value)
{
    TypeId::AttributeInformation attribute;
    if (!type.LookupAttributeByName(name, &attribute))
    {
        std::string names;
        for (std::size_t i = 0; i < type.GetAttributeN(); ++i)
        {
            names += " " + type.GetAttribute(i).name;
        }
        Refuse(type.GetName().substr(5), " has no attribute '", name, "'; it has", names);
    }
    const auto* text = dynamic_cast<const StringValue*>(&value);
    const std::string allowed = attribute.checker->GetUnderlyingTypeInformation();
    const bool unknownName =
        text && attribute.checker->GetValueTypeName().rfind("ns3::EnumValue", 0) == 0 &&
        ("|" + allowed + "|").find("|" + text->Get() + "|") == std::string::npos;
    if (unknownName || !attribute.checker->CreateValidValue(value))
    {
        const auto* number = dynamic_cast<const DoubleValue*>(&value);
        const auto* whole = dynamic_cast<const UintegerValue*>(&value);
        Refuse("the attribute ",
               name,
               " cannot be ",
               text     ? "'" + text->Get() + "'"
               : number ? Text(number->Get())
               : whole  ? Text(whole->Get())
                        : "that value",
               "; it takes ",
               allowed);
    }
}

} // namespace ns3::rare

#endif // CHECKED_ATTRIBUTE_H
