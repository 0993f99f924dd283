// SPDX-License-Identifier: GPL-2.0-only

#ifndef LASTING_WORKERS_H
#define LASTING_WORKERS_H

#include "job-series.h"

#include <atomic>
#include <memory>
#include <set>
#include <vector>

namespace ns3::rare
{

/// A process that does one job after another, and is rewound to its start after each.
class LastingWorker
{
  public:
    /// Does a job in the process: gets what JobSeries::request gave, and the zeroed result.
    using Work = std::function<void(std::string_view, void*)>;

    static constexpr std::size_t MOST_REQUEST = 1 << 20; //!< Bytes
    static constexpr std::size_t MOST_RESULT = 64 << 20; //!< Likewise

    /**
     * @param work does the jobs
     * @param rights of the process
     * @param cpuSeconds grows by its CPU time
     */
    LastingWorker(const Work& work, const WorkerRights& rights, double& cpuSeconds);

    LastingWorker(const LastingWorker&) = delete;
    LastingWorker& operator=(const LastingWorker&) = delete;

    ~LastingWorker();

    /// @param request a job, which the process begins
    void Begin(std::string_view request);

    /// @return a descriptor that is readable when there may be news of the job
    int Descriptor() const
    {
        return m_errors;
    }

    /// Read from Descriptor(), which must be readable. @return whether the process is still there
    bool Listen() const;

    /// @return whether it has no job under way
    bool IsIdle() const;

    /**
     * Take the result of a job that is done.
     * @param series that of the job
     * @param result gets it
     * @return the CPU-seconds of the job
     */
    double Collect(const JobSeries& series, void* result);

    /// Cut the job short. @return whether the process is ready for another
    bool Abandon();

  private:
    /// What the process shares with its caller.
    struct Control
    {
        std::atomic<uint32_t> begun;            //!< The jobs that it was given; a futex
        std::atomic<uint32_t> over;             //!< Those that are done or were cut short
        std::atomic<bool> isWanted;             //!< Whether the latest still is
        double cpuSeconds;                      //!< Of the process, when that was over
        std::size_t size;                       //!< Of the request
        std::array<char, MOST_REQUEST> request; //!< The latest
    };

    /// The life of the process. @param work does the jobs
    [[noreturn]] void Serve(const Work& work) const;

    /// @param seconds the CPU time of the process so far @return what is new of it
    double Account(double seconds);

    double& m_cpuSeconds;                  //!< The caller's sum
    double m_accounted{0};                 //!< This one's part in it
    SharedBytes m_memory{sizeof(Control)}; //!< Holds m_control
    Control& m_control;                    //!< See Control
    SharedBytes m_result{MOST_RESULT};     //!< Of the latest job
    pid_t m_process{0};                    //!< The process
    int m_errors{-1};                      //!< Its standard error
};

/**
 * Workers that are started once, for all jobs on the caller's network as it now is. A job at which
 * one fails is left to a worker of its own, with all later ones of its kind; so they change nothing
 * but the time.
 */
class LastingWorkers
{
  public:
    /**
     * @param work does the jobs
     * @param cpuSeconds grows by the workers' CPU time
     */
    LastingWorkers(LastingWorker::Work work, double& cpuSeconds);

    /**
     * @param series of jobs
     * @param number of one
     * @return a worker that has begun it; null if it needs one of its own
     */
    std::unique_ptr<LastingWorker> Begin(const JobSeries& series, uint64_t number);

    /// @param worker one from Begin() that is idle again
    void Return(std::unique_ptr<LastingWorker> worker);

    /// @param series one whose jobs, and those of its kind, need workers of their own
    void Spare(const JobSeries& series);

    /// End the idle workers, since what the caller would hand down to them has changed.
    void Dismiss();

  private:
    LastingWorker::Work m_work;                         //!< Does the jobs
    double& m_cpuSeconds;                               //!< The caller's sum
    std::vector<std::unique_ptr<LastingWorker>> m_idle; //!< Those without a job
    std::set<std::string> m_failed;                     //!< See Spare()
};

} // namespace ns3::rare

#endif // LASTING_WORKERS_H
