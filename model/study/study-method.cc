// SPDX-License-Identifier: GPL-2.0-only

#include "study-method.h"

#include "ns3/log.h"
#include "ns3/rare-event-error.h"

namespace ns3::rare
{

NS_LOG_COMPONENT_DEFINE("RareEventMethod");

MethodKind::MethodKind(const std::string& called, int rank, Make maker)
    : name(called),
      make(maker)
{
    All().emplace(rank, this);
}

std::multimap<int, const MethodKind*>&
MethodKind::All()
{
    static std::multimap<int, const MethodKind*> all;
    return all;
}

Method::Method(const Brief& brief)
    : m_brief(brief)
{
}

std::string
Method::Merit() const
{
    return "the event is too rare to be counted";
}

std::optional<Diagnostic>
Method::Doubt(double /* level */, double /* ordinaryHits */) const
{
    return std::nullopt;
}

std::string
Method::AdviceOnFewTrials() const
{
    return "";
}

bool
Method::KnowsAllCauses() const
{
    return false;
}

bool
Method::IsQuick() const
{
    return KnowsAllCauses();
}

double
Method::EventsAhead() const
{
    return 0;
}

double
Method::EventsPerPath() const
{
    return 0;
}

double
Method::Guess(double /* chance */, double /* eventsPerPath */, double /* precision */) const
{
    return INFINITY;
}

void
Method::Describe(const AddParameter& /* add */) const
{
}

std::string
Method::Caveat() const
{
    return "";
}

double
Method::UnseenError() const
{
    return 0;
}

bool
Method::HasStored() const
{
    return false;
}

std::optional<Diagnostic>
Method::ObstacleAt(double level) const
{
    return m_obstacle && level >= m_obstacle->first ? std::optional(m_obstacle->second)
                                                    : std::nullopt;
}

const Round*
Method::Production() const
{
    return m_production;
}

std::vector<PathPool::Order>
Method::PathOrders(const std::vector<double>& grid, PathPool& pool) const
{
    if (m_brief.settings.paths.empty())
    {
        return {};
    }
    const std::vector<double> given = m_brief.rows.GivenGrid();
    double level = given.empty() ? NAN : given[m_brief.measure.Goal(given)];
    for (const StudyRows::Row& row : m_brief.rows.Rows())
    {
        level = m_brief.rows.IsWhole() && row.required ? row.level : level;
    }
    const auto index =
        static_cast<std::size_t>(std::lower_bound(grid.begin(), grid.end(), level) - grid.begin());
    // What a measure that is only counted adds up is no event.
    const bool hasEvent = !std::isnan(level) && !m_brief.measure.Traits().countedOnly;
    return {{&pool, &grid, hasEvent ? std::min(index + 1, grid.size()) : 0, m_brief.model.horizon}};
}

void
Method::GiveUpFrom(double level, const Diagnostic& why)
{
    NS_LOG_INFO("Giving up " << m_brief.measure.name << " from the level " << level << ": "
                             << why.message);
    m_obstacle = {level, why};
}

Round&
Method::OpenRound(const Round::Estimator& estimator, const TrialPlan& plan, const Weights& weightOf)
{
    const RoundPool earlier(m_brief.counts, rounds);
    const auto round = std::make_shared<Round>(estimator, plan, m_brief.model.fresh);
    double value = 0;
    for (std::size_t i = 0; i < plan.grid.size(); ++i)
    {
        // A level that is new to the grid is about as likely as the one below it.
        value = earlier.MainAt(plan.grid[i]) ? earlier.ValueAt(plan.grid[i]) : value;
        round->weights[i] = std::max(weightOf(plan.grid[i], value), 1.0);
        NS_ASSERT(std::isfinite(round->weights[i]));
    }
    return *rounds.emplace_back(round);
}

void
Method::OpenProduction(const Round::Estimator& estimator,
                       const TrialPlan& plan,
                       const Weights& weightOf,
                       const std::vector<std::string>& names)
{
    std::vector<uint64_t> subjects;
    subjects.reserve(names.size());
    for (const std::string& name : names)
    {
        subjects.push_back(m_brief.runner.SubjectOf(plan, name));
    }
    const auto [index, stored] = m_brief.runner.FindStored(subjects);
    m_subject = subjects[stored > 0 ? index : 0];
    m_production = &OpenRound(estimator, plan, weightOf);
    NS_LOG_INFO("The plan of " << names[0] << " for " << m_brief.measure.name << " is final; "
                               << stored << " replications of an earlier release are stored");
}

void
Method::Produce(StudyTask& task, const GoOn& goOn)
{
    NS_ASSERT(m_production);
    StudyRunner& runner = m_brief.runner;
    runner.status = Text("running the replications of ", m_production->estimator.name);
    const std::size_t parts = task.Count();
    const auto take = [&](const Replication& first) {
        // Nothing is known of the plan of such a replication, and so no weight is right beside it.
        m_production->standsAlone |= first.standsAlone;
        for (std::size_t i = 0; i < parts; ++i)
        {
            m_production->Add(ReplicationAt(task, &first, i).counters,
                              first.counters.events / parts);
        }
        return goOn();
    };
    runner.Gather(task,
                  m_subject,
                  m_production->Count() / parts,
                  take,
                  PathOrders(m_production->grid, paths));
}

void
Method::Span(TrialPlan& plan, StudyRows::Top top, const std::string& name, bool aimsAtTop)
{
    StudyRows& rows = m_brief.rows;
    const std::vector<double> given = rows.GivenGrid();
    const auto apply = [&](const StudyRows::Top& reach) {
        plan.grid = rows.GridFor(reach);
        plan.goal =
            aimsAtTop
                ? std::min(plan.IndexOf(std::max(reach.level, given.empty() ? 0 : given.back())),
                           plan.grid.size() - 1)
                : m_brief.measure.Goal(given);
    };
    // The levels of stored replications came from a pilot that may have found another top.
    std::vector<StudyRows::Top> tops;
    std::vector<uint64_t> subjects;
    for (double level = top.level / 2;
         !m_brief.settings.resumeFile.empty() && level < 2 * top.level;
         level += top.level / 2000)
    {
        for (const double near : {level, std::round(level)})
        {
            for (const bool bounded : {false, true})
            {
                apply(tops.emplace_back(StudyRows::Top{near, bounded}));
                subjects.push_back(m_brief.runner.SubjectOf(plan, name));
            }
        }
    }
    if (const auto [index, stored] = m_brief.runner.FindStored(subjects); stored > 0)
    {
        rows.top = tops[index];
    }
    else
    {
        rows.Raise(top);
    }
    apply(rows.top);
}

bool
Method::HasStoredUnder(const std::vector<std::string>& names) const
{
    TrialPlan plan = m_brief.model.PlanOf(m_brief.measure, m_brief.survey);
    plan.grid = m_brief.rows.GivenGrid();
    plan.goal = m_brief.measure.Goal(plan.grid);
    return std::any_of(names.begin(), names.end(), [&](const std::string& name) {
        return m_brief.runner.FindStored({m_brief.runner.SubjectOf(plan, name)}).second > 0;
    });
}

double
Method::BranchStride(const TrialPlan& plan, const Counters& total)
{
    // A stride is the fall of the backlog over which a loss gets e^4 times rarer.
    const Contributions& top = total.above[plan.goal];
    const double fall = top.count >= 10 ? std::log(total.above[0].sum / top.sum) : 0;
    return fall > 3 ? std::ceil(4 * (plan.grid[plan.goal] - plan.grid[0]) / fall) : INFINITY;
}

} // namespace ns3::rare
