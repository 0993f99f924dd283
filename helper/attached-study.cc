// SPDX-License-Identifier: GPL-2.0-only

#include "attached-study.h"

#include "ns3/number-list.h"
#include "ns3/number-text.h"
#include "ns3/rare-event-error.h"
#include "ns3/study-progress.h"

#include <iostream>

namespace ns3::rare
{
namespace
{

/// Put the rows of several queues in order, the worst first. @return the ranking, in sentences
std::vector<std::string>
Rank(RareEventReport& report)
{
    // A queue is as bad as the highest level that it was seen to pass, and then as the value there.
    std::map<std::string, RareEventEstimate> worst;
    for (const RareEventEstimate& row : report.estimates)
    {
        if (const auto [entry, isNew] = worst.emplace(row.subject, row); row.value > 0.0)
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

/// Print the ranking that the first ordinary runs give, while the study goes on.
void
ShowRanking(RareEventReport report)
{
    constexpr std::size_t SHOWN = 10;
    std::vector<std::string> ranking = Rank(report);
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

} // namespace

AttachedStudy::AttachedStudy(const std::string& measure, const std::string& levels)
    : m_levels(ParseNumbers("the list of levels", levels))
{
    std::string flags;
    for (const auto& [flag, name] : MeasureKind::Flags())
    {
        m_measure = measure == flag || measure == name ? name : m_measure;
        flags += (flags.empty() ? "" : ", ") + flag;
    }
    if (m_measure.empty())
    {
        Refuse("the measure is '", Printable(measure), "'; choose one of: ", flags);
    }
    const auto sample = MeasureKind::Create(m_measure, {CreateObject<Object>()});
    const bool hasLevels = sample->Traits().isTail || sample->Traits().perCycle;
    for (const double level : m_levels)
    {
        if (!hasLevels || level < 0 || level > 1e9)
        {
            Refuse("the level ",
                   level,
                   " does not apply to the measure ",
                   measure,
                   hasLevels ? "; give one from 0 to 1e9"
                             : "; leave it out, or measure the backlog");
        }
        if (sample->unit != Measure::SECONDS)
        {
            WholeNumber("a level in packets", level, 0, 1000000000);
        }
    }
}

RareEventReport
AttachedStudy::Run(const std::string& path, ProgramControl program) const
{
    RareEventHelper study;
    for (const QueuePtr& queue : path == "all" ? QueueAdapter::All() : QueuesAt(path))
    {
        auto measure = MeasureKind::Create(m_measure, {queue->Parts().at(0)});
        const Measure::Unit unit = measure->unit;
        if (path == "all" && (queue->isClass || (!queue->holdsPackets && unit != Measure::PACKETS)))
        {
            continue;
        }
        RareEventMeasure handle = study.Add({std::move(measure)}).Named(queue->path);
        std::vector<Time> delays;
        std::vector<QueueSize> sizes;
        for (const double level : m_levels)
        {
            delays.push_back(Seconds(level));
            sizes.emplace_back(QueueSizeUnit::PACKETS, static_cast<uint32_t>(level));
        }
        if (!m_levels.empty())
        {
            unit == Measure::SECONDS ? handle.AtLevels(delays) : handle.AtLevels(sizes);
        }
    }
    if (study.m_measures.empty())
    {
        Refuse("the simulation has no queue disc, and no device with a queue that can be measured");
    }
    program.dropsIdleQueues = path == "all";
    program.preview = program.dropsIdleQueues ? &ShowRanking : nullptr;
    RareEventReport report = study.Study(program);
    if (report.estimates.empty())
    {
        Refuse("no queue got a packet in the first ordinary runs; check the program's flags, or "
               "leave out --queue to list the queues");
    }
    if (const auto ranking = Rank(report); ranking.size() > 1)
    {
        report.summary.insert(report.summary.end(), ranking.begin(), ranking.end());
    }
    return report;
}

} // namespace ns3::rare
