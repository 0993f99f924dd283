// SPDX-License-Identifier: GPL-2.0-only

#ifndef STUDY_SESSION_H
#define STUDY_SESSION_H

#include "foreign-randomness.h"
#include "model-phases.h"
#include "path-pool.h"
#include "study-progress.h"
#include "surroundings-check.h"

namespace ns3::rare
{

/// Runs the studies of which some answers are made, within their share of the time.
class StudySession
{
  public:
    using Clock = WorkerPool::Clock; //!< Of the time limit

    /// What the sessions of one RareEventHelper::Run() share.
    struct Common
    {
        Workforce& workforce;            //!< Runs the jobs
        const StudySettings& settings;   //!< The attributes
        StudyProgress& progress;         //!< Shows what is going on
        SurroundingsCheck& surroundings; //!< Whether trials are true to the program
        uint64_t seed;                   //!< From which those of the measures follow
        /// If set, it is called after a survey that has dropped idle queues, with the measures left
        std::function<void(const MeasureList&)> onSurvey{};
        std::optional<Diagnostic> doubt{};    //!< One that holds for every value
        bool horizon{false};                  //!< Whether the simulation was found to have an end
        bool runsAgain{false};                //!< See ModelSurvey
        bool unsettled{false};                //!< Whether no steady state was found
        std::optional<EndSearch> endSearch{}; //!< Once it has been made
        std::optional<ForeignRandomness> foreign{}; //!< Once it has been looked for
        double secondsSeen{0};                      //!< Simulated in the longest ordinary run
        std::optional<ModelPhases> phases{};        //!< Of the latest study of a steady state
        double secondsCounted{0};                   //!< Simulated in the longest trial of any study
        double events{0};                           //!< That all studies have taken
        std::map<std::size_t, PickedPaths> paths{}; //!< By the number of their measure
    };

    /// What a study gives.
    struct Result
    {
        std::vector<RareEventReport> reports; //!< Of each measure; see ReportOf()
        MeasureList measures;                 //!< Those, less any whose queues were idle
        double overshoot{0};                  //!< If positive, the reports are void; see Recorder
    };

    /**
     * @param common what the sessions share
     * @param deadline the time limit of this one
     */
    StudySession(Common& common, Clock::time_point deadline);

    /**
     * Run a study: a survey, and then rounds until no row is short.
     * @param measures which can be counted in the same runs
     * @param parts it may take one in so many parts of the time that is left
     * @param precision in place of the attribute, if that is smaller
     * @return what it gives
     */
    Result Study(const MeasureList& measures, std::size_t parts = 1, double precision = 0);

    /**
     * @param measure of the session
     * @return a runner for jobs of its own, with the seed that the next study of it would have had
     */
    StudyRunner NextRunner(const Measure& measure);

    /// @return what the sessions share
    const Common& Shared() const
    {
        return m_common;
    }

    uint64_t packets{0}; //!< Offered in all its studies

  private:
    /// @param number the place of a measure @return the seed of its present study
    uint64_t SeedOf(std::size_t number) const;

    /**
     * @param measures as for Study()
     * @param settings the attributes
     * @return as Study(); nothing if the simulation turned out to have an end
     */
    std::optional<Result> Attempt(const MeasureList& measures, const StudySettings& settings);

    /**
     * Look further for an end and for phases, and check the trials against an ordinary run.
     * @param measures those of the study
     * @param model a survey, whose measures get a verdict if nothing can be trusted
     * @param runner that made it
     * @return false if the simulation turned out to have an end
     */
    bool Verify(const MeasureList& measures, ModelSurvey& model, StudyRunner& runner);

    /// @param picked become the paths of their measure, unless it has some for a larger buffer
    void KeepPaths(PickedPaths picked);

    Common& m_common;             //!< What the sessions share
    Clock::time_point m_deadline; //!< The time limit
    int m_studies{0};             //!< That were begun, each with seeds of its own
};

/**
 * @param part the report of a study
 * @param prefix goes before the names of its parameters
 * @param whole gets all that it does not have yet
 */
void Append(const RareEventReport& part, const std::string& prefix, RareEventReport& whole);

} // namespace ns3::rare

#endif // STUDY_SESSION_H
