// SPDX-License-Identifier: GPL-2.0-only

#ifndef WORKER_PROCESS_H
#define WORKER_PROCESS_H

#include "lasting-workers.h"
#include "program-restarter.h"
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
        FINISHED,    //!< Its result is complete
        KILLED,      //!< By a signal that comes from outside the model
        CRASHED,     //!< In any other way
        NEEDS_FORK,  //!< It needs fork checkpoints
        REFUSED,     //!< It threw a RareEventError
        WANTS_INPUT, //!< See JobSeries::End
        CUT_OFF,     //!< See JobSeries::End
    };

    /// @return why the series of a job ends, if that did not finish and is not run again
    JobSeries::End EndOfSeries() const;

    Kind kind{FINISHED};  //!< The way
    double cpuSeconds{0}; //!< That it took
    std::string cause;    //!< Why it did not finish
};

/**
 * The life of a worker. No destructor and no exit handler of the caller's runs in it.
 * @param job is done; then the process exits, with a status that tells of any exception
 */
[[noreturn]] void DoJob(const std::function<void()>& job);

/**
 * Start a worker, which is cut off from the caller's files.
 * @param rights what it may do
 * @param[out] errors reads its standard error
 * @param job see DoJob()
 * @return the process
 */
pid_t ForkWorker(const WorkerRights& rights, int& errors, const std::function<void()>& job);

/// The process of one job: a lasting worker, or one that dies with this object.
class WorkerProcess
{
  public:
    /**
     * @param series of jobs
     * @param number of the one that the process runs
     * @param result shared memory for it
     * @param cpuSeconds grows by the process's CPU time when it ends
     */
    WorkerProcess(const JobSeries& series,
                  uint64_t number,
                  const SharedBytes& result,
                  double& cpuSeconds);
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
    /// Start a process for this job alone.
    void StartOwn();

    /// Note what the lasting worker has written, the end of its job, or its own.
    void ListenToLasting();

    /// @return whether the process has ended, though a child of its holds its standard error open
    bool HasExited() const;

    /// Read what the process has written to standard error, or note its end.
    void Listen();

    /// Wait for the process, and find how it ended.
    void Reap();

    const JobSeries& m_series;                //!< Of the job
    uint64_t m_number;                        //!< Its number
    const SharedBytes& m_result;              //!< Its result
    double& m_cpuSeconds;                     //!< The caller's sum
    std::unique_ptr<LastingWorker> m_lasting; //!< While such a worker has the job
    std::optional<Shared<bool>> m_finished;   //!< Whether the result is complete
    std::optional<SharedBindings> m_bindings; //!< From the first job of a series, for the others
    std::optional<RestartedJob> m_restarted;  //!< If the job runs in a new start of the program
    pid_t m_process{0};                       //!< The process
    int m_errors{-1};                         //!< Its standard error
    std::string m_lastWords;                  //!< The end of that
    std::optional<JobEnd> m_end;              //!< See End()
};

} // namespace ns3::rare

#endif // WORKER_PROCESS_H
