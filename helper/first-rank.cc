// SPDX-License-Identifier: GPL-2.0-only

#include "first-rank.h"

#include "rare-event-helper.h"

#include "ns3/boolean.h"
#include "ns3/rank-launch.h"
#include "ns3/rare-event-error.h"

#include <cstdlib>

namespace ns3::rare
{

namespace
{

/// Keeps a refusal. It is in the environment, so that rare-event-attach hands it to the program.
constexpr const char* REFUSAL = "RARE_EVENT_REFUSAL";

/// @return whether the ranks of a launch share their study, as far as Mpi's default tells
bool
Shares(const RankLaunch& launch)
{
    if (launch.ranks <= 1 || launch.unsure)
    {
        return false;
    }
    BooleanValue mpi;
    RareEventHelper().GetAttribute("Mpi", mpi);
    return mpi.Get();
}

} // namespace

bool
IsLaterRank()
{
    const RankLaunch launch = RankLaunch::Own();
    return launch.rank > 0 && Shares(launch);
}

void
CheckOnFirstRank(const std::function<void()>& check)
{
    const RankLaunch launch = RankLaunch::Own();
    if (!Shares(launch))
    {
        check();
        return;
    }
    try
    {
        if (launch.rank == 0)
        {
            check();
        }
    }
    catch (const RareEventError& error)
    {
        setenv(REFUSAL, error.what(), 0);
    }
}

void
RequireCheckPassed()
{
    if (const char* refusal = std::getenv(REFUSAL))
    {
        Refuse(refusal);
    }
}

} // namespace ns3::rare
