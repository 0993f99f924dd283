// SPDX-License-Identifier: GPL-2.0-only

#ifndef STUDY_SESSION_H
#define STUDY_SESSION_H

#include "measure-study.h"

#include <set>

namespace ns3::rare
{

/// Runs the studies of which one measure's answer is made, within its share of the time.
class StudySession
{
  public:
    /// What the measures of one Run() share.
    struct Common
    {
        Workforce workforce;                              //!< Runs the jobs
        const StudySettings& settings;                    //!< The attributes
        std::function<void(const std::string&)> progress; //!< Shows what is going on

        bool horizon{false};             //!< Whether the simulation has an end
        std::set<std::string> methods{}; //!< That were used
    };

    /**
     * @param common what the measures share
     * @param seed of this measure
     * @param deadline its time limit
     */
    StudySession(Common& common, uint64_t seed, WorkerPool::Clock::time_point deadline);

    /**
     * Run a study. HorizonFound or OvershootFound may be thrown.
     * @param spec what it measures
     * @param parts it may take one in so many parts of the time that is left
     * @param precision in place of the attribute, if that is smaller
     * @return its estimates, warnings, summary and parameters
     */
    RareEventReport Study(const MeasureSpec& spec, std::size_t parts = 1, double precision = 0);

    /**
     * @param spec a measure of one site
     * @return whether its arrivals were seen not to depend on its losses
     */
    bool ArrivalsIgnoreLosses(const MeasureSpec& spec);

    uint64_t packets{0}; //!< Offered in all its studies

  private:
    /// @param parts as for Study() @return a runner with a seed of its own
    std::unique_ptr<StudyRunner> NextRunner(std::size_t parts);

    Common& m_common;                         //!< What the measures share
    uint64_t m_seed;                          //!< Of the next runner
    WorkerPool::Clock::time_point m_deadline; //!< The time limit
};

/**
 * @param part the report of a study
 * @param prefix goes before the names of its parameters
 * @param whole gets all that it does not have yet
 */
void Append(const RareEventReport& part, const std::string& prefix, RareEventReport& whole);

} // namespace ns3::rare

#endif // STUDY_SESSION_H
