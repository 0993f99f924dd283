// SPDX-License-Identifier: GPL-2.0-only

#include "estimate-merging.h"
#include "json-text.h"
#include "number-text.h"

#include "ns3/rare-event-error.h"

#include <tuple>

namespace ns3
{
namespace
{

using rare::Refuse;

/// Names a row of a report; the last part counts the rows that are otherwise alike.
using RowKey = std::tuple<std::string, std::string, std::optional<double>, std::string, int>;

/// @return the key of each estimate
std::vector<RowKey>
KeysOf(const RareEventReport& report)
{
    std::vector<RowKey> keys;
    std::map<RowKey, int> seen;
    for (const RareEventEstimate& row : report.estimates)
    {
        RowKey& key = keys.emplace_back(row.measure, row.subject, row.level, row.unit, 0);
        std::get<int>(key) = seen[key]++;
    }
    return keys;
}

/// Refuse a report that cannot be merged with the first.
void
RequireAlike(const RareEventReport& report,
             const std::string& file,
             const RareEventReport& first,
             const std::string& firstFile)
{
    if (report.model.empty())
    {
        Refuse("'",
               file,
               "' is not the report of a study, and has no replications to merge; leave it out");
    }
    auto mine = report.model;
    auto theirs = first.model;
    // Start times that are drawn while the network is built change with RngRun.
    if (mine.erase("timing of this run") + theirs.erase("timing of this run") > 0)
    {
        mine.erase("timing");
        theirs.erase("timing");
    }
    if (const auto part = rare::FirstDifference(mine, theirs))
    {
        Refuse("'",
               file,
               "' is from another model than '",
               firstFile,
               "': they differ in the ",
               rare::Printable(*part),
               "; merge only runs that differ in RngRun");
    }
    if (report.confidence != first.confidence)
    {
        Refuse("'",
               file,
               "' has the confidence ",
               report.confidence,
               " and '",
               firstFile,
               "' ",
               first.confidence,
               "; merge only runs with the same");
    }
}

} // namespace

RareEventReport
RareEventReport::Merge(const std::vector<std::string>& files)
{
    if (files.empty())
    {
        Refuse("there is no report to merge; name the JSON files of some runs");
    }
    const RareEventReport first = ReadJson(files[0]);
    RareEventReport all;
    std::map<std::array<uint64_t, 2>, std::string> runs;
    std::map<RowKey, std::vector<RareEventEstimate>> rows;
    std::vector<RowKey> order;
    for (const std::string& file : files)
    {
        RareEventReport report = &file == &files[0] ? first : ReadJson(file);
        RequireAlike(report, file, first, files[0]);
        if (report.merged.empty())
        {
            report.merged.push_back({report.seed, report.run});
        }
        for (const auto& run : report.merged)
        {
            if (const auto [other, isNew] = runs.emplace(run, file); !isNew)
            {
                Refuse("'",
                       file,
                       "' repeats RngRun ",
                       run[1],
                       " of '",
                       other->second,
                       "', so its replications would count twice; leave one out");
            }
            all.merged.push_back(run);
        }
        all.cpuSeconds += report.cpuSeconds;
        all.packets += report.packets;
        const std::vector<RowKey> keys = KeysOf(report);
        for (std::size_t i = 0; i < keys.size(); ++i)
        {
            auto& parts = rows[keys[i]];
            if (parts.empty())
            {
                order.push_back(keys[i]);
            }
            parts.push_back(report.estimates[i]);
        }
    }
    std::size_t lacking = 0;
    for (const RowKey& key : order)
    {
        // Whether a run shows a deep level depends on its luck there, so only all together are
        // fair.
        if (rows[key].size() == files.size())
        {
            all.Add(rare::MergeEstimates(rows[key], first.confidence));
        }
        lacking += rows[key].size() < files.size() ? 1 : 0;
    }
    if (all.estimates.empty())
    {
        Refuse("the reports have no level in common; give the same levels to all runs");
    }
    all.method = first.method;
    all.confidence = first.confidence;
    all.seed = first.seed;
    all.run = first.run;
    all.model = first.model;
    all.summary = {rare::Text("Merged from ",
                              runs.size(),
                              " runs, which took ",
                              rare::Amount(all.cpuSeconds),
                              " CPU-seconds.")};
    if (lacking > 0)
    {
        all.summary.push_back(rare::Text("Levels that only some runs have are left out: ",
                                         lacking,
                                         ". Give the levels to have them all."));
    }
    return all;
}

} // namespace ns3
