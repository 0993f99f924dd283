// SPDX-License-Identifier: GPL-2.0-only

#ifndef NS3_SETTINGS_H
#define NS3_SETTINGS_H

#include <string>
#include <vector>

// A setting is one of ns-3's global values, such as RngRun, or the default of an attribute, such
// as ns3::RareEventHelper::WarmUp.

namespace ns3::rare
{

/// @param name anything @return whether it names a setting
bool IsSetting(const std::string& name);

/**
 * Change a setting as ns-3's CommandLine does, but refuse a value that ns-3 would abort on.
 * @param name one for which IsSetting() holds
 * @param text its value
 */
void ApplySetting(const std::string& name, const std::string& text);

/// @return the names of the global values
std::vector<std::string> GlobalNames();

/// @param name a full name that no attribute has @return the nearest that one has
std::string NearestAttribute(const std::string& name);

/**
 * Refuse bad values in NS_GLOBAL_VALUE and NS_ATTRIBUTE_DEFAULT. Unknown names pass, as they do in
 * ns-3, since they may be meant for another program.
 * @param launches whether the values are for another program, which may have further types
 */
void CheckSettingsInEnvironment(bool launches);

} // namespace ns3::rare

#endif // NS3_SETTINGS_H
