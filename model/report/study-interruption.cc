// SPDX-License-Identifier: GPL-2.0-only

#include "study-interruption.h"

#include <array>
#include <atomic>
#include <chrono>
#include <cstddef>
#include <thread>

namespace ns3::rare
{
namespace
{

using Clock = std::chrono::steady_clock; //!< Of the signals; reading it is safe in a handler

/// The signals of one request arrive within this time. A person presses Ctrl-C again later.
constexpr std::chrono::milliseconds MOMENT(250);

/// mpirun passes SIGTERM on after a second, so only a far later one is a second request.
constexpr std::chrono::seconds PATIENCE(5);

constexpr std::array<int, 4> CAUGHT{SIGINT, SIGTERM, SIGHUP, SIGPIPE}; //!< Unless they are ignored

constexpr Clock::time_point NEVER; //!< Stands for no request

std::array<struct sigaction, CAUGHT.size()> g_callers; //!< What those signals did before
int g_depth = 0;                                       //!< How many Interruptions exist
std::atomic<Clock::time_point> g_requested{NEVER};     //!< When the first signal came
std::atomic<bool> g_lasting{false};                    //!< Whether SIGTERM or SIGHUP has come

/// The handler of the signals.
void
OnSignal(int number)
{
    // SIGPIPE has a handler and is not ignored, because other programs would inherit the latter.
    if (number == SIGPIPE)
    {
        return;
    }
    g_lasting = g_lasting || number != SIGINT;
    const Clock::time_point now = Clock::now();
    if (Clock::time_point first = NEVER; !g_requested.compare_exchange_strong(first, now) &&
                                         now - first > (number == SIGINT ? MOMENT : PATIENCE))
    {
        std::signal(number, SIG_DFL);
        std::raise(number);
    }
}

} // namespace

Interruption::Interruption()
{
    if (g_depth++ > 0)
    {
        return;
    }
    struct sigaction action = {};
    action.sa_handler = &OnSignal;
    action.sa_mask = Signals();
    action.sa_flags = SA_RESTART;
    for (std::size_t i = 0; i < CAUGHT.size(); ++i)
    {
        if (sigaction(CAUGHT[i], nullptr, &g_callers[i]) == 0 && g_callers[i].sa_handler != SIG_IGN)
        {
            sigaction(CAUGHT[i], &action, nullptr);
        }
    }
}

Interruption::~Interruption()
{
    if (--g_depth > 0)
    {
        return;
    }
    // A repeated signal must not meet the default action, for the caller has yet to write its
    // report.
    if (IsRequested())
    {
        std::this_thread::sleep_until(g_requested.load() + MOMENT);
    }
    for (std::size_t i = 0; i < CAUGHT.size(); ++i)
    {
        sigaction(CAUGHT[i], &g_callers[i], nullptr);
    }
    if (!g_lasting)
    {
        g_requested = NEVER;
    }
}

bool
Interruption::IsRequested()
{
    return g_requested.load() != NEVER;
}

bool
Interruption::Await()
{
    for (const auto end = Clock::now() + MOMENT; !IsRequested() && Clock::now() < end;)
    {
        std::this_thread::sleep_for(std::chrono::milliseconds(5));
    }
    return IsRequested();
}

sigset_t
Interruption::Signals()
{
    sigset_t signals;
    sigemptyset(&signals);
    for (const int number : CAUGHT)
    {
        if (number != SIGPIPE)
        {
            sigaddset(&signals, number);
        }
    }
    return signals;
}

} // namespace ns3::rare
