// SPDX-License-Identifier: GPL-2.0-only

#include "measure-study.h"

#include "indirect-loss.h"

#include "ns3/fluid-check.h"
#include "ns3/number-text.h"
#include "ns3/split-tuner.h"

namespace ns3::rare
{
namespace
{

constexpr std::size_t ENOUGH_REPLICATIONS = 24; //!< Before the precision may end a study

/// @return why the surveys rule out any estimate, if they do
std::optional<RareEventWarning>
ObstacleIn(const std::vector<Survey>& surveys, bool fluid)
{
    // The sources of a fluid have been checked, and may seldom fill its link.
    if (!fluid && !surveys[0].counted && !surveys[1].counted &&
        surveys[0].outcome != Survey::WAITING)
    {
        return {{"no-traffic",
                 surveys[0].packets == 0
                     ? "No packet reached the measured queue. Check the routes, the applications' "
                       "start times, and that the queue is on the sending side of its link."
                     : "Packets reached the measured queue, but none was counted. Check the flow "
                       "filter, and that packets pass the queues of a path in the order given."}};
    }
    for (const Survey& survey : surveys)
    {
        switch (survey.outcome)
        {
        case Survey::OVERLOADED:
            return {{"overloaded",
                     Text("The offered load is ",
                          Percent(survey.load),
                          " of what the queue can send. Its buffer fills and stays full, which is "
                          "no rare event. Lower the load or raise the rate; for the loss as it is, "
                          "use Indirectly().")}};
        case Survey::DRIFTING:
            return {
                {"not-stationary",
                 "The backlogs did not settle: some queue may be overloaded, or the traffic "
                 "changes slowly. Stop the simulator at a horizon, or set WarmUp if you know it."}};
        case Survey::WAITING:
            return {{"not-stationary",
                     Text("The model has timers, such as one due at ",
                          Amount(SecondsOf(survey.due)),
                          " s, that are too slow to wait out, and may change the traffic. Stop the "
                          "simulator at a horizon, or set WarmUp if they do not matter.")}};
        default:
            break;
        }
    }
    if (!fluid && surveys[0].hash == surveys[1].hash)
    {
        return {{"no-randomness",
                 "Two runs with different random numbers did exactly the same at the measured "
                 "queue, so trials never diverge and one ordinary run tells all. Draw from ns-3 "
                 "random variables while the simulation runs; draws made while it is built are the "
                 "same in every trial."}};
    }
    return std::nullopt;
}

} // namespace

MeasureStudy::MeasureStudy(const MeasureSpec& spec,
                           const StudySettings& settings,
                           StudyRunner& runner)
    : m_spec(spec),
      m_settings(settings),
      m_runner(runner),
      m_capacity(spec.unit == "p" ? std::optional(0.0) : std::nullopt)
{
    for (const Ptr<Object>& queue : spec.queues)
    {
        const auto capacity = m_sites.emplace_back(QueueSite::Of(queue)).Capacity();
        m_capacity = m_capacity && capacity ? std::optional(*m_capacity + *capacity) : std::nullopt;
    }
    if (spec.fluid && spec.fluid->GetSize() > 0)
    {
        m_capacity = spec.fluid->GetSize();
    }
    if (spec.buffer)
    {
        const double buffers =
            m_sites.empty() || !m_sites[0].slotted ? 1 : m_sites[0].slotted->GetNBuffers();
        m_capacity = spec.unit == "p" || spec.fluid
                         ? std::optional(buffers * spec.buffer->GetValue())
                         : std::nullopt;
    }
    m_plan.measure = &spec;
    ListRows();
}

void
MeasureStudy::Run(bool horizon)
{
    m_plan.horizon = horizon;
    if (!Survey())
    {
        return;
    }
    if (m_settings.method == RareEvent::AUTO)
    {
        RunByChoice();
    }
    else if (m_settings.method == RareEvent::TILT && m_spec.curve != MeasureSpec::INDIRECT
                 ? PrepareTilt()
                 : Prepare())
    {
        Replicate();
        LearnTiltIfHopeless();
    }
}

std::string
MeasureStudy::Method() const
{
    return m_plan.tilt ? "tilt" : m_plan.ladder.thresholds.empty() ? "plain" : "split";
}

void
MeasureStudy::PlanBranches()
{
    const auto tally = std::make_unique<Tally>();
    m_runner.Replicate(
        m_plan,
        [](uint64_t) { return 1; },
        2,
        [&](const Ledger& ledger) {
            tally->Add(ledger.tally);
            return true;
        });
    const Contributions& top = tally->above[m_plan.goal];
    if (const double fall = top.count >= 10 ? std::log(tally->above[0].sum / top.sum) : 0; fall > 3)
    {
        m_plan.branchStride = std::ceil(4 * (m_plan.grid[m_plan.goal] - m_plan.grid[0]) / fall);
    }
    m_plan.branches = true;
}

bool
MeasureStudy::Replicate(const std::function<bool()>& pauses)
{
    if (!m_results)
    {
        if (m_spec.curve == MeasureSpec::BRANCHED)
        {
            PlanBranches();
        }
        m_plan.stepByStep = m_settings.strategy == RareEvent::STEP_BY_STEP;
        m_results = std::make_unique<StudyResults>(m_plan, m_settings.confidence, m_heavyTails);
    }
    m_runner.status = "running the first replications";
    bool paused = false;
    m_runner.Gather(m_plan, m_results->Count(), [&](const Tally& tally) {
        m_results->Add(tally);
        const double error = WorstError();
        m_runner.status = Text("at ",
                               m_results->Count(),
                               " replications",
                               error < 1 ? " and within " + Percent(error) : "");
        if (m_results->Count() < ENOUGH_REPLICATIONS)
        {
            return true;
        }
        const bool needsMore = error > m_settings.precision && !m_results->IsHopeless();
        paused = needsMore && pauses && pauses();
        return needsMore && !paused;
    });
    return !paused;
}

bool
MeasureStudy::Survey()
{
    m_obstacle = m_spec.fluid ? FluidObstacle(m_spec) : std::nullopt;
    if (m_plan.horizon && m_spec.curve >= MeasureSpec::REWEIGHTED)
    {
        m_obstacle = {"not-stationary",
                      "Against() and Indirectly() are for the steady state, but the simulation has "
                      "an end. Leave out Simulator::Stop() and the applications' stop times."};
    }
    if (m_obstacle)
    {
        return false;
    }
    m_plan.warmUp = m_plan.horizon ? 0 : m_settings.warmUp.GetTimeStep();
    const auto surveys = m_runner.RunSurveys(m_plan);
    m_obstacle = m_runner.Stop() ? m_runner.Stop() : ObstacleIn(surveys, bool(m_spec.fluid));
    if (m_obstacle)
    {
        return false;
    }
    const rare::Survey& survey = surveys[surveys[0].counted ? 0 : 1];
    m_heavyTails = surveys[0].heavyTails || surveys[1].heavyTails;
    m_plan.warmUp = std::max(surveys[0].warmUp, surveys[1].warmUp);
    m_plan.typical = survey.typical;
    m_plan.spread = survey.spread;
    m_plan.usualPackets.assign(survey.usualPackets.begin(), survey.usualPackets.end());
    m_plan.shortRuns = survey.runs >= 20;
    m_plan.secondsPerByte = survey.secondsPerByte;
    m_plan.memory = static_cast<int64_t>(
        std::min(survey.memory / SecondsOf(1), static_cast<double>(m_plan.warmUp) / 3));
    m_plan.guides = {survey.gap,
                     {survey.sites.begin(), survey.sites.begin() + survey.siteCount},
                     m_settings.guides};
    m_plan.importance.secondsPerByte =
        m_spec.kind == MeasureSpec::DELAY ? survey.secondsPerByte : 0;
    m_plan.length = m_plan.horizon ? survey.runs
                                   : std::max(static_cast<double>(m_plan.warmUp),
                                              3000 * survey.gap / SecondsOf(1));
    for (std::size_t i = 0; i < m_settings.thresholds.size(); ++i)
    {
        m_plan.ladder.Add(m_settings.thresholds[i], m_settings.factors[i]);
    }
    return true;
}

bool
MeasureStudy::Prepare()
{
    ListGrid();
    TuningAim aim;
    aim.split = m_settings.method != RareEvent::PLAIN && m_settings.thresholds.empty() &&
                m_spec.curve != MeasureSpec::INDIRECT;
    aim.onlyIfRare = m_settings.method == RareEvent::AUTO;
    aim.bound = m_capacity;
    if (const auto tuned =
            aim.split && !m_plan.grid.empty() ? Tune(m_plan, aim, m_runner) : std::nullopt)
    {
        RuleOutRows(*tuned);
    }
    if (!m_runner.Stop() && NeedsDistribution())
    {
        aim.probability = DistributionAim().probability;
        StudyPlan deeper = m_plan;
        deeper.grid.clear();
        if (const auto tuned = Tune(deeper, aim, m_runner))
        {
            if (m_plan.grid.empty() || tuned->level > m_plan.grid.back())
            {
                m_plan = deeper;
            }
            SpanGrid(tuned->level, tuned->bounded);
        }
    }
    m_obstacle = m_runner.Stop();
    return HasWork();
}

RareEventEstimate
MeasureStudy::EstimateOf(const Row& row) const
{
    return m_spec.curve == MeasureSpec::INDIRECT ? IndirectLoss(m_plan, *m_results)
                                                 : m_results->At(IndexOf(row));
}

bool
MeasureStudy::NeedsDistribution() const
{
    return m_rows.empty() || !m_spec.quantiles.empty();
}

TuningAim
MeasureStudy::DistributionAim() const
{
    TuningAim aim;
    // The states' tail is not quite the measure's, so the aim lies somewhat deeper.
    aim.probability =
        (m_spec.quantiles.empty() ? m_settings.minProbability : m_spec.quantiles[0]) / 3;
    aim.bound = m_capacity;
    return aim;
}

bool
MeasureStudy::HasWork() const
{
    return !m_obstacle && (!m_spec.quantiles.empty() ||
                           std::any_of(m_rows.begin(), m_rows.end(), [](const Row& row) {
                               return !row.obstacle;
                           }));
}

double
MeasureStudy::WorstError(bool trusting) const
{
    double worst = 0;
    const auto consider = [&](const RareEventEstimate& tail, const RareEventEstimate& answer) {
        const bool byLre = m_settings.stoppingRule == RareEvent::LRE && tail.lre;
        // More time mends every other doubt.
        const bool sound = trusting || answer.trusted || answer.reason == "heavy-tail" ||
                           answer.reason == "out-of-range" || answer.reason == "wrong-rates";
        const double error = !sound || !tail.value || (byLre && !tail.lre->largeSample) ? INFINITY
                             : byLre ? tail.lre->relativeError
                                     : std::max(*tail.value / tail.lower.value_or(0),
                                                tail.upper.value_or(INFINITY) / *tail.value) -
                                           1;
        worst = std::max(worst, error);
    };
    for (const Row& row : m_rows)
    {
        // Of a whole distribution, levels that the pilot passed but no sample does are left out.
        if (row.required && !row.obstacle &&
            (!m_spec.HasLevels() || !m_spec.levels.empty() ||
             m_results->Total().above[IndexOf(row)].sum > 0))
        {
            const RareEventEstimate tail = EstimateOf(row);
            consider(tail, tail);
        }
    }
    if (m_spec.curve == MeasureSpec::REWEIGHTED)
    {
        // Other factors are waited for until the simulated one is three times as precise as asked.
        const double all = std::exchange(worst, 0);
        const RareEventEstimate simulated = m_results->At(m_plan.goal);
        consider(simulated, simulated);
        worst = std::min(all, 3 * worst);
    }
    for (const double probability : m_spec.quantiles)
    {
        if (const std::size_t index = m_results->IndexOf(probability); index > 0)
        {
            consider(m_results->At(index - 1), m_results->Quantile(probability));
        }
    }
    return worst;
}

} // namespace ns3::rare
