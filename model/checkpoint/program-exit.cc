// SPDX-License-Identifier: GPL-2.0-only

#include "program-exit.h"

#include <csetjmp>
#include <cstdlib>
#include <pthread.h>
#include <utility>

namespace ns3::rare
{
namespace
{

std::jmp_buf* g_catcher = nullptr; //!< In the Catch() that is running, if one is
pthread_t g_thread;                //!< That runs the events
bool g_watching = false;           //!< Whether the exit handler is registered
bool g_happened = false;           //!< See HasHappened()

/// Register the handlers. They run before those that would destroy the program's objects.
void
Watch()
{
    g_watching = true;
    g_thread = pthread_self();
    on_exit(
        [](int status, void*) {
            g_watching = false;
            if (status == 0)
            {
                ProgramExit::Leave();
            }
            g_catcher = nullptr; // A failure stays one, whatever the other handlers do.
        },
        nullptr);
    // A process that an event forks exits for itself.
    pthread_atfork(nullptr, nullptr, [] { g_catcher = nullptr; });
}

} // namespace

bool
ProgramExit::Catch(void (*body)(void*), void* argument)
{
    if (!g_watching)
    {
        Watch();
    }
    std::jmp_buf catcher;
    if (_setjmp(catcher) != 0)
    {
        return g_happened = true;
    }
    g_catcher = &catcher;
    body(argument);
    g_catcher = nullptr;
    return false;
}

void
ProgramExit::Leave()
{
    if (g_catcher && pthread_equal(g_thread, pthread_self()))
    {
        // As in exit(), the objects of the frames that are left are not destroyed.
        _longjmp(*std::exchange(g_catcher, nullptr), 1);
    }
}

bool
ProgramExit::IsWatched()
{
    return g_catcher != nullptr;
}

bool
ProgramExit::HasHappened()
{
    return g_happened;
}

} // namespace ns3::rare
