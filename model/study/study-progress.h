// SPDX-License-Identifier: GPL-2.0-only

#ifndef STUDY_PROGRESS_H
#define STUDY_PROGRESS_H

#include "ns3/rare-event-report.h"

#include <chrono>
#include <functional>

namespace ns3::rare
{

/**
 * Progress on standard error: what is going on, and the rows as they stand. A terminal gets a few
 * lines, which are rewritten twice a second and erased at the end. A log gets them twice a minute.
 */
class StudyProgress
{
  public:
    using Clock = std::chrono::steady_clock; //!< Of the times

    /// @param began when the study did
    explicit StudyProgress(Clock::time_point began);

    StudyProgress(const StudyProgress&) = delete;
    StudyProgress& operator=(const StudyProgress&) = delete;
    ~StudyProgress();

    /**
     * Show the progress, if that is due.
     * @param status what is going on
     * @param rows if set, gives the rows
     */
    void Show(const std::string& status, const std::function<RareEventReport()>& rows);

    /// Take away what a terminal shows.
    void Erase();

  private:
    const bool m_terminal;           //!< Whether anybody looks
    const Clock::time_point m_began; //!< When the study did
    Clock::time_point m_due;         //!< When the next update is
    std::size_t m_shown{0};          //!< The lines that there are to erase
};

/// @param row any @return its value with its interval, or its bound, in a few words
std::string ValueText(const RareEventEstimate& row);

} // namespace ns3::rare

#endif // STUDY_PROGRESS_H
