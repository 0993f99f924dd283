// SPDX-License-Identifier: GPL-2.0-only

#include "report-layout.h"

#include "measure-wording.h"
#include "number-text.h"

#include "ns3/rare-event-error.h"

#include <algorithm>

namespace ns3::rare
{
namespace
{

/// @return the cells of an estimate
Table::Row
RowOf(const RareEventEstimate& estimate)
{
    const auto number = [&](double x) {
        if (IsInverse(estimate.measure))
        {
            return Amount(x);
        }
        return Chance(x);
    };
    Table::Row row{"-",
                   "-",
                   "-",
                   "-",
                   estimate.trusted ? "yes" : "NO: " + Printable(estimate.reason)};
    if (estimate.level)
    {
        row[0] = Amount(*estimate.level) + (estimate.unit.empty() ? "" : " ") + estimate.unit;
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

/// @return a panel for the measure of an estimate, still without curves
Panel
PanelFor(const RareEventEstimate& estimate, double confidence)
{
    static const std::map<std::string, std::string> units{{"p", " (packets)"},
                                                          {"B", " (bytes)"},
                                                          {"s", " (seconds)"}};
    const Wording wording = WordingOf(estimate.measure);
    const auto unit = units.find(estimate.unit);
    return {wording.title,
            !estimate.level        ? ""
            : estimate.unit == "x" ? "factor"
                                   : wording.level + (unit == units.end() ? "" : unit->second),
            Text(wording.value, ", with its ", Percent(confidence), " interval"),
            {}};
}

} // namespace

std::vector<Table>
TablesOf(const RareEventReport& report)
{
    std::vector<Table> tables;
    const RareEventEstimate* before = nullptr;
    for (const RareEventEstimate& estimate : report.estimates)
    {
        if (!before || before->measure != estimate.measure || before->subject != estimate.subject)
        {
            const Wording wording = WordingOf(estimate.measure);
            tables.push_back(
                {wording.title + (estimate.subject.empty() ? "" : " (" + estimate.subject + ")"),
                 {{estimate.unit == "x" ? "factor" : wording.level,
                   wording.value,
                   Percent(report.confidence) + " interval",
                   "from",
                   "trusted"}}});
        }
        tables.back().rows.push_back(RowOf(estimate));
        before = &estimate;
    }
    return tables;
}

std::vector<std::pair<std::string, std::string>>
EstimatorsOf(const RareEventReport& report)
{
    std::vector<std::pair<std::string, std::string>> estimators;
    for (const RareEventEstimate& estimate : report.estimates)
    {
        const auto isOwn = [&](const auto& other) { return other.first == estimate.estimator; };
        if (estimate.trusted && std::none_of(estimators.begin(), estimators.end(), isOwn))
        {
            estimators.emplace_back(estimate.estimator, estimate.note);
        }
    }
    return estimators;
}

std::vector<Panel>
PanelsOf(const RareEventReport& report)
{
    std::vector<Panel> panels;
    for (const RareEventEstimate& point : report.estimates)
    {
        if (!(point.value > 0) || IsInverse(point.measure))
        {
            continue;
        }
        const auto found = std::find_if(panels.begin(), panels.end(), [&](const Panel& panel) {
            const RareEventEstimate& other = panel.curves[0][0];
            return other.measure == point.measure && other.unit == point.unit &&
                   !other.level == !point.level;
        });
        std::vector<Curve>& curves =
            (found == panels.end() ? panels.emplace_back(PanelFor(point, report.confidence))
                                   : *found)
                .curves;
        if (curves.empty() || curves.back()[0].subject != point.subject || !point.level)
        {
            curves.emplace_back();
        }
        const auto isBefore = [](const auto& a, const auto& b) { return a.level < b.level; };
        Curve& curve = curves.back();
        curve.insert(std::upper_bound(curve.begin(), curve.end(), point, isBefore), point);
    }
    return panels;
}

} // namespace ns3::rare
