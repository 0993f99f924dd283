// SPDX-License-Identifier: GPL-2.0-only

#include "lasting-calls.h"

#include "call-filter.h"
#include "piped-input.h"
#include "private-files.h"
#include "shared-memory.h"
#include "worker-isolation.h"

#include <algorithm>
#include <cerrno>
#include <sys/stat.h>
#include <sys/uio.h>

namespace ns3::rare
{
namespace
{

constexpr std::size_t MOST_FILES = 4096; //!< One more than the highest descriptor of a regular file
constexpr std::size_t FAST_SINKS = 100;  //!< Descriptors of /dev/null that the filter lets through

/// What a rewind restores of a descriptor.
struct Cursor
{
    off_t offset; //!< Of the next read
    bool inUse;   //!< Whether the program has it open
};

/// What no rewind changes, as the kernel has it.
struct Descriptors
{
    std::array<uint64_t, MOST_FILES> files; //!< The identity of each one's regular file, or 0
    std::size_t end;                        //!< One more than the highest that has a file
    int nowhere;                            //!< One of /dev/null, for all new output
};

std::array<Cursor, MOST_FILES> g_cursors; //!< By descriptor
Descriptors* g_descriptors = nullptr;     //!< In shared memory

/// @param file a regular file that is now in use
void
Note(const OpenDescriptor& file)
{
    const auto index = static_cast<std::size_t>(file.number);
    if (index >= MOST_FILES)
    {
        GiveUp(CANNOT_REWIND);
    }
    g_descriptors->files[index] = file.identity;
    g_descriptors->end = std::max(g_descriptors->end, index + 1);
    g_cursors[index] = {file.Offset(), true};
}

/// @return a descriptor for the program, in place of one that was just opened, or minus an errno
long
Reuse(long opened)
{
    if (opened < 0)
    {
        return opened;
    }
    const OpenDescriptor file(static_cast<int>(opened));
    if (file.type == S_IFCHR && file.identity == OpenDescriptor(g_descriptors->nowhere).identity)
    {
        Unfiltered(SYS_close, opened);
        return g_descriptors->nowhere;
    }
    if (file.type != S_IFREG)
    {
        GiveUp(CANNOT_REWIND);
    }
    for (std::size_t old = 0; old < g_descriptors->end; ++old)
    {
        if (g_descriptors->files[old] == file.identity && !g_cursors[old].inUse)
        {
            Unfiltered(SYS_close, opened);
            g_cursors[old] = {0, true};
            return static_cast<long>(old);
        }
    }
    Note(file);
    return opened;
}

/// Write to each page of a buffer. At a protected page the kernel would fail, and raise no signal.
void
MakeWritable(void* buffer, std::size_t size)
{
    constexpr std::size_t SMALLEST_PAGE = 4096;
    auto* bytes = static_cast<volatile char*>(buffer);
    for (std::size_t i = 0; size > 0 && i < size + SMALLEST_PAGE; i += SMALLEST_PAGE)
    {
        const char byte = bytes[std::min(i, size - 1)];
        bytes[std::min(i, size - 1)] = byte;
    }
}

/// @return the result of a call that reads, seeks or writes, or asks how much is left to read
long
AtCursor(const TrappedCall& call)
{
    const auto index = static_cast<std::size_t>(call.Number(0));
    const uint64_t file = index < MOST_FILES ? g_descriptors->files[index] : 0;
    if (call.number == SYS_write || call.number == SYS_writev || call.number == SYS_pwrite64)
    {
        if (file != 0 && !PipedInput::IsSpool(OpenDescriptor(call.Number(0))))
        {
            PrivateFiles::Spoil(file);
            g_cursors[index].offset += call.number == SYS_pwrite64 ? 0 : BytesOf(call);
        }
        return BytesOf(call);
    }
    if (call.number == SYS_read || call.number == SYS_pread64)
    {
        MakeWritable(call.Pointer<char>(1), static_cast<std::size_t>(call.arguments[2]));
    }
    for (long i = 0; call.number == SYS_readv && i < call.arguments[2]; ++i)
    {
        MakeWritable(call.Pointer<iovec>(1)[i].iov_base, call.Pointer<iovec>(1)[i].iov_len);
    }
    if (file == 0)
    {
        return call.Make();
    }
    if (call.number != SYS_lseek || call.Number(2) == SEEK_END)
    {
        PrivateFiles::RequireUnspoiled(file);
    }
    Unfiltered(SYS_lseek, index, g_cursors[index].offset, SEEK_SET);
    const std::optional<long> read = AnswerOf(call);
    const long result = read ? *read : call.Make();
    g_cursors[index].offset = Unfiltered(SYS_lseek, index, 0, SEEK_CUR);
    return result;
}

/// @return the result of any trapped call, unless the worker must exit
long
Answer(const TrappedCall& call)
{
    switch (call.number)
    {
    case SYS_read:
    case SYS_readv:
    case SYS_pread64:
    case SYS_write:
    case SYS_writev:
    case SYS_pwrite64:
    case SYS_lseek:
    case SYS_ioctl:
        return AtCursor(call);
    case SYS_pipe2:
    case SYS_socket:
        GiveUp(CANNOT_REWIND);
    case SYS_close:
        if (const auto index = static_cast<std::size_t>(call.Number(0)); index < MOST_FILES)
        {
            g_cursors[index].inUse = false;
        }
        return 0;
    case SYS_wait4:
        // The command behind a spool has ended, and any other child could be reaped only once.
        if (int* status = call.Pointer<int>(1))
        {
            *status = 0;
        }
        return call.Number(0) > 0 ? call.Number(0) : -ECHILD;
    default:
        const std::optional<long> result = AnswerOf(call);
        if (!result)
        {
            GiveUp(CANNOT_REWIND);
        }
        return PrivateFiles::Opens(call) ? Reuse(*result) : *result;
    }
}

} // namespace

void
ForbidLastingCalls()
{
    g_descriptors = &**new Shared<Descriptors>; // needed until the process exits
    g_descriptors->nowhere =
        static_cast<int>(Unfiltered(SYS_openat, AT_FDCWD, "/dev/null", O_RDWR));
    const uint64_t nowhere = OpenDescriptor(g_descriptors->nowhere).identity;
    std::vector<int> sinks{STDERR_FILENO, g_descriptors->nowhere};
    for (const OpenDescriptor& file : OpenDescriptor::All())
    {
        if (file.type == S_IFREG)
        {
            Note(file);
        }
        else if (file.identity == nowhere && sinks.size() < FAST_SINKS)
        {
            sinks.push_back(file.number);
        }
    }
    PrivateFiles::BeginRewinding();
    TrappedCall::HandTo(&Answer);
    CallFilter filter;
    filter.On({SYS_mprotect,
               SYS_rt_sigreturn,
               SYS_futex,
               SYS_clock_gettime,
               SYS_gettimeofday,
               SYS_times,
               SYS_fstat,
               SYS_fcntl,
               SYS_fsync,
               SYS_fdatasync,
               SYS_getpid,
               SYS_gettid,
               SYS_tgkill,
               SYS_rt_sigaction,
               SYS_rt_sigprocmask,
               SYS_exit_group},
              SECCOMP_RET_ALLOW);
    filter.AllowUnfiltered();
    filter.OnFiles({SYS_write, SYS_writev, SYS_lseek, SYS_ioctl}, sinks, SECCOMP_RET_ALLOW);
#ifdef SYS_newfstatat
    filter.On({SYS_newfstatat}, SECCOMP_RET_ALLOW);
#endif
    // The traps of AnswerWorkersCalls() go before this.
    filter.OnFileChanges(CallFilter::PRETEND);
    // A large block that malloc mapped earlier must stay, for a checkpoint may still hold it.
    // When it cannot be grown in place, realloc copies it.
    filter.On({SYS_munmap}, CallFilter::PRETEND);
    filter.On({SYS_mremap}, SECCOMP_RET_ERRNO | ENOMEM);
    if (filter.Install(SECCOMP_RET_TRAP) < 0)
    {
        GiveUp(CANNOT_REWIND);
    }
}

} // namespace ns3::rare
