// SPDX-License-Identifier: GPL-2.0-only

#ifndef WORKER_POOL_H
#define WORKER_POOL_H

#include "job-series.h"
#include "rank-team.h"

#include "ns3/study-interruption.h"

#include <chrono>

namespace ns3::rare
{

/// Runs series of jobs, each job in a forked process, on this host and on any other ranks.
class WorkerPool
{
  public:
    using Clock = std::chrono::steady_clock; //!< Of the time limit

    /// @param jobs the most workers at once on this rank.
    explicit WorkerPool(uint32_t jobs);
    WorkerPool(const WorkerPool&) = delete;
    WorkerPool& operator=(const WorkerPool&) = delete;
    ~WorkerPool();

    /**
     * Share all further series with other ranks.
     * @param ranks which must outlive those
     * @param identity as for RankTeam::Gather()
     */
    void Join(RankTeam& ranks, const std::string& identity);

    /**
     * A RareEventError in a worker is thrown again here. No worker outlives the call.
     * @param[in,out] series the jobs
     * @return why it ended
     */
    JobSeries::End Run(JobSeries& series);

    /// @return why a series must end now, if it must
    std::optional<JobSeries::End> Alarm() const;

    /// @return the ranks of Join(); null before it
    RankTeam* Team() const
    {
        return m_team;
    }

    /// @return the number of workers on each rank, as far as this rank knows
    const std::vector<uint64_t>& Workers() const
    {
        return m_workers;
    }

    Clock::time_point deadline{Clock::time_point::max()}; //!< When to give up
    std::function<void()> onWait;                         //!< Called a few times a second
    double cpuSeconds{0}; //!< Of this rank's workers that have ended, and of recalled jobs

  private:
    Interruption m_interruption;     //!< Catches the requests to end, while the pool exists
    RankTeam* m_team{nullptr};       //!< See Team()
    std::vector<uint64_t> m_workers; //!< See Workers()
    uint64_t m_seriesRun{0};         //!< How many series were shared with other ranks
};

/**
 * Hand out the jobs of a series, as the first or only rank.
 * @param pool the workers
 * @param series the jobs
 * @param name of the series in messages
 * @return why it ended
 */
JobSeries::End LeadSeries(WorkerPool& pool, JobSeries& series, uint64_t name);

/// Do as the first rank says. @copydetails LeadSeries
JobSeries::End FollowSeries(WorkerPool& pool, JobSeries& series, uint64_t name);

} // namespace ns3::rare

#endif // WORKER_POOL_H
