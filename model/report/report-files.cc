// SPDX-License-Identifier: GPL-2.0-only

#include "report-files.h"

#include "output-file.h"
#include "plot-script.h"
#include "study-diagnostic.h"

#include "ns3/rare-event-error.h"

#include <cstring>
#include <filesystem>
#include <functional>
#include <iostream>
#include <set>
#include <unistd.h>

namespace ns3::rare
{

void
ReportFiles::Check(const std::vector<std::string>& others) const
{
    const auto canonical = [](const std::string& file) {
        std::error_code error;
        return std::filesystem::weakly_canonical(std::filesystem::absolute(file, error), error);
    };
    std::set<std::filesystem::path> taken;
    for (const std::string& file : others)
    {
        taken.insert(canonical(file));
    }
    const std::string script = plot.empty() ? "" : ScriptOf(plot);
    for (const std::string& file : {json, csv, script, plot == script ? "" : plot})
    {
        if (file.empty())
        {
            continue;
        }
        CheckWritable(file);
        if (std::error_code error;
            !std::filesystem::is_other(file, error) && !taken.insert(canonical(file)).second)
        {
            Refuse(
                "'",
                file,
                "' is named for two purposes, and one would replace the other; name another file");
        }
    }
}

void
ReportFiles::Publish(const RareEventReport& report) const
{
    Write(report, true);
}

void
ReportFiles::Write(const RareEventReport& report, bool prints) const
{
    std::string failures;
    const auto attempt = [&](bool wanted, const std::function<void()>& write) {
        try
        {
            if (wanted && !report.silent)
            {
                write();
            }
        }
        catch (const RareEventError& error)
        {
            failures += Text(failures.empty() ? "" : ". Also: ", error.what());
        }
    };
    attempt(prints, [&] {
        std::cout << std::flush;
        if (!WriteAll(STDOUT_FILENO, Text(report)))
        {
            const char* cause = std::strerror(errno);
            std::cerr << report;
            Refuse("cannot write to standard output: ", cause, "; the report is above");
        }
    });
    attempt(!json.empty(), [&] { report.WriteJson(json); });
    attempt(!csv.empty(), [&] { report.WriteCsv(csv); });
    attempt(!plot.empty(), [&] {
        if (!report.WritePlot(plot))
        {
            std::cerr << "Only the script " << ScriptOf(plot)
                      << " is written. Install gnuplot for the picture." << std::endl;
        }
    });
    for (const RareEventWarning& warning : report.warnings)
    {
        attempt(Diagnostic::KindOf(warning.code) == Diagnostic::NOT_SAVED,
                [&] { Refuse(warning.message); });
    }
    if (!failures.empty())
    {
        Refuse(failures);
    }
}

} // namespace ns3::rare
