// SPDX-License-Identifier: GPL-2.0-only

#ifndef WORKER_PROCESS_H
#define WORKER_PROCESS_H

#include "job-series.h"
#include "shared-bindings.h"

#include <functional>
#include <optional>
#include <sys/types.h>
#include <vector>

namespace ns3::rare
{

/// How a job ended.
struct JobEnd
{
    /// The ways.
    enum Kind
    {
        FINISHED,   //!< Its result is complete
        KILLED,     //!< By SIGKILL, which comes from outside the model
        CRASHED,    //!< In any other way
        NEEDS_FORK, //!< It needs fork checkpoints
        REFUSED,    //!< It threw a RareEventError
    };

    Kind kind{FINISHED};  //!< The way
    double cpuSeconds{0}; //!< That it took
    std::string cause;    //!< Why it did not finish
};

/// The process of one job. It is forked from the caller, cut off from its files, and dies with
/// this.
class WorkerProcess
{
  public:
    /**
     * @param series of jobs
     * @param number of the one that the process runs
     * @param result shared memory for it
     * @param cpuSeconds grows by the process's CPU time when it ends
     */
    WorkerProcess(const JobSeries& series, uint64_t number, void* result, double& cpuSeconds);
    WorkerProcess(const WorkerProcess&) = delete;
    WorkerProcess& operator=(const WorkerProcess&) = delete;
    ~WorkerProcess();

    /**
     * Wait until one of some processes has ended or written something, or for some time.
     * @param processes those that run
     * @param milliseconds that time
     */
    static void Wait(const std::vector<WorkerProcess*>& processes, int milliseconds);

    /// @return how it ended, once Wait() has seen that
    const std::optional<JobEnd>& End() const;

  private:
    /**
     * The life of the process. No destructor and no exit handler of the caller's runs in it.
     * @param work its job
     * @param pipe becomes its standard error
     */
    [[noreturn]] void Work(const std::function<void()>& work, int pipe) const;

    /// Read what the process has written to standard error, or note its end.
    void Listen();

    /// Wait for the process, and find how it ended.
    void Reap();

    double& m_cpuSeconds;                     //!< The caller's sum
    Shared<bool> m_finished;                  //!< Whether the result is complete
    std::optional<SharedBindings> m_bindings; //!< From the first job of a series, for the others
    pid_t m_process{0};                       //!< The process
    int m_errors{-1};                         //!< Its standard error
    std::string m_lastWords;                  //!< The end of that
    std::optional<JobEnd> m_end;              //!< See End()
};

} // namespace ns3::rare

#endif // WORKER_PROCESS_H
