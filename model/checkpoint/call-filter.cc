// SPDX-License-Identifier: GPL-2.0-only

#include "call-filter.h"

#include "process-memory.h"
#include "trapped-call.h"

#include <algorithm>
#include <cerrno>
#include <cstddef>
#include <sys/prctl.h>
#include <unistd.h>

namespace ns3::rare
{
namespace
{

/// The offset of the low half of a 64-bit word
constexpr uint32_t LOW_HALF = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? 4 : 0;
constexpr uint32_t CALL = offsetof(seccomp_data, nr);                    //!< The call's number
constexpr uint32_t CALLER = offsetof(seccomp_data, instruction_pointer); //!< Its address

/// @return the offset of the low half of an argument
constexpr uint32_t
Argument(uint32_t index)
{
    return static_cast<uint32_t>(offsetof(seccomp_data, args)) + 8 * index + LOW_HALF;
}

} // namespace

void
CallFilter::On(const std::vector<uint32_t>& calls, uint32_t action)
{
    Load(CALL);
    for (const uint32_t call : calls)
    {
        m_code.push_back({BPF_JMP | BPF_JEQ | BPF_K, 0, 1, call});
        Return(action);
    }
}

void
CallFilter::OnBits(uint32_t call, uint32_t argument, uint32_t bits, bool any, uint32_t action)
{
    Load(CALL);
    m_code.push_back({BPF_JMP | BPF_JEQ | BPF_K, 0, 3, call});
    Load(Argument(argument));
    m_code.push_back({BPF_JMP | BPF_JSET | BPF_K, !any, any, bits});
    Return(action);
}

void
CallFilter::OnFiles(const std::vector<uint32_t>& calls,
                    const std::vector<int>& files,
                    uint32_t action)
{
    for (const uint32_t call : files.empty() ? std::vector<uint32_t>() : calls)
    {
        Load(CALL);
        m_code.push_back({BPF_JMP | BPF_JEQ | BPF_K, 1, 0, call});
        m_code.push_back({BPF_JMP | BPF_JA, 0, 0, static_cast<uint32_t>(1 + 2 * files.size())});
        Load(Argument(0));
        for (const int file : files)
        {
            m_code.push_back({BPF_JMP | BPF_JEQ | BPF_K, 0, 1, static_cast<uint32_t>(file)});
            Return(action);
        }
    }
}

void
CallFilter::OnFileChanges(uint32_t action)
{
    OnBits(SYS_openat, 2, WRITING, true, action);
    On({SYS_unlinkat, SYS_renameat2, SYS_mkdirat, SYS_truncate, SYS_linkat, SYS_symlinkat}, action);
    On({SYS_mknodat, SYS_fchmodat, SYS_fchownat, SYS_utimensat, SYS_fchmod, SYS_fchown}, action);
    On({SYS_setxattr, SYS_lsetxattr, SYS_removexattr, SYS_lremovexattr}, action);
    On({SYS_fsetxattr, SYS_fremovexattr}, action);
#ifdef SYS_renameat
    On({SYS_renameat}, action);
#endif
#ifdef SYS_open
    OnBits(SYS_open, 1, WRITING, true, action);
    On({SYS_creat, SYS_unlink, SYS_rename, SYS_mkdir, SYS_rmdir, SYS_utime, SYS_utimes}, action);
    On({SYS_link, SYS_symlink, SYS_mknod, SYS_chmod, SYS_chown, SYS_lchown}, action);
#endif
#ifdef SYS_openat2
    // A filter cannot see the flags of this call. Its callers fall back to openat().
    On({SYS_openat2}, SECCOMP_RET_ERRNO | ENOSYS);
#endif
}

void
CallFilter::AllowUnfiltered()
{
    Load(Argument(5));
    m_code.push_back({BPF_JMP | BPF_JEQ | BPF_K, 0, 1, TrappedCall::PASSWORD});
    Return(SECCOMP_RET_ALLOW);
}

void
CallFilter::InOwnCode(const CallFilter& rules)
{
    for (const MemoryRange& code : CodeOfCLibrary())
    {
        // A filter compares 32 bits at a time, so a range is cut where its high half changes.
        const uint64_t end = reinterpret_cast<uintptr_t>(code.end);
        for (uint64_t first = reinterpret_cast<uintptr_t>(code.begin); first < end;)
        {
            const uint64_t last = std::min(first | UINT32_MAX, end);
            Load(CALLER + 4 - LOW_HALF);
            m_code.push_back({BPF_JMP | BPF_JEQ | BPF_K, 0, 3, static_cast<uint32_t>(first >> 32)});
            Load(CALLER + LOW_HALF);
            m_code.push_back({BPF_JMP | BPF_JGE | BPF_K, 0, 1, static_cast<uint32_t>(first)});
            m_code.push_back({BPF_JMP | BPF_JGT | BPF_K, 0, 1, static_cast<uint32_t>(last)});
            m_code.push_back({BPF_JMP | BPF_JA, 0, 0, static_cast<uint32_t>(rules.m_code.size())});
            m_code.insert(m_code.end(), rules.m_code.begin(), rules.m_code.end());
            first = last + 1;
        }
    }
}

int
CallFilter::Install(uint32_t otherwise, unsigned long flags)
{
    Return(otherwise);
    sock_fprog program{static_cast<unsigned short>(m_code.size()), m_code.data()};
    return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0
               ? -1
               : static_cast<int>(syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, flags, &program));
}

void
CallFilter::Load(uint32_t offset)
{
    m_code.push_back({BPF_LD | BPF_W | BPF_ABS, 0, 0, offset});
}

void
CallFilter::Return(uint32_t action)
{
    m_code.push_back({BPF_RET | BPF_K, 0, 0, action});
}

} // namespace ns3::rare
