// SPDX-License-Identifier: GPL-2.0-only

#include "worker-pool.h"

#include "ns3/split-mix.h"

#include <csignal>

namespace ns3::rare
{

namespace
{

struct sigaction g_callersChild; //!< What SIGCHLD did before the pool

} // namespace

WorkerPool::WorkerPool(uint32_t jobs)
    : m_workers{jobs}
{
    struct sigaction action = {};
    action.sa_handler = SIG_DFL; // Another action may reap the workers before the pool does.
    sigaction(SIGCHLD, &action, &g_callersChild);
}

WorkerPool::~WorkerPool()
{
    sigaction(SIGCHLD, &g_callersChild, nullptr);
}

void
WorkerPool::Join(RankTeam& ranks, const std::string& identity)
{
    m_workers = ranks.Gather(static_cast<uint32_t>(m_workers[0]), identity);
    m_team = &ranks;
}

JobSeries::End
WorkerPool::Run(JobSeries& series)
{
    const uint64_t name = m_team ? Mixed(series.key, ++m_seriesRun) : 0;
    return (m_team && !m_team->Leads() ? FollowSeries : LeadSeries)(*this, series, name);
}

std::optional<JobSeries::End>
WorkerPool::Alarm() const
{
    if (Interruption::IsRequested() || Clock::now() >= deadline)
    {
        return Interruption::IsRequested() ? JobSeries::INTERRUPTED : JobSeries::TIME_LIMIT;
    }
    return std::nullopt;
}

} // namespace ns3::rare
