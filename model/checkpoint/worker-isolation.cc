// SPDX-License-Identifier: GPL-2.0-only

#include "worker-isolation.h"

#include "ns3/rare-event-error.h"

#include <algorithm>
#include <csignal>
#include <cstring>
#include <fcntl.h>
#include <filesystem>
#include <functional>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

namespace ns3::rare
{
namespace
{

/// The call is skipped and returns 0, which as a descriptor is the worker's /dev/null.
constexpr uint32_t PRETEND = SECCOMP_RET_ERRNO;
constexpr uint32_t WRITING = O_WRONLY | O_RDWR | O_CREAT | O_TRUNC; //!< Flags of open()

/// A seccomp program. It guards against accidents, not against a hostile simulation.
class CallFilter
{
  public:
    /// Answer these calls with an action.
    void On(std::initializer_list<uint32_t> calls, uint32_t action)
    {
        for (const uint32_t call : calls)
        {
            Load(offsetof(seccomp_data, nr));
            m_code.push_back({BPF_JMP | BPF_JEQ | BPF_K, 0, 1, call});
            Return(action);
        }
    }

    /// Answer a call with an action, if any or else if none of some bits are set in an argument.
    void OnBits(uint32_t call, uint32_t argument, uint32_t bits, bool any, uint32_t action)
    {
        constexpr uint32_t lowHalf = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? 4 : 0;
        Load(offsetof(seccomp_data, nr));
        m_code.push_back({BPF_JMP | BPF_JEQ | BPF_K, 0, 3, call});
        Load(static_cast<uint32_t>(offsetof(seccomp_data, args)) + 8 * argument + lowHalf);
        m_code.push_back({BPF_JMP | BPF_JSET | BPF_K, !any, any, bits});
        Return(action);
    }

    /// Answer the calls that change files with an action.
    void OnFileChanges(uint32_t action)
    {
        OnBits(SYS_openat, 2, WRITING, true, action);
        On({SYS_unlinkat, SYS_renameat2, SYS_mkdirat, SYS_truncate}, action);
#ifdef SYS_renameat
        On({SYS_renameat}, action);
#endif
#ifdef SYS_open
        OnBits(SYS_open, 1, WRITING, true, action);
        On({SYS_creat, SYS_unlink, SYS_rename, SYS_mkdir, SYS_rmdir}, action);
#endif
    }

    /// @return whether the filter is now in force, with that action for all other calls
    bool Install(uint32_t otherwise)
    {
        Return(otherwise);
        sock_fprog program{static_cast<unsigned short>(m_code.size()), m_code.data()};
        return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
               prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) == 0;
    }

  private:
    void Load(uint32_t offset)
    {
        m_code.push_back({BPF_LD | BPF_W | BPF_ABS, 0, 0, offset});
    }

    void Return(uint32_t action)
    {
        m_code.push_back({BPF_RET | BPF_K, 0, 0, action});
    }

    std::vector<sock_filter> m_code; //!< The instructions
};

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

std::vector<int>
FilesBeingRead()
{
    std::vector<int> files = OpenDescriptors();
    files.erase(std::remove_if(files.begin(), files.end(), std::not_fn(&IsBeingRead)), files.end());
    return files;
}

void
IsolateWorker(int errors)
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
        else if (file != STDERR_FILENO)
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
    if (!filter.Install(SECCOMP_RET_ALLOW))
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
    if (!filter.Install(SECCOMP_RET_TRAP))
    {
        _exit(CANNOT_REWIND);
    }
}

} // namespace ns3::rare
