// SPDX-License-Identifier: GPL-2.0-only

#include "study-progress.h"

#include "ns3/measure-wording.h"
#include "ns3/number-text.h"
#include "ns3/rare-event-error.h"

#include <algorithm>
#include <iostream>
#include <sys/ioctl.h>
#include <unistd.h>
#include <utility>

namespace ns3::rare
{
namespace
{

constexpr std::size_t MOST_ROWS = 10; //!< That are shown; more would scroll a small terminal

/// @return the relative half-width of a row's interval; 0 for a bound
double
ErrorOf(const RareEventEstimate& row)
{
    return row.value.value_or(0) > 0 ? row.upper.value_or(0) / row.value.value_or(0) - 1 : 0;
}

} // namespace

std::string
ValueText(const RareEventEstimate& row)
{
    const auto number = IsInverse(row.measure) ? &Amount : &Chance;
    if (!row.value)
    {
        return !row.upper       ? "no value"
               : *row.upper > 0 ? "at most " + number(*row.upper)
                                : "impossible";
    }
    return row.lower == row.upper ? number(*row.value)
                                  : Text(number(*row.value),
                                         " (",
                                         number(row.lower.value_or(0)),
                                         " to ",
                                         number(row.upper.value_or(1)),
                                         ")");
}

StudyProgress::StudyProgress(Clock::time_point began)
    : m_terminal(isatty(STDERR_FILENO) != 0),
      m_began(began),
      m_due(Clock::now() + std::chrono::milliseconds(m_terminal ? 250 : 10000))
{
}

StudyProgress::~StudyProgress()
{
    Erase();
}

void
StudyProgress::Erase()
{
    if (m_shown > 0)
    {
        std::cerr << "\x1b[" << std::exchange(m_shown, 0) << "A\r\x1b[J" << std::flush;
    }
}

void
StudyProgress::Show(const std::string& status, const std::function<RareEventReport()>& rows)
{
    const Clock::time_point now = Clock::now();
    if (now < m_due)
    {
        return;
    }
    std::vector<RareEventEstimate> shown =
        rows ? rows().estimates : std::vector<RareEventEstimate>();
    const std::size_t count = shown.size();
    std::vector<std::string> lines{
        Text(std::chrono::duration_cast<std::chrono::seconds>(now - m_began).count(),
             " s, ",
             status)};
    if (count > MOST_ROWS)
    {
        std::stable_sort(shown.begin(), shown.end(), [](const auto& one, const auto& other) {
            return ErrorOf(one) > ErrorOf(other);
        });
        shown.resize(MOST_ROWS);
        lines[0] += Text("; the least precise of ", count, " rows:");
    }
    for (const RareEventEstimate& row : shown)
    {
        lines.push_back(
            Text("  ",
                 ValueText(row),
                 row.trusted ? ", within " + Percent(ErrorOf(row)) : "",
                 ": ",
                 row.measure,
                 row.level ? Text(" at ", Amount(*row.level), row.unit.empty() ? "" : " ", row.unit)
                           : "",
                 row.subject.empty() ? "" : ", " + row.subject));
    }
    winsize window{};
    const bool known =
        m_terminal && ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 1;
    std::string text;
    for (const std::string& line : lines)
    {
        // A line that wraps could not be erased.
        text += Printable(line).substr(0, known ? window.ws_col - 1U : std::string::npos) + '\n';
    }
    Erase();
    std::cerr << text << std::flush;
    m_shown = m_terminal ? lines.size() : 0;
    // With very many rows, working them out must not take the time of the workers.
    m_due = Clock::now() +
            std::max<Clock::duration>(std::chrono::milliseconds(m_terminal ? 500 : 30000),
                                      20 * (Clock::now() - now));
}

} // namespace ns3::rare
