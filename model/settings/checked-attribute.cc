// SPDX-License-Identifier: GPL-2.0-only

#include "checked-attribute.h"

#include "abort-trap.h"
#include "nearest-name.h"
#include "quantity-text.h"
#include "registered-types.h"

#include "ns3/double.h"
#include "ns3/nstime.h"
#include "ns3/object.h"
#include "ns3/quoted-text.h"
#include "ns3/rare-event-error.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <iomanip>

namespace ns3::rare
{
namespace
{

/// @return the kind of value that a checker takes, such as Time for ns3::TimeValue
std::string
KindOf(const AttributeChecker& checker)
{
    const std::string name = checker.GetValueTypeName();
    const std::size_t begin = name.rfind("ns3::", 0) == 0 ? 5 : 0;
    return name.substr(begin, name.find("Value", begin) - begin);
}

/// @return whether a checker's texts are like ns3::Type[Name=VALUE|Name=VALUE]
bool
NamesObjects(const AttributeChecker& checker)
{
    return KindOf(checker) == "Pointer" || KindOf(checker) == "ObjectFactory";
}

/// @return whether ns-3 would take a text for a value that it is not, or crash on it
bool
IsMisread(const AttributeChecker& checker, const std::string& text)
{
    const std::string kind = KindOf(checker);
    if (kind == "Enum")
    {
        return text.find('|') != std::string::npos ||
               Text('|', checker.GetUnderlyingTypeInformation(), '|').find(Text('|', text, '|')) ==
                   std::string::npos;
    }
    // Newer versions of ns-3 read an empty text as 0, which an unset shell variable must not mean.
    if (text.empty() && (kind == "Uinteger" || kind == "Integer" || kind == "Double"))
    {
        return true;
    }
    if (kind == "Uinteger")
    {
        return text.find('-') != std::string::npos;
    }
    // These parsers read "ms" as 0 and "1.2.3s" as 1.2, and let large numbers overflow.
    const double most = kind == "Time"        ? Time::Max().GetSeconds()
                        : kind == "DataRate"  ? 1e19
                        : kind == "QueueSize" ? static_cast<double>(UINT32_MAX)
                                              : 0;
    const auto quantity = most > 0 ? Quantity::Read(text) : std::nullopt;
    return most > 0 && (!quantity || std::abs(quantity->value) > most);
}

/// @return the valid value that ns-3 makes of a text; null if there is none
Ptr<AttributeValue>
Converted(const AttributeChecker& checker, const StringValue& value)
{
    Ptr<AttributeValue> valid;
    SucceedsWithoutAbort([&] {
        valid = checker.CreateValidValue(value);
        return bool(valid);
    });
    return valid;
}

/// @return whether ns-3 reads a text rightly, and the checker accepts it
bool
Accepts(const AttributeChecker& checker, const std::string& text)
{
    return !IsMisread(checker, text) && Converted(checker, StringValue(text));
}

/// How ns-3 spells a quantity.
struct Spelling
{
    const char* kind;    //!< As from KindOf()
    Quantity::Unit unit; //!< That of the quantity
    const char* suffix;  //!< What follows its value
};

constexpr std::array<Spelling, 8> SPELLINGS{{{"Time", Quantity::SECONDS, "s"},
                                             {"DataRate", Quantity::RATE, "bps"},
                                             {"QueueSize", Quantity::BYTES, "B"},
                                             {"QueueSize", Quantity::PACKETS, "p"},
                                             {"Double", Quantity::SHARE, ""},
                                             {"Double", Quantity::NONE, ""},
                                             {"Integer", Quantity::NONE, ""},
                                             {"Uinteger", Quantity::NONE, ""}}};

/// @return a quantity as ns-3 spells it, such as 10s for "10 sec"; empty if that is no valid value
std::string
Respelt(const AttributeChecker& checker, const std::string& text)
{
    const std::string kind = KindOf(checker);
    const auto quantity = Quantity::Read(text);
    for (const auto& [own, unit, suffix] : SPELLINGS)
    {
        if (quantity && kind == own &&
            (quantity->unit == unit || (kind != "QueueSize" && quantity->Fits(unit))))
        {
            const std::string respelt = Text(std::setprecision(15), quantity->value, suffix);
            return Accepts(checker, respelt) ? respelt : "";
        }
    }
    return "";
}

/// @return the range of a checker of numbers, which ns-3 writes like "double 0.5:1"
std::string
RangeOf(const AttributeChecker& checker)
{
    const std::string type = checker.GetUnderlyingTypeInformation();
    const std::size_t colon = type.rfind(':');
    const std::size_t blank = type.rfind(' ', colon);
    const std::string least = type.substr(blank + 1, colon - blank - 1);
    const std::string greatest = type.substr(colon + 1);
    // ns-3.37 prints the least of all times as the greatest.
    return least == greatest ? "" : Text(" from ", least, " to ", greatest);
}

/// @return what to give in place of a value that a checker refuses
std::string
Remedy(const AttributeChecker& checker, const std::string& text)
{
    const std::string kind = KindOf(checker);
    if (const std::string respelt = Respelt(checker, text); !respelt.empty())
    {
        return "ns-3 does not read that spelling, so write " + respelt;
    }
    if (kind == "Enum")
    {
        std::string names;
        for (const char letter : checker.GetUnderlyingTypeInformation())
        {
            names += letter == '|' ? ", " : std::string(1, letter);
        }
        return "choose one of: " + names;
    }
    const std::string type =
        checker.HasUnderlyingTypeInformation() ? checker.GetUnderlyingTypeInformation() : kind;
    return kind == "Uinteger" || kind == "Integer" ? "give a whole number" + RangeOf(checker)
           : kind == "Double"                      ? "give a number" + RangeOf(checker)
           : kind == "Time"      ? "give a time" + RangeOf(checker) + ", like 10s or 20ms"
           : kind == "DataRate"  ? "give a rate like 1Mbps"
           : kind == "QueueSize" ? "give a size like 100p or 64kB, of at most 4294967295"
           : kind == "Boolean"   ? "give true or false"
           : kind == "TypeId"
               ? "give a type from --PrintTypeIds, such as " + NearestName(text, TypeNames())
               : "give a value of the type " + type;
}

/// Throw the refusal of a value, which is `shown` so.
[[noreturn]] void
RefuseValue(const std::string& subject, const std::string& shown, const std::string& remedy)
{
    Refuse(subject, " cannot be ", shown, "; ", remedy);
}

/// @return the checker of a type's attribute, which may be inherited; refuses one that it lacks
Ptr<const AttributeChecker>
RequireAttribute(TypeId type, const std::string& name)
{
    const std::vector<std::string> fullNames = AttributeNames(type);
    const auto own = [](const std::string& full) { return full.substr(full.rfind(':') + 1); };
    std::string names;
    for (const std::string& full : fullNames)
    {
        if (own(full) == name)
        {
            return CheckerOf(full);
        }
        names += " " + own(full);
    }
    Refuse(own(type.GetName()),
           " has no attribute ",
           Quote(name),
           names.empty()
               ? "; it has none"
               : Text("; the nearest is ", own(NearestName(name, fullNames)), ", of", names));
}

/// Refuse a text like ns3::Type[Name=VALUE|Name=VALUE] of which ns-3 could make no object.
void
CheckObjectText(const std::string& subject, const std::string& written)
{
    constexpr std::size_t SHOWN = 120;
    std::string text;
    std::istringstream(written) >> text; // ns-3 reads no further.
    const std::size_t open = text.find('[');
    const std::string name = text.substr(0, open);
    TypeId type;
    if (!TypeId::LookupByNameFailSafe(name, &type) || !type.HasConstructor())
    {
        RefuseValue(subject,
                    Quote(written, SHOWN),
                    "name a type of object, such as " +
                        (Quantity::Read(text)
                             ? "ns3::ConstantRandomVariable[Constant=1]"
                             : NearestName(name, TypeNamesBelow(Object::GetTypeId()))));
    }
    if (open == std::string::npos)
    {
        return;
    }
    // ns-3 ends the list at the first bracket that closes.
    const std::size_t close = text.find(']');
    std::istringstream list(text.substr(open + 1, close - open - 1));
    bool formed = close != std::string::npos;
    for (std::string item; formed && std::getline(list, item, '|');)
    {
        const std::size_t equals = item.find('=');
        formed = equals != std::string::npos;
        if (const std::string attribute = item.substr(0, equals); formed)
        {
            const auto checker = RequireAttribute(type, attribute);
            CheckValueText(Text(attribute, " in ", subject), *checker, item.substr(equals + 1));
        }
    }
    if (!formed)
    {
        RefuseValue(subject,
                    Quote(written, SHOWN),
                    "write it like " + name + "[Name=VALUE|Name=VALUE], with no blanks");
    }
}

} // namespace

void
CheckValueText(const std::string& subject, const AttributeChecker& checker, const std::string& text)
{
    if (NamesObjects(checker))
    {
        CheckObjectText(subject, text);
    }
    else if (!Accepts(checker, text))
    {
        RefuseValue(subject, Quote(text), Remedy(checker, text));
    }
}

Ptr<AttributeValue>
CheckedValue(const std::string& subject,
             const AttributeChecker& checker,
             const AttributeValue& value)
{
    const auto* text = dynamic_cast<const StringValue*>(&value);
    if (text)
    {
        CheckValueText(subject, checker, text->Get());
    }
    Ptr<AttributeValue> valid = text ? Converted(checker, *text) : checker.CreateValidValue(value);
    if (!valid)
    {
        const auto* number = dynamic_cast<const DoubleValue*>(&value);
        const auto* whole = dynamic_cast<const UintegerValue*>(&value);
        RefuseValue(subject,
                    text     ? Quote(text->Get())
                    : number ? Text(number->Get())
                    : whole  ? Text(whole->Get())
                             : "that value",
                    Remedy(checker, "") + (text || checker.Copy(value, *checker.Create())
                                               ? ""
                                               : ", and pass it as " + checker.GetValueTypeName()));
    }
    return valid;
}

Ptr<AttributeValue>
CheckedAttribute(TypeId type, const std::string& name, const AttributeValue& value)
{
    return CheckedValue("the attribute " + name, *RequireAttribute(type, name), value);
}

bool
NamesUnknownType(const AttributeChecker& checker, const std::string& text)
{
    TypeId type;
    return (NamesObjects(checker) || KindOf(checker) == "TypeId") &&
           !TypeId::LookupByNameFailSafe(text.substr(0, text.find('[')), &type);
}

} // namespace ns3::rare
