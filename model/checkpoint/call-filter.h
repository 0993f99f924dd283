// SPDX-License-Identifier: GPL-2.0-only

#ifndef CALL_FILTER_H
#define CALL_FILTER_H

#include <cstddef>
#include <cstdint>
#include <fcntl.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <vector>

namespace ns3::rare
{

/// A seccomp program. It guards against accidents, not against a hostile simulation.
class CallFilter
{
  public:
    /// The flags of open() with which a file may change
    static constexpr uint32_t WRITING = O_WRONLY | O_RDWR | O_CREAT | O_TRUNC;

    /// @param calls system calls @param action answers them
    void On(std::initializer_list<uint32_t> calls, uint32_t action)
    {
        for (const uint32_t call : calls)
        {
            Load(offsetof(seccomp_data, nr));
            m_code.push_back({BPF_JMP | BPF_JEQ | BPF_K, 0, 1, call});
            Return(action);
        }
    }

    /**
     * @param call a system call
     * @param argument the index of one of its arguments
     * @param bits of that argument
     * @param any whether the action is for calls with any of the bits set, or for those with none
     * @param action answers those calls
     */
    void OnBits(uint32_t call, uint32_t argument, uint32_t bits, bool any, uint32_t action)
    {
        constexpr uint32_t lowHalf = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? 4 : 0;
        Load(offsetof(seccomp_data, nr));
        m_code.push_back({BPF_JMP | BPF_JEQ | BPF_K, 0, 3, call});
        Load(static_cast<uint32_t>(offsetof(seccomp_data, args)) + 8 * argument + lowHalf);
        m_code.push_back({BPF_JMP | BPF_JSET | BPF_K, !any, any, bits});
        Return(action);
    }

    /// @param action answers the calls that change files by their names
    void OnFileChanges(uint32_t action)
    {
        OnBits(SYS_openat, 2, WRITING, true, action);
        On({SYS_unlinkat, SYS_renameat2, SYS_mkdirat, SYS_truncate, SYS_linkat}, action);
        On({SYS_symlinkat, SYS_mknodat, SYS_fchmodat, SYS_fchownat, SYS_utimensat}, action);
#ifdef SYS_renameat
        On({SYS_renameat}, action);
#endif
#ifdef SYS_open
        OnBits(SYS_open, 1, WRITING, true, action);
        On({SYS_creat, SYS_unlink, SYS_rename, SYS_mkdir, SYS_rmdir}, action);
        On({SYS_link, SYS_symlink, SYS_mknod, SYS_chmod, SYS_chown, SYS_lchown}, action);
#endif
    }

    /**
     * Put the filter in force, for this process and all that it starts.
     * @param otherwise answers all other calls
     * @param flags of seccomp()
     * @return as seccomp(): negative if it failed
     */
    int Install(uint32_t otherwise, unsigned long flags = 0)
    {
        Return(otherwise);
        sock_fprog program{static_cast<unsigned short>(m_code.size()), m_code.data()};
        return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0
                   ? -1
                   : static_cast<int>(
                         syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, flags, &program));
    }

  private:
    /// @param offset of the word of seccomp_data that is looked at next
    void Load(uint32_t offset)
    {
        m_code.push_back({BPF_LD | BPF_W | BPF_ABS, 0, 0, offset});
    }

    /// @param action ends the program
    void Return(uint32_t action)
    {
        m_code.push_back({BPF_RET | BPF_K, 0, 0, action});
    }

    std::vector<sock_filter> m_code; //!< The instructions
};

} // namespace ns3::rare

#endif // CALL_FILTER_H
