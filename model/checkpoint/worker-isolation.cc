// SPDX-License-Identifier: GPL-2.0-only

#include "worker-isolation.h"

#include "call-filter.h"

#include "ns3/rare-event-error.h"

#include <algorithm>
#include <csignal>
#include <cstring>
#include <fcntl.h>
#include <filesystem>
#include <functional>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

namespace ns3::rare
{
namespace
{

/// The call is skipped and returns 0, which as a descriptor is the worker's /dev/null.
constexpr uint32_t PRETEND = SECCOMP_RET_ERRNO;

/// @return the open descriptors
std::vector<int>
OpenDescriptors()
{
    std::vector<int> listed;
    for (const auto& entry : std::filesystem::directory_iterator("/proc/self/fd"))
    {
        listed.push_back(std::stoi(entry.path().filename()));
    }
    // The listing's own descriptor is closed by now.
    listed.erase(std::remove_if(listed.begin(),
                                listed.end(),
                                [](int file) { return fcntl(file, F_GETFL) < 0; }),
                 listed.end());
    return listed;
}

/// @return whether the descriptor only reads a regular file
bool
IsBeingRead(int file)
{
    struct stat status = {};
    return (fcntl(file, F_GETFL) & O_ACCMODE) == O_RDONLY && fstat(file, &status) == 0 &&
           S_ISREG(status.st_mode);
}

} // namespace

pid_t
ForkChild()
{
    const pid_t parent = getpid();
    const pid_t child = fork();
    if (child < 0)
    {
        Refuse("cannot start a process: ", std::strerror(errno), "; lower Jobs or raise ulimit -u");
    }
    if (child == 0 && (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent))
    {
        _exit(1);
    }
    return child;
}

double
WaitForChild(pid_t child, int& status)
{
    rusage usage{};
    while (wait4(child, &status, 0, &usage) < 0 && errno == EINTR)
    {
    }
    return static_cast<double>(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
           static_cast<double>(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
}

std::vector<int>
FilesBeingRead()
{
    std::vector<int> files = OpenDescriptors();
    files.erase(std::remove_if(files.begin(), files.end(), std::not_fn(&IsBeingRead)), files.end());
    return files;
}

void
IsolateWorker(int errors, int kept)
{
    dup2(errors, STDERR_FILENO);
    const int nowhere = open("/dev/null", O_RDWR);
    dup2(nowhere, STDIN_FILENO);
    for (const int file : OpenDescriptors())
    {
        if (IsBeingRead(file))
        {
            const int own = open(Text("/proc/self/fd/", file).c_str(), O_RDONLY);
            lseek(own, lseek(file, 0, SEEK_CUR), SEEK_SET);
            dup2(own < 0 ? nowhere : own, file);
            close(own);
        }
        else if (file != STDERR_FILENO && file != kept)
        {
            dup2(nowhere, file);
        }
    }

    const rlimit zero{0, 0};
    setrlimit(RLIMIT_CORE, &zero);
    // The caller's handlers are not for a worker. Ctrl-C reaches both, and the caller decides.
    for (int number = 1; number < NSIG; ++number)
    {
        signal(number, number == SIGINT || number == SIGXFSZ ? SIG_IGN : SIG_DFL);
    }
    CallFilter filter;
    filter.OnFileChanges(PRETEND);
    filter.OnBits(SYS_close, 0, UINT32_MAX, false, PRETEND);
    if (filter.Install(SECCOMP_RET_ALLOW) < 0)
    {
        setrlimit(RLIMIT_FSIZE, &zero); // Without seccomp, files can still be made or emptied.
    }
}

void
ForbidLastingCalls()
{
    signal(SIGSYS, [](int) { _exit(CANNOT_REWIND); });
    CallFilter filter;
    filter.On({SYS_mprotect,
               SYS_rt_sigreturn,
               SYS_write,
               SYS_writev,
               SYS_lseek,
               SYS_close,
               SYS_futex,
               SYS_clock_gettime,
               SYS_gettimeofday,
               SYS_times,
               SYS_ioctl,
               SYS_fstat,
               SYS_getpid,
               SYS_gettid,
               SYS_tgkill,
               SYS_rt_sigaction,
               SYS_rt_sigprocmask,
               SYS_exit_group},
              SECCOMP_RET_ALLOW);
#ifdef SYS_newfstatat
    filter.On({SYS_newfstatat}, SECCOMP_RET_ALLOW);
#endif
    filter.OnFileChanges(PRETEND);
    // A large block that malloc mapped earlier must stay, for a checkpoint may still hold it.
    // When it cannot be grown in place, realloc copies it.
    filter.On({SYS_munmap}, PRETEND);
    filter.On({SYS_mremap}, SECCOMP_RET_ERRNO | ENOMEM);
    if (filter.Install(SECCOMP_RET_TRAP) < 0)
    {
        _exit(CANNOT_REWIND);
    }
}

} // namespace ns3::rare
