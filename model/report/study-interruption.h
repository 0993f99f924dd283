// SPDX-License-Identifier: GPL-2.0-only

#ifndef STUDY_INTERRUPTION_H
#define STUDY_INTERRUPTION_H

#include <csignal>

namespace ns3::rare
{

/**
 * While one of these exists, SIGINT, SIGTERM and SIGHUP ask for the report so far, and a closed
 * pipe gives an error in place of SIGPIPE. A signal that the caller ignores stays ignored. They
 * may be nested, and the outermost gives the caller's actions back.
 *
 * One request often comes as several signals: to the whole job, and again from each launcher on the
 * way. So only a signal that comes clearly later ends the process at once.
 *
 * Ctrl-C is forgotten with the outermost object, and a script's next study runs. SIGTERM and SIGHUP
 * are meant for the process, so they interrupt all its later studies too.
 */
class Interruption
{
  public:
    Interruption();
    Interruption(const Interruption&) = delete;
    Interruption& operator=(const Interruption&) = delete;
    ~Interruption();

    /// @return whether the report so far was asked for
    static bool IsRequested();

    /**
     * Wait a moment for a request. A signal to a whole job may reach its workers first.
     * @return IsRequested()
     */
    static bool Await();

    /// @return the signals that are requests
    static sigset_t Signals();
};

} // namespace ns3::rare

#endif // STUDY_INTERRUPTION_H
