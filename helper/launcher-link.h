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
        GUARD = 'g',  //!< With the descriptor of a FileGuard
        RUNS = 'r',   //!< It has come to a call of Simulator::Run() that is not the one to study
        BEGIN = 'b',  //!< The study begins. The answer holds the launcher's standard output.
        DONE = 'd',   //!< The report is out. A script may hide the program's exit status.
        FAILED = 'f', //!< An error has been printed
    };

    /// @param name of the socket @return its address, which is no file
    static sockaddr_un AddressOf(const std::string& name);

    /// @return the hand-over; null if no launcher has started the program
    static const Json& Handover();

    /// @param name of an attribute in the hand-over @return its value
    static std::string ValueOf(const std::string& name);

    /// @return whether the launcher has asked for a replay, in which the program runs as usual
    static bool Replays();

    /// When the module is loaded: choose its simulator, and keep an ns-3 program from changing
    /// files.
    static void TakeOver();

    /// @param kind is told to the launcher, if there is one
    static void Tell(Kind kind);

    /// Print an error, tell the launcher of it, and end the process. @param message the error
    [[noreturn]] static void Fail(const std::string& message);

    /**
     * Tell the launcher that the study begins, and take over its standard output and its RngRun.
     * From now on the program dies with the launcher.
     * @param program gets its draws, and the time and CPU time since the launcher began
     */
    static void Begin(ProgramControl& program);

    /**
     * @param program one that is built for another ns-3
     * @param core the library of ns-3's core that it loads
     * @param own that of the module
     * @return the error
     */
    static std::string OtherNs3(std::string_view program,
                                std::string_view core,
                                const std::string& own);

    /// @return a warning if the program could not be kept from writing its files
    static std::optional<Diagnostic> GuardFailure();
};

} // namespace ns3::rare

#endif // LAUNCHER_LINK_H
