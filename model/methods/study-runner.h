// SPDX-License-Identifier: GPL-2.0-only

#ifndef STUDY_RUNNER_H
#define STUDY_RUNNER_H

#include "plain-survey.h"
#include "study-ledger.h"
#include "tilt-choice.h"

#include "ns3/rare-event-report.h"
#include "ns3/worker-pool.h"

namespace ns3::rare
{

/// Thrown when a study of the steady state finds that the simulation has an end.
struct HorizonFound
{
};

/// Thrown when a backlog has passed a buffer size before that branched off.
struct OvershootFound
{
    double rise; //!< Its greatest rise in one such event
};

/// Hands the jobs of one measure to the workers, each with a seed of its own.
class StudyRunner
{
  public:
    /**
     * @param pool the workers
     * @param seed of the measure
     * @param fork whether checkpoints fork; set if rewinding turns out not to work
     */
    StudyRunner(WorkerPool& pool, uint64_t seed, bool& fork);

    /**
     * @param plan the measure
     * @return two independent surveys; fewer if Stop() tells why
     */
    std::vector<Survey> RunSurveys(const StudyPlan& plan);

    /**
     * @param plan the measure
     * @param take gets the tilt that theory gives, unless Stop() tells why not
     */
    void FindTilt(const StudyPlan& plan, const std::function<void(const TiltFinding&)>& take);

    /**
     * @param plan a measure of one site
     * @return whether its arrivals were seen not to depend on its losses
     */
    bool ArrivalsIgnoreLosses(const StudyPlan& plan);

    /**
     * Run replications.
     * @param plan the study
     * @param lengthOf gives the factor on the plan's length, by the replication's number from 0
     * @param most how many at most
     * @param take gets each in order, and returns whether it wants more
     * @return whether they were run; if not, Stop() tells why
     */
    bool Replicate(const StudyPlan& plan,
                   const std::function<double(uint64_t)>& lengthOf,
                   uint64_t most,
                   const std::function<bool(const Ledger&)>& take);

    /// @return why the study was cut short, if it was
    const std::optional<RareEventWarning>& Stop() const;

    uint64_t packets{0}; //!< Offered to the measured queue in the jobs that were taken
    std::string status;  //!< What is going on, for the terminal

  private:
    /// Run jobs as WorkerPool::Run() does, and go on with fork checkpoints if need be.
    template <typename Result>
    bool RunJobs(StudyPlan plan,
                 uint64_t most,
                 const std::function<void(StudyPlan&, uint64_t, uint64_t, Result&)>& work,
                 const std::function<bool(const Result&)>& take);

    WorkerPool& m_pool;                     //!< The workers
    SplitMix m_seeds;                       //!< One for each call of RunJobs()
    bool& m_fork;                           //!< Whether checkpoints fork
    std::optional<RareEventWarning> m_stop; //!< See Stop()
};

} // namespace ns3::rare

#endif // STUDY_RUNNER_H
