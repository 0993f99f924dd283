// SPDX-License-Identifier: GPL-2.0-only

#ifndef CHECKED_ATTRIBUTE_H
#define CHECKED_ATTRIBUTE_H

#include "ns3/attribute.h"
#include "ns3/type-id.h"

namespace ns3::rare
{

/**
 * Refuse a text that ns-3 would abort on or misread. No object is made of it, since a random
 * variable would take a stream and so change the numbers of all later ones.
 * @param subject whose value it is, for the message
 * @param checker that of the attribute or global value
 * @param text the value
 */
void CheckValueText(const std::string& subject,
                    const AttributeChecker& checker,
                    const std::string& text);

/**
 * Refuse a value that ns-3 would abort on or misread.
 * @param subject whose value it is, for the message
 * @param checker that of the attribute or global value
 * @param value of its type, or a text
 * @return the value to set in its place, so that an object which it names is made only once
 */
Ptr<AttributeValue> CheckedValue(const std::string& subject,
                                 const AttributeChecker& checker,
                                 const AttributeValue& value);

/**
 * Refuse an attribute that a type lacks, and a value as CheckedValue() does.
 * @param type whose attribute it is
 * @param name the attribute
 * @param value its value
 * @return the value to set
 */
Ptr<AttributeValue> CheckedAttribute(TypeId type,
                                     const std::string& name,
                                     const AttributeValue& value);

/**
 * @param checker that of an attribute or global value
 * @param text its value
 * @return whether that has to name a type, and names none that this process knows
 */
bool NamesUnknownType(const AttributeChecker& checker, const std::string& text);

} // namespace ns3::rare

#endif // CHECKED_ATTRIBUTE_H
