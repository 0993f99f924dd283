// SPDX-License-Identifier: GPL-2.0-only

#ifndef MEASURE_REPORT_H
#define MEASURE_REPORT_H

#include "measure-study.h"

namespace ns3::rare
{

/// What a study knows beyond one measure, when it writes that measure's rows.
struct Circumstances
{
    std::optional<Diagnostic> stop;  //!< Why the study was cut short, if it was
    std::optional<Diagnostic> doubt; //!< One that holds for every value
    bool isFinal{true};              //!< If not, what takes long to work out is left out
};

/**
 * @param study of one measure
 * @param circumstances of the whole study
 * @return its estimates, warnings, summary and tuned parameters, and the method that it has used
 */
RareEventReport ReportOf(const MeasureStudy& study, const Circumstances& circumstances);

} // namespace ns3::rare

#endif // MEASURE_REPORT_H
