// SPDX-License-Identifier: GPL-2.0-only

#include "restart-trial.h"

namespace ns3::rare
{

void
RestartPlan::Transfer(PlanArchive& archive)
{
    TrialPlan::Transfer(archive);
    archive(queues, thresholds.levels, thresholds.cumulative, stepByStep, workBound, stride);
    archive(thresholds.buildUp,
            thresholds.buildUpTop,
            importance.secondsPerByte,
            importance.summit);
    std::for_each(importance.weights.begin(), importance.weights.end(), std::ref(archive));
}

std::size_t
RestartPlan::Used(const void* results) const
{
    const auto& replication = *static_cast<const RestartReplication*>(results);
    return static_cast<std::size_t>(
        reinterpret_cast<const char*>(replication.samples.data() + replication.sampleCount) -
        static_cast<const char*>(results));
}

void
RestartPlan::Work(const Job& job, RestartReplication* replication)
{
    if (!measure)
    {
        return;
    }
    job.Adapt(*this);
    workBound *= job.lengthFactor;
    RestartTrial& trial = *new RestartTrial(*this, *replication, job.seed);
    // The guides warm up too.
    const auto start = static_cast<double>(trial.trajectory.WindowStart());
    while (!horizon && trial.trajectory.IsBefore(start) && trial.Step(0, 0))
    {
    }
    if (!replication->ended)
    {
        (stepByStep && !thresholds.levels.empty() ? RunStepByStep
                                                  : RunGlobalStep)(*this, *replication, trial);
    }
}

RestartTrial::RestartTrial(const RestartPlan& plan, RestartReplication& replication, uint64_t seed)
    : trajectory(plan, replication, seed),
      cumulative(plan.thresholds.cumulative),
      m_plan(plan),
      m_replication(replication),
      m_debt(plan, trajectory.Probe(), plan.importance.summit)
{
    for (std::size_t i = 0; i < plan.GuideCount(); ++i)
    {
        if (plan.importance.weights[i] != 0)
        {
            m_activeGuides.push_back(i);
        }
    }
    if (plan.stride > 0 || !m_activeGuides.empty())
    {
        m_guides.emplace(plan, trajectory.Probe(), trajectory.Sources());
    }
}

bool
RestartTrial::Step(std::size_t region, double weight)
{
    const std::size_t top = m_plan.thresholds.levels.size();
    m_replication.openReachedTop |= weight > 0 && region == top;
    if (m_plan.stride > 0 && weight > 0 && region >= std::min(m_plan.thresholds.buildUpTop, top) &&
        m_replication.buildUpUntil <= m_replication.excursions && BuildsUp())
    {
        ++m_replication.buildUpRoots;
        m_replication.buildUpUntil = m_replication.excursions + 1;
    }
    if (m_plan.stride > 0 && weight > 0 &&
        m_replication.counters.events >= m_replication.nextSample)
    {
        TakePilotSample(region, weight);
    }
    const int64_t before = trajectory.Stepper().Now();
    const bool goesOn = trajectory.Step(weight, region);
    m_debt.Update();
    if (m_guides)
    {
        m_guides->Update(SecondsOf(trajectory.Stepper().Now() - before));
    }
    if (const double hits = trajectory.Latest().hits; hits != 0)
    {
        m_replication.counters.regions[region].hits += hits;
        if (m_lastSample >= 0)
        {
            m_replication.samples[static_cast<std::size_t>(m_lastSample)].hits += hits;
        }
    }
    return goesOn;
}

void
RestartTrial::Enter(std::size_t from, std::size_t to)
{
    ForcedDraws* forced = trajectory.Forced();
    const Thresholds& thresholds = m_plan.thresholds;
    if (to > from && (forced || !thresholds.buildUp.empty()))
    {
        const std::vector<double>& planned = thresholds.Cumulative(BuildsUp());
        const double multiplicity = forced ? forced->Multiplicity() : 1;
        for (std::size_t i = from + 1; i <= to; ++i)
        {
            cumulative[i] = std::max(cumulative[i - 1], planned[i] / multiplicity);
        }
    }
    if (forced)
    {
        forced->worth = thresholds.cumulative[to] / cumulative[to];
    }
}

bool
RestartTrial::BuildsUp() const
{
    const ForcedDraws* forced = trajectory.Forced();
    return !(forced && forced->HasShortcut()) && !trajectory.Probe().HasShortcut();
}

std::size_t
RestartTrial::Region() const
{
    if (m_plan.thresholds.levels.empty())
    {
        return 0;
    }
    const Importance& function = m_plan.importance;
    const MainTerm term = trajectory.Probe().MainTermAt(function.secondsPerByte);
    double importance = term.value + m_debt.Lift() + function.secondsPerByte * term.ahead;
    for (const std::size_t guide : m_activeGuides)
    {
        importance += function.weights[guide] * m_guides->Value(guide);
    }
    return m_plan.thresholds.RegionOf(importance);
}

void
RestartTrial::TakePilotSample(std::size_t region, double weight)
{
    // A random stride keeps step with no pattern of the simulation.
    m_replication.nextSample =
        m_replication.counters.events + 1 + m_replication.random.Next() % (2 * m_plan.stride - 1);
    if (ForcedDraws* forced = trajectory.Forced())
    {
        // One long episode, or many at once, would take all the room.
        constexpr double PILOT_SHARE = 0.05;
        const double shortEpisode = PILOT_SHARE * RestartReplication::MAX_SAMPLES * m_plan.stride;
        const double used =
            4.0 * static_cast<double>(m_replication.sampleCount) / RestartReplication::MAX_SAMPLES;
        const double thinning = (1 + static_cast<double>(forced->Age()) / shortEpisode) *
                                (forced->InEpisode() ? std::max(std::pow(used, 3), 1.0) : 1);
        weight *= m_replication.random.Uniform() * thinning < 1 ? thinning * forced->Share() : 0;
    }
    if (m_replication.sampleCount == RestartReplication::MAX_SAMPLES || weight == 0)
    {
        return;
    }
    const MeasureProbe& probe = trajectory.Probe();
    PilotSample& sample = m_replication.samples[m_replication.sampleCount];
    sample.weight = weight;
    sample.root = m_replication.excursions;
    sample.buildsUp = BuildsUp();
    sample.progress = static_cast<float>(probe.Progress() + m_debt.Lift());
    // What came before an ordinary state tells nothing of what follows it.
    sample.parent = region == 0 && sample.progress <= m_plan.typical ? -1 : m_lastSample;
    for (std::size_t i = 0; i < sample.terms.size(); ++i)
    {
        sample.terms[i] =
            probe.MainTermAt(m_plan.importance.secondsPerByte * PilotSample::TERM_SCALES[i]);
        sample.terms[i].value += static_cast<float>(m_debt.Lift());
    }
    for (std::size_t i = 0; i < m_plan.GuideCount(); ++i)
    {
        sample.guides[i] = static_cast<float>(m_guides->Value(i));
    }
    m_lastSample = static_cast<int32_t>(m_replication.sampleCount++);
}

} // namespace ns3::rare
