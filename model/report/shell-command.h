// SPDX-License-Identifier: GPL-2.0-only

#ifndef SHELL_COMMAND_H
#define SHELL_COMMAND_H

#include <string>
#include <vector>

namespace ns3::rare
{

/// @param file one of /proc whose texts each end with a zero byte @return those
std::vector<std::string> TextsIn(const char* file);

/// @param words any @return a command of which a shell makes the same words
std::string ShellCommand(const std::vector<std::string>& words);

/// @return the command that has started this process, after any of ns-3's settings in its
/// environment
std::string OwnCommand();

} // namespace ns3::rare

#endif // SHELL_COMMAND_H
