// SPDX-License-Identifier: GPL-2.0-only

#include "whole-study.h"

#include "model-identity.h"
#include "progress-line.h"

#include "ns3/buffer-curve.h"
#include "ns3/buffer-search.h"
#include "ns3/forking-caller.h"
#include "ns3/number-text.h"
#include "ns3/resume-file.h"
#include "ns3/rng-seed-manager.h"

#include <ctime>
#include <sched.h>

namespace ns3::rare
{

namespace
{

using Clock = WorkerPool::Clock;
using Measures = std::vector<std::shared_ptr<MeasureSpec>>;

/// @return the processors that the process may use, and that no other rank on its host needs
uint32_t
Processors(const RankLink* link)
{
    cpu_set_t set;
    const long own = sched_getaffinity(0, sizeof(set), &set) == 0 ? CPU_COUNT(&set) : 1;
    // Ranks that are not bound to processors of their own all see the same ones.
    const long share = sysconf(_SC_NPROCESSORS_ONLN) / (link ? link->ranksOnHost : 1);
    const char* granted = link ? std::getenv("SLURM_CPUS_PER_TASK") : nullptr;
    return static_cast<uint32_t>(
        std::max(std::min({own, share, granted ? std::strtol(granted, nullptr, 10) : own}), 1L));
}

/// Study the measures one after another, and add their results to a report.
void
StudyEach(const Measures& measures,
          Clock::time_point deadline,
          StudySession::Common& common,
          RareEventReport& report)
{
    ProgressLine progress;
    const RareEventReport empty = report;
    for (std::size_t i = 0; i < measures.size(); ++i)
    {
        // Each measure may take its share of the time that is left.
        StudySession session(common,
                             Mixed(Mixed(report.seed, report.run), i),
                             Clock::now() + (deadline - Clock::now()) /
                                                static_cast<int64_t>(measures.size() - i));
        common.progress = [&](const std::string& status) {
            progress.Show(Text("measure ", i + 1, " of ", measures.size(), ": ", status));
        };
        try
        {
            const MeasureSpec& spec = *measures[i];
            Append(spec.target > 0      ? StudyBufferSize(spec, session)
                   : spec.sizes.empty() ? session.Study(spec)
                                        : StudyBufferCurve(spec, session),
                   Text("measure", i + 1, "."),
                   report);
            report.packets += session.packets;
        }
        catch (const HorizonFound&)
        {
            common.horizon = true;
            common.methods.clear();
            report = empty;
            i = SIZE_MAX; // All measures start again.
        }
    }
}

/// Add to a report what holds for all its measures.
void
Conclude(const StudySession::Common& common, RareEventReport& report)
{
    const StudySettings& settings = common.settings;
    const ResumeFile* saved = common.workforce.saved;
    const bool fork = common.workforce.fork || (saved && !saved->Find(Workforce::FORKED).is_null());
    const auto used = [&](RareEvent::Method method, const char* name) {
        return settings.method == method || common.methods.count(name) > 0;
    };
    report.method = used(RareEvent::SPLIT, "split") ? "split"
                    : used(RareEvent::TILT, "tilt") ? "tilt"
                                                    : "plain";
    report.parameters.push_back(
        {"regime", std::string(common.horizon ? "horizon" : "steady-state")});
    report.parameters.push_back({"checkpoints", std::string(fork ? "fork" : "rewind")});
    if (fork && settings.checkpoints != RareEvent::FORK)
    {
        report.Warn({"slow-checkpoints",
                     "The simulation reads files, starts threads or does something else that a "
                     "rewind cannot undo, or this system does not allow one. Each trial was "
                     "therefore forked, which gives the same values but is far slower."});
    }
    if (const auto failure = saved ? saved->Failure() : std::nullopt)
    {
        report.Warn(*failure);
    }
}

/// Do this rank's part of a study. @return whether the simulation has an end
bool
StudyOnRank(const Measures& measures,
            const StudySettings& settings,
            WorkerPool& pool,
            RankTeam* team,
            RareEventReport& report)
{
    const Clock::time_point deadline =
        Clock::now() + std::chrono::duration_cast<Clock::duration>(
                           std::chrono::duration<double>(std::min(settings.maxSeconds, 1e9)));
    for (const auto& measure : measures)
    {
        std::for_each(measure->queues.begin(),
                      measure->queues.end(),
                      &QueueSite::Of); // refuses early
        if (measure->target > 0 || !measure->sizes.empty())
        {
            LeastBufferSize(*measure);
        }
    }
    const ForkingCaller forking;
    report.model = IdentifyModel(measures, pool);
    if (team)
    {
        pool.Join(*team,
                  JsonText({RARE_EVENT_VERSION,
                            report.seed,
                            report.run,
                            report.model,
                            settings.changed,
                            settings.precision,
                            settings.confidence,
                            settings.stoppingRule,
                            settings.checkpoints}));
    }
    std::optional<ResumeFile> saved;
    // After Ctrl-C the model may be known only in part.
    if (!settings.resumeFile.empty() && !report.silent && !pool.Alarm())
    {
        saved.emplace(settings.resumeFile, report, settings.changed);
    }
    StudySession::Common common{
        {pool, saved ? &*saved : nullptr, settings.checkpoints == RareEvent::FORK},
        settings,
        {}};
    StudyEach(measures, deadline, common, report);
    Conclude(common, report);
    return common.horizon;
}

} // namespace

RareEventReport
RunStudy(const Measures& measures, const StudySettings& settings)
{
    RankLink* link = settings.mpi ? ConnectRanks() : nullptr;
    const auto team = link ? std::make_unique<RankTeam>(*link) : nullptr;
    WorkerPool pool(settings.jobs > 0 ? settings.jobs : Processors(link));
    const auto cpuSeconds = [&pool, before = std::clock()] {
        return pool.cpuSeconds + static_cast<double>(std::clock() - before) / CLOCKS_PER_SEC;
    };
    RareEventReport report;
    report.confidence = settings.confidence;
    report.seed = RngSeedManager::GetSeed();
    report.run = RngSeedManager::GetRun();
    report.silent = team && !team->Leads();
    bool horizon = false;
    try
    {
        horizon = StudyOnRank(measures, settings, pool, team.get(), report);
    }
    catch (const std::exception& error)
    {
        if (team)
        {
            team->Close(error.what(), 0);
        }
        throw;
    }
    report.cpuSeconds = cpuSeconds();
    report.cpuSeconds += team ? team->Close("", report.cpuSeconds) : 0;
    report.summary.push_back(
        Text(horizon ? "The simulation comes to an end, so the values are over that horizon."
                     : "The simulation has no end, so the values are those of its steady state.",
             " The study took ",
             Amount(std::round(report.cpuSeconds * 10) / 10),
             " CPU-seconds and ",
             Amount(static_cast<double>(report.packets)),
             " packets."));
    return report;
}

} // namespace ns3::rare
