// SPDX-License-Identifier: GPL-2.0-only

#ifndef WORKER_POOL_H
#define WORKER_POOL_H

#include "shared-memory.h"

#include <chrono>
#include <functional>
#include <memory>

namespace ns3::rare
{

/// Runs numbered jobs, each in a process forked from the caller, and takes their results in order.
class WorkerPool
{
  public:
    using Clock = std::chrono::steady_clock; //!< Of the time limit

    /// Why Run() returned.
    enum class End
    {
        DONE,          //!< No further result was wanted
        TIME_LIMIT,    //!< The deadline passed
        INTERRUPTED,   //!< Ctrl-C was pressed
        CRASHED,       //!< A worker died; see Cause()
        CANNOT_REWIND, //!< A worker needs fork checkpoints
    };

    /// @param jobs the most workers at once. While the pool exists, it catches Ctrl-C.
    explicit WorkerPool(uint32_t jobs);
    WorkerPool(const WorkerPool&) = delete;
    WorkerPool& operator=(const WorkerPool&) = delete;
    ~WorkerPool();

    /**
     * A RareEventError in a worker is thrown again here. No worker outlives the call.
     * @param[in,out] next the number of the first job, and afterwards of the first not taken
     * @param end no job has this number or a higher one
     * @param work runs in the worker, with the job's number and its zeroed result
     * @param take runs in the caller with each result, and returns whether it wants more
     * @return why it ended
     */
    template <typename Result>
    End Run(uint64_t& next,
            uint64_t end,
            const std::function<void(uint64_t, Result&)>& work,
            const std::function<bool(const Result&)>& take)
    {
        return RunJobs(next, end, [&](uint64_t number) {
            const auto result = std::make_shared<Shared<Result>>();
            return Job{[=, &work] { work(number, **result); },
                       [=, &take] { return take(**result); }};
        });
    }

    /// @return why the latest worker crashed
    const std::string& Cause() const;

    /// @return the CPU time of all workers that have ended
    double CpuSeconds() const;

    Clock::time_point deadline{Clock::time_point::max()}; //!< When to give up
    std::function<void()> onWait;                         //!< Called a few times a second

  private:
    /// A job, with its result's type hidden.
    struct Job
    {
        std::function<void()> work; //!< Makes the result
        std::function<bool()> take; //!< Uses it
    };

    class Worker;

    /**
     * @param next as for Run()
     * @param end as for Run()
     * @param make makes the job of a number
     * @return as Run()
     */
    End RunJobs(uint64_t& next, uint64_t end, const std::function<Job(uint64_t)>& make);

    uint32_t m_jobs;        //!< Most workers at once
    double m_cpuSeconds{0}; //!< See CpuSeconds()
    std::string m_cause;    //!< See Cause()
};

} // namespace ns3::rare

#endif // WORKER_POOL_H
