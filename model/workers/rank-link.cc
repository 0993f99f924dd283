// SPDX-License-Identifier: GPL-2.0-only

// MPI is in a library of its own, so that only programs under mpirun pay for loading it.

#include "rank-link.h"

#include "rank-launch.h"

#include "ns3/rare-event-error.h"

#include <dlfcn.h>
#include <filesystem>
#include <iostream>

namespace ns3::rare
{

namespace
{

RankLink* g_link = nullptr; //!< Once MPI has begun

/// Ends each refusal.
constexpr const char* OR_ELSE = ", or set the attribute Mpi to false for a separate study in each";

/// @param ranks how many were started
/// @return the link from the MPI library; null if MPI cannot begin
RankLink*
LoadLink(long ranks)
{
    Dl_info library{};
    dladdr(&g_link, &library);
    const auto file =
        std::filesystem::path(library.dli_fname).replace_filename("librare-event-mpi.so");
    // Open MPI's own plug-ins look its symbols up globally.
    void* handle = dlopen(file.c_str(), RTLD_NOW | RTLD_GLOBAL);
    void* connect = handle ? dlsym(handle, "RareEventConnectRanks") : nullptr;
    if (!connect)
    {
        Refuse("the program was started as ",
               ranks,
               " ranks, but the module has no MPI (",
               dlerror(),
               "); install libopenmpi-dev and build it again",
               OR_ELSE);
    }
    return reinterpret_cast<RankLink* (*)()>(connect)();
}

} // namespace

RankLink*
ConnectRanks()
{
    const RankLaunch launch = RankLaunch::Own();
    if (launch.ranks <= 1)
    {
        return nullptr;
    }
    if (launch.unsure)
    {
        if (static bool told = false; !std::exchange(told, true))
        {
            std::cerr << Text("Task ",
                              launch.rank,
                              " of this step of ",
                              launch.ranks,
                              " studies alone. For one study in all tasks, use srun --mpi=pmix.\n");
        }
        return nullptr;
    }
    g_link = g_link ? g_link : LoadLink(launch.ranks);
    if (!g_link || g_link->ranks == 1)
    {
        const std::string message = Text("the program was started ",
                                         launch.ranks,
                                         " times, but MPI does not connect them; start it with "
                                         "srun --mpi=pmix or the mpirun of the module's MPI",
                                         OR_ELSE);
        if (launch.rank > 0)
        {
            throw EchoedError(message);
        }
        Refuse(message);
    }
    return g_link;
}

void
DisconnectRanks()
{
    if (g_link)
    {
        g_link->Finish();
    }
}

} // namespace ns3::rare
