// SPDX-License-Identifier: GPL-2.0-only

#ifndef STUDY_RUNNER_H
#define STUDY_RUNNER_H

#include "path-pool.h"
#include "study-workforce.h"

namespace ns3::rare
{

/// Hands the jobs of one measure, or of the ordinary runs, to the workers, each with its own seed.
class StudyRunner
{
  public:
    /// What ended a study early, beside what a report can say.
    struct Surprise
    {
        bool ended{false};   //!< A simulation that was taken to be endless came to an end
        double overshoot{0}; //!< See Recorder::Overshoot()
    };

    using Take = std::function<bool(const Replication&)>; //!< Returns whether it wants more

    /**
     * @param workers run the jobs
     * @param seed of the measure
     */
    StudyRunner(Workforce& workers, uint64_t seed);

    /**
     * Run jobs whose results a resume file keeps only as a cache: surveys and pilots.
     * @param task the work
     * @param most how many jobs at most
     * @param take gets the results of each in order, and returns whether it wants more
     * @param lengthFactor on the length that the task gives
     * @param salvages see JobSeries
     * @param orders as for Gather()
     * @return true if they were run; if not, Stop() tells why
     */
    template <typename Task, typename TakeResult>
    bool Run(Task task,
             uint64_t most,
             TakeResult take,
             double lengthFactor = 1,
             bool salvages = false,
             const std::vector<PathPool::Order>& orders = {})
    {
        using Result = typename Task::Result;
        const auto seriesOf = [this, seed = m_seeds.Next(), lengthFactor](StudyTask& work) {
            return workforce.SeriesOf(
                work,
                seed,
                [=](uint64_t) { return lengthFactor; },
                std::is_base_of_v<Replication, Result> ? workforce.setUp : Workforce::INHERITED);
        };
        JobSeries series = seriesOf(task);
        series.end = most;
        series.salvages = salvages;
        series.take = [&](const void* results) {
            const auto& first = *static_cast<const Result*>(results);
            if constexpr (std::is_base_of_v<Replication, Result>)
            {
                if (!Account(task, first))
                {
                    return false;
                }
            }
            return take(first);
        };
        UseCache(series);
        return RunSeries(series, task, seriesOf, orders);
    }

    /**
     * Run replications under a plan that will not change, which any later release can resume.
     * @param task the plan; its results derive from Replication
     * @param subject from SubjectOf(); it alone gives their seeds
     * @param first how many were taken earlier
     * @param take gets each in order
     * @param orders for the paths of each measure of a job; none if no paths are wanted
     * @param most how many there are at most, with the earlier ones
     * @return true unless Stop() tells why they ended
     */
    bool Gather(StudyTask& task,
                uint64_t subject,
                uint64_t first,
                const Take& take,
                const std::vector<PathPool::Order>& orders = {},
                uint64_t most = UINT64_MAX);

    /**
     * @param plan the levels of a measure
     * @param estimator the name of what counts them
     * @return a hash of what a replication counts, which no tuning changes. Resume files hold it.
     */
    uint64_t SubjectOf(const TrialPlan& plan, const std::string& estimator) const;

    /**
     * @param subjects some from SubjectOf()
     * @return the index of the first of which an earlier release has stored replications, and how
     *         many it has; no replications if there is none
     */
    std::pair<std::size_t, uint64_t> FindStored(const std::vector<uint64_t>& subjects) const;

    /// @param replication any @return its events, and as many more as a fresh set-up costs
    double CostOf(const Replication& replication) const;

    /// @param why no job is to be run from now on
    void Halt(const Diagnostic& why)
    {
        m_stop = why;
    }

    /// @return why no more jobs can be run, if that is so
    const std::optional<Diagnostic>& Stop() const
    {
        return m_stop;
    }

    Workforce& workforce; //!< Runs the jobs
    uint64_t packets{0};  //!< Offered to the measured queues in the jobs that were taken
    double events{0};     //!< The CostOf() those jobs
    double until{0};      //!< The seconds that the longest of them simulated
    std::string status;   //!< What is going on, for the progress and for Stop()
    Surprise surprise;    //!< If it has anything, Stop() has a value too

  private:
    /**
     * @param task what gave some replications
     * @param first the first of them
     * @return false if they hold a surprise, and must not count
     */
    bool Account(const StudyTask& task, const Replication& first);

    /// @param series gets the resume file as its cache
    void UseCache(JobSeries& series) const;

    /**
     * @param series is run
     * @param task its work
     * @param seriesOf gives the same jobs for other work
     * @param orders as for Gather()
     * @return as Run()
     */
    bool RunSeries(JobSeries& series,
                   StudyTask& task,
                   const std::function<JobSeries(StudyTask&)>& seriesOf,
                   const std::vector<PathPool::Order>& orders);

    /// @param series is run @return as Run()
    bool RunSeries(JobSeries& series);

    uint64_t m_seed;                  //!< Of the measure
    SplitMix m_seeds;                 //!< One for each series of Run()
    std::optional<Diagnostic> m_stop; //!< See Stop()
};

} // namespace ns3::rare

#endif // STUDY_RUNNER_H
