// SPDX-License-Identifier: GPL-2.0-only

#include "shell-command.h"

#include "number-text.h"

#include "ns3/rare-event-error.h"

#include <fstream>
#include <iomanip>

namespace ns3::rare
{
namespace
{

/// @return a word with the quotes that it needs
std::string
Quoted(const std::string& word)
{
    constexpr const char* HARMLESS =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789%+,-./:=@_";
    if (!word.empty() && word.find_first_not_of(HARMLESS) == std::string::npos)
    {
        return word;
    }
    // What cannot be printed is spelt out, as in $'\x0a'.
    const bool spelt = Printable(word) != word;
    std::string quoted = spelt ? "$'" : "'";
    for (const char letter : word)
    {
        const auto byte = static_cast<unsigned char>(letter);
        quoted += spelt && (byte < ' ' || byte > '~' || letter == '\'' || letter == '\\')
                      ? Text("\\x", std::hex, std::setw(2), std::setfill('0'), int{byte})
                  : letter == '\'' ? "'\\''"
                                   : std::string(1, letter);
    }
    return quoted + "'";
}

} // namespace

std::vector<std::string>
TextsIn(const char* file)
{
    std::vector<std::string> texts;
    std::ifstream in(file);
    for (std::string text; std::getline(in, text, '\0');)
    {
        texts.push_back(text);
    }
    return texts;
}

std::string
ShellCommand(const std::vector<std::string>& words)
{
    std::string command;
    for (const std::string& word : words)
    {
        command += (command.empty() ? "" : " ") + Quoted(word);
    }
    return command;
}

std::string
OwnCommand()
{
    std::string settings;
    for (const std::string& entry : TextsIn("/proc/self/environ"))
    {
        const std::string name = entry.substr(0, entry.find('=') + 1);
        if (name == "NS_GLOBAL_VALUE=" || name == "NS_ATTRIBUTE_DEFAULT=")
        {
            settings += name + Quoted(entry.substr(name.size())) + " ";
        }
    }
    return settings + ShellCommand(TextsIn("/proc/self/cmdline"));
}

} // namespace ns3::rare
