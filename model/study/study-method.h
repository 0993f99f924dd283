// SPDX-License-Identifier: GPL-2.0-only

#ifndef STUDY_METHOD_H
#define STUDY_METHOD_H

#include "model-survey.h"
#include "study-rows.h"

namespace ns3::rare
{

/**
 * A way to estimate one measure: it says whether it applies, and runs rounds under plans of its
 * own.
 *
 * A subclass gives Advance(). That hands a plan to Produce(), once any tuning is over.
 * The other functions have defaults for a method that needs no tuning and no check. A MethodKind
 * registers it.
 */
class Method
{
  public:
    /// What a method works from. All of it outlives the method.
    struct Brief
    {
        const Measure& measure;        //!< What is to be estimated
        const ModelSurvey& model;      //!< What ordinary runs showed of the simulation
        const MeasureSurvey& survey;   //!< What they showed of the measure
        const StudySettings& settings; //!< The attributes
        const RoundList& counts;       //!< The ordinary runs so far
        StudyRows& rows;               //!< The levels
        StudyRunner& runner;           //!< Runs the jobs
    };

    /// Asked after each replication of a turn: returns whether the turn goes on.
    using GoOn = std::function<bool()>;

    /// Adds a learned value to the report, by its name.
    using AddParameter = std::function<void(const std::string&, std::variant<double, std::string>)>;

    /// An objection that would tell a user nothing, and that no report gives
    static constexpr const char* UNSUITED = "it does not suit the measure or the settings";

    /// @param brief what it works from
    explicit Method(const Brief& brief);

    virtual ~Method() = default;

    /// @param goOn ends the turn; otherwise it ends with a step of the tuning, or with the runner
    virtual void Advance(const GoOn& goOn) = 0;

    /// @return why `auto` takes it, where no method was passed over
    virtual std::string Merit() const;

    /**
     * @param level one that was hit
     * @param ordinaryHits about how often the event came by itself there, with no method's help
     * @return why its rounds cannot be believed there, if so
     */
    virtual std::optional<Diagnostic> Doubt(double level, double ordinaryHits) const;

    /// @return what may help, beside more time, if a few trials carry an estimate
    virtual std::string AdviceOnFewTrials() const;

    /// @return whether, having no objection, it knows that it makes every cause of the event common
    virtual bool KnowsAllCauses() const;

    /// @return whether it soon finds its way to the event or gives up, so that counting can wait
    virtual bool IsQuick() const;

    /// @return about the events of its next turn, if that cannot be cut short; otherwise 0
    virtual double EventsAhead() const;

    /// @return the mean events of one of its paths to the event, if it knows them; otherwise 0
    virtual double EventsPerPath() const;

    /**
     * @param chance about that of the event
     * @param eventsPerPath from another method
     * @param precision a relative half-width
     * @return about the events that it would need, before it has been tried
     */
    virtual double Guess(double chance, double eventsPerPath, double precision) const;

    /// @param add gets what it has tuned
    virtual void Describe(const AddParameter& add) const;

    /// @return what a report must say of the limits of its rounds, in sentences; often nothing
    virtual std::string Caveat() const;

    /// @return the standard error of its final round's numerator, from a way to the event that it
    /// takes too seldom for the replications to show
    virtual double UnseenError() const;

    /// @return whether a resume file has replications of it that stand alone; see Round
    virtual bool HasStored() const;

    /// @param level of a row @return why it cannot estimate that, if it has found so
    std::optional<Diagnostic> ObstacleAt(double level) const;

    /// @return the round of its final plan; null while it is tuning
    const Round* Production() const;

    /**
     * @param grid the levels of some jobs
     * @param pool one of its own
     * @return the paths that those are to pick for that, if any are wanted
     */
    std::vector<PathPool::Order> PathOrders(const std::vector<double>& grid, PathPool& pool) const;

