// SPDX-License-Identifier: GPL-2.0-only

#include "study-replay.h"

#include "launcher-link.h"

#include "ns3/path-replay.h"
#include "ns3/rare-event-error.h"

#include <iostream>
#include <unistd.h>

namespace ns3::rare
{
namespace
{

pid_t g_awaited = 0; //!< The process that must come to a replay; not the ones that it forks

/// Have a program fail if it exits before the event of its path.
void
AwaitReplay()
{
    const auto check = [](int status, void*) {
        if (status != 0 || getpid() != g_awaited)
        {
            return;
        }
        try
        {
            HasReplayed() ? ConcludeReplay()
                          : Refuse("the program has ended before the run that the path is of; give "
                                   "it the arguments that it had, which are in the path's file");
        }
        catch (const RareEventError& error)
        {
            LauncherLink::Fail(error.what());
        }
        LauncherLink::Tell(LauncherLink::DONE);
    };
    g_awaited = getpid();
    on_exit(check, nullptr);
}

} // namespace

std::optional<RareEventReport>
ReplayStudy(const std::string& file,
            bool breaks,
            const ProgramControl& program,
            const std::function<MeasureList()>& measures)
{
    if (HasReplayed())
    {
        std::cerr << "The replay is over, and the program's later studies are left out."
                  << std::endl;
        std::exit(0);
    }
    const SavedPath path = SavedPath::Read(file);
    path.RequireOwnProgram();
    // The latest handler runs first, while the program's own objects are still there.
    AwaitReplay();
    if (program.study > 0 && program.study < path.study)
    {
        std::cerr << "The path is of the program's study number " << path.study
                  << ", so study number " << program.study << " is made again." << std::endl;
        return std::nullopt;
    }
    if (program.study != path.study || program.call != path.call ||
        (path.setUp == SavedPath::REBUILT && !program.rebuild))
    {
        Refuse("the path '",
               file,
               "' is from another study of the program than this one; give it the arguments that "
               "it had, or save new paths");
    }
    Replay(
        path,
        [&](bool rebuilds) { return rebuilds ? program.rebuild() : measures(); },
        breaks);
    LauncherLink::Tell(LauncherLink::DONE);
    // The program may go on to read its estimates, but must not write them over those of the study.
    RareEventReport report = path.report.value_or(RareEventReport());
    report.silent = true;
    return report;
}

void
PrepareLaunchedReplay(bool isProgram)
{
    try
    {
        PrepareReplay(SavedPath::Read(LauncherLink::ValueOf("Replay")),
                      isProgram,
                      LauncherLink::ValueOf("Break") == "true");
    }
    catch (const RareEventError& error)
    {
        LauncherLink::Fail(error.what());
    }
    if (isProgram)
    {
        AwaitReplay();
    }
}

} // namespace ns3::rare
