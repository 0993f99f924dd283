// SPDX-License-Identifier: GPL-2.0-only

#include "worker-isolation.h"

#include "call-filter.h"
#include "piped-input.h"
#include "private-files.h"
#include "program-exit.h"
#include "shared-mappings.h"

#include "ns3/classic-locale.h"
#include "ns3/rare-event-error.h"

#include <algorithm>
#include <csignal>
#include <cstring>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>
#include <utility>

namespace ns3::rare
{
namespace
{

/// What keeps a program from being built again, and the remedy
constexpr const char* BUILT_FROM_PIPE = "reads a pipe while it is built, and so cannot be built "
                                        "again. Give it that input from a file, as with < FILE.";

/// The calls by which processes share memory or pass messages, without a socket or a file.
const std::initializer_list<uint32_t> MESSAGE_CALLS{
#ifdef SYS_semop
    SYS_shmat,
    SYS_semop,
    SYS_semtimedop,
    SYS_msgsnd,
    SYS_msgrcv,
#endif
    SYS_mq_open};

WorkerRights g_rights;          //!< Of this worker
bool g_commandMayBeFed = false; //!< Whether a pipe was made after a file was changed
bool g_settingUp = false;       //!< See SetSettingUp()

/// @return see NoteSharedMemory()
std::vector<SharedMapping>&
CallersMappings()
{
    static auto& mappings = *new std::vector<SharedMapping>;
    return mappings;
}

/// Have calls that talk to a peer trapped, on the spools that stand in for sockets.
void
TrapTalk(CallFilter& rules, const std::vector<int>& spools)
{
    rules.OnFiles({SYS_write, SYS_writev, SYS_sendto, SYS_sendmsg, SYS_recvfrom, SYS_recvmsg},
                  spools,
                  SECCOMP_RET_TRAP);
    rules.OnFiles({SYS_accept, SYS_accept4}, spools, SECCOMP_RET_TRAP);
}

/// @return the spools that stand in for sockets and their like
std::vector<int>
TwoWaySpools()
{
    std::vector<int> spools;
    for (const OpenDescriptor& file : OpenDescriptor::All())
    {
        if (PipedInput::IsTwoWay(file))
        {
            spools.push_back(file.number);
        }
    }
    return spools;
}

/// @return as connect(), where nobody is there; otherwise the worker exits
long
Connect(const sockaddr* address)
{
    // The C library looks for the system's log, and for a cache of users' names, in this way.
    const char* path = reinterpret_cast<const sockaddr_un*>(address)->sun_path;
    if (address->sa_family == AF_UNIX && *path != 0 &&
        (std::strstr(path, "/nscd/") || std::strcmp(path, "/dev/log") == 0 ||
         Unfiltered(SYS_faccessat, AT_FDCWD, path, F_OK) != 0))
    {
        return -ENOENT;
    }
    GiveUp(CUT_OFF, PipedInput::LIVE_PEER);
}

/// @return as read() or readv(), unless a spool is not long enough
long
Read(const TrappedCall& call)
{
    // A spool begins where the first start of the program had left its pipe.
    if (g_settingUp && PipedInput::IsSpool(OpenDescriptor(call.Number(0))))
    {
        GiveUp(CUT_OFF, BUILT_FROM_PIPE);
    }
    if (g_commandMayBeFed && OpenDescriptor(call.Number(0)).type == S_IFIFO)
    {
        GiveUp(CUT_OFF, PrivateFiles::EXCHANGES_FILES);
    }
    const long length = call.Make();
    if (length == 0)
    {
        PipedInput::RequireEnded(call.Number(0));
    }
    return length;
}

/// @return as wait4(). A command that popen() has started is the caller's child, not the worker's.
long
Wait(const TrappedCall& call)
{
    const long result = call.Make();
    // A set-up finds what its commands wrote in the program's first start.
    if (result > 0 && (ProgramExit::IsWatched() || (g_settingUp && PrivateFiles::HasChanges())))
    {
        PrivateFiles::SetCommandRan(true);
    }
    if (result != -ECHILD || call.Number(0) <= 0)
    {
        return result;
    }
    if (int* status = call.Pointer<int>(1))
    {
        *status = 0;
    }
    return call.Number(0);
}

/// @return as kill(). A signal reaches only the worker itself and its own children.
long
Kill(const TrappedCall& call)
{
    const int target = call.Number(0);
    siginfo_t state{};
    const bool own =
        target == getpid() ||
        (target > 0 &&
         Unfiltered(SYS_waitid, P_PID, target, &state, WEXITED | WNOHANG | WNOWAIT) == 0);
    return own || call.Number(1) == 0 ? call.Make() : 0;
}

} // namespace

pid_t
ForkChild()
{
    const pid_t parent = getpid();
    const pid_t child = fork();
    if (child < 0)
    {
        Refuse("cannot start a process: ", ErrorText(errno), "; lower Jobs or raise ulimit -u");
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

bool
NeedsFork(int status)
{
    // A trap kills where signals are blocked, as they are while a thread is being started.
    return WIFEXITED(status) ? WEXITSTATUS(status) == CANNOT_REWIND : WTERMSIG(status) == SIGSYS;
}

void
DieAs(int status)
{
    if (WIFSIGNALED(status))
    {
        signal(WTERMSIG(status), SIG_DFL);
        kill(getpid(), WTERMSIG(status));
    }
    GiveUp(WEXITSTATUS(status));
}

bool
CanTrapCalls()
{
    // A kernel that has filters gets as far as the missing program.
    return TrappedCall::SUPPORTED &&
           syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, 0, nullptr) < 0 && errno == EFAULT;
}

std::size_t
CountThreads(pid_t process)
{
    // The folder has a link for each thread, and two of its own.
    struct stat status = {};
    return stat(Text("/proc/", process, "/task").c_str(), &status) == 0 ? status.st_nlink - 2 : 1;
}

std::size_t
NoteSharedMemory()
{
    return (CallersMappings() = SharedMapping::All()).size();
}

void
CutOffFromCaller(int errors, int kept)
{
    dup2(errors, STDERR_FILENO);
    OpenDescriptor(STDOUT_FILENO).Discard();
    if (const OpenDescriptor input(STDIN_FILENO); input.flags < 0)
    {
        input.Discard();
    }
    for (const SharedMapping& mapping : CallersMappings())
    {
        mapping.MakePrivate();
    }
    PrivateFiles::Detach();
    for (const OpenDescriptor& file : OpenDescriptor::All())
    {
        if (file.number != STDERR_FILENO && file.number != kept &&
            (file.IsStream() || (file.type == S_IFBLK && file.Writes())))
        {
            file.Reads() ? PipedInput::Replace(file) : file.Discard();
        }
    }

    const rlimit zero{0, 0};
    setrlimit(RLIMIT_CORE, &zero);
    // The caller's handlers are not for a worker. Ctrl-C reaches both, and the caller decides.
    for (int number = 1; number < NSIG; ++number)
    {
        struct sigaction callers = {};
        sigaction(number, nullptr, &callers);
        const bool ignored = callers.sa_handler == SIG_IGN && number != SIGCHLD;
        signal(number, ignored || number == SIGINT || number == SIGXFSZ ? SIG_IGN : SIG_DFL);
    }
    // A file that is opened for writing seems to be descriptor 0, unless a trap gives a better one.
    CallFilter filter;
    filter.AllowUnfiltered();
    filter.OnFileChanges(CallFilter::PRETEND);
    if (filter.Install(SECCOMP_RET_ALLOW) < 0)
    {
        setrlimit(RLIMIT_FSIZE, &zero); // Without seccomp, files can still be made or emptied.
    }
}

void
AnswerWorkersCalls(const WorkerRights& rights)
{
    g_rights = rights;
    TrappedCall::HandTo([](const TrappedCall& call) { return AnswerOf(call).value_or(-ENOSYS); });
    CallFilter rules;
#ifdef SYS_newfstatat
    rules.OnBits(SYS_newfstatat, 3, AT_EMPTY_PATH, true, SECCOMP_RET_ALLOW); // That is fstat().
#endif
    rules.On(PrivateFiles::Calls(), SECCOMP_RET_TRAP);
    rules.On({SYS_read, SYS_readv, SYS_wait4, SYS_pipe2, SYS_kill, SYS_exit_group},
             SECCOMP_RET_TRAP);
    TrapTalk(rules, TwoWaySpools());
    if (!rights.meetsPeers)
    {
        rules.On({SYS_socket, SYS_connect, SYS_listen}, SECCOMP_RET_TRAP);
        rules.On(MESSAGE_CALLS, SECCOMP_RET_TRAP);
        rules.OnBits(SYS_sendto, 4, UINT32_MAX, true, SECCOMP_RET_TRAP); // It has an address.
    }
    CallFilter filter;
    filter.AllowUnfiltered();
    if (TrappedCall::SUPPORTED)
    {
        filter.InOwnCode(rules);
    }
    filter.OnBits(SYS_close, 0, UINT32_MAX, false, CallFilter::PRETEND);
    filter.Install(SECCOMP_RET_ALLOW);
}

void
SetSettingUp(bool settingUp)
{
    if (std::exchange(g_settingUp, settingUp) && PipedInput::WasInputMissed())
    {
        GiveUp(CUT_OFF, BUILT_FROM_PIPE);
    }
    PrivateFiles::SetCommandRan(false);
    PrivateFiles::KeepOutput(settingUp || g_rights.keepsOutput);
    if (!settingUp && !g_rights.keepsOutput)
    {
        PrivateFiles::DiscardOutput();
    }
}

void
RequireInputWasThere()
{
    if (PipedInput::WasInputMissed())
    {
        PipedInput::RequireEnded(STDIN_FILENO);
    }
}

void
SpoolOwnInput()
{
    if (const std::vector<int> sockets = PipedInput::SpoolOwn(g_commandMayBeFed);
        TrappedCall::SUPPORTED && !sockets.empty())
    {
        CallFilter rules;
        TrapTalk(rules, sockets);
        CallFilter filter;
        filter.AllowUnfiltered();
        filter.InOwnCode(rules);
        filter.Install(SECCOMP_RET_ALLOW);
    }
}

void
UnshareMemory()
{
    for (const SharedMapping& mapping : SharedMapping::All())
    {
        mapping.MakePrivate();
    }
}

std::optional<long>
AnswerOf(const TrappedCall& call)
{
    switch (call.number)
    {
    case SYS_read:
    case SYS_readv:
        return Read(call);
    case SYS_write:
    case SYS_writev:
    case SYS_sendto:
    case SYS_sendmsg:
        return BytesOf(call);
    case SYS_socket:
        if (call.Number(0) == AF_INET || call.Number(0) == AF_INET6)
        {
            GiveUp(CUT_OFF, PipedInput::LIVE_PEER);
        }
        return call.Number(0) == AF_UNIX ? call.Make() : -EAFNOSUPPORT;
    case SYS_pipe2:
        // A command that popen() starts now would not see the worker's changes to files.
        g_commandMayBeFed = PrivateFiles::HasChanges() &&
                            (ProgramExit::IsWatched() || (g_settingUp && !g_rights.meetsPeers));
        return call.Make();
    case SYS_kill:
        return Kill(call);
    case SYS_connect:
        return Connect(call.Pointer<const sockaddr>(1));
    case SYS_recvfrom:
    case SYS_recvmsg:
    case SYS_listen:
    case SYS_accept:
    case SYS_accept4:
        GiveUp(CUT_OFF, PipedInput::LIVE_PEER);
    case SYS_wait4:
        return Wait(call);
    case SYS_exit_group:
        if (call.Number(0) == 0)
        {
            ProgramExit::Leave();
        }
        return call.Make();
    default:
        if (std::count(MESSAGE_CALLS.begin(), MESSAGE_CALLS.end(), call.number) > 0)
        {
            GiveUp(CUT_OFF, PipedInput::LIVE_PEER);
        }
        return PrivateFiles::Answer(call);
    }
}

long
BytesOf(const TrappedCall& call)
{
    if (call.number != SYS_writev && call.number != SYS_sendmsg)
    {
        return call.arguments[2];
    }
    const msghdr* message = call.number == SYS_sendmsg ? call.Pointer<const msghdr>(1) : nullptr;
    const iovec* pieces = message ? message->msg_iov : call.Pointer<const iovec>(1);
    std::size_t bytes = 0;
    for (std::size_t i = 0;
         i < (message ? message->msg_iovlen : static_cast<std::size_t>(call.arguments[2]));
         ++i)
    {
        bytes += pieces[i].iov_len;
    }
    return static_cast<long>(bytes);
}

} // namespace ns3::rare
