// SPDX-License-Identifier: GPL-2.0-only

#include "plain-method.h"

namespace ns3::rare
{
namespace
{

/// A run of so many events is not worth a rewind, and may write to more memory than one can keep.
constexpr double LONG_RUN_EVENTS = 20000;

} // namespace

PlainMethod::PlainMethod(const Brief& brief)
    : Method(brief),
      m_plan(brief.model.PlanOf(brief.measure, brief.survey))
{
    if (!brief.measure.Traits().needsSurvey || brief.survey.verdict)
    {
        rounds.push_back(brief.survey.counts);
    }
    events = static_cast<double>(brief.survey.counts->Total().events);
    m_plan.length = brief.model.length;
}

void
PlainMethod::TakeStored()
{
    OrdinaryRuns task;
    TrialPlan& plan = task.plans.emplace_back(m_plan);
    plan.grid =
        m_brief.rows.Aim() > 0 ? m_brief.rows.GridFor(m_brief.rows.top) : m_brief.rows.GivenGrid();
    plan.goal = m_brief.measure.Goal(m_brief.rows.GivenGrid());
    const uint64_t subject = m_brief.runner.SubjectOf(plan, Round::PLAIN.name);
    if (const uint64_t stored = m_brief.runner.FindStored({subject}).second; stored > 0)
    {
        Round& round = OpenRound(Round::PLAIN, plan, [](double, double) { return 1; });
        const auto take = [&](const Replication& replication) {
            round.Add(replication.counters, replication.counters.events);
            return true;
        };
        m_brief.runner.Gather(task, subject, 0, take, {}, stored);
        events += static_cast<double>(round.Total().events);
    }
}

void
PlainMethod::Begin()
{
    if (m_round)
    {
        return;
    }
    const StudyRows& rows = m_brief.rows;
    m_plan.grid = m_brief.measure.quantiles.empty() ? rows.OpenGrid() : rows.GridFor(rows.top);
    m_plan.goal = m_brief.measure.Goal(m_plan.grid);
    m_plan.fork = m_plan.horizon && m_brief.model.events >= LONG_RUN_EVENTS * m_plan.length &&
                  !m_brief.measure.Traits().branches;
    OrdinaryRuns task;
    task.plans = {m_plan};
    PlanBranches(task, m_plan);
    m_round = &OpenRound(Round::PLAIN, m_plan, [](double, double) { return 1; });
}

void
PlainMethod::Advance(const GoOn& goOn)
{
    AdvanceTogether({this}, m_brief.runner, goOn);
}

void
PlainMethod::AdvanceTogether(const std::vector<PlainMethod*>& methods,
                             StudyRunner& runner,
                             const GoOn& goOn)
{
    OrdinaryRuns task;
    Digest subject;
    std::vector<PathPool::Order> orders;
    for (PlainMethod* method : methods)
    {
        method->Begin();
        task.plans.push_back(method->m_plan);
        subject << runner.SubjectOf(method->m_plan, "ordinary runs");
        for (const PathPool::Order& order : method->PathOrders(method->m_plan.grid, method->paths))
        {
            orders.push_back(order);
        }
    }
    runner.status = "counting in ordinary runs";
    const auto take = [&](const Replication& first) {
        for (std::size_t i = 0; i < methods.size(); ++i)
        {
            methods[i]->m_round->Add(ReplicationAt(task, &first, i).counters,
                                     first.counters.events);
            methods[i]->events += runner.CostOf(first);
            ++methods[i]->m_taken;
        }
        return goOn();
    };
    runner.Gather(task, subject.value, methods[0]->m_taken, take, orders);
}

double
PlainMethod::Replications() const
{
    double count = 0;
    for (const auto& round : rounds)
    {
        count += static_cast<double>(round->Count());
    }
    return count;
}

} // namespace ns3::rare
