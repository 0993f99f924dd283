// SPDX-License-Identifier: GPL-2.0-only

#include "launcher-link.h"

#include "file-guard.h"

#include "ns3/descriptor-passing.h"
#include "ns3/process-memory.h"
#include "ns3/program-restarter.h"
#include "ns3/random-streams.h"
#include "ns3/rng-seed-manager.h"

#include <ctime>
#include <iostream>
#include <sys/resource.h>
#include <sys/socket.h>

namespace ns3::rare
{
namespace
{

bool g_guarded = false; //!< Whether a FileGuard is in force

/// @return the answer of the launcher to a parcel; an empty one if there is no launcher to ask
Parcel
Ask(const Parcel& parcel)
{
    if (LauncherLink::Handover().is_null() || RestartedJob::Own())
    {
        return {};
    }
    const sockaddr_un address = LauncherLink::AddressOf(LauncherLink::Handover().at("socket"));
    const int link = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0);
    const bool sent =
        connect(link, reinterpret_cast<const sockaddr*>(&address), sizeof(address)) == 0 &&
        SendParcel(link, parcel);
    Parcel answer = sent ? ReceiveParcel(link) : Parcel();
    close(link);
    return answer;
}

/// What the module does when it is loaded, before the program's own code runs.
const bool g_loaded = [] {
    ProgramRestarter::ServeIfRestarted();
    LauncherLink::GuardFiles();
    return true;
}();

} // namespace

sockaddr_un
LauncherLink::AddressOf(const std::string& name)
{
    sockaddr_un address{};
    address.sun_family = AF_UNIX;
    name.copy(&address.sun_path[1], sizeof(address.sun_path) - 1);
    return address;
}

const Json&
LauncherLink::Handover()
{
    static const char* const text = std::getenv(HANDOVER);
    static const Json& handover = *new Json(text ? ParseJson(text) : Json());
    return handover;
}

std::string
LauncherLink::ValueOf(const std::string& name)
{
    // Names of files need not be UTF-8, and so each value has a variable of its own.
    const char* value = std::getenv(Text(HANDOVER, "_", name).c_str());
    return value ? value : "";
}

void
LauncherLink::GuardFiles()
{
    // A script that builds the program, or writes its input, must be free to do so. And without a
    // launcher to answer them, all guarded calls would fail.
    if (Handover().is_null() || !ProgramNeeds("libns3") || Ask({GUARD}).kind != GUARD)
    {
        return;
    }
    if (const int listener = FileGuard::Install(); listener >= 0)
    {
        g_guarded = Ask({GUARD, {listener}}).kind == GUARD;
        close(listener);
    }
}

void
LauncherLink::NoteRun()
{
    Ask({RUNS});
}

void
LauncherLink::Begin(ProgramControl& program)
{
    std::cout << std::flush;
    std::fflush(nullptr);
    // Earlier calls of Run() may have drawn what this one uses.
    program.draws = CountDraws(true);
    rusage children{};
    getrusage(RUSAGE_CHILDREN, &children);
    program.cpuSeconds = static_cast<double>(std::clock()) / CLOCKS_PER_SEC +
                         static_cast<double>(children.ru_utime.tv_sec + children.ru_stime.tv_sec);
    if (Handover().is_null())
    {
        return;
    }
    for (const int output : Ask({BEGIN}).files)
    {
        dup2(output, STDOUT_FILENO);
        close(output);
    }
    unsetenv("LD_PRELOAD"); // for gnuplot
    program.began =
        decltype(program.began)(std::chrono::nanoseconds(Handover().at("began").get<int64_t>()));
    program.cpuSeconds += Handover().at("cpuSeconds").get<double>();
    if (Handover().contains("run"))
    {
        RngSeedManager::SetRun(Handover()["run"]);
    }
}

std::optional<Diagnostic>
LauncherLink::GuardFailure()
{
    if (g_guarded || Handover().is_null())
    {
        return std::nullopt;
    }
    return {
        {Diagnostic::FILES_WRITTEN,
         "The files that the program opened before Simulator::Run(), such as pcap files, were "
         "made or emptied as in any run. Preventing that needs Linux 5.9, and a program that is "
         "linked to ns-3 itself. Run it in a folder of its own."}};
}

} // namespace ns3::rare
