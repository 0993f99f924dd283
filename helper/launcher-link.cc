// SPDX-License-Identifier: GPL-2.0-only

#include "launcher-link.h"

#include "file-guard.h"
#include "study-replay.h"

#include "ns3/descriptor-passing.h"
#include "ns3/global-override.h"
#include "ns3/process-memory.h"
#include "ns3/program-restarter.h"
#include "ns3/random-streams.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/string.h"

#include <algorithm>
#include <csignal>
#include <ctime>
#include <fcntl.h>
#include <iostream>
#include <sys/resource.h>
#include <sys/socket.h>

namespace ns3::rare
{
namespace
{

bool g_guarded = false; //!< Whether a FileGuard is in force

/// @return the library of ns-3's core that the program's own file is linked to, or nothing
std::string_view
CoreOfProgram()
{
    for (const std::string_view library : ProgramNeeds())
    {
        if (library.rfind("libns3", 0) == 0 && library.find("-core") != std::string_view::npos)
        {
            return library;
        }
    }
    return {};
}

/// @return whether the program's own file is linked to ns-3, as a script's interpreter is not
bool
IsNs3Program()
{
    const auto libraries = ProgramNeeds();
    return std::any_of(libraries.begin(), libraries.end(), [](std::string_view library) {
        return library.rfind("libns3", 0) == 0;
    });
}

/**
 * @param parcel is sent to the launcher
 * @param lasts whether the connection stays open, and its end kills the program
 * @return the answer; an empty one if there is no launcher to ask
 */
Parcel
Ask(const Parcel& parcel, bool lasts = false)
{
    if (!LauncherLink::Handover().contains("socket") || RestartedJob::Own())
    {
        return {};
    }
    const sockaddr_un address = LauncherLink::AddressOf(LauncherLink::Handover().at("socket"));
    const int link = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0);
    const bool sent =
        connect(link, reinterpret_cast<const sockaddr*>(&address), sizeof(address)) == 0 &&
        SendParcel(link, parcel);
    Parcel answer = sent ? ReceiveParcel(link) : Parcel();
    if (lasts && answer.kind == parcel.kind)
    {
        fcntl(link, F_SETOWN, getpid());
        fcntl(link, F_SETSIG, SIGKILL);
        fcntl(link, F_SETFL, O_ASYNC);
        return answer;
    }
    close(link);
    return answer;
}

/// What the module does when it is loaded, before the program's own code runs.
const bool g_loaded = [] {
    LauncherLink::TakeOver();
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

bool
LauncherLink::Replays()
{
    return Handover().contains("replays");
}

void
LauncherLink::TakeOver()
{
    const bool attached = !Handover().is_null();
    if (attached)
    {
        // A program may name the default simulator itself, as a file of ConfigStore does.
        OverrideGlobal("SimulatorImplementationType", [](const AttributeValue& type) {
            const auto* name = dynamic_cast<const StringValue*>(&type);
            return name && name->Get() == "ns3::DefaultSimulatorImpl"
                       ? Create<StringValue>("ns3::RareEventSimulatorImpl")
                       : nullptr;
        });
    }
    if (const std::string_view core = CoreOfProgram();
        attached && !core.empty() && core != Handover().at("core").get<std::string>())
    {
        Fail(OtherNs3(program_invocation_name, core, Handover().at("core")));
    }
    ProgramRestarter::ServeIfRestarted(attached && !Replays() && IsNs3Program());
    if (Replays() && !RestartedJob::Own())
    {
        PrepareLaunchedReplay(IsNs3Program());
        return;
    }
    // A script that builds the program, or writes its input, must be free to do so. And without a
    // launcher to answer them, all guarded calls would fail.
    if (!attached || !IsNs3Program() || Ask({GUARD}).kind != GUARD)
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
LauncherLink::Tell(Kind kind)
{
    Ask({kind});
}

void
LauncherLink::Fail(const std::string& message)
{
    std::cout << std::flush;
    std::fflush(nullptr);
    std::fprintf(stderr, "error: %s\n", message.c_str());
    Tell(FAILED);
    _exit(1);
}

std::string
LauncherLink::OtherNs3(std::string_view program, std::string_view core, const std::string& own)
{
    return Text("'",
                program,
                "' is built for another ns-3 version or profile: it loads ",
                core,
                ", and this module ",
                own,
                "; build the module in the program's ns-3 tree");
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
    if (Handover().is_null() || Replays())
    {
        return;
    }
    program.command = ValueOf("Command");
    const Parcel answer = Ask({BEGIN}, true);
    if (answer.kind == FAILED)
    {
        Refuse("the script starts a second simulation, and only the first was studied; attach to "
               "each by itself");
    }
    for (const int output : answer.files)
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
