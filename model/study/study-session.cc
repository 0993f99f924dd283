// SPDX-License-Identifier: GPL-2.0-only

#include "study-session.h"

namespace ns3::rare
{

StudySession::StudySession(Common& common, uint64_t seed, WorkerPool::Clock::time_point deadline)
    : m_common(common),
      m_seed(seed),
      m_deadline(deadline)
{
}

std::unique_ptr<StudyRunner>
StudySession::NextRunner(std::size_t parts)
{
    const auto now = WorkerPool::Clock::now();
    m_common.workforce.pool.deadline = now + (m_deadline - now) / static_cast<int64_t>(parts);
    auto runner =
        std::make_unique<StudyRunner>(m_common.workforce, std::exchange(m_seed, Mixed(m_seed, 1)));
    m_common.workforce.pool.onWait = [this, status = &runner->status] {
        m_common.progress(*status);
    };
    return runner;
}

RareEventReport
StudySession::Study(const MeasureSpec& spec, std::size_t parts, double precision)
{
    StudySettings settings = m_common.settings;
    settings.precision = std::max(settings.precision, precision);
    const auto runner = NextRunner(parts);
    MeasureStudy study(spec, settings, *runner);
    study.Run(m_common.horizon);
    RareEventReport report;
    study.AddTo(report);
    packets += runner->packets;
    m_common.methods.insert(study.Method());
    return report;
}

bool
StudySession::ArrivalsIgnoreLosses(const MeasureSpec& spec)
{
    StudyPlan plan;
    plan.measure = &spec;
    plan.horizon = m_common.horizon;
    return NextRunner(1)->ArrivalsIgnoreLosses(plan);
}

void
Append(const RareEventReport& part, const std::string& prefix, RareEventReport& whole)
{
    for (const std::string& sentence : part.summary)
    {
        if (std::count(whole.summary.begin(), whole.summary.end(), sentence) == 0)
        {
            whole.summary.push_back(sentence);
        }
    }
    for (const RareEventWarning& warning : part.warnings)
    {
        whole.Warn(warning);
    }
    whole.estimates.insert(whole.estimates.end(), part.estimates.begin(), part.estimates.end());
    for (const auto& [name, value] : part.parameters)
    {
        whole.parameters.push_back({prefix + name, value});
    }
}

} // namespace ns3::rare
