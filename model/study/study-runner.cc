// SPDX-License-Identifier: GPL-2.0-only

#include "study-runner.h"

#include "saved-jobs.h"

namespace ns3::rare
{
namespace
{

constexpr double SET_UP_EVENTS = 2000;   //!< Starting and building a small network costs as many
constexpr std::size_t MOST_REPEATED = 2; //!< Jobs from a resume file that run again for their paths

/// @return the factor on the length of a replication: they grow, so that any study has some dozens
double
GrowingLength(uint64_t number)
{
    constexpr uint64_t OF_EACH_LENGTH = 16;
    constexpr uint64_t MOST_DOUBLINGS = 12;
    return std::exp2(std::clamp<uint64_t>(number / OF_EACH_LENGTH, 1, MOST_DOUBLINGS + 1) - 1);
}

/// @return whether a job had hits at a level for which an order's pool has no path
bool
HasMissingPaths(const StudyTask& task,
                const void* results,
                const std::vector<PathPool::Order>& orders)
{
    for (std::size_t i = 0; i < orders.size(); ++i)
    {
        const auto& [pool, grid, aim, horizon] = orders[i];
        if (aim > 0 && pool->level < (*grid)[aim - 1] &&
            ReplicationAt(task, results, i).counters.above[aim - 1].sum > 0)
        {
            return true;
        }
    }
    return false;
}

} // namespace

StudyRunner::StudyRunner(Workforce& workers, uint64_t seed)
    : workforce(workers),
      m_seed(seed),
      m_seeds{seed}
{
}

uint64_t
StudyRunner::SubjectOf(const TrialPlan& plan, const std::string& estimator) const
{
    const Measure& measure = *plan.measure;
    Digest digest;
    digest << m_seed << estimator << plan.horizon << plan.grid << plan.goal
           << (measure.buffer ? measure.buffer->GetValue() : 0) << measure.Identify().margin;
    if (plan.stagger > 0)
    {
        // Windows that were placed otherwise saw other phases.
        digest << plan.warmUp << plan.stagger;
    }
    return (workforce.setUp == Workforce::FRESH ? digest << "fresh" : digest).value;
}

std::pair<std::size_t, uint64_t>
StudyRunner::FindStored(const std::vector<uint64_t>& subjects) const
{
    const auto countOf = [&](uint64_t subject) {
        return workforce.saved ? CountStandingAlone(*workforce.saved, subject) : 0;
    };
    const auto index = static_cast<std::size_t>(workforce.Agree([&] {
        return static_cast<double>(std::find_if(subjects.begin(), subjects.end(), countOf) -
                                   subjects.begin());
    }));
    return {index, index == subjects.size() ? 0 : static_cast<uint64_t>(workforce.Agree([&] {
                return static_cast<double>(countOf(subjects[index]));
            }))};
}

bool
StudyRunner::Account(const StudyTask& task, const Replication& first)
{
    if (first.ended || first.overshoot > 0)
    {
        surprise = {first.ended, first.overshoot};
        m_stop = {Diagnostic::NOT_STATIONARY, "The simulation did not go as its survey had shown."};
        return false;
    }
    for (std::size_t i = 0; i < task.Count(); ++i)
    {
        packets += ReplicationAt(task, &first, i).counters.packets;
    }
    events += CostOf(first);
    until = std::max(until, first.counters.until);
    return true;
}

double
StudyRunner::CostOf(const Replication& replication) const
{
    return static_cast<double>(replication.counters.events) +
           (workforce.setUp == Workforce::FRESH ? SET_UP_EVENTS : 0);
}

bool
StudyRunner::Gather(StudyTask& task,
                    uint64_t subject,
                    uint64_t first,
                    const Take& take,
                    const std::vector<PathPool::Order>& orders,
                    uint64_t most)
{
    // With fresh set-ups, many short replications are better: each has another set-up.
    const auto seriesOf = [this, subject](StudyTask& work) {
        return workforce.SeriesOf(work,
                                  subject,
                                  workforce.setUp == Workforce::FRESH ? nullptr : &GrowingLength,
                                  workforce.setUp);
    };
    JobSeries series = seriesOf(task);
    series.next = first;
    series.end = most;
    series.take = [&](const void* results) {
        const auto& replication = *static_cast<const Replication*>(results);
        return Account(task, replication) && take(replication);
    };
    if (workforce.saved)
    {
        SaveReplications(series, task, *workforce.saved, subject);
    }
    return RunSeries(series, task, seriesOf, orders);
}

void
StudyRunner::UseCache(JobSeries& series) const
{
    if (workforce.saved)
    {
        SaveTuning(series, *workforce.saved);
    }
}

bool
StudyRunner::RunSeries(JobSeries& series,
                       StudyTask& task,
                       const std::function<JobSeries(StudyTask&)>& seriesOf,
                       const std::vector<PathPool::Order>& orders)
{
    if (orders.empty())
    {
        return RunSeries(series);
    }
    std::vector<std::size_t> aims(orders.size());
    std::transform(orders.begin(), orders.end(), aims.begin(), std::mem_fn(&PathPool::Order::aim));
    HaulingTask hauling(task, aims);
    JobSeries again = seriesOf(hauling);
    again.kind = series.kind;
    again.take = [&](const void* results) {
        for (std::size_t i = 0; i < orders.size(); ++i)
        {
            orders[i].pool->Add(hauling.CatchOf(results), i, orders[i]);
        }
        return true;
    };
    // The resume file gets the same entries, with paths or without.
    JobSeries hauled = again;
    std::tie(hauled.next, hauled.end, hauled.keep, hauled.recall) =
        std::tie(series.next, series.end, series.keep, series.recall);
    std::vector<uint64_t> recalled;
    hauled.take = [&, number = series.next](const void* results) mutable {
        if (recalled.size() < MOST_REPEATED && hauling.CatchOf(results).measures == 0 &&
            HasMissingPaths(task, results, orders))
        {
            recalled.push_back(number);
        }
        ++number;
        return again.take(results) && series.take(results);
    };
    if (!RunSeries(hauled))
    {
        return false;
    }
    // A resume file keeps no paths, so a few recalled jobs run again for their paths alone.
    for (const uint64_t number : recalled)
    {
        again.next = number;
        again.end = number + 1;
        workforce.Run(again);
    }
    return true;
}

bool
StudyRunner::RunSeries(JobSeries& series)
{
    if (const JobSeries::End end = m_stop ? JobSeries::DONE : workforce.Run(series);
        end != JobSeries::DONE)
    {
        workforce.NoteCutOff(end, series);
        m_stop = StopOf(end, status, series);
    }
    return !m_stop;
}

} // namespace ns3::rare
