// SPDX-License-Identifier: GPL-2.0-only

#ifndef ROUND_SCHEDULER_H
#define ROUND_SCHEDULER_H

#include "measure-study.h"

namespace ns3::rare
{

/**
 * Gives turns to the ordinary runs, which all measures share, and to each measure's method, until
 * no row is short or the study is stopped.
 *
 * Where counting may be the quickest way for some row, it gets most of the events. `auto` then
 * takes less than twice as long as `plain` would, whatever the other rows need.
 */
class RoundScheduler
{
  public:
    /**
     * @param studies of measures that can be counted in the same runs
     * @param runner runs those
     */
    RoundScheduler(std::vector<MeasureStudy*> studies, StudyRunner& runner);

    /// @return the runner that was stopped, if one ended the study
    const StudyRunner* Run();

    /// @return the runner whose turn it is
    const StudyRunner& Running() const
    {
        return *m_running;
    }

  private:
    static constexpr std::size_t COUNTING = SIZE_MAX; //!< Stands for the ordinary runs

    /// @return whose turn it is: the index of a study, or COUNTING; nothing if all are done
    std::optional<std::size_t> Pick() const;

    /// @param turn from Pick() @return the events that were spent on it so far
    double EventsOf(std::size_t turn) const;

    /// @param turn from Pick(); it is run until another is due
    void Take(std::size_t turn);

    std::vector<MeasureStudy*> m_studies; //!< Those without a verdict
    StudyRunner& m_runner;                //!< Of the ordinary runs
    const StudyRunner* m_running;         //!< See Running()
};

} // namespace ns3::rare

#endif // ROUND_SCHEDULER_H