    PathPool paths;        //!< That the replications of its final plan have picked
    PathPool tuningPaths;  //!< That its tuning has, which serve if time runs out first
    RoundList rounds;      //!< Those that count
    double events{0};      //!< That it has spent, in those and in all other jobs
    std::string objection; //!< Why `auto` passes it over; empty if it does not

  protected:
    /// Gives the weight of a round at a level, from that level and the value there so far, or 0.
    using Weights = std::function<double(double, double)>;

    /**
     * @param estimator what makes the replications
     * @param plan their levels
     * @param weightOf gives the weights
     * @return a new round, which counts from now on
     */
    Round& OpenRound(const Round::Estimator& estimator,
                     const TrialPlan& plan,
                     const Weights& weightOf);

    /**
     * End the tuning, with a round that Produce() fills.
     * @param estimator as for OpenRound()
     * @param plan the final one
     * @param weightOf as for OpenRound()
     * @param names under which a resume file may hold its replications, the usual one first
     */
    void OpenProduction(const Round::Estimator& estimator,
                        const TrialPlan& plan,
                        const Weights& weightOf,
                        const std::vector<std::string>& names);

    /**
     * Run further replications of the final plan.
     * @param task that plan; each of its results is a replication
     * @param goOn as for Advance()
     */
    void Produce(StudyTask& task, const GoOn& goOn);

    /**
     * Give a plan the levels of a distribution.
     * @param plan gets them as its grid, and a goal
     * @param top how far the distribution reaches
     * @param name of its estimator in a resume file
     * @param aimsAtTop whether the goal is the top, and not the highest level that was given
     */
    void Span(TrialPlan& plan, StudyRows::Top top, const std::string& name, bool aimsAtTop);

    /**
     * @param names of estimators
     * @return whether a resume file has replications of the given levels that stand alone
     */
    bool HasStoredUnder(const std::vector<std::string>& names) const;

    /**
     * If the measure branches: see how fast its sizes get rarer, and let the branches be run.
     * @param task the final plan
     * @param plan the part of it that is changed
     */
    template <typename Task>
    void PlanBranches(const Task& task, TrialPlan& plan)
    {
        if (!m_brief.measure.Traits().branches)
        {
            return;
        }
        const auto total = std::make_unique<Counters>();
        m_brief.runner.Run(task, 2, [&](const Replication& replication) {
            total->Add(replication.counters);
            return true;
        });
        plan.branchStride = BranchStride(plan, *total);
        plan.branches = true;
    }

    /**
     * @param level the lowest that it gives up
     * @param why the reason
     */
    void GiveUpFrom(double level, const Diagnostic& why);

    const Brief m_brief; //!< What it works from

  private:
    /**
     * @param plan of a measure that branches
     * @param total how often each size was reached
     * @return see MeasureProbe::RunBranch()
     */
    static double BranchStride(const TrialPlan& plan, const Counters& total);

    std::optional<std::pair<double, Diagnostic>> m_obstacle; //!< See GiveUpFrom()
    Round* m_production{nullptr};                            //!< See Production()
    uint64_t m_subject{0};                                   //!< Of its replications
};

/// Registers a method, as a constant at namespace scope.
struct MethodKind
{
    using Make = std::unique_ptr<Method> (*)(const Method::Brief&); //!< Makes one for a measure

    /**
     * @param called its value of the attribute Method
     * @param rank `auto` tries the lowest first
     * @param maker makes it
     */
    MethodKind(const std::string& called, int rank, Make maker);

    /// @param brief what it works from @return a method of some class
    template <typename Self>
    static std::unique_ptr<Method> Of(const Method::Brief& brief)
    {
        return std::make_unique<Self>(brief);
    }

    /// @return all that are registered, by their ranks
    static std::multimap<int, const MethodKind*>& All();

    std::string name; //!< Its value of the attribute Method
    Make make;        //!< Makes it
};

} // namespace ns3::rare

#endif // STUDY_METHOD_H
