// SPDX-License-Identifier: GPL-2.0-only

// The library that ConnectRanks() loads.

#include "processor-affinity.h"
#include "rank-link.h"

#include <cstdlib>
#include <list>
#include <mpi.h>
#include <string>

namespace ns3::rare
{

namespace
{

/// A RankLink over a communicator of its own. An error in MPI ends the whole job.
class MpiLink : public RankLink
{
  public:
    MpiLink()
    {
        int begun = 0;
        MPI_Initialized(&begun);
        m_ownsMpi = begun == 0;
        if (m_ownsMpi)
        {
            // Workers are forked, but never touch MPI.
            setenv("OMPI_MCA_mpi_warn_on_fork", "0", 0);
            MPI_Init(nullptr, nullptr);
        }
        MPI_Comm_dup(MPI_COMM_WORLD, &m_all);
        MPI_Comm_rank(m_all, &rank);
        MPI_Comm_size(m_all, &ranks);
        MPI_Comm host = MPI_COMM_NULL;
        MPI_Comm_split_type(m_all, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host);
        MPI_Comm_size(host, &ranksOnHost);
        ProcessorAffinity all = ProcessorAffinity::Own();
        MPI_Allreduce(MPI_IN_PLACE, all.mask.data(), sizeof(all.mask), MPI_BYTE, MPI_BOR, host);
        processorsOnHost = all.Count();
        MPI_Comm_free(&host);
    }

    void Send(int to, std::string message) override
    {
        auto& [request, text] = m_leaving.emplace_back(MPI_REQUEST_NULL, std::move(message));
        MPI_Isend(text.data(), static_cast<int>(text.size()), MPI_BYTE, to, 0, m_all, &request);
    }

    std::optional<std::pair<int, std::string>> Receive() override
    {
        m_leaving.remove_if([](auto& leaving) {
            int left = 0;
            MPI_Test(&leaving.first, &left, MPI_STATUS_IGNORE);
            return left != 0;
        });
        int waiting = 0;
        MPI_Status status;
        MPI_Iprobe(MPI_ANY_SOURCE, 0, m_all, &waiting, &status);
        if (waiting == 0)
        {
            return std::nullopt;
        }
        int size = 0;
        MPI_Get_count(&status, MPI_BYTE, &size);
        std::string text(static_cast<std::size_t>(size), '\0');
        MPI_Recv(text.data(), size, MPI_BYTE, status.MPI_SOURCE, 0, m_all, MPI_STATUS_IGNORE);
        return {{status.MPI_SOURCE, std::move(text)}};
    }

    void Flush() override
    {
        for (auto& leaving : m_leaving)
        {
            MPI_Wait(&leaving.first, MPI_STATUS_IGNORE);
        }
        m_leaving.clear();
    }

    void Finish() override
    {
        int ended = 0;
        MPI_Finalized(&ended);
        if (m_ownsMpi && ended == 0)
        {
            MPI_Finalize();
        }
    }

  private:
    bool m_ownsMpi{false};         //!< Whether the program left MPI_Init() to this
    MPI_Comm m_all{MPI_COMM_NULL}; //!< All ranks
    std::list<std::pair<MPI_Request, std::string>> m_leaving; //!< Messages that are being sent
};

/// @return false if MPI_Init() would abort, as Open MPI's does in a Slurm step that it cannot use
bool
CanBegin()
{
#ifdef OPEN_MPI
    int begun = 0;
    MPI_Initialized(&begun);
    if (begun != 0 || std::getenv("PMIX_RANK") || std::getenv("OMPI_COMM_WORLD_SIZE") ||
        !std::getenv("SLURM_STEP_ID"))
    {
        return true;
    }
    // Without PMIx it needs a component for an older interface, which few builds have. Each
    // component has a variable with its version. These can be looked up before MPI_Init().
    int threads = 0;
    MPI_T_init_thread(MPI_THREAD_SINGLE, &threads);
    const auto has = [](const std::string& component) {
        int index = 0;
        const std::string name = "pmix_" + component + "_major_version";
        return MPI_T_cvar_get_index(name.c_str(), &index) == MPI_SUCCESS;
    };
    return has("s1") || has("cray") || (has("s2") && std::getenv("PMI_FD"));
#else
    return true;
#endif
}

} // namespace

/// @return the link, which lasts until the process exits; null if MPI cannot begin
extern "C" RankLink*
RareEventConnectRanks()
{
    if (!CanBegin())
    {
        return nullptr;
    }
    static auto* const link = new MpiLink;
    // A rank that fails does not wait for the others: mpirun then ends them.
    on_exit(
        [](int status, void*) {
            if (status == 0)
            {
                link->Finish();
            }
        },
        nullptr);
    return link;
}

} // namespace ns3::rare
