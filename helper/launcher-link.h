// SPDX-License-Identifier: GPL-2.0-only

#ifndef LAUNCHER_LINK_H
#define LAUNCHER_LINK_H

#include "ns3/json-text.h"
#include "ns3/study-settings.h"

#include <sys/un.h>

namespace ns3::rare
{

/**
 * What rare-event-attach and the program that it has started tell each other. The flags come in
 * the environment. The rest goes through a local socket, whose name is among them, and so it
 * passes through any script that starts the program.
 */
struct LauncherLink
{
    /// The environment variable that holds the hand-over, as JSON
    static constexpr const char* HANDOVER = "RARE_EVENT_ATTACH";

    /// The kinds of Parcel that the program sends, each through a connection of its own.
    enum Kind : char
    {
        GUARD = 'g', //!< With the descriptor of a FileGuard
        RUNS = 'r',  //!< It has come to a call of Simulator::Run() that is not the one to study
        BEGIN = 'b', //!< The study begins. The answer holds the launcher's standard output.
    };

    /// @param name of the socket @return its address, which is no file
    static sockaddr_un AddressOf(const std::string& name);

    /// @return the hand-over; null if no launcher has started the program
    static const Json& Handover();

    /// @param name of an attribute in the hand-over @return its value
    static std::string ValueOf(const std::string& name);

    /// When the module is loaded into an ns-3 program: keep that from changing any file.
    static void GuardFiles();

    /// Tell the launcher of a call of Simulator::Run() that is passed over.
    static void NoteRun();

    /**
     * Tell the launcher that the study begins, and take over its standard output and its RngRun.
     * @param program gets its draws, and the time and CPU time since the launcher began
     */
    static void Begin(ProgramControl& program);

    /// @return a warning if the program could not be kept from writing its files
    static std::optional<Diagnostic> GuardFailure();
};

} // namespace ns3::rare

#endif // LAUNCHER_LINK_H
