// SPDX-License-Identifier: GPL-2.0-only

#include "report-files.h"

#include "output-file.h"
#include "output-target.h"
#include "plot-script.h"
#include "study-diagnostic.h"
#include "study-interruption.h"

#include "ns3/classic-locale.h"
#include "ns3/rare-event-error.h"

#include <cerrno>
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
        const std::filesystem::path path =
            std::filesystem::absolute(OutputTarget(file).path, error);
        return std::filesystem::weakly_canonical(path, error);
    };
    std::set<std::filesystem::path> taken;
    for (const std::string& file : others)
    {
        taken.insert(canonical(file));
    }
    const std::string script = plot.empty() ? "" : ScriptOf(plot);
    for (const std::string& file : {json, csv, html, script, plot == script ? "" : plot})
    {
        if (file.empty())
        {
            continue;
        }
        CheckWritable(file);
        if (!OutputTarget(file).IsStream() && !taken.insert(canonical(file)).second)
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
    if (report.silent)
    {
        return;
    }
    const Interruption caught;
    std::string failures;
    const auto attempt = [&](bool wanted, const std::function<void()>& write) {
        try
        {
            if (wanted)
            {
                write();
            }
        }
        catch (const RareEventError& error)
        {
            failures += Text(failures.empty() ? "" : ". Also: ", error.what());
        }
    };
    bool drawn = true;
    const auto writeEach = [&](bool streams) {
        const auto due = [streams](const std::string& file) {
            return !file.empty() && OutputTarget(file).IsStream() == streams;
        };
        attempt(due(json), [&] { report.WriteJson(json); });
        attempt(due(csv), [&] { report.WriteCsv(csv); });
        attempt(due(html), [&] { report.WriteHtml(html); });
        attempt(due(plot), [&] { drawn = report.WritePlot(plot); });
    };
    // Files come first, since the reader of a stream may be gone, or may never read.
    writeEach(false);
    attempt(prints, [&] {
        std::cout << std::flush;
        if (!WriteAll(STDOUT_FILENO, Text(report)))
        {
            const std::string cause = ErrorText(errno);
            std::cerr << report;
            Refuse("cannot write to standard output: ", cause, "; the report is above");
        }
    });
    writeEach(true);
    if (!drawn)
    {
        std::cerr << "Only the script " << ScriptOf(plot)
                  << " is written. Install gnuplot for the picture." << std::endl;
    }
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
