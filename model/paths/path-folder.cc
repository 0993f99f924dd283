// SPDX-License-Identifier: GPL-2.0-only

#include "path-folder.h"

#include "ns3/classic-locale.h"
#include "ns3/output-file.h"
#include "ns3/rare-event-error.h"

#include <algorithm>
#include <fcntl.h>
#include <filesystem>
#include <fstream>
#include <unistd.h>

namespace ns3::rare
{
namespace
{

namespace fs = std::filesystem;

/// @return a text as the beginning of a file's name
std::string
FileNameOf(const std::string& text)
{
    constexpr std::size_t LONGEST = 60;
    std::string name;
    for (const char letter : text.substr(0, LONGEST))
    {
        const bool isPlain = std::isalnum(letter, std::locale::classic());
        name += isPlain ? std::string(1, letter) : name.empty() || name.back() == '-' ? "" : "-";
    }
    name.erase(name.find_last_not_of('-') + 1);
    return name.empty() ? "event" : name;
}

/// @return whether anything has that name, a dangling link too
bool
IsThere(const std::string& file)
{
    std::error_code error;
    return fs::exists(fs::symlink_status(file, error));
}

/// @return whether a file has just that content
bool
Holds(const std::string& file, const std::string& content)
{
    std::error_code error;
    if (!fs::is_regular_file(file, error) || fs::file_size(file, error) != content.size())
    {
        return false;
    }
    std::ostringstream own;
    own << std::ifstream(file, std::ios::binary).rdbuf();
    return own.str() == content;
}

/// Make an empty file, so that a study that runs at the same time takes another stem.
/// @return true if the file is new, false if it was there already
bool
Claim(const std::string& file)
{
    const int made = open(file.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (made < 0 && errno != EEXIST)
    {
        Refuse("cannot write '",
               file,
               "': ",
               ErrorText(errno),
               "; name another folder for the paths");
    }
    return made >= 0 && close(made) == 0;
}

} // namespace

PathFolder::PathFolder(std::string folder)
    : m_folder(std::move(folder))
{
    std::error_code error;
    fs::create_directories(m_folder, error);
    if (std::error_code ignored;
        !fs::is_directory(m_folder, ignored) || access(m_folder.c_str(), W_OK | X_OK) != 0)
    {
        Refuse("cannot save paths in '",
               m_folder,
               "': ",
               ErrorText(error ? error.value() : errno),
               "; name a folder that can be written to");
    }
}

std::string
PathFolder::Save(const std::string& name, const Files& files) const
{
    for (int number = 1;; ++number)
    {
        std::string stem =
            fs::path(m_folder) / Text(FileNameOf(name), number > 1 ? Text(".", number) : "");
        const auto all = files(stem);
        const auto isTaken = [&](const auto& file) {
            return IsThere(stem + file.first) && !Holds(stem + file.first, file.second);
        };
        if (std::any_of(all.begin(), all.end(), isTaken) ||
            (!Claim(stem + all[0].first) && !Holds(stem + all[0].first, all[0].second)))
        {
            continue;
        }
        for (const auto& [ending, content] : all)
        {
            if (!Holds(stem + ending, content))
            {
                WriteFile(stem + ending, content);
            }
        }
        return stem;
    }
}

} // namespace ns3::rare
