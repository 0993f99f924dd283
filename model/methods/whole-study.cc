// SPDX-License-Identifier: GPL-2.0-only

#include "whole-study.h"

#include "buffer-curve.h"
#include "buffer-search.h"

#include "ns3/number-text.h"
#include "ns3/rng-seed-manager.h"

#include <ctime>
#include <iostream>
#include <sched.h>
#include <unistd.h>

namespace ns3::rare
{
namespace
{

using Clock = WorkerPool::Clock;

/// One line on a terminal's standard error, rewritten a few times a second and erased at the end.
class ProgressLine
{
  public:
    ProgressLine() = default;
    ProgressLine(const ProgressLine&) = delete;
    ProgressLine& operator=(const ProgressLine&) = delete;

    ~ProgressLine()
    {
        std::cerr << (m_shown ? "\r\x1b[K" : "") << std::flush;
    }

    /// @param status what is going on
    void Show(const std::string& status)
    {
        const Clock::time_point now = Clock::now();
        if (m_terminal && now >= m_next)
        {
            m_next = now + std::chrono::milliseconds(250);
            m_shown = true;
            const auto seconds = std::chrono::duration_cast<std::chrono::seconds>(now - m_start);
            std::cerr << "\r\x1b[K" << seconds.count() << " s, " << status << std::flush;
        }
    }

  private:
    const bool m_terminal{isatty(STDERR_FILENO) != 0}; //!< Whether anybody looks
    const Clock::time_point m_start{Clock::now()};     //!< Of the study
    Clock::time_point m_next{m_start};                 //!< Of the next update
    bool m_shown{false};                               //!< Whether there is a line to erase
};

/// @return the processors that the process may use
uint32_t
Processors()
{
    cpu_set_t set;
    return sched_getaffinity(0, sizeof(set), &set) == 0 ? static_cast<uint32_t>(CPU_COUNT(&set))
                                                        : 1;
}

} // namespace

RareEventReport
RunStudy(const std::vector<std::shared_ptr<MeasureSpec>>& measures, const StudySettings& settings)
{
    const std::clock_t cpuBefore = std::clock();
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
    WorkerPool pool(settings.jobs > 0 ? settings.jobs : Processors());
    ProgressLine progress;
    StudySession::Common common{pool, settings, {}, settings.checkpoints == RareEvent::FORK};

    RareEventReport report;
    report.confidence = settings.confidence;
    report.seed = RngSeedManager::GetSeed();
    report.run = RngSeedManager::GetRun();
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
            report = empty;
            i = SIZE_MAX; // All measures start again.
        }
    }

    const bool horizon = common.horizon;
    const bool fork = common.fork;
    const bool split = common.split || settings.method == RareEvent::SPLIT;
    report.method = settings.method == RareEvent::TILT ? "tilt" : split ? "split" : "plain";
    report.cpuSeconds =
        pool.CpuSeconds() + static_cast<double>(std::clock() - cpuBefore) / CLOCKS_PER_SEC;
    report.summary.push_back(
        Text(horizon ? "The simulation comes to an end, so the values are over that horizon."
                     : "The simulation has no end, so the values are those of its steady state.",
             " The study took ",
             Amount(std::round(report.cpuSeconds * 10) / 10),
             " CPU-seconds and ",
             Amount(static_cast<double>(report.packets)),
             " packets."));
    report.parameters.push_back({"regime", std::string(horizon ? "horizon" : "steady-state")});
    report.parameters.push_back({"checkpoints", std::string(fork ? "fork" : "rewind")});
    if (fork && settings.checkpoints != RareEvent::FORK)
    {
        report.Warn({"slow-checkpoints",
                     "The simulation reads files, starts threads or does something else that a "
                     "rewind cannot undo, or this system does not allow one. Each trial was "
                     "therefore forked, which gives the same values but is far slower."});
    }
    return report;
}

} // namespace ns3::rare
