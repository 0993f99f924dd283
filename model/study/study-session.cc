// SPDX-License-Identifier: GPL-2.0-only

#include "study-session.h"

#include "measure-report.h"
#include "rare-causes.h"
#include "round-scheduler.h"

#include "ns3/log.h"

#include <climits>

namespace ns3::rare
{

NS_LOG_COMPONENT_DEFINE("RareEventStudy");

namespace
{

/// @return the reports of some studies as one, with only what is quick to work out
RareEventReport
Preview(const std::deque<MeasureStudy>& studies)
{
    RareEventReport whole;
    for (const MeasureStudy& study : studies)
    {
        const auto rows = ReportOf(study, {{}, {}, false}).estimates;
        whole.estimates.insert(whole.estimates.end(), rows.begin(), rows.end());
    }
    return whole;
}

/// @return the plans with which some measures are surveyed, over a horizon if one is known
std::vector<TrialPlan>
SurveyPlans(const MeasureList& measures, const StudySettings& settings, bool horizon)
{
    std::vector<TrialPlan> plans(measures.size());
    for (std::size_t i = 0; i < plans.size(); ++i)
    {
        plans[i].measure = measures[i].get();
        plans[i].horizon = horizon;
        plans[i].byLevel = measures[i]->Traits().byPoint;
        plans[i].grid = StudyRows(*measures[i], settings.minProbability, {}).OpenGrid();
    }
    return plans;
}

/// @return whether a survey found neither an end nor a steady state for a measure
bool
IsUnsettled(const ModelSurvey& model, const MeasureSurvey& own)
{
    return !model.horizon && own.verdict &&
           (!model.complete || own.verdict->kind == Diagnostic::NOT_STATIONARY ||
            own.verdict->kind == Diagnostic::OVERLOADED);
}

} // namespace

StudySession::StudySession(Common& common, Clock::time_point deadline)
    : m_common(common),
      m_deadline(deadline)
{
}

uint64_t
StudySession::SeedOf(std::size_t number) const
{
    uint64_t seed = Mixed(m_common.seed, number);
    for (int i = 0; i < m_studies; ++i)
    {
        seed = Mixed(seed, 1);
    }
    return seed;
}

StudyRunner
StudySession::NextRunner(const Measure& measure)
{
    m_common.workforce.pool.deadline = m_deadline;
    const uint64_t seed = SeedOf(measure.number);
    ++m_studies;
    return {m_common.workforce, seed};
}

StudySession::Result
StudySession::Study(const MeasureList& measures, std::size_t parts, double precision)
{
    StudySettings settings = m_common.settings;
    settings.precision = std::max(settings.precision, precision);
    const auto now = Clock::now();
    m_common.workforce.pool.deadline = now + (m_deadline - now) / static_cast<int64_t>(parts);
    std::optional<Result> result = Attempt(measures, settings);
    if (!result)
    {
        NS_LOG_INFO("The simulation came to an end after all, so the study begins again");
        m_common.horizon = true;
        if (m_common.doubt && m_common.doubt->kind == Diagnostic::SLOW_CAUSE)
        {
            m_common.doubt.reset(); // A run to the end holds all that changes.
        }
        result = Attempt(measures, settings);
    }
    m_common.workforce.pool.onWait = nullptr;
    ++m_studies;
    NS_ASSERT(result);
    return result.value_or(Result());
}

bool
StudySession::Verify(const MeasureList& measures, ModelSurvey& model, StudyRunner& runner)
{
    if (model.complete && !model.horizon && !m_common.endSearch && !runner.Stop())
    {
        runner.status = "looking for the end of the simulation, and for slow changes";
        m_common.endSearch =
            EndSearch::Make(m_common.workforce, m_common.settings.program, model, measures);
        if (m_common.endSearch->ended)
        {
            return false;
        }
        m_common.secondsSeen = SecondsOf(m_common.endSearch->elapsed);
    }
    m_common.secondsSeen = std::max(m_common.secondsSeen, model.seconds);
    const bool mayBeTrusted = std::any_of(model.measures.begin(),
                                          model.measures.end(),
                                          [](const MeasureSurvey& own) { return !own.verdict; });
    // Over a horizon, the run that is checked may well be longer than those of the survey.
    const double events = model.runEvents * (model.horizon ? 3 : 1);
    runner.status = "checking that a trial repeats an ordinary run";
    const auto failure = mayBeTrusted ? m_common.surroundings.Cover(static_cast<uint64_t>(events))
                                      : m_common.surroundings.Failure();
    for (MeasureSurvey& own : model.measures)
    {
        own.verdict =
            failure && (!own.verdict || m_common.surroundings.Failure()) ? failure : own.verdict;
    }
    if (mayBeTrusted && !failure && !m_common.foreign && !runner.Stop())
    {
        runner.status = "looking for randomness that is not ns-3's";
        m_common.foreign =
            ForeignRandomness::Find(m_common.workforce, measures, model, ~m_common.seed);
    }
    m_common.foreign.value_or(ForeignRandomness()).Tell(model);
    if (!model.horizon && m_common.endSearch && mayBeTrusted && !failure)
    {
        const ModelPhases& phases = m_common.phases.emplace(model, *m_common.endSearch);
        phases.Apply(model);
        m_common.doubt = m_common.doubt ? m_common.doubt : phases.Doubt();
    }
    return true;
}

std::optional<StudySession::Result>
StudySession::Attempt(const MeasureList& measures, const StudySettings& settings)
{
    Workforce& workforce = m_common.workforce;
    StudyRunner runner(workforce, Mixed(SeedOf(measures[0]->number), 3));
    const std::vector<TrialPlan> plans = SurveyPlans(measures, settings, m_common.horizon);
    workforce.pool.onWait = [&] { m_common.progress.Show(runner.status, {}); };
    if (const auto failure = m_common.surroundings.Failure())
    {
        runner.Halt(*failure); // Its trials might wait for ever.
    }
    ModelSurvey model = ModelSurvey::Make(plans, settings, runner);
    if (runner.surprise.ended)
    {
        return std::nullopt;
    }
    if (runner.surprise.overshoot > 0)
    {
        return Result{{}, {}, runner.surprise.overshoot};
    }
    if (!Verify(measures, model, runner))
    {
        return std::nullopt;
    }
    Causes::Find(model, measures, settings, runner, Mixed(SeedOf(measures[0]->number), 5));
    if (runner.surprise.ended)
    {
        return std::nullopt;
    }
    if (m_common.phases)
    {
        m_common.phases->Postpone(model.warmUp);
    }
    m_common.horizon = model.horizon;
    m_common.runsAgain |= model.runsAgain;
    Result result;
    const bool anyTraffic = std::any_of(model.measures.begin(),
                                        model.measures.end(),
                                        [](const auto& own) { return own.packets > 0; });
    std::vector<const MeasureSurvey*> surveys;
    for (std::size_t i = 0; i < measures.size(); ++i)
    {
        const MeasureSurvey& own = model.measures[i];
        if (!settings.program.dropsIdleQueues || own.packets > 0 ||
            (!anyTraffic && !model.complete))
        {
            result.measures.push_back(measures[i]);
            surveys.push_back(&own);
        }
        m_common.unsettled |= IsUnsettled(model, own);
    }
    if (m_common.onSurvey)
    {
        m_common.onSurvey(result.measures);
    }
    // From here on, nothing changes the network or the measures.
    const auto retained = workforce.Retain(measures);
    std::deque<MeasureStudy> studies;
    std::vector<MeasureStudy*> each;
    for (std::size_t i = 0; i < surveys.size(); ++i)
    {
        const Measure& measure = *result.measures[i];
        const uint64_t seed = SeedOf(settings.program.dropsIdleQueues ? i : measure.number);
        each.push_back(
            &studies.emplace_back(measure, model, *surveys[i], settings, workforce, seed));
    }
    RoundScheduler scheduler(each, runner);
    if (settings.program.preview && (!workforce.pool.Team() || workforce.pool.Team()->Leads()) &&
        !runner.Stop() && std::any_of(each.begin(), each.end(), [](const MeasureStudy* study) {
            return !study->verdict;
        }))
    {
        m_common.progress.Erase();
        settings.program.preview(Preview(studies));
    }
    workforce.pool.onWait = [&] {
        m_common.progress.Show(scheduler.Running().status, [&] { return Preview(studies); });
    };
    const StudyRunner* stopped = scheduler.Run();
    if (stopped && stopped->surprise.ended)
    {
        return std::nullopt;
    }
    result.overshoot = stopped ? stopped->surprise.overshoot : 0;
    packets += runner.packets;
    m_common.events += runner.events;
    m_common.secondsCounted = std::max(m_common.secondsCounted, runner.until);
    for (const MeasureStudy& study : studies)
    {
        packets += study.runner.packets;
        m_common.events += study.runner.events;
        if (auto picked = result.overshoot > 0 ? std::nullopt : study.Paths())
        {
            KeepPaths(std::move(*picked));
        }
        m_common.secondsCounted = std::max(m_common.secondsCounted, study.runner.until);
        result.reports.push_back(
            ReportOf(study, {stopped ? stopped->Stop() : std::nullopt, m_common.doubt}));
    }
    return result;
}

void
StudySession::KeepPaths(PickedPaths picked)
{
    // The search for a buffer makes rough studies first, and then precise ones.
    const auto rank = [](const PickedPaths& paths) {
        const std::optional<QueueSize>& buffer = paths.measure->buffer;
        return std::tuple(paths.plan.horizon, -paths.precision, buffer ? buffer->GetValue() : 0);
    };
    PickedPaths& kept = m_common.paths[picked.measure->number];
    if (!kept.measure || rank(picked) >= rank(kept))
    {
        kept = std::move(picked);
    }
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
    whole.figures.insert(whole.figures.end(), part.figures.begin(), part.figures.end());
    for (const auto& [name, value] : part.parameters)
    {
        whole.parameters.push_back({prefix + name, value});
    }
    // Of several methods, a report names the one that `auto` tries last.
    const auto rankOf = [](const std::string& method) {
        for (const auto& [rank, kind] : MethodKind::All())
        {
            if (kind->name == method)
            {
                return rank;
            }
        }
        return method.empty() ? INT_MIN : INT_MIN + 1;
    };
    whole.method = rankOf(part.method) > rankOf(whole.method) ? part.method : whole.method;
}

} // namespace ns3::rare
