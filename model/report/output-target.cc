// SPDX-License-Identifier: GPL-2.0-only

#include "output-target.h"

#include <cerrno>
#include <cstdlib>
#include <system_error>
#include <unistd.h>

namespace ns3::rare
{

namespace fs = std::filesystem;

OutputTarget::OutputTarget(const std::string& name)
    : path(name)
{
    if (stat(name.c_str(), &status.emplace()) != 0)
    {
        status.reset();
        error = errno == ENOENT && !name.empty() ? 0 : errno;
    }
    // A loop of links has given an error by now.
    for (std::error_code ignored; error == 0 && fs::is_symlink(path, ignored);)
    {
        if (fs::equivalent(path.parent_path() / ".", "/proc/self/fd", ignored))
        {
            descriptor = std::atoi(path.filename().c_str());
            return;
        }
        const fs::path next = path.parent_path() / fs::read_symlink(path, ignored);
        // The link of another process to a pipe holds no path.
        if (status && !fs::exists(next, ignored))
        {
            break;
        }
        path = next;
    }
    // Replacing the file behind "> log" would lose all that is printed.
    for (const int standard : {STDERR_FILENO, STDOUT_FILENO})
    {
        if (struct stat open = {}; status && S_ISREG(status->st_mode) &&
                                   fstat(standard, &open) == 0 && open.st_dev == status->st_dev &&
                                   open.st_ino == status->st_ino)
        {
            descriptor = standard;
        }
    }
}

bool
OutputTarget::IsStream() const
{
    return descriptor || (status && !S_ISREG(status->st_mode));
}

} // namespace ns3::rare
