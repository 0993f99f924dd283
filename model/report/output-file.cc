// SPDX-License-Identifier: GPL-2.0-only

#include "output-file.h"

#include "ns3/rare-event-error.h"

#include <cerrno>
#include <csignal>
#include <cstring>
#include <fcntl.h>
#include <filesystem>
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

/// @return 0 if a file now has that content, on the disk itself if so wanted; otherwise errno
int
WriteWhole(const std::string& path, std::string_view content, bool durable)
{
    const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (file < 0)
    {
        return errno;
    }
    const int code =
        WriteAll(file, content) && (!durable || fdatasync(file) == 0 || errno == EINVAL) ? 0
                                                                                         : errno;
    return close(file) != 0 && code == 0 ? errno : code;
}

/// Refuse a path that the process may not write to.
void
RequirePermission(const std::string& path)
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

} // namespace

void
CheckWritable(const std::string& path)
{
    RequirePermission(path);
    // A disk that is full already takes not even a byte.
    if (Replaceable(path))
    {
        const std::string probe = Text(path, ".part", getpid());
        const int code = WriteWhole(probe, "\n", false);
        std::remove(probe.c_str());
        if (code != 0)
        {
            RefuseToWrite(path, code);
        }
    }
}

void
WriteFile(const std::string& path, const std::string& content)
{
    RequirePermission(path);
    const bool replace = Replaceable(path);
    const std::string target = replace ? Text(path, ".part", getpid()) : path;
    int code = WriteWhole(target, content, replace);
    if (code == 0 && replace && std::rename(target.c_str(), path.c_str()) != 0)
    {
        code = errno;
    }
    if (code != 0)
    {
        if (replace)
        {
            std::remove(target.c_str());
        }
        RefuseToWrite(path, code);
    }
}

bool
WriteAll(int file, std::string_view content)
{
    struct sigaction ignore = {};
    struct sigaction callers = {};
    ignore.sa_handler = SIG_IGN;
    sigaction(SIGXFSZ, &ignore, &callers);
    while (!content.empty())
    {
        const ssize_t written = write(file, content.data(), content.size());
        if (written < 0 && errno != EINTR)
        {
            break;
        }
        content.remove_prefix(written < 0 ? 0 : static_cast<std::size_t>(written));
    }
    sigaction(SIGXFSZ, &callers, nullptr);
    return content.empty();
}

} // namespace ns3::rare
