// SPDX-License-Identifier: GPL-2.0-only

#ifndef FILE_GUARD_H
#define FILE_GUARD_H

#include <cstdint>
#include <map>
#include <optional>
#include <set>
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
 * later, or looks for it. Removing and renaming change only those names. All else only seems to
 * succeed. When the study begins the guard is lifted for it, so that the report can be written; the
 * workers have a filter of their own. The program's other threads, and the commands that it has
 * started, stay guarded.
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

    /**
     * Let through the further changes of the thread that makes the study, and of what it starts.
     * @param program its process
     */
    void Lift(pid_t program);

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

    /**
     * @param call one that looks for a file, as stat() and access() do
     * @param path its name
     * @param status the index of the argument that takes the file's status, if there is one
     * @return as Open()
     */
    int LookFor(const seccomp_notif& call,
                const std::string& path,
                std::optional<int> status) const;

    /**
     * @param call one that renames or removes a file
     * @param from its name
     * @param to its new name; empty if it is removed
     * @return as Open()
     */
    int Move(const seccomp_notif& call, const std::string& from, const std::string& to);

    /// @param path a name, which is the user's file's again
    void Forget(const std::string& path);

    /// @param thread any @return whether its changes are let through
    bool IsFree(pid_t thread) const;

    const int m_listener;                //!< See Listener()
    pid_t m_program{0};                  //!< See Lift(); 0 before it
    std::set<pid_t> m_older;             //!< The processes and threads that there were then
    std::map<std::string, int> m_copies; //!< The descriptors of the nameless files, by name;
                                         //!< negative for a name that was removed
};

} // namespace ns3::rare

#endif // FILE_GUARD_H
