// SPDX-License-Identifier: GPL-2.0-only

#ifndef STUDY_RUNNER_H
#define STUDY_RUNNER_H

#include "plain-survey.h"

#include "ns3/rare-event-error.h"
#include "ns3/rare-event-report.h"
#include "ns3/study-ledger.h"
#include "ns3/tilt-choice.h"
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

class ResumeFile;

/// What runs the jobs of all measures.
struct Workforce
{
    static constexpr const char* FORKED =
        "forked"; //!< Notes in a resume file that rewinding failed

    WorkerPool& pool;  //!< The workers
    ResumeFile* saved; //!< Keeps and recalls their results; null if nothing does
    bool fork;         //!< Whether checkpoints fork; set if rewinding turns out not to work
};

/// Hands the jobs of one measure to the workers, each with a seed of its own.
class StudyRunner
{
  public:
    /**
     * @param workforce runs the jobs
     * @param seed of the measure
     */
    StudyRunner(Workforce& workforce, uint64_t seed);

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
     * Run replications for the tuning.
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

    /**
     * Run the replications that an estimate rests on. Their seeds do not depend on the tuning.
     * @param plan the study
     * @param first how many were taken earlier
     * @param take gets each in order, and returns whether it wants more
     * @return as Replicate()
     */
    bool Gather(const StudyPlan& plan,
                uint64_t first,
                const std::function<bool(const Tally&)>& take);

    /// @param events after so many more, Stop() has a value until this is called again
    void SetBudget(double events);

    /// @return why the study was cut short, if it was
    const std::optional<RareEventWarning>& Stop() const;

    uint64_t packets{0}; //!< Offered to the measured queue in the jobs that were taken
    std::string status;  //!< What is going on, for the terminal

  private:
    static constexpr const char* OVER_BUDGET = "over-budget"; //!< A code that no report shows

    /// @return jobs that each get a copy of the plan, their number and a seed of their own
    template <typename Result>
    JobSeries SeriesOf(const StudyPlan& plan,
                       uint64_t seed,
                       uint64_t most,
                       const std::function<void(StudyPlan&, uint64_t, uint64_t, Result&)>& work,
                       const std::function<bool(const Result&)>& take) const;

    /// @return such jobs, for the arguments of Replicate()
    JobSeries ReplicationsOf(const StudyPlan& plan,
                             uint64_t seed,
                             const std::function<double(uint64_t)>& lengthOf,
                             uint64_t most,
                             const std::function<bool(const Ledger&)>& take);

    /// Run jobs of the tuning. @param series them @return as Replicate()
    bool RunTuning(JobSeries series);

    /// Run jobs, and go on with fork checkpoints if need be. @copydetails RunTuning
    bool Run(JobSeries& series);

    Workforce& m_workforce;                 //!< Runs the jobs
    uint64_t m_seed;                        //!< Of the measure
    SplitMix m_seeds;                       //!< One for each series of the tuning
    double m_budget{INFINITY};              //!< See SetBudget()
    std::optional<RareEventWarning> m_stop; //!< See Stop()
};

} // namespace ns3::rare

#endif // STUDY_RUNNER_H
