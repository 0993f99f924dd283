// SPDX-License-Identifier: GPL-2.0-only

#ifndef PROGRAM_RESTARTER_H
#define PROGRAM_RESTARTER_H

#include "job-series.h"

#include <cstdint>
#include <optional>
#include <string_view>
#include <sys/types.h>

namespace ns3::rare
{

/**
 * Starts the running program again for each job, so that it builds its network anew.
 *
 * The program is executed once more, already cut off from files and output as a worker is. When
 * the loader gets to this module, before main(), that process waits. For each job it forks, and
 * the fork goes on into main(). When the fork comes to its study, it does the job instead. The
 * forks are made children of the caller, which handles them like any other worker.
 */
class ProgramRestarter
{
  public:
    /// @param cpuSeconds grows by the waiting process's CPU time when this is destroyed
    explicit ProgramRestarter(double& cpuSeconds);

    ProgramRestarter(const ProgramRestarter&) = delete;
    ProgramRestarter& operator=(const ProgramRestarter&) = delete;
    ~ProgramRestarter();

    /**
     * In a process that a restarter has executed, wait for jobs, and return only in their forks.
     * In any other, note how it was started.
     * @param attached whether it is likely to be started again, so that piped input is waited for
     */
    static void ServeIfRestarted(bool attached);

  private:
    friend class RestartedJob;

    /// Start the waiting process.
    void Start();

    /// End the waiting process.
    void Stop();

    double& m_cpuSeconds; //!< The caller's sum
    int m_socket{-1};     //!< To the waiting process
    pid_t m_process{0};   //!< That process
};

/// A job in a new start of the program, as either side sees it.
class RestartedJob
{
  public:
    /**
     * Start one.
     * @param restarter does that
     * @param draws of its set-up; without them, the program draws as it did in its first start
     * @param request what it is to do
     * @param series gives its rights, and the size of its result
     * @param result takes that; made with a file
     * @param errors becomes its standard error
     */
    RestartedJob(ProgramRestarter& restarter,
                 const std::optional<SetUpDraws>& draws,
                 std::string_view request,
                 const JobSeries& series,
                 const SharedBytes& result,
                 int errors);

    /// @return the job that this process was started for; null in a first start
    static RestartedJob* Own();

    /// @return its process; negative if there is none
    pid_t Process() const;

    /// @return what it is to do
    std::string_view Request() const;

    /// @return in its own process, the memory for its result
    void* Result() const;

    /// Note that its result is complete.
    void Finish() const;

    /// @return whether its result is complete
    bool IsFinished() const;

  private:
    friend class ProgramRestarter;
    struct Header;

    /**
     * Take a job over, in its process.
     * @param control the descriptor of its header and request
     * @param result that of its result
     */
    RestartedJob(int control, int result);

    /// @return what comes before the request
    Header& Head() const;

    SharedBytes m_control;               //!< The header, and the request after it
    std::optional<SharedBytes> m_result; //!< See Result()
    pid_t m_process{-1};                 //!< See Process()
};

} // namespace ns3::rare

#endif // PROGRAM_RESTARTER_H
