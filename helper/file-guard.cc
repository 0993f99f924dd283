// SPDX-License-Identifier: GPL-2.0-only

#include "file-guard.h"

#include "ns3/call-filter.h"
#include "ns3/private-files.h"
#include "ns3/rare-event-error.h"

#include <array>
#include <climits>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <sys/utsname.h>
#include <unistd.h>

namespace ns3::rare
{

#ifdef SECCOMP_IOCTL_NOTIF_ADDFD

namespace
{

namespace fs = std::filesystem;

/**
 * @param call of another process
 * @param folder its descriptor of the folder that a relative name is in
 * @param argument the index of the name among the call's arguments
 * @return the absolute name; empty if it cannot be read
 */
std::string
PathOf(const seccomp_notif& call, int folder, int argument)
{
    // A read ends at the first piece that is not mapped, so no piece may cross a page.
    std::array<char, PATH_MAX + 1> name{};
    const uintptr_t address = call.data.args[argument];
    const std::size_t first = PATH_MAX - address % PATH_MAX;
    const iovec local{name.data(), PATH_MAX};
    // NOLINTBEGIN(performance-no-int-to-ptr)
    const std::array<iovec, 2> remote{
        iovec{reinterpret_cast<void*>(address), first},
        iovec{reinterpret_cast<void*>(address + first), PATH_MAX - first}};
    // NOLINTEND(performance-no-int-to-ptr)
    if (process_vm_readv(static_cast<pid_t>(call.pid), &local, 1, remote.data(), 2, 0) <= 0)
    {
        return "";
    }
    std::error_code error;
    const fs::path base = fs::read_symlink(
        Text("/proc/", call.pid, folder == AT_FDCWD ? "/cwd" : Text("/fd/", folder)),
        error);
    return (base / name.data()).lexically_normal();
}

/// @return a nameless file, with the content of a named one if that is wanted; negative if none
int
CopyOf(const std::string& path, bool keepsContent)
{
    std::error_code error;
    int copy = open(fs::temp_directory_path(error).c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    copy = copy < 0 ? memfd_create("rare-event", MFD_CLOEXEC) : copy;
    if (const int original = keepsContent ? open(path.c_str(), O_RDONLY | O_CLOEXEC) : -1;
        original >= 0)
    {
        while (sendfile(copy, original, nullptr, INT_MAX) > 0)
        {
        }
        close(original);
    }
    return copy;
}

} // namespace

int
FileGuard::Install()
{
    // Linux has had the listener since 5.0, but can hand out descriptors only since 5.9.
    utsname system{};
    if (uname(&system) != 0 || strverscmp(system.release, "5.9") < 0)
    {
        return -1;
    }
    CallFilter filter;
    filter.OnBits(SYS_openat, 2, O_DIRECTORY, true, SECCOMP_RET_ALLOW);
    filter.OnFileChanges(SECCOMP_RET_USER_NOTIF);
#ifdef SYS_newfstatat
    filter.OnBits(SYS_newfstatat, 3, AT_EMPTY_PATH, true, SECCOMP_RET_ALLOW); // That is fstat().
#endif
    filter.On(PrivateFiles::Calls(), SECCOMP_RET_USER_NOTIF);
    return filter.Install(SECCOMP_RET_ALLOW, SECCOMP_FILTER_FLAG_NEW_LISTENER);
}

void
FileGuard::Answer()
{
    seccomp_notif call{};
    if (ioctl(m_listener, SECCOMP_IOCTL_NOTIF_RECV, &call) != 0)
    {
        return; // The caller has died.
    }
    const auto number = [&](int argument) { return static_cast<int>(call.data.args[argument]); };
    const auto path = [&](int argument) { return PathOf(call, number(argument - 1), argument); };
    [[maybe_unused]] const auto plain = [&](int argument) {
        return PathOf(call, AT_FDCWD, argument);
    };
    int result = PASS;
    switch (call.data.nr)
    {
    case SYS_openat:
        if (!m_copies.empty() || (static_cast<uint32_t>(number(2)) & CallFilter::WRITING) != 0)
        {
            result = Open(call, path(1), number(2));
        }
        break;
#ifdef SYS_newfstatat
    case SYS_newfstatat:
        result = m_copies.empty() ? PASS : LookFor(call, path(1), 2);
        break;
#endif
    case SYS_faccessat:
        result = LookFor(call, path(1), std::nullopt);
        break;
    case SYS_unlinkat:
        result = Move(call, path(1), "");
        break;
#ifdef SYS_renameat
    case SYS_renameat:
#endif
    case SYS_renameat2:
        result = Move(call, path(1), path(3));
        break;
#ifdef SYS_open
    case SYS_open:
    case SYS_creat:
        result = Open(call,
                      plain(0),
                      call.data.nr == SYS_open ? number(1) : O_WRONLY | O_CREAT | O_TRUNC);
        break;
    case SYS_stat:
    case SYS_access:
        result =
            LookFor(call, plain(0), call.data.nr == SYS_stat ? std::optional(1) : std::nullopt);
        break;
    case SYS_unlink:
    case SYS_rename:
        result = Move(call, plain(0), call.data.nr == SYS_rename ? plain(1) : "");
        break;
#endif
    default:
        result = IsFree(static_cast<pid_t>(call.pid)) ? PASS : 0;
    }
    seccomp_notif_resp response{call.id,
                                std::max(result, 0),
                                result < 0 && result != PASS ? result : 0,
                                result == PASS ? uint32_t{SECCOMP_USER_NOTIF_FLAG_CONTINUE} : 0};
    ioctl(m_listener, SECCOMP_IOCTL_NOTIF_SEND, &response);
}

int
FileGuard::Open(const seccomp_notif& call, const std::string& path, int flags)
{
    const bool writes = (static_cast<uint32_t>(flags) & CallFilter::WRITING) != 0;
    auto copy = m_copies.find(path);
    // The program's own standard output, a terminal or a pipe is no file of the user's.
    if (path.rfind("/dev/std", 0) == 0 || path.rfind("/dev/fd/", 0) == 0 ||
        path.rfind("/proc/self/", 0) == 0 || (!writes && copy == m_copies.end()))
    {
        return PASS;
    }
    if (writes && IsFree(static_cast<pid_t>(call.pid)))
    {
        Forget(path);
        return PASS;
    }
    if (copy == m_copies.end())
    {
        struct stat status = {};
        const bool exists = stat(path.c_str(), &status) == 0;
        if (exists ? !S_ISREG(status.st_mode) : !path.empty() && (flags & O_CREAT) == 0)
        {
            return PASS;
        }
        copy = m_copies.emplace(path, CopyOf(path, (flags & O_TRUNC) == 0)).first;
    }
    if (copy->second < 0 && (flags & O_CREAT) == 0)
    {
        return -ENOENT;
    }
    copy->second = copy->second < 0 ? CopyOf(path, false) : copy->second;
    const int file = open(Text("/proc/self/fd/", copy->second).c_str(),
                          (flags & (O_ACCMODE | O_APPEND | O_TRUNC)) | O_CLOEXEC);
    if (file < 0)
    {
        return -errno;
    }
    seccomp_notif_addfd gift{call.id,
                             0,
                             static_cast<uint32_t>(file),
                             0,
                             static_cast<uint32_t>(flags & O_CLOEXEC)};
    const int given = ioctl(m_listener, SECCOMP_IOCTL_NOTIF_ADDFD, &gift);
    const int result = given < 0 ? -errno : given;
    close(file);
    return result;
}

int
FileGuard::LookFor(const seccomp_notif& call,
                   const std::string& path,
                   std::optional<int> status) const
{
    // The study must find the user's files as they are, to write its own.
    const auto copy = m_copies.find(path);
    if (copy == m_copies.end() || static_cast<pid_t>(call.pid) == m_program)
    {
        return PASS;
    }
    struct stat found = {};
    if (fstat(copy->second, &found) != 0)
    {
        return -ENOENT;
    }
    found.st_nlink = 1;
    const iovec local{&found, sizeof(found)};
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    const iovec remote{reinterpret_cast<void*>(call.data.args[status.value_or(0)]), sizeof(found)};
    return !status || process_vm_writev(static_cast<pid_t>(call.pid), &local, 1, &remote, 1, 0) > 0
               ? 0
               : -EFAULT;
}

int
FileGuard::Move(const seccomp_notif& call, const std::string& from, const std::string& to)
{
    if (IsFree(static_cast<pid_t>(call.pid)))
    {
        Forget(from);
        Forget(to);
        return PASS;
    }
    const auto old = m_copies.find(from);
    if (std::error_code error; old == m_copies.end() && !fs::is_regular_file(from, error))
    {
        return fs::exists(from, error) ? 0 : -ENOENT;
    }
    if (old != m_copies.end() && (old->second < 0 || from == to))
    {
        return old->second < 0 ? -ENOENT : 0;
    }
    if (!to.empty())
    {
        const int copy = old == m_copies.end() ? CopyOf(from, true) : dup(old->second);
        Forget(to);
        m_copies[to] = copy;
    }
    Forget(from);
    m_copies[from] = -1;
    return 0;
}

#else

int
FileGuard::Install()
{
    return -1;
}

void
FileGuard::Answer()
{
}

#endif

FileGuard::FileGuard(int listener)
    : m_listener(listener)
{
}

void
FileGuard::Forget(const std::string& path)
{
    if (const auto copy = m_copies.extract(path))
    {
        close(copy.mapped());
    }
}

void
FileGuard::Lift(pid_t program)
{
    m_program = program;
    for (const std::string& folder : {std::string("/proc"), Text("/proc/", program, "/task")})
    {
        std::error_code error;
        for (std::filesystem::directory_iterator entry(folder, error), end; entry != end;
             entry.increment(error))
        {
            m_older.insert(std::atoi(entry->path().filename().c_str()));
        }
    }
}

bool
FileGuard::IsFree(pid_t thread) const
{
    while (m_program != 0 && thread != 0 && m_older.count(thread) == 0)
    {
        // What has started a thread is taken to be its process, and a process its parent.
        std::ifstream status(Text("/proc/", thread, "/status"));
        std::map<std::string, pid_t> ids;
        for (std::string name, value; status >> name && std::getline(status, value);)
        {
            ids[name] = std::atoi(value.c_str());
        }
        thread = ids["Tgid:"] == thread ? ids["PPid:"] : ids["Tgid:"];
    }
    return m_program != 0 && thread == m_program;
}

FileGuard::~FileGuard()
{
    close(m_listener);
    for (const auto& copy : m_copies)
    {
        close(copy.second);
    }
}

} // namespace ns3::rare
