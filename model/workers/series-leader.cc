// SPDX-License-Identifier: GPL-2.0-only

#include "packed-bytes.h"
#include "worker-pool.h"
#include "worker-process.h"

#include <map>
#include <numeric>
#include <utility>

namespace ns3::rare
{

namespace
{

/// Hands out the jobs of a series, and takes their results in order.
class Leader
{
  public:
    Leader(WorkerPool& pool, JobSeries& series, uint64_t name)
        : m_pool(pool),
          m_series(series),
          m_name(name),
          m_idle(pool.Workers()),
          m_window(4 * std::accumulate(m_idle.begin(), m_idle.end(), uint64_t{0}))
    {
    }

    /// @return why the series ended
    JobSeries::End Run()
    {
        while (m_series.next < m_series.end)
        {
            Job& first = JobOf(m_series.next);
            if (first.end && first.end->kind == JobEnd::FINISHED)
            {
                if (!Take(first))
                {
                    break;
                }
            }
            else if (first.end && !IsExcused(*first.end))
            {
                if (first.end->kind == JobEnd::REFUSED)
                {
                    Refuse(first.end->cause);
                }
                m_series.cause = first.end->cause;
                return Cut(first.end->EndOfSeries());
            }
            else if (const auto alarm = m_pool.Alarm())
            {
                if (Salvages(m_series.next) &&
                    (first.process || (first.end && first.end->kind == JobEnd::KILLED)))
                {
                    first.process.reset();
                    Take(first);
                }
                return Cut(*alarm);
            }
            else
            {
                Start();
                Wait();
            }
        }
        return JobSeries::DONE;
    }

  private:
    /// How often a job is started, if it is killed from outside each time, as for lack of memory.
    static constexpr int MOST_TRIES = 3;

    /// A job that was not taken yet.
    struct Job
    {
        explicit Job(const JobSeries& series)
            : result(series.size, series.ResultFile())
        {
        }

        SharedBytes result;                   //!< Its result
        std::optional<std::size_t> rank;      //!< Where it runs, if it does
        std::optional<WorkerProcess> process; //!< If that is here
        std::optional<JobEnd> end;            //!< Once it has ended
        int tries{0};                         //!< Before this one
    };

    /// @return whether a request to end, which may have hit the worker too, explains a failure
    static bool IsExcused(const JobEnd& end)
    {
        return end.kind == JobEnd::KILLED || end.kind == JobEnd::CRASHED
                   ? Interruption::Await()
                   : Interruption::IsRequested();
    }

    /// @return whether a job's result is taken as it stands, if the series ends early
    bool Salvages(uint64_t number) const
    {
        return m_series.salvages && number == 0;
    }

    /// @return the job of a number, which has ended already if it was kept earlier
    Job& JobOf(uint64_t number)
    {
        const auto [entry, isNew] = m_jobs.try_emplace(number, m_series);
        Job& job = entry->second;
        if (const auto seconds = isNew && m_series.recall
                                     ? m_series.recall(number, job.result.Data())
                                     : std::nullopt)
        {
            job.end.emplace();
            m_pool.cpuSeconds += *seconds;
        }
        return job;
    }

    /// Take the next result, on all ranks. @return whether more are wanted
    bool Take(const Job& job)
    {
        const uint64_t number = m_series.next++;
        const auto share = [&](bool more) {
            if (m_pool.Team())
            {
                m_pool.Team()->Broadcast({RankMessage::TAKE,
                                          m_name,
                                          number,
                                          more,
                                          0,
                                          Pack(m_series.BytesOf(job.result.Data()))});
            }
        };
        bool more = false;
        try
        {
            more = m_series.take(job.result.Data());
        }
        catch (...)
        {
            share(false); // The followers then throw the same.
            throw;
        }
        share(more);
        m_jobs.erase(number);
        return more;
    }

    /// End the series early, on all ranks. @return why
    JobSeries::End Cut(JobSeries::End why) const
    {
        if (m_pool.Team())
        {
            m_pool.Team()->Broadcast({RankMessage::CUT, m_name, 0, why, 0, m_series.cause});
        }
        return why;
    }

    /// Give each idle worker a job.
    void Start()
    {
        const uint64_t end = std::min(m_series.end, m_series.next + m_window);
        std::size_t rank = 0;
        for (uint64_t number = m_series.next; number < end; ++number)
        {
            while (rank < m_idle.size() && m_idle[rank] == 0)
            {
                ++rank;
            }
            if (rank == m_idle.size())
            {
                return;
            }
            Job& job = JobOf(number);
            if (job.end || job.rank)
            {
                continue;
            }
            --m_idle[rank];
            job.rank = rank;
            if (rank == 0)
            {
                job.process.emplace(m_series, number, job.result, m_pool.cpuSeconds);
            }
            else
            {
                m_pool.Team()->Send(static_cast<int>(rank), {RankMessage::START, m_name, number});
            }
        }
    }

    /// Wait a moment, and note the jobs that have ended.
    void Wait()
    {
        std::vector<WorkerProcess*> running;
        std::vector<uint64_t> numbers;
        for (auto& [number, job] : m_jobs)
        {
            if (job.process)
            {
                running.push_back(&*job.process);
                numbers.push_back(number);
            }
        }
        // MPI has no descriptor to wait on.
        WorkerProcess::Wait(running, m_pool.Team() ? 1 : 100);
        for (std::size_t i = 0; i < running.size(); ++i)
        {
            if (const auto end = running[i]->End())
            {
                Ended(numbers[i], *end);
            }
        }
        while (const auto done = m_pool.Team() ? m_pool.Team()->Receive() : std::nullopt)
        {
            if (done->series == m_name)
            {
                const auto kind = static_cast<JobEnd::Kind>(done->value);
                const bool finished = kind == JobEnd::FINISHED;
                Unpack(finished ? done->text : "",
                       m_jobs.at(done->number).result.Data(),
                       m_series.size);
                Ended(done->number, {kind, done->cpuSeconds, finished ? "" : done->text});
            }
        }
        if (m_pool.onWait)
        {
            m_pool.onWait();
        }
    }

    /// Note the end of a job.
    void Ended(uint64_t number, const JobEnd& end)
    {
        Job& job = m_jobs.at(number);
        ++m_idle[std::exchange(job.rank, std::nullopt).value_or(0)];
        const bool local = job.process.has_value();
        job.process.reset();
        // A new try would wipe what an interrupted series can salvage.
        if (const int tries = job.tries + 1; end.kind == JobEnd::KILLED && tries < MOST_TRIES &&
                                             !(local && Salvages(number) && Interruption::Await()))
        {
            m_jobs.erase(number);
            JobOf(number).tries = tries;
            return;
        }
        job.end = end;
        if (end.kind == JobEnd::FINISHED && m_series.keep)
        {
            m_series.keep(number, job.result.Data(), end.cpuSeconds);
        }
    }

    WorkerPool& m_pool;             //!< The workers
    JobSeries& m_series;            //!< The jobs
    uint64_t m_name;                //!< Of the series in messages
    std::vector<uint64_t> m_idle;   //!< The workers without a job, by rank
    uint64_t m_window;              //!< How far jobs may run ahead of the next to be taken
    std::map<uint64_t, Job> m_jobs; //!< By number
};

} // namespace

JobSeries::End
LeadSeries(WorkerPool& pool, JobSeries& series, uint64_t name)
{
    return Leader(pool, series, name).Run();
}

} // namespace ns3::rare
