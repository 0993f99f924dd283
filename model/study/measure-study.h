// SPDX-License-Identifier: GPL-2.0-only

#ifndef MEASURE_STUDY_H
#define MEASURE_STUDY_H

#include "study-results.h"
#include "study-runner.h"
#include "study-settings.h"

#include "ns3/split-tuner.h"

namespace ns3::rare
{

/// The study of one measure: a survey, the tuning, and replications until they are precise.
class MeasureStudy
{
  public:
    /**
     * @param spec the measure
     * @param settings how to study it
     * @param runner runs its jobs
     */
    MeasureStudy(const MeasureSpec& spec, const StudySettings& settings, StudyRunner& runner);

    /**
     * @param horizon whether the simulation has an end; if not, HorizonFound may be thrown
     */
    void Run(bool horizon);

    /**
     * @param report gets the estimates, the warnings, a summary and the tuned parameters
     */
    void AddTo(RareEventReport& report) const;

    /// @return the method that was used: "plain", "split" or "tilt"
    std::string Method() const;

  private:
    /// The obstacle to a tilt that the method auto will not rely on. No report shows it.
    static constexpr const char* UNFIT = "unfit";

    /// A line of the report.
    struct Row
    {
        std::optional<double> level;              //!< If the measure has levels
        bool required;                            //!< Whether the study waits for its precision
        std::optional<RareEventWarning> obstacle; //!< Why it cannot be estimated
    };

    /// What one method has come to, while another is tried.
    struct Attempt
    {
        StudyPlan plan;                           //!< As m_plan
        std::vector<Row> rows;                    //!< As m_rows
        std::optional<RareEventWarning> obstacle; //!< As m_obstacle
        std::unique_ptr<StudyResults> results;    //!< As m_results
    };

    /// @param attempt an earlier one @return whether a pilot has since ruled out one of its rows
    bool LostRowsSince(const Attempt& attempt) const;

    /// Run a surveyed study by the method that suits it.
    void RunByChoice();

    /// @return whether a short plain pilot sees the event often enough
    bool IsCommon();

    /// @param why the reason for splitting, unless the event turns out to be common
    void RunSplit(const std::string& why);

    /// Tilt, unless that fails or splitting proves cheaper.
    void RunTiltOrSplit();

    /**
     * @param surveyed the study before any tuning, as it is now too
     * @param tiltLeft the events that a tilt still needs
     * @return whether a split gave the results
     */
    bool RunSplitIfCheaper(const Attempt& surveyed, double tiltLeft);

    /// @param other takes the place of the present attempt, and gets that
    void Exchange(Attempt& other);

    /// @return about how many more events the present results need
    double EventsLeft() const;

    /// @param precision any @return from tilted results, the events that a split needs at least
    double SplitGuess(double precision) const;

    /// If theta* has given weights that will never pass their check, start again by cross-entropy.
    void LearnTiltIfHopeless();

    /// Survey the simulation and start the plan. @return whether the study can go on
    bool Survey();

    /// Make the rows of the levels that were asked for, and rule out those above the capacity.
    void ListRows();

    /// Tune the plan, and make its grid and the remaining rows. @return whether the study can go on
    bool Prepare();

    /// The same for a tilted study. @return whether it can go on
    bool PrepareTilt();

    /// The same with a tilt that cross-entropy learns. @return whether it can go on
    bool PrepareLearnedTilt();

    /// @return whether cross-entropy may serve this study
    bool MayLearnTilt() const;

    /// Put the levels of the rows in the grid, with the goal.
    void ListGrid();

    /// @param tuned how far a pilot got; the rows above that get its obstacle
    void RuleOutRows(const TuningResult& tuned);

    /// Count how fast the sizes of a curve get rarer, and let its branches be run from now on.
    void PlanBranches();

    /**
     * Run replications, or further ones, until they are precise or cannot be.
     * @param pauses if set, may end that early
     * @return whether it did not
     */
    bool Replicate(const std::function<bool()>& pauses = {});

    /// @return the estimate of a row, once there are results
    RareEventEstimate EstimateOf(const Row& row) const;

    /// @return whether a whole distribution or a quantile is wanted
    bool NeedsDistribution() const;

    /// @return how far down that is followed
    TuningAim DistributionAim() const;

    /// @return whether there is anything left to estimate
    bool HasWork() const;

    /**
     * Tally a whole distribution.
     * @param top the highest level to wait for
     * @param bounded whether no higher one was reached
     */
    void SpanGrid(double top, bool bounded);

    /// @return the index of a row in the grid
    std::size_t IndexOf(const Row& row) const;

    /**
     * @param trusting whether estimates that are in doubt count as they are, and not as infinite
     * @return the greatest relative error that the study waits for
     */
    double WorstError(bool trusting = false) const;

    /// @return the estimates of the rows and the quantiles
    std::vector<RareEventEstimate> Estimates() const;

    const MeasureSpec& m_spec;                  //!< The measure
    const StudySettings& m_settings;            //!< How to study it
    StudyRunner& m_runner;                      //!< Runs its jobs
    std::vector<QueueSite> m_sites;             //!< The measured sites
    std::optional<double> m_capacity;           //!< Theirs, if known in the measure's unit
    StudyPlan m_plan;                           //!< As tuned so far
    bool m_heavyTails{false};                   //!< Whether the model draws from such a law
    std::vector<Row> m_rows;                    //!< By level
    std::optional<RareEventWarning> m_obstacle; //!< Why nothing can be estimated
    std::unique_ptr<StudyResults> m_results;    //!< Once the replications have begun
    std::string m_why;                          //!< Why the method auto chose split or tilt
};

} // namespace ns3::rare

#endif // MEASURE_STUDY_H
