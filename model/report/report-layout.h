// SPDX-License-Identifier: GPL-2.0-only

#ifndef REPORT_LAYOUT_H
#define REPORT_LAYOUT_H

#include "rare-event-report.h"

// How the estimates of a report are grouped, which its table, its plot and its page share.

namespace ns3::rare
{

/// The rows of one measure and subject.
struct Table
{
    using Row = std::array<std::string, 5>; //!< The level, value, interval, estimator and trust

    /// @return the first column to show: there is none for levels if the measure has none
    std::size_t FirstColumn() const
    {
        return rows.back()[0] == "-" ? 1 : 0;
    }

    std::string title;     //!< Above it
    std::vector<Row> rows; //!< The heads of the columns, and then each estimate
};

/// @param report any @return its estimates as text, in its order
std::vector<Table> TablesOf(const RareEventReport& report);

/// @param report any @return the estimators of its trusted values, each with how it works
std::vector<std::pair<std::string, std::string>> EstimatorsOf(const RareEventReport& report);

using Curve = std::vector<RareEventEstimate>; //!< Of one subject, by ascending level

/// The curves of one measure and unit.
struct Panel
{
    std::string title;         //!< Above it
    std::string xLabel;        //!< Empty if the measure has no levels
    std::string yLabel;        //!< Of the logarithmic axis
    std::vector<Curve> curves; //!< Without levels, one for each estimate
};

/// @param report any @return the estimates that a logarithmic axis can show, in its order
std::vector<Panel> PanelsOf(const RareEventReport& report);

} // namespace ns3::rare

#endif // REPORT_LAYOUT_H
