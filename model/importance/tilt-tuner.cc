// SPDX-License-Identifier: GPL-2.0-only

#include "tilt-tuner.h"

#include "wait-tuner.h"

#include "ns3/rare-event-error.h"

namespace ns3::rare
{

namespace
{

constexpr double LEAST_TRIALS = 14; //!< In a replication; the fewest of those then give about 10%

constexpr double MOST_TRIALS = 100; //!< In one of the first replications of a steady state

/// @return the places where a trial may start, in one replication
double
StartsOf(const StudyPlan& plan)
{
    return plan.length *
           (plan.horizon ? plan.tilt->startsPerRun : plan.tilt->startsPerSecond * SecondsOf(1));
}

/// @return what at least so many trials of the plan did; null if the runner was stopped
std::unique_ptr<Tally>
RunPilot(const StudyPlan& plan, StudyRunner& runner, double trials = 16)
{
    runner.status = "trying the tilt";
    auto tally = std::make_unique<Tally>();
    const bool done = runner.Replicate(
        plan,
        [](uint64_t) { return 1; },
        20,
        [&](const Ledger& ledger) {
            tally->Add(ledger.tally);
            return tally->climbs.count < trials ||
                   (tally->climbs.hits > 0 && tally->climbs.hits < 8);
        });
    return done ? std::move(tally) : nullptr;
}

/// @return the variance of the heights at which the trials hit
double
HeightVariance(const Tally::Climbs& climbs)
{
    return std::max(climbs.squares / climbs.hits - std::pow(climbs.heights / climbs.hits, 2), 0.0);
}

/**
 * What is sent after the event has become certain only adds noise to the weight. That moment is
 * hidden where packets take time to reach the queue, many sources are on at once, or the event is
 * a delay. Trials then end the tilt at heights that are spread over those where it may lie.
 */
void
PlanEarlyEnds(StudyPlan& plan, const Tally::Climbs& climbs, RareEvent::Refinement wanted)
{
    constexpr double LOWEST = 3; // The root covers what lies below.
    TiltPlan& tilt = *plan.tilt;
    const double height = climbs.heights / climbs.hits;
    const double atHit = height + std::log(tilt.chance);
    tilt.cap = std::min(1.5 * height + 30, TiltPlan::HIGHEST + 30);
    if (wanted == RareEvent::OFF)
    {
        return;
    }
    if (plan.measure->kind == MeasureSpec::DELAY)
    {
        tilt.earlyFrom = LOWEST;
        tilt.earlyTo = std::min(atHit, tilt.decay * plan.grid[plan.goal]) + 2;
    }
    else
    {
        const double inTransit = SecondsOf(tilt.transit) * climbs.heights / climbs.seconds;
        // The paths that weigh most lie lower than the mean height by about its variance.
        const double variance = HeightVariance(climbs);
        if (inTransit > 0.2 || variance > 2 || tilt.rareBase || wanted == RareEvent::ON)
        {
            const double lead = 2 * inTransit + std::min(variance, 0.5 * height) + 3;
            tilt.earlyFrom =
                plan.grid.size() > 1 || tilt.rareBase ? LOWEST : std::max(atHit - lead, LOWEST);
            tilt.earlyTo = atHit + 1;
        }
    }
}

/// @return the effective trials at the goal for each event, and for each trial; zeros if stopped
std::pair<double, double>
Efficiency(StudyPlan plan, StudyRunner& runner)
{
    PlanTrials(plan, 150);
    const auto pilot = RunPilot(plan, runner, 250);
    const double effective = pilot ? pilot->above[plan.goal].Effective() : 0;
    return pilot ? std::pair(effective / pilot->climbs.events, effective / pilot->climbs.count)
                 : std::pair(0.0, 0.0);
}

/// Where the weights are uneven, take 0.8 theta* if that does better (L'Ecuyer and Champoux, 5.1).
void
TryFraction(StudyPlan& plan, const StudySettings& settings, StudyRunner& runner)
{
    const auto [whole, share] = Efficiency(plan, runner);
    if (share > 0.1 || runner.Stop())
    {
        return;
    }
    StudyPlan weaker = plan;
    weaker.tilt->fraction = 0.8;
    weaker.tilt->earlyFrom = weaker.tilt->earlyTo = 0;
    if (const auto pilot = RunPilot(weaker, runner); pilot && pilot->climbs.hits > 0)
    {
        PlanEarlyEnds(weaker, pilot->climbs, settings.earlyStop);
        // Both figures are noisy, so theory keeps the benefit of the doubt.
        plan = Efficiency(weaker, runner).first > 1.3 * whole ? weaker : plan;
    }
}

} // namespace

void
PlanTrials(StudyPlan& plan, double trials)
{
    plan.length = std::ceil(plan.length * std::max(trials / StartsOf(plan), 1.0));
    plan.tilt->chance = std::min(trials / StartsOf(plan), 1.0);
}

std::optional<RareEventWarning>
FindTilt(StudyPlan& plan, std::optional<double> capacity, StudyRunner& runner)
{
    if (plan.measure->kind == MeasureSpec::EVENT)
    {
        return {{"not-tiltable",
                 "A tilt is found from the queue that is measured, and an event of your own has "
                 "none. Leave TiltFrom at 'auto', or use the method 'split'."}};
    }
    TiltFinding::Outcome outcome{};
    runner.FindTilt(plan, [&](const TiltFinding& finding) {
        outcome = finding.outcome;
        TiltPlan& tilt = plan.tilt.emplace();
        static_cast<TiltChoice&>(tilt) = finding.choice;
        tilt.feeds.assign(finding.feeds.begin(), finding.feeds.begin() + finding.feedCount);
    });
    if (runner.Stop())
    {
        return runner.Stop();
    }
    switch (outcome)
    {
    case TiltFinding::NO_SOURCE:
        return {{"not-tiltable",
                 "No tiltable source feeds the queue. Those are this module's Poisson, TPBS and "
                 "Markov sources, "
                 "OnOffApplication with exponential times, and any application that draws its gaps "
                 "from a "
                 "TiltableRandomVariable, all over UDP or with no socket. Use one of them, or the "
                 "method 'split'."}};
    case TiltFinding::UNSTABLE:
        return {{"overloaded",
                 "On average the sources offer as much as the queue can send, or more, so that it "
                 "is unstable "
                 "and overflow is no rare event. Lower the load or raise the rate."}};
    case TiltFinding::NO_ROOT:
        return {{"not-tiltable",
                 "Even at their peak rate the tiltable sources cannot fill the link, so the "
                 "probability that "
                 "they build a long queue is zero. For the short queues of packets that come "
                 "together, or for other "
                 "traffic, use the method 'split'."}};
    default:
        break;
    }
    TiltPlan& tilt = *plan.tilt;
    tilt.bursts = tilt.bursts && capacity;
    if (tilt.bursts || (plan.measure->kind == MeasureSpec::BURST && plan.measure->losses == 0))
    {
        tilt.full = capacity.value_or(INFINITY);
    }
    // The root counts only the denominator, and need not be long.
    plan.length = plan.horizon ? 1
                               : std::max(static_cast<double>(plan.warmUp) / 4,
                                          100 * plan.guides.gap / SecondsOf(1));
    PlanTrials(plan, 10);
    return std::nullopt;
}

std::optional<TuningResult>
FindTiltedLevel(StudyPlan plan, const TuningAim& aim, StudyRunner& runner)
{
    TuningResult result;
    const double height = 1 - std::log(aim.probability);
    if (plan.measure->kind == MeasureSpec::DELAY)
    {
        result.level = height / plan.tilt->decay + plan.typical;
        return result;
    }
    plan.grid.clear();
    plan.tilt->cap = height + std::log(plan.tilt->chance);
    const auto pilot = RunPilot(plan, runner);
    if (!pilot)
    {
        return std::nullopt;
    }
    result.level = pilot->climbs.peaks / std::max(pilot->climbs.count, 1.0);
    result.bounded = aim.bound && result.level > *aim.bound - 1;
    result.level = result.bounded ? *aim.bound - 1 : result.level;
    return result;
}

std::optional<TuningResult>
TuneTilt(StudyPlan& plan, const StudySettings& settings, StudyRunner& runner)
{
    plan.tilt->fraction = settings.tiltFraction > 0 ? settings.tiltFraction : 1;
    TuningResult result;
    result.reached = plan.grid.size();
    result.obstacle = {"unreachable",
                       "No tilted trial got there before its chance fell under 1e-130. The model "
                       "may not allow it, as "
                       "when a link upstream holds the traffic back, or it has another cause: try "
                       "the method 'split'."};
    auto pilot = RunPilot(plan, runner);
    while (pilot && pilot->above[plan.goal].sum == 0)
    {
        for (result.reached = plan.goal;
             result.reached > 0 && pilot->above[result.reached - 1].sum == 0;
             --result.reached)
        {
        }
        if (result.reached == 0)
        {
            return result;
        }
        plan.goal = result.reached - 1;
        pilot = RunPilot(plan, runner);
    }
    if (!pilot)
    {
        return std::nullopt;
    }
    const Tally::Climbs& climbs = pilot->climbs;
    if (climbs.count > 0)
    {
        // Most of the work goes to the trials, and not to the root's window.
        const double window = plan.length / (plan.length + static_cast<double>(plan.warmUp));
        const double rootEvents = window * (static_cast<double>(pilot->events) - climbs.events) /
                                  std::max(climbs.starts, 1.0) * StartsOf(plan);
        const double trials = std::clamp(2.5 * rootEvents / (climbs.events / climbs.count),
                                         LEAST_TRIALS,
                                         std::max(StartsOf(plan), LEAST_TRIALS));
        // After a long warm-up, the first replications would be far more precise than is asked.
        plan.length *= plan.horizon ? 1 : std::min(MOST_TRIALS / trials, 1.0);
        PlanTrials(plan, plan.horizon ? trials : std::min(trials, MOST_TRIALS));
    }
    if (climbs.hits > 0)
    {
        const bool uneven = HeightVariance(climbs) > 2 && settings.tiltFraction == 0 &&
                            plan.measure->kind != MeasureSpec::BURST &&
                            plan.measure->kind != MeasureSpec::DELAY;
        const bool free = settings.tiltFrom != RareEvent::THEORY &&
                          settings.earlyStop == RareEvent::FOUND &&
                          settings.minCycleLength.IsStrictlyNegative();
        if (!(uneven && free && LearnWaitTilt(plan, climbs.peaks / climbs.count, runner)))
        {
            PlanEarlyEnds(plan, climbs, settings.earlyStop);
            if (uneven && !runner.Stop())
            {
                TryFraction(plan, settings, runner);
            }
        }
    }
    plan.tilt->minCycle = settings.minCycleLength.GetTimeStep();
    plan.tilt->common = settings.commonNumbers;
    return result;
}

} // namespace ns3::rare
