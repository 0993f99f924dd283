// SPDX-License-Identifier: GPL-2.0-only

#ifndef EXAMPLE_FLAGS_H
#define EXAMPLE_FLAGS_H

#include "ns3/abort-trap.h"
#include "ns3/first-rank.h"
#include "ns3/number-list.h"
#include "ns3/program-flags.h"
#include "ns3/rare-event-error.h"

#include <algorithm>
#include <iostream>

namespace ns3::rare
{

/// The loader calls this before ns-3 reads NS_GLOBAL_VALUE. Only a program can have such an entry.
[[gnu::used, gnu::section(".preinit_array")]] static auto* g_beforeLoading = &TrapAbortWhileLoading;

/**
 * Run a program, and turn bad input into one message.
 * @param program its body
 * @param argc as main() got it
 * @param argv as main() got it
 * @return the exit status
 */
inline int
RunProgram(void (*program)(int, char*[]), int argc, char* argv[])
{
    EndTrapWhileLoading();
    try
    {
        program(argc, argv);
        return 0;
    }
    catch (const EchoedError&)
    {
        return 0; // The first rank has the message, and the exit status.
    }
    catch (const RareEventError& error)
    {
        std::cerr << "error: " << error.what() << std::endl;
        return 1;
    }
}

} // namespace ns3::rare

#endif // EXAMPLE_FLAGS_H
