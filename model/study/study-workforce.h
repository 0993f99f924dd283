// SPDX-License-Identifier: GPL-2.0-only

#ifndef STUDY_WORKFORCE_H
#define STUDY_WORKFORCE_H

#include "study-settings.h"

#include "ns3/lasting-workers.h"
#include "ns3/program-restarter.h"
#include "ns3/study-diagnostic.h"
#include "ns3/study-task.h"
#include "ns3/worker-pool.h"

namespace ns3::rare
{

class ResumeFile;

/// What runs the jobs of all measures: the workers, and the network that each of them gets.
class Workforce
{
  public:
    /// The network of a job.
    enum SetUp
    {
        INHERITED, //!< The caller's own
        REPEATED,  //!< Built again with the same draws, by a new start of the program
        FRESH,     //!< Built again with other draws
    };

    /**
     * @param workers run the jobs
     * @param program how the network can be built again
     */
    Workforce(WorkerPool& workers, const ProgramControl& program);

    /**
     * @param task the work; it must outlive the series
     * @param seed of the series
     * @param lengthOf gives the factor on the length of a job, by its number; may be empty
     * @param network the one that the jobs get
     * @return its jobs, still without their number and without anything that takes their results
     */
    JobSeries SeriesOf(StudyTask& task,
                       uint64_t seed,
                       const std::function<double(uint64_t)>& lengthOf,
                       SetUp network);

    /**
     * Run a series. Where a worker needs it, fetch more input, or go on with fork checkpoints.
     * @param series the jobs
     * @return why it ended
     */
    JobSeries::End Run(JobSeries& series);

    /**
     * Have nothing trusted if a series that counts for the study was cut off from a peer.
     * @param end from Run()
     * @param series that one
     */
    void NoteCutOff(JobSeries::End end, const JobSeries& series);

    /**
     * @param find gives a number that only the first rank can know, as from the resume file
     * @return that number, on every rank
     */
    double Agree(const std::function<double()>& find);

    /**
     * In a new start of the program that has come to its study: do its job, and exit.
     * @param job what it was started for
     * @param measures those of this start
     * @param program how it goes on
     */
    [[noreturn]] static void Serve(const RestartedJob& job,
                                   const MeasureList& measures,
                                   const ProgramControl& program);

    /**
     * @param measures those that the caller's network now has, which must outlive the result
     * @return workers that do the replications on that network, for as long as they exist
     */
    std::shared_ptr<LastingWorkers> Retain(const MeasureList& measures);

    /// End the process that waits to start the program again, so that its CPU time is counted.
    void Dismiss();

    /// @return whether checkpoints have had to fork, in this process or before a resume
    bool HasForked() const;

    WorkerPool& pool;           //!< The workers
    ResumeFile* saved{nullptr}; //!< Keeps and recalls their results; null if nothing does
    bool fork{false};           //!< Whether checkpoints fork
    SetUp setUp{INHERITED};     //!< That of the jobs that count
    WorkerRights rights;        //!< Of the workers
    bool hasRanks{false};       //!< Whether other ranks have joined the pool, or are about to
    bool ordinaryOnly{false};   //!< Whether a trial must be a whole new start, with no checkpoint
    std::optional<Diagnostic> cutOff; //!< See NoteCutOff()

  private:
    /// @param series whose worker wants input @return whether there is more; if not, see its cause
    bool FetchInput(JobSeries& series);

    const ProgramControl& m_program;             //!< How the network can be built again
    std::weak_ptr<LastingWorkers> m_lasting;     //!< See Retain()
    std::optional<ProgramRestarter> m_restarter; //!< Once the program had to be started again
};

/**
 * @param end why a series ended early
 * @param status what was going on
 * @param series that one
 * @return what a report says of it
 */
Diagnostic StopOf(JobSeries::End end, const std::string& status, const JobSeries& series);

} // namespace ns3::rare

#endif // STUDY_WORKFORCE_H
