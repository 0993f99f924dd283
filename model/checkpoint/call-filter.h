// SPDX-License-Identifier: GPL-2.0-only

#ifndef CALL_FILTER_H
#define CALL_FILTER_H

#include <cstdint>
#include <fcntl.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/syscall.h>
#include <vector>

namespace ns3::rare
{

/// A seccomp program. It guards against accidents, not against a hostile simulation.
class CallFilter
{
  public:
    /// The flags of open() with which a file may change
    static constexpr uint32_t WRITING = O_WRONLY | O_RDWR | O_CREAT | O_TRUNC;

    /// An action: the call is skipped, and returns 0
    static constexpr uint32_t PRETEND = SECCOMP_RET_ERRNO;

    /// @param calls system calls @param action answers them
    void On(const std::vector<uint32_t>& calls, uint32_t action);

    /**
     * @param call a system call
     * @param argument the index of one of its arguments
     * @param bits of that argument
     * @param any whether the action is for calls with any of the bits set, or for those with none
     * @param action answers those calls
     */
    void OnBits(uint32_t call, uint32_t argument, uint32_t bits, bool any, uint32_t action);

    /**
     * @param calls system calls whose first argument is a descriptor
     * @param files some descriptors
     * @param action answers the calls on those
     */
    void OnFiles(const std::vector<uint32_t>& calls,
                 const std::vector<int>& files,
                 uint32_t action);

    /// @param action answers the calls that change files by their names, or a mode or an owner
    void OnFileChanges(uint32_t action);

    /// Allow the calls that Unfiltered() makes.
    void AllowUnfiltered();

    /**
     * A program that is executed keeps the filter but loses the signal handlers, so a trap would
     * kill it. Its C library lies at another address.
     * @param rules hold only for the calls that this process's own C library makes
     */
    void InOwnCode(const CallFilter& rules);

    /**
     * Put the filter in force, for this thread and all that it starts.
     * @param otherwise answers all other calls
     * @param flags of seccomp()
     * @return as seccomp(): negative if it failed
     */
    int Install(uint32_t otherwise, unsigned long flags = 0);

  private:
    /// @param offset of the word of seccomp_data that is looked at next
    void Load(uint32_t offset);

    /// @param action ends the program
    void Return(uint32_t action);

    std::vector<sock_filter> m_code; //!< The instructions
};

} // namespace ns3::rare

#endif // CALL_FILTER_H
