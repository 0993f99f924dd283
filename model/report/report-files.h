// SPDX-License-Identifier: GPL-2.0-only

#ifndef REPORT_FILES_H
#define REPORT_FILES_H

#include "rare-event-report.h"

namespace ns3::rare
{

/// Where a program puts its report, beside standard output. An empty name is not written.
struct ReportFiles
{
    /**
     * Refuse what plainly cannot be written, before any time is spent on a study.
     * @param others further files of the program, which none of these may replace
     */
    void Check(const std::vector<std::string>& others = {}) const;

    /**
     * Write each file that can be written, and then print the report. Only then is a failure
     * thrown, and so too one of the study's resume file. An Interruption covers all of it.
     * @param report the report
     */
    void Publish(const RareEventReport& report) const;

    /**
     * Write the files, and fail as Publish() does.
     * @param report their content
     * @param prints whether it goes to standard output too
     */
    void Write(const RareEventReport& report, bool prints = false) const;

    std::string json; //!< See RareEventReport::WriteJson()
    std::string csv;  //!< See RareEventReport::WriteCsv()
    std::string plot; //!< See RareEventReport::WritePlot()
    std::string html; //!< See RareEventReport::WriteHtml()
};

} // namespace ns3::rare

#endif // REPORT_FILES_H
