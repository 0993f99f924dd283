// SPDX-License-Identifier: GPL-2.0-only

#include "number-text.h"
#include "rare-event-report.h"

#include "ns3/rare-event-error.h"

#include <algorithm>
#include <array>
#include <iomanip>
#include <map>

namespace ns3
{
namespace
{

using rare::Text;
using Row = std::array<std::string, 5>;

/// The words around a measure's rows.
struct Wording
{
    std::string title; //!< Above the table
    std::string level; //!< Heads the levels
    std::string value; //!< Heads the values
};

/// @return the words for a measure
Wording
WordingOf(const std::string& measure)
{
    static const std::map<std::string, Wording> known{
        {"backlog-tail", {"Chance that the backlog exceeds a level", "level", "chance"}},
        {"backlog-quantile", {"Backlog that is exceeded with a given chance", "chance", "backlog"}},
        {"buffer-size", {"Smallest buffer whose loss is at most a target", "target", "size"}},
        {"burst-loss-probability",
         {"Chance that a busy cycle has so many losses in a row", "losses", "chance"}},
        {"burst-loss-mean", {"Such runs of losses in a busy cycle", "losses", "mean"}},
        {"burst-loss-frequency", {"Such runs for each offered packet", "losses", "share"}},
        {"cycle-overflow", {"Chance that a busy cycle reaches a level", "level", "chance"}},
        {"delay-tail", {"Chance that the delay exceeds a level", "level", "chance"}},
        {"delay-quantile", {"Delay that is exceeded with a given chance", "chance", "seconds"}},
        {"delay-variation", {"That delay less the shortest", "chance", "seconds"}},
        {"loss-ratio", {"Share of packets lost", "capacity", "share"}},
    };
    const auto found = known.find(measure);
    return found != known.end() ? found->second : Wording{measure, "level", "value"};
}

/// @return the cells of an estimate
Row
RowOf(const RareEventEstimate& estimate)
{
    const auto number = [&](double x) {
        if (const std::string level = WordingOf(estimate.measure).level;
            level == "chance" || level == "target")
        {
            return rare::Amount(x);
        }
        return x == 0 || x >= 0.01 ? Text(std::setprecision(3), std::showpoint, x)
                                   : Text(std::setprecision(2), std::scientific, x);
    };
    Row row{"-", "-", "-", "-", estimate.trusted ? "yes" : "NO: " + estimate.reason};
    if (estimate.level)
    {
        row[0] = rare::Amount(*estimate.level) + (estimate.unit.empty() ? "" : " ") + estimate.unit;
    }
    if (estimate.value)
    {
        row[1] = number(*estimate.value);
        row[3] = estimate.estimator;
    }
    if (estimate.lower && estimate.upper)
    {
        row[2] = number(*estimate.lower) + " to " + number(*estimate.upper);
    }
    return row;
}

/// Print text after a label, folded at blanks to the width of a terminal.
void
PrintParagraph(std::ostream& out, const std::string& label, std::string text)
{
    constexpr std::size_t WIDTH = 80;
    // Users' names stay text: no control character reaches the terminal.
    std::replace_if(
        text.begin(),
        text.end(),
        [](unsigned char c) { return c < ' ' || c == 127; },
        '?');
    std::istringstream words(text);
    std::string line = label;
    for (std::string word; words >> word;)
    {
        if (!line.empty() && line.size() + 1 + word.size() > WIDTH)
        {
            out << line << '\n';
            line = label.empty() ? "" : "   ";
        }
        line += (line.empty() ? "" : " ") + word;
    }
    out << line << '\n';
}

/// Print rows in columns: the numbers to the right, the words to the left.
void
PrintRows(std::ostream& out, const std::vector<Row>& rows)
{
    const bool levels = rows.back()[0] != "-";
    std::array<std::size_t, 5> widths{};
    for (const Row& row : rows)
    {
        for (std::size_t i = 0; i < row.size(); ++i)
        {
            widths[i] = std::max(widths[i], row[i].size());
        }
    }
    for (const Row& row : rows)
    {
        for (std::size_t i = levels ? 0 : 1; i + 1 < row.size(); ++i)
        {
            const std::string padding(widths[i] - row[i].size(), ' ');
            out << "  " << (i < 2 ? padding + row[i] : row[i] + padding);
        }
        out << "  " << row.back() << '\n';
    }
}

} // namespace

std::ostream&
operator<<(std::ostream& out, const RareEventReport& report)
{
    for (const std::string& sentence : report.summary)
    {
        PrintParagraph(out, "", sentence);
    }

    std::vector<std::pair<std::string, std::string>> legend;
    for (auto next = report.estimates.begin(); next != report.estimates.end();)
    {
        const std::string& measure = next->measure;
        const std::string& subject = next->subject;
        const Wording wording = WordingOf(measure);
        std::vector<Row> rows{{next->unit == "x" ? "factor" : wording.level,
                               wording.value,
                               rare::Percent(report.confidence) + " interval",
                               "from",
                               "trusted"}};
        for (;
             next != report.estimates.end() && next->measure == measure && next->subject == subject;
             ++next)
        {
            rows.push_back(RowOf(*next));
            const auto sameEstimator = [&](const auto& e) { return e.first == next->estimator; };
            if (next->trusted && std::none_of(legend.begin(), legend.end(), sameEstimator))
            {
                legend.emplace_back(next->estimator, next->note);
            }
        }
        out << '\n';
        PrintParagraph(out, "", wording.title + (subject.empty() ? "" : " (" + subject + ")"));
        PrintRows(out, rows);
    }

    out << (legend.empty() ? "" : "\nWhere the numbers come from\n");
    for (const auto& [estimator, note] : legend)
    {
        PrintParagraph(out, "  " + estimator + ":", note);
    }
    out << (report.warnings.empty() ? "" : "\nWarnings\n");
    for (const RareEventWarning& warning : report.warnings)
    {
        PrintParagraph(out, "  " + warning.code + ":", warning.message);
    }
    return out;
}

} // namespace ns3
