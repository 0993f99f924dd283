// SPDX-License-Identifier: GPL-2.0-only

// MPI is in a library of its own, so that only programs under mpirun pay for loading it.

#include "rank-link.h"

#include "ns3/rare-event-error.h"

#include <cstdlib>
#include <dlfcn.h>
#include <filesystem>

namespace ns3::rare
{

namespace
{

RankLink* g_link = nullptr; //!< Once MPI has begun

/// @return how many copies of the program a launcher has started
long
LaunchedRanks()
{
    for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"})
    {
        if (const char* count = std::getenv(name))
        {
            return std::strtol(count, nullptr, 10);
        }
    }
    return 1;
}

} // namespace

RankLink*
ConnectRanks()
{
    const long launched = LaunchedRanks();
    if (launched <= 1)
    {
        return nullptr;
    }
    constexpr const char* OR_ELSE =
        ", or set the attribute Mpi to false for a separate study in each";
    if (!g_link)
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
                   launched,
                   " ranks, but the module has no MPI (",
                   dlerror(),
                   "); install libopenmpi-dev and build it again",
                   OR_ELSE);
        }
        g_link = reinterpret_cast<RankLink* (*)()>(connect)();
    }
    if (g_link->ranks == 1)
    {
        Refuse("the program was started ",
               launched,
               " times, but MPI sees one rank; start it with mpirun or srun --mpi=pmix",
               OR_ELSE);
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
