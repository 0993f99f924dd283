// SPDX-License-Identifier: GPL-2.0-only

#include "measure-wording.h"
#include "number-text.h"
#include "rare-event-report.h"

#include "ns3/rare-event-error.h"

#include <algorithm>
#include <array>
#include <iomanip>

namespace ns3
{
namespace
{

using rare::Wording;
using rare::WordingOf;
using Row = std::array<std::string, 5>;

/// @return the cells of an estimate
Row
RowOf(const RareEventEstimate& estimate)
{
    const auto number = [&](double x) {
        if (rare::IsInverse(estimate.measure))
        {
            return rare::Amount(x);
        }
        return rare::Chance(x);
    };
    Row row{"-",
            "-",
            "-",
            "-",
            estimate.trusted ? "yes" : "NO: " + rare::Printable(estimate.reason)};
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
    else if (estimate.upper)
    {
        row[2] = *estimate.upper > 0 ? "at most " + number(*estimate.upper) : "impossible";
    }
    return row;
}

/// Print text after a label, folded at blanks to the width of a terminal.
void
PrintParagraph(std::ostream& out, const std::string& label, const std::string& text)
{
    constexpr std::size_t WIDTH = 80;

    std::istringstream words(rare::Printable(text));
    words.imbue(std::locale::classic());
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
    if (report.silent)
    {
        return out;
    }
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
