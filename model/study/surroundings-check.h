// SPDX-License-Identifier: GPL-2.0-only

#ifndef SURROUNDINGS_CHECK_H
#define SURROUNDINGS_CHECK_H

#include "callers-surroundings.h"
#include "repeat-run.h"
#include "study-workforce.h"

namespace ns3::rare
{

/// Finds out whether trials are true to the program, and whether new starts of it would be.
class SurroundingsCheck
{
  public:
    /**
     * @param workforce runs the jobs
     * @param settings the attributes
     * @param measures all of the study
     * @param caller what the program has around it
     */
    SurroundingsCheck(Workforce& workforce,
                      const StudySettings& settings,
                      const MeasureList& measures,
                      const CallersSurroundings& caller);

    /// If the program has threads, check at once: without them, any other job might wait for ever.
    void BeforeSurvey();

    /**
     * Check that an undisturbed trial repeats an ordinary run, unless that is known.
     * @param events how far
     * @return why nothing can be trusted, if that is so
     */
    std::optional<Diagnostic> Cover(uint64_t events);

    /// @return why no value of the study can be trusted, if that is so
    std::optional<Diagnostic> Failure() const;

    /**
     * After a Failure(): have only ordinary runs made, each in a new start of the program, where
     * that mends it and may be done.
     * @param drawn whether the set-up draws random numbers
     * @return whether the study is to begin again
     */
    bool TurnToOrdinaryRuns(bool drawn);

    /// @return the events that a trial was seen to repeat
    uint64_t Events() const
    {
        return m_found.outcome == Repetition::SAME ? m_found.events : 0;
    }

    std::optional<Diagnostic> remark; //!< Why only ordinary runs are made, if that is so

  private:
    /// @param network that of the job, whose findings are kept @return why it ended
    JobSeries::End Run(Workforce::SetUp network);

    Workforce& m_workforce;              //!< Runs the jobs
    const StudySettings& m_settings;     //!< The attributes
    const std::size_t m_threads;         //!< Of the program, beside the first
    RepeatRun m_task;                    //!< The work of the check
    JobSeries m_series;                  //!< Its latest job
    Repetition m_found{};                //!< By that
    std::optional<Diagnostic> m_failure; //!< See Failure()
};

} // namespace ns3::rare

#endif // SURROUNDINGS_CHECK_H
