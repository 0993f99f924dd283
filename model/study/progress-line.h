// SPDX-License-Identifier: GPL-2.0-only

#ifndef PROGRESS_LINE_H
#define PROGRESS_LINE_H

#include <chrono>
#include <iostream>
#include <unistd.h>

namespace ns3::rare
{

/**
 * Progress on standard error. A terminal gets one line, rewritten a few times a second and erased
 * at the end. A log gets a new line twice a minute.
 */
class ProgressLine
{
  public:
    ProgressLine() = default;
    ProgressLine(const ProgressLine&) = delete;
    ProgressLine& operator=(const ProgressLine&) = delete;

    ~ProgressLine()
    {
        std::cerr << (m_shown ? "\r\x1b[K" : "") << std::flush;
    }

    /// @param status what is going on
    void Show(const std::string& status)
    {
        if (const Clock::time_point now = Clock::now();
            now >= m_last + std::chrono::milliseconds(m_terminal ? 250 : 30000))
        {
            m_last = now;
            m_shown = m_terminal;
            const auto seconds = std::chrono::duration_cast<std::chrono::seconds>(now - m_start);
            std::cerr << (m_terminal ? "\r\x1b[K" : "") << seconds.count() << " s, " << status
                      << (m_terminal ? "" : "\n") << std::flush;
        }
    }

  private:
    using Clock = std::chrono::steady_clock; //!< Of the times below

    const bool m_terminal{isatty(STDERR_FILENO) != 0}; //!< Whether anybody looks
    const Clock::time_point m_start{Clock::now()};     //!< Of the study
    Clock::time_point m_last{m_start};                 //!< Of the latest update
    bool m_shown{false};                               //!< Whether there is a line to erase
};

} // namespace ns3::rare

#endif // PROGRESS_LINE_H
