// SPDX-License-Identifier: GPL-2.0-only

#ifndef FILE_GUARD_H
#define FILE_GUARD_H

#include <cstdint>
#include <map>
#include <string>
#include <sys/types.h>

struct seccomp_notif;

namespace ns3::rare
{

/**
 * Keeps an attached program from changing the user's files, until its study begins.
 *
 * The program's system calls on files are sent to the launcher, by seccomp. A file that the program
 * opens for writing is replaced by a nameless copy, which it gets again when it opens that name
 * later. Removing, renaming and the like only seem to succeed. When the study begins the guard is
 * lifted, so that the report can be written; the workers have a filter of their own.
 */
class FileGuard
{
  public:
    /// In the program: @return the descriptor for the launcher; negative if the kernel is too old
    static int Install();

    /// @param listener from Install(); it is closed with this
    explicit FileGuard(int listener);

    FileGuard(const FileGuard&) = delete;
    FileGuard& operator=(const FileGuard&) = delete;
    ~FileGuard();

    /// Answer a call of the program, when Listener() is readable.
    void Answer();

    /// Let all further changes through.
    void Lift()
    {
        m_lifted = true;
    }

    /// @return the descriptor to wait on
    int Listener() const
    {
        return m_listener;
    }

  private:
    static constexpr int PASS = INT32_MIN; //!< In place of a result: the kernel is to do the call

    /**
     * @param call one that opens a file
     * @param path its name; empty if that cannot be read
     * @param flags those of open()
     * @return the call's result, minus an errno, or PASS
     */
    int Open(const seccomp_notif& call, const std::string& path, int flags);

    const int m_listener;                //!< See Listener()
    bool m_lifted{false};                //!< See Lift()
    std::map<std::string, int> m_copies; //!< The descriptors of the nameless files, by name
};

} // namespace ns3::rare

#endif // FILE_GUARD_H
