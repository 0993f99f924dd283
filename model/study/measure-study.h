// SPDX-License-Identifier: GPL-2.0-only

#ifndef MEASURE_STUDY_H
#define MEASURE_STUDY_H

#include "plain-method.h"
#include "row-estimator.h"

namespace ns3::rare
{

/**
 * The study of one measure: its candidate methods, and which of its rows are still short.
 *
 * All costs are counted in simulator events and never in seconds, so that one RngRun gives one
 * report, whatever the machine, the jobs and the ranks.
 */
class MeasureStudy
{
  public:
    static constexpr double ENOUGH_REPLICATIONS = 24; //!< Before the precision may end a row

    /// An estimate as it once stood.
    struct Stage
    {
        double events; //!< That the measure had taken by then
        double value;  //!< The estimate
        double lower;  //!< Its interval's lower end
        double upper;  //!< Its upper end
        bool trusted;  //!< Whether it was
    };

    /// How much the measure wants further ordinary runs.
    enum Want
    {
        NONE,      //!< They would not help in time
        WHEN_IDLE, //!< They may, but must take no time from rows that are making progress
        SHARED,    //!< They may be the quickest way
    };

    /**
     * @param measure the measure
     * @param model what ordinary runs showed of the simulation
     * @param survey what they showed of the measure
     * @param settings how to study it
     * @param workforce runs its jobs
     * @param seed of those
     */
    MeasureStudy(const Measure& measure,
                 const ModelSurvey& model,
                 const MeasureSurvey& survey,
                 const StudySettings& settings,
                 Workforce& workforce,
                 uint64_t seed);

    MeasureStudy(const MeasureStudy&) = delete;
    MeasureStudy& operator=(const MeasureStudy&) = delete;

    /// Look at the rounds so far, and update `wants`, `next` and the rows that are short.
    void Evaluate();

    /// @param goOn as for Method::Advance(). This gives `next` a turn.
    void Advance(const Method::GoOn& goOn);

    /// @return the events that the methods other than plain have spent
    double MethodEvents() const;

    /// @param target a row or a quantile @return the best answer that any of the methods has
    Answer Best(const Target& target) const;

    /// @param answer any @return whether it is all that was asked for
    bool IsDone(const Answer& answer) const;

    /// @param answer any @return whether it rests on runs that all did the very same
    bool IsSameInAllRuns(const Answer& answer) const;

    /// @return whether any row is not done, and more time may help it
    bool IsShort() const
    {
        return wants != NONE || next;
    }

    /// @param level of a row @return why no method can go on with it, if none can
    std::optional<Diagnostic> ObstacleAt(double level) const;

    /// @param method one of its own @return why `auto` has taken it
    std::string ReasonFor(const Method& method) const;

    /// @return the paths to the highest level, by the method that has most to say of it; if any
    std::optional<PickedPaths> Paths() const;

    /// @return the measure, its rows and its ordinary runs
    const Method::Brief& Brief() const
    {
        return m_brief;
    }

    StudyRunner runner;                 //!< Runs the jobs of the methods other than plain
    std::unique_ptr<PlainMethod> plain; //!< Has the ordinary runs
    std::optional<Diagnostic> verdict;  //!< If set, no further round can help
    Want wants{NONE};                   //!< Further ordinary runs
    Method* next{nullptr};              //!< The method that is to go on; null if none has work
    std::map<double, std::vector<Stage>> history; //!< Of the rows that are waited for, by level

  private:
    /// @param answer of one method @return the doubt about it, if another has found far more
    std::optional<Diagnostic> DoubtOfRivals(const Answer& answer) const;

    /// A method other than plain, with what it still has to do.
    struct Candidate
    {
        std::unique_ptr<Method> method; //!< The method
        std::string name;               //!< Its value of the attribute Method
        bool hasWork{false};            //!< Whether a row that it can estimate is short
        double growth{1};               //!< The factor by which its replications must grow for that
        bool hasStored{false};          //!< See Method::HasStored()
    };

    /// @return the rows that are waited for, and the quantiles
    std::vector<Target> Targets() const;

    /// @param target any @param best its best answer, which joins the history now and then
    void Remember(const Target& target, const Answer& best);

    /// @param target one that is not done @param best its best answer. Note who is to work on it.
    void Assign(const Target& target, const Answer& best);

    /// @param method a candidate @param level of a row @return whether it may work on that
    bool CanServe(const Method& method, double level) const;

    /// @param method any @return whether its final plan has run enough to foresee its cost
    static bool IsMature(const Method& method);

    /// @param counted what ordinary runs give for a row @return whether no method can do better
    bool IsCommon(const Answer& counted) const;

    /**
     * @param counted what ordinary runs give for a row that is not done
     * @param best its best answer
     * @param server the first method that has work for it; null if none has
     * @return how much it wants more ordinary runs
     */
    Want WantOf(const Answer& counted, const Answer& best, const Method* server) const;

    /// @param answer one that is not done @return the factor by which its rounds must grow
    double GrowthOf(const Answer& answer) const;

    /// @param candidate one with work @return about the events that it still needs
    double EventsLeft(const Candidate& candidate) const;

    /// Set `next`.
    void Choose();

    StudyRows m_rows;                    //!< The levels
    RoundList m_counts;                  //!< The rounds of `plain`
    const Method::Brief m_brief;         //!< For the methods
    std::vector<Candidate> m_candidates; //!< In the order in which `auto` tries them
    std::size_t m_current{0};            //!< The index of the one that had the latest turn
    Method* m_running{nullptr};          //!< The method whose turn it is, during Advance()
    double m_eventsBefore{0};            //!< The runner's, when that method's were last updated
};

} // namespace ns3::rare

#endif // MEASURE_STUDY_H
