// SPDX-License-Identifier: GPL-2.0-only

#include "output-file.h"

#include "ns3/rare-event-error.h"

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <unistd.h>

namespace ns3::rare
{
namespace
{

namespace fs = std::filesystem;

/// Refuse `path` for the system error `code`.
[[noreturn]] void
RefuseToWrite(const std::string& path, int code)
{
    Refuse("cannot write '", path, "': ", std::strerror(code), "; name another file");
}

/// @return whether a new file can take the path's place, which would break a link or a device
bool
Replaceable(const std::string& path)
{
    std::error_code error;
    const fs::file_status status = fs::symlink_status(path, error);
    return !fs::exists(status) || fs::is_regular_file(status);
}

} // namespace

void
CheckWritable(const std::string& path)
{
    std::error_code error;
    if (fs::is_directory(path, error))
    {
        RefuseToWrite(path, EISDIR);
    }
    const fs::path folder = fs::path(path).parent_path() / ".";
    if ((fs::exists(path, error) && access(path.c_str(), W_OK) != 0) ||
        (Replaceable(path) && access(folder.c_str(), W_OK | X_OK) != 0))
    {
        RefuseToWrite(path, errno);
    }
}

void
WriteFile(const std::string& path, const std::string& content)
{
    CheckWritable(path);
    const bool replace = Replaceable(path);
    const std::string target = replace ? Text(path, ".part", getpid()) : path;
    std::ofstream file(target, std::ios::binary);
    file << content;
    file.close();
    if (!file || (replace && std::rename(target.c_str(), path.c_str()) != 0))
    {
        const int code = errno;
        if (replace)
        {
            std::remove(target.c_str());
        }
        RefuseToWrite(path, code);
    }
}

} // namespace ns3::rare
