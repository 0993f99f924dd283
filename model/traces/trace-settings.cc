// SPDX-License-Identifier: GPL-2.0-only

#include "trace-settings.h"

#include "ns3/classic-locale.h"

namespace ns3::rare
{
namespace
{

bool g_asFlags = false;

} // namespace

void
NameTraceSettingsAsFlags()
{
    g_asFlags = true;
}

std::string
Setting(std::string_view attribute)
{
    std::string name(attribute);
    if (g_asFlags)
    {
        name[0] = LowerCase(name[0]);
        name.insert(0, "--");
    }
    return name;
}

std::string
Setting(std::string_view attribute, std::string_view value)
{
    const char* quote = value.find_first_of(" ()$") == std::string_view::npos ? "" : "'";
    return Setting(attribute).append("=").append(quote).append(value).append(quote);
}

} // namespace ns3::rare
