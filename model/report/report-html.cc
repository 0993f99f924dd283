// SPDX-License-Identifier: GPL-2.0-only

// A report as one page, with no script and nothing to fetch.

#include "output-file.h"
#include "report-figure.h"
#include "report-layout.h"
#include "shell-command.h"

#include "ns3/rare-event-error.h"

#include <algorithm>

namespace ns3
{
namespace
{

using rare::Chart;
using rare::Figure;
using rare::MarkupText;
using rare::Text;

constexpr std::size_t MOST_UNFOLDED = 4; //!< Figures of one kind; further ones open at a click

constexpr const char* HEAD = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
body { font: 16px/1.5 sans-serif; color: #222; background: white; max-width: 800px;
       margin: 0 auto; padding: 8px 16px 40px; overflow-wrap: anywhere; }
h2 { border-bottom: 1px solid #ccc; margin-top: 1.6em; }
h3 { font-size: 1em; margin-bottom: 0.3em; }
.wide { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; white-space: nowrap; }
th, td { padding: 3px 12px; text-align: left; border-bottom: 1px solid #ddd; }
.doubt, dl.warnings { background: #fff2d9; }
dl.warnings { padding: 8px 16px; }
dt { font-weight: bold; }
dd { margin: 0 0 0.6em; }
pre { background: #f3f3f3; padding: 10px; white-space: pre-wrap; }
svg { max-width: 100%; height: auto; }
</style>
)";

/// @return an element that holds a text
std::string
Element(const char* name, const std::string& text)
{
    return Text("<", name, ">", MarkupText(text), "</", name, ">\n");
}

/// @return a section; nothing if it has no content
std::string
Section(const char* heading, const std::string& content)
{
    return content.empty() ? ""
                           : Text("<section>\n", Element("h2", heading), content, "</section>\n");
}

/// @return the tables
std::string
Estimates(const RareEventReport& report)
{
    std::string html;
    auto estimate = report.estimates.begin();
    for (const rare::Table& table : rare::TablesOf(report))
    {
        html += Element("h3", table.title) + "<div class=\"wide\"><table>\n";
        for (const rare::Table::Row& row : table.rows)
        {
            const bool isHead = &row == &table.rows.front();
            html += isHead || (estimate++)->trusted ? "<tr>\n" : "<tr class=\"doubt\">\n";
            for (std::size_t i = table.FirstColumn(); i < row.size(); ++i)
            {
                html += Element(isHead ? "th" : "td", row[i]);
            }
            html += "</tr>\n";
        }
        html += "</table></div>\n";
    }
    const auto isTrusted = [](const RareEventEstimate& row) { return row.trusted; };
    if (!std::all_of(report.estimates.begin(), report.estimates.end(), isTrusted))
    {
        html += Element("p",
                        "Where a row says NO, rely on neither its value nor its interval. The "
                        "warning of that name says why, and what to do.");
    }
    return html;
}

/// @return a list of terms, each with its text; nothing if there is none
template <typename Entries>
std::string
Terms(const Entries& entries, const char* attributes)
{
    std::string html;
    for (const auto& [term, text] : entries)
    {
        html += Element("dt", term) + Element("dd", text);
    }
    return html.empty() ? "" : Text("<dl", attributes, ">\n", html, "</dl>\n");
}

/// @return the plots of the estimates, unless all they would show is one point
std::string
Curves(const RareEventReport& report)
{
    std::string html;
    for (const rare::Panel& panel : rare::PanelsOf(report))
    {
        Chart chart{panel.title, panel.xLabel, panel.yLabel, true};
        std::size_t points = 0;
        for (std::size_t i = 0; i < panel.curves.size(); ++i)
        {
            const std::string& subject = panel.curves[i][0].subject;
            Chart::Series trusted{subject, Chart::POINTS, i};
            Chart::Series doubtful{Text(subject, subject.empty() ? "" : ", ", "not trusted"),
                                   Chart::OPEN_POINTS,
                                   i};
            for (const RareEventEstimate& row : panel.curves[i])
            {
                (row.trusted ? trusted : doubtful)
                    .points.push_back({row.level.value_or(i + 1),
                                       row.value.value_or(0),
                                       row.lower.value_or(0),
                                       row.upper.value_or(0)});
                ++points;
            }
            chart.series.insert(chart.series.end(), {trusted, doubtful});
        }
        html += points > 1 ? rare::SvgOf({chart}) : "";
    }
    return html;
}

/// @return the figures of one kind, after a text on how to read them
std::string
Figures(const RareEventReport& report, Figure::Kind kind, const char* introduction)
{
    std::string html;
    std::size_t count = 0;
    for (const auto& figure : report.figures)
    {
        if (figure->kind != kind)
        {
            continue;
        }
        html += count++ == MOST_UNFOLDED ? "<details>\n" + Element("summary", "Further ones") : "";
        for (const std::string& paragraph : figure->paragraphs)
        {
            html += Element("p", paragraph);
        }
        for (const Chart& chart : figure->charts)
        {
            html += rare::SvgOf({chart});
        }
        html += figure->command.empty() ? "" : Element("pre", figure->command);
    }
    return count == 0
               ? ""
               : Element("p", introduction) + html + (count > MOST_UNFOLDED ? "</details>\n" : "");
}

/// @return the whole page
std::string
PageOf(const RareEventReport& report)
{
    std::string summary;
    for (const std::string& sentence : report.summary)
    {
        const auto showsIt = [&](const auto& figure) {
            return !figure->paragraphs.empty() && sentence.rfind(figure->paragraphs[0], 0) == 0;
        };
        summary += std::any_of(report.figures.begin(), report.figures.end(), showsIt)
                       ? ""
                       : Element("p", sentence);
    }
    const std::string versions =
        Text("With rare-event ",
             report.version.empty() ? RARE_EVENT_VERSION : report.version,
             " on ns-",
             report.ns3Version.empty() ? RARE_EVENT_NS3_VERSION : report.ns3Version,
             ", RngSeed ",
             report.seed,
             " and RngRun ",
             report.run,
             ":");
    return Text(
        HEAD,
        Element("title", "Rare-event report"),
        "</head>\n<body>\n",
        Element("h1", "Rare-event report"),
        Section("Estimates", Estimates(report)),
        Section("Warnings", Terms(report.warnings, " class=\"warnings\"")),
        Section("Curves", Curves(report)),
        Section("How it happens",
                Figures(report,
                        Figure::PATHS,
                        "A path is one ordinary run of the program that leads to the event. "
                        "Thick lines are means over such paths, and faint lines single ones.")),
        Section("How the estimates converged",
                Figures(report,
                        Figure::CONVERGENCE,
                        "The rarest value of each measure, as it stood while the study ran. "
                        "A sound estimate settles inside its earlier intervals; a late jump "
                        "means that a few trials carry it.")),
        Section("What was studied", summary),
        Section("Where the numbers come from", Terms(rare::EstimatorsOf(report), "")),
        Section("To repeat it",
                Element("p", versions) +
                    Element("pre", report.command.empty() ? rare::OwnCommand() : report.command)),
        "</body>\n</html>\n");
}

} // namespace

void
RareEventReport::WriteHtml(const std::string& file) const
{
    if (!silent)
    {
        rare::WriteFile(file, PageOf(*this));
    }
}

} // namespace ns3
