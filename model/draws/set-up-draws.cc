// SPDX-License-Identifier: GPL-2.0-only

#include "set-up-draws.h"

#include <cmath>
#include <csignal>
#include <sys/time.h>

namespace ns3::rare
{
namespace
{

DrawWatch* g_watch = nullptr; //!< See SetUpDraws::Watch()

} // namespace

void
SetUpDraws::Begin() const
{
    PinRun(seed);
    if (cpuSeconds > 0)
    {
        const itimerval limit{{}, {static_cast<time_t>(std::ceil(cpuSeconds)), 0}};
        std::signal(SIGPROF, SIG_DFL);
        setitimer(ITIMER_PROF, &limit, nullptr);
    }
    if (watched)
    {
        g_watch = new DrawWatch({});
    }
    if (order)
    {
        Watch().Force(*order);
    }
}

DrawWatch&
SetUpDraws::Watch()
{
    NS_ASSERT(g_watch);
    return *g_watch;
}

} // namespace ns3::rare
