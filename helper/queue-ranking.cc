// SPDX-License-Identifier: GPL-2.0-only

#include "queue-ranking.h"

#include "ns3/number-text.h"
#include "ns3/rare-event-error.h"
#include "ns3/study-progress.h"

#include <algorithm>
#include <iostream>
#include <map>
#include <tuple>

namespace ns3::rare
{

std::vector<std::string>
RankQueues(RareEventReport& report)
{
    // A queue is as bad as the highest level that it was seen to pass, and then as the value there.
    std::map<std::string, RareEventEstimate> worst;
    for (const RareEventEstimate& row : report.estimates)
    {
        if (const auto [entry, isNew] = worst.emplace(row.subject, row);
            row.value > 0.0 && row.measure == entry->second.measure)
        {
            entry->second = row;
        }
    }
    const auto badness = [&](const RareEventEstimate& row) {
        const RareEventEstimate& top = worst.at(row.subject);
        return std::tuple(top.value > 0.0,
                          top.value > 0.0 ? top.level.value_or(0) : 0,
                          top.value.value_or(0));
    };
    std::stable_sort(report.estimates.begin(),
                     report.estimates.end(),
                     [&](const auto& a, const auto& b) { return badness(a) > badness(b); });
    std::vector<std::string> ranking;
    for (const RareEventEstimate& row : report.estimates)
    {
        if (const auto entry = worst.extract(row.subject))
        {
            const RareEventEstimate& top = entry.mapped();
            ranking.push_back(Text("Rank ",
                                   ranking.size() + 1,
                                   ": ",
                                   row.subject,
                                   ", ",
                                   top.value ? Chance(*top.value) : ValueText(top),
                                   top.level ? Text(" at ", Amount(*top.level), " ", top.unit) : "",
                                   top.trusted ? "." : " (" + top.reason + ")."));
        }
    }
    return ranking;
}

void
ShowRanking(RareEventReport report)
{
    constexpr std::size_t SHOWN = 10;
    std::vector<std::string> ranking = RankQueues(report);
    std::string text = Text("The first ordinary runs rank the ",
                            ranking.size(),
                            " queues in use so; the study goes on.\n");
    ranking.resize(std::min(ranking.size(), SHOWN));
    for (const std::string& line : ranking)
    {
        text += "  " + Printable(line) + '\n';
    }
    std::cerr << text << std::flush;
}

} // namespace ns3::rare
