// SPDX-License-Identifier: GPL-2.0-only

#include "output-file.h"

#include "output-target.h"
#include "study-interruption.h"

#include "ns3/classic-locale.h"
#include "ns3/rare-event-error.h"

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <fcntl.h>
#include <iostream>
#include <poll.h>
#include <sys/xattr.h>
#include <unistd.h>

namespace ns3::rare
{
namespace
{

/// Refuse `path` for the system error `code`, unless that is 0.
void
RefuseOn(int code, const std::string& path)
{
    if (code != 0)
    {
        Refuse("cannot write '", path, "': ", ErrorText(code), "; name another file");
    }
}

/// @return 0 if a call has succeeded, and otherwise errno
int
ErrorUnless(bool succeeded)
{
    return succeeded ? 0 : errno;
}

/// Close a file. @return `code` if that is an error, and otherwise any error of the closing
int
Close(int file, int code)
{
    return close(file) != 0 && code == 0 ? errno : code;
}

/// @return whether all was written, and is on the disk itself
bool
WriteDurably(int file, std::string_view content)
{
    return WriteAll(file, content) && (fdatasync(file) == 0 || errno == EINVAL);
}

/// While this exists, a request to end waits, so that it leaves no file half written.
class HeldSignals
{
  public:
    HeldSignals()
    {
        const sigset_t requests = Interruption::Signals();
        pthread_sigmask(SIG_BLOCK, &requests, &m_callers);
    }

    HeldSignals(const HeldSignals&) = delete;
    HeldSignals& operator=(const HeldSignals&) = delete;

    ~HeldSignals()
    {
        pthread_sigmask(SIG_SETMASK, &m_callers, nullptr);
    }

  private:
    sigset_t m_callers{}; //!< Those that were blocked before
};

/// @return the folder of a target
std::filesystem::path
FolderOf(const OutputTarget& target)
{
    return target.path.parent_path() / ".";
}

/**
 * Write a new file beside a target, with the target's owner and mode.
 * @param target a regular file, or none yet
 * @param content that of the new file
 * @param replaces whether it then takes the target's place; otherwise it is removed
 * @return 0 or errno
 */
int
WriteBeside(const OutputTarget& target, std::string_view content, bool replaces)
{
    const auto& old = target.status;
    std::string part;
    int file = -1;
    // Other hosts and containers that share the folder have the same numbers of processes.
    for (int number = 0; number == 0 || (file < 0 && errno == EEXIST); ++number)
    {
        part = FolderOf(target) / Text(".rare-event-", getpid(), "-", number, ".part");
        file = open(part.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, old ? 0600 : 0666);
    }
    if (file < 0)
    {
        return errno;
    }
    const bool written = (replaces ? WriteDurably : WriteAll)(file, content) &&
                         (!old || (fchown(file, old->st_uid, old->st_gid) == 0 &&
                                   fchmod(file, old->st_mode & 07777) == 0));
    int code = Close(file, ErrorUnless(written));
    if (code == 0 && replaces)
    {
        code = ErrorUnless(std::rename(part.c_str(), target.path.c_str()) == 0);
    }
    if (code != 0 || !replaces)
    {
        unlink(part.c_str());
    }
    return code;
}

/// Write over a regular file, and put its bytes back if that fails. @return 0 or errno
int
WriteInPlace(const OutputTarget& target, std::string_view content)
{
    const int file = open(target.path.c_str(), O_RDWR | O_CLOEXEC);
    if (file < 0)
    {
        return errno;
    }
    const off_t size = lseek(file, 0, SEEK_END);
    std::string covered(std::min(content.size(), static_cast<std::size_t>(size)), '\0');
    if (pread(file, covered.data(), covered.size(), 0) != static_cast<ssize_t>(covered.size()))
    {
        return Close(file, EIO);
    }
    // The file is cut last, so that the earlier bytes keep their room on a full disk.
    const auto put = [file](std::string_view start) {
        return lseek(file, 0, SEEK_SET) == 0 && WriteDurably(file, start);
    };
    const int code =
        ErrorUnless(put(content) && ftruncate(file, static_cast<off_t>(content.size())) == 0);
    if (code != 0 && ftruncate(file, size) == 0)
    {
        put(covered);
    }
    return Close(file, code);
}

/// @return whether a new file in a target's place would lack its hard links or its access list
bool
IsIrreplaceable(const OutputTarget& target)
{
    return target.status &&
           (target.status->st_nlink > 1 ||
            getxattr(target.path.c_str(), "system.posix_acl_access", nullptr, 0) > 0);
}

/**
 * @param target a regular file, or none yet
 * @param code why WriteBeside() has failed
 * @return whether the fault is not the file's own, as with a bind mount, a locked folder or another
 * owner. A disk that is full may not even take the earlier bytes back, so it is not tried again.
 */
bool
MayWriteInPlace(const OutputTarget& target, int code)
{
    struct stat folder = {};
    const bool noRoom = code == ENOSPC || code == EDQUOT;
    return target.status && code != EFBIG && code != EIO &&
           (!noRoom || (stat(FolderOf(target).c_str(), &folder) == 0 &&
                        folder.st_dev != target.status->st_dev));
}

/// Add to a stream. @return 0 or errno
int
Append(const OutputTarget& target, std::string_view content)
{
    if (target.descriptor)
    {
        return ErrorUnless(WriteAll(*target.descriptor, content));
    }
    const int file = open(target.path.c_str(), O_WRONLY | O_APPEND | O_NOCTTY | O_CLOEXEC);
    return file < 0 ? errno : Close(file, ErrorUnless(WriteAll(file, content)));
}

/// @return why the process may not write to what is at a target, as errno; or 0
int
ObstacleAt(const OutputTarget& target)
{
    if (!target.status)
    {
        return target.error;
    }
    if (target.descriptor)
    {
        return (fcntl(*target.descriptor, F_GETFL) & O_ACCMODE) == O_RDONLY ? EBADF : 0;
    }
    return S_ISDIR(target.status->st_mode) ? EISDIR
                                           : ErrorUnless(access(target.path.c_str(), W_OK) == 0);
}

} // namespace

void
CheckWritable(const std::string& path)
{
    const OutputTarget target(path);
    RefuseOn(ObstacleAt(target), path);
    if (!target.IsStream() && !IsIrreplaceable(target))
    {
        // A disk that is full already takes not even a byte.
        const HeldSignals held;
        const int code = WriteBeside(target, "\n", false);
        RefuseOn(MayWriteInPlace(target, code) ? 0 : code, path);
    }
}

void
WriteFile(const std::string& path, const std::string& content)
{
    const OutputTarget target(path);
    RefuseOn(ObstacleAt(target), path);
    if (target.IsStream())
    {
        // What a script has printed comes first.
        std::cout.flush();
        RefuseOn(Append(target, content), path);
        return;
    }
    const HeldSignals held;
    const int code = IsIrreplaceable(target) ? EMLINK : WriteBeside(target, content, true);
    RefuseOn(code != 0 && MayWriteInPlace(target, code) ? WriteInPlace(target, content) : code,
             path);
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
        if (written < 0 && errno == EAGAIN)
        {
            // Another process that shares the pipe has made it non-blocking.
            pollfd room{file, POLLOUT, 0};
            poll(&room, 1, -1);
        }
        else if (written < 0 && errno != EINTR)
        {
            break;
        }
        content.remove_prefix(written < 0 ? 0 : static_cast<std::size_t>(written));
    }
    sigaction(SIGXFSZ, &callers, nullptr);
    return content.empty();
}

} // namespace ns3::rare
