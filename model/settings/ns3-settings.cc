// SPDX-License-Identifier: GPL-2.0-only

#include "ns3-settings.h"

#include "checked-attribute.h"
#include "nearest-name.h"
#include "registered-types.h"

#include "ns3/config.h"
#include "ns3/global-value.h"
#include "ns3/quoted-text.h"
#include "ns3/rare-event-error.h"
#include "ns3/scheduler.h"
#include "ns3/simulator-impl.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <cstdlib>
#include <set>

namespace ns3::rare
{
namespace
{

/// The seeds of MRG32k3a lie below its second modulus. ns-3 aborts on others at the first draw.
constexpr uint32_t GREATEST_SEED = 4294944442;

/// @return the checker of a global value; null if there is none of that name
Ptr<const AttributeChecker>
GlobalChecker(const std::string& name)
{
    const auto global = std::find_if(GlobalValue::Begin(),
                                     GlobalValue::End(),
                                     [&](const auto* one) { return one->GetName() == name; });
    return global == GlobalValue::End() ? nullptr : (*global)->GetChecker();
}

/// Refuse a global value, also where its own checker lets one pass that ns-3 aborts on later.
void
CheckGlobal(const std::string& subject, const std::string& name, const std::string& text)
{
    if (name == "SchedulerType" || name == "SimulatorImplementationType")
    {
        const std::vector<std::string> types = TypeNamesBelow(
            name == "SchedulerType" ? Scheduler::GetTypeId() : SimulatorImpl::GetTypeId());
        if (std::find(types.begin(), types.end(), text) == types.end())
        {
            Refuse(subject,
                   " cannot be ",
                   Quote(text),
                   "; the nearest type of its kind is ",
                   NearestName(text, types));
        }
        return;
    }
    CheckValueText(subject,
                   name == "RngSeed" ? *MakeUintegerChecker<uint32_t>(1, GREATEST_SEED)
                                     : *GlobalChecker(name),
                   text);
}

/// @return the names and values in a variable like "A=1;B=2"; of a repeated name, the first
std::vector<std::pair<std::string, std::string>>
SettingsIn(const char* variable)
{
    const char* text = std::getenv(variable);
    std::istringstream list(text ? text : "");
    std::vector<std::pair<std::string, std::string>> settings;
    std::set<std::string> seen;
    for (std::string item; std::getline(list, item, ';');)
    {
        if (const std::size_t equals = item.find('=');
            equals != std::string::npos && seen.insert(item.substr(0, equals)).second)
        {
            settings.emplace_back(item.substr(0, equals), item.substr(equals + 1));
        }
    }
    return settings;
}

} // namespace

bool
IsSetting(const std::string& name)
{
    return GlobalChecker(name) || CheckerOf(name);
}

void
ApplySetting(const std::string& name, const std::string& text)
{
    if (GlobalChecker(name))
    {
        CheckGlobal("--" + name, name, text);
        Config::SetGlobal(name, StringValue(text));
        return;
    }
    Config::SetDefault(name, *CheckedValue("--" + name, *CheckerOf(name), StringValue(text)));
}

std::vector<std::string>
GlobalNames()
{
    std::vector<std::string> names;
    for (auto global = GlobalValue::Begin(); global != GlobalValue::End(); ++global)
    {
        names.push_back((*global)->GetName());
    }
    return names;
}

std::string
NearestAttribute(const std::string& name)
{
    const std::size_t colons = name.rfind("::");
    // An inherited attribute is set under the name of the type that declares it.
    if (TypeId type; TypeId::LookupByNameFailSafe(name.substr(0, colons), &type) &&
                     !AttributeNames(type).empty())
    {
        return NearestName(name.substr(colons + 2), AttributeNames(type));
    }
    std::set<std::string> all;
    for (const std::string& type : TypeNames())
    {
        const std::vector<std::string> names = AttributeNames(TypeId::LookupByName(type));
        all.insert(names.begin(), names.end());
    }
    return NearestName(name, {all.begin(), all.end()});
}

void
CheckSettingsInEnvironment(bool launches)
{
    for (const auto& [name, text] : SettingsIn("NS_GLOBAL_VALUE"))
    {
        if (const auto checker = GlobalChecker(name);
            checker && !(launches && NamesUnknownType(*checker, text)))
        {
            CheckGlobal(name + " in NS_GLOBAL_VALUE", name, text);
        }
    }
    for (const auto& [name, text] : SettingsIn("NS_ATTRIBUTE_DEFAULT"))
    {
        if (const auto checker = CheckerOf(name);
            checker && !(launches && NamesUnknownType(*checker, text)))
        {
            CheckValueText(name + " in NS_ATTRIBUTE_DEFAULT", *checker, text);
        }
    }
}

} // namespace ns3::rare
