// SPDX-License-Identifier: GPL-2.0-only

#ifndef SURVEY_RUN_H
#define SURVEY_RUN_H

#include "model-survey.h"

namespace ns3::rare
{

/// What one job of the survey found of one measure. It is up to date even if the job is cut short.
struct SurveyPart : Replication
{
    /// How the job went. Only the first part has this.
    struct Course
    {
        /// How it ended.
        enum Outcome
        {
            CUT_SHORT, //!< It did not
            BEGUN,     //!< After the beginning of a long run; see SurveyRun::shortensSecond
            FINITE,    //!< At the simulation's end
            STEADY,    //!< With a window of the steady state
            DRIFTING,  //!< The backlogs did not settle
            WAITING,   //!< An event was still pending that may change the traffic
        };

        Outcome outcome; //!< How it ended
        int64_t elapsed; //!< Ticks that were simulated
        int64_t stop;    //!< Ticks until the simulator is to be stopped; 0 if that is not known
        int64_t warmUp;  //!< If STEADY, the ticks before the steady state
        Timers timers;   //!< If STEADY, see ModelSurvey
        double eventsPerTick;    //!< Likewise
        int64_t due;             //!< If WAITING, the tick of the pending event
        bool draws;              //!< See ModelSurvey
        bool runsAgain;          //!< See ModelSurvey
        std::size_t variedCount; //!< The entries of the two arrays below
        std::array<std::size_t, ModelSurvey::MAX_VARIED> varied;  //!< See ModelSurvey
        std::array<double, ModelSurvey::MAX_VARIED> usualPackets; //!< See ModelSurvey
    };

    /// A Diagnostic, in memory that processes share.
    struct Finding
    {
        /// @param diagnostic is kept if there is one, and none is kept yet
        void Keep(const std::optional<Diagnostic>& diagnostic);

        /// @return what is kept
        std::optional<Diagnostic> Kept() const;

        Diagnostic::Kind kind;         //!< Its kind
        std::array<char, 800> message; //!< Its message; empty if there is none
    };

    Finding doubt;                      //!< See MeasureProbe::Doubt()
    Finding remark;                     //!< See MeasureProbe::Remark()
    Course course;                      //!< See Course
    MeasureSurvey::Traffic traffic;     //!< Of the measure's queues
    MeasureSurvey::Elsewhere elsewhere; //!< Of the flows through its queue
    double chanceOfErrors;              //!< See MeasureProbe::ChanceOfErrors()
    uint64_t hash;                      //!< Of the times and backlogs of its arrivals
    uint64_t earlyHash;                 //!< The same, of the first ones
    double capacity;                    //!< In this set-up; 0 if unknown
    bool filled;                        //!< Whether an overloaded queue has reached its limit
};

/// Ordinary runs that are watched closely: to their end, or until the steady state is found.
struct SurveyRun : TaskOf<SurveyRun, SurveyPart>
{
    static constexpr double WINDOW_GAPS = 3000; //!< Arrivals in the shortest window that counts

    void Transfer(PlanArchive& archive) override
    {
        archive(plans, givenWarmUp, shortensSecond);
    }

    std::size_t Count() const override
    {
        return plans.size();
    }

    bool* LaterRunFlag(const Job& job, void* results) const override;

    /**
     * @param job one run or, if the plans' length is more, so many over a horizon
     * @param parts take the findings, one for each plan
     */
    void Work(const Job& job, SurveyPart* parts);

    std::vector<TrialPlan> plans; //!< Of the measures
    int64_t givenWarmUp{-1};      //!< The user's, in ticks; negative if there is none
    /// Whether the second job, if its horizon is long, ends once it has every `earlyHash`
    bool shortensSecond{false};
};

} // namespace ns3::rare

#endif // SURVEY_RUN_H
