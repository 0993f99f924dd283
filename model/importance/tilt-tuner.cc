// SPDX-License-Identifier: GPL-2.0-only

#include "tilt-tuner.h"

#include "tilt-choice.h"
#include "wait-tuner.h"

#include "ns3/rare-event-error.h"

namespace ns3::rare
{

namespace
{

/// The events of the trials, over those of the root's window
constexpr double TRIAL_WORK = 2.5;

/// The least trials in a replication. The fewest replications then give a precision of about 10%.
constexpr double LEAST_TRIALS = 14;
/// The most trials in one of the first replications of a steady state
constexpr double MOST_TRIALS = 100;
/// Where phases make the root's window long, it may have this share of what TRIAL_WORK gives.
constexpr double PHASED_SHARE = 0.25;

// A study needs dozens of whole runs, however long. Their trials need be no more than give a few
// percent together, or cost a tenth of the root.
constexpr double MOST_RUN_TRIALS = 1000; //!< Trials in one of the first replications over a horizon
constexpr double LONG_SHARE = 0.04;      //!< The share of what TRIAL_WORK gives, where that is more

constexpr double THIN_TRIAL_VARIANCE = 4; //!< A trial's relative variance for a thin flow, roughly
constexpr double THIN_WINDOW = 6; //!< Warm-ups in the root's window, where a thin flow is counted

/// In trials of more events than this, the copies that fall away from a hit are thinned.
constexpr double LONG_TRIAL = 1000;

/// @return the places where a trial may start, in one replication
double
StartsOf(const ImportancePlan& plan)
{
    return plan.length *
           (plan.horizon ? plan.tilt.startsPerRun : plan.tilt.startsPerSecond * SecondsOf(1));
}

/// Set the length of a replication and its trials. @param pilot one that has had trials
void
SizeReplications(ImportancePlan& plan, const Counters& pilot)
{
    const Counters::Climbs& climbs = pilot.climbs;
    const double window = plan.length / (plan.length + static_cast<double>(plan.warmUp));
    const double trialEvents = climbs.events / climbs.count;
    double work = TRIAL_WORK;
    // The root alone counts a thin flow's packets, whose number has a relative variance of 1.
    // The best shares are as the roots of variance times cost.
    if (plan.tilt.thinEvents > 0)
    {
        work = std::min(work, std::sqrt(THIN_TRIAL_VARIANCE * trialEvents / plan.tilt.thinEvents));
        plan.length = plan.horizon
                          ? plan.length
                          : std::max(plan.length, THIN_WINDOW * static_cast<double>(plan.warmUp));
    }
    // The trials for a run of losses weigh nearly alike, so most of the variance is in the root's
    // count of the packets per busy cycle. Its window grows, and its trials stay as many.
    else if (plan.measure->Traits().runsPerPacket && !plan.horizon)
    {
        work = 1;
        plan.length *= TRIAL_WORK;
    }
    const double rootEvents = window * (static_cast<double>(pilot.events) - climbs.events) /
                              std::max(climbs.starts, 1.0) * StartsOf(plan);
    const double trials = std::clamp(work * rootEvents / trialEvents,
                                     LEAST_TRIALS,
                                     std::max(StartsOf(plan), LEAST_TRIALS));
    // After a long warm-up, the first replications would be far more precise than is asked.
    // But each phase needs trials of its own, however short it is.
    const double kept = std::clamp(static_cast<double>(plan.stagger) / plan.length,
                                   std::min(MOST_TRIALS / trials, 1.0),
                                   1.0);
    plan.length *= plan.horizon ? 1 : kept;
    const double most = plan.horizon ? std::max(MOST_RUN_TRIALS, LONG_SHARE * trials)
                                     : std::max(MOST_TRIALS, kept * PHASED_SHARE * trials);
    PlanTrials(plan, std::min(trials, most));
}

/// @return the variance of the log likelihood ratios at which the trials hit
double
LogRatioVariance(const Counters::Climbs& climbs)
{
    return std::max(climbs.logRatioSquares / climbs.hits -
                        std::pow(climbs.logRatios / climbs.hits, 2),
                    0.0);
}

/**
 * What is sent after the event has become certain only adds noise to the weight. That moment is
 * hidden where packets take time to reach the queue, many sources are on at once, or the event is
 * a delay. Trials then end the tilt at log likelihood ratios that are spread over those where it
 * may lie.
 */
void
PlanEarlyEnds(ImportancePlan& plan, const Counters::Climbs& climbs, RareEvent::Refinement wanted)
{
    constexpr double LOWEST = 3; // The root covers what lies below.
    ChangeOfMeasure& tilt = plan.tilt;
    const double logRatio = climbs.logRatios / climbs.hits;
    const double atHit = logRatio + std::log(tilt.chance);
    tilt.cap = std::min(1.5 * logRatio + 30, ChangeOfMeasure::HIGHEST + 30);
    if (wanted == RareEvent::OFF)
    {
        return;
    }
    if (plan.measure->Traits().isAge)
    {
        tilt.earlyFrom = LOWEST;
        tilt.earlyTo = std::min(atHit, tilt.decay * plan.grid[plan.goal]) + 2;
    }
    else
    {
        const double inTransit = SecondsOf(tilt.transit) * climbs.logRatios / climbs.seconds;
        // The paths that weigh most lie lower than the mean log likelihood ratio by about its
        // variance.
        const double variance = LogRatioVariance(climbs);
        if (inTransit > 0.2 || variance > 2 || tilt.rareCycles || wanted == RareEvent::ON)
        {
            const double lead = 2 * inTransit + std::min(variance, 0.5 * logRatio) + 3;
            tilt.earlyFrom =
                plan.grid.size() > 1 || tilt.rareCycles ? LOWEST : std::max(atHit - lead, LOWEST);
            tilt.earlyTo = atHit + 1;
        }
    }
}

/// @return the effective trials at the goal for each event, and for each trial; zeros if stopped
std::pair<double, double>
Efficiency(ImportancePlan plan, const TiltPilot& pilots)
{
    PlanTrials(plan, 150);
    const auto pilot = pilots.Run(plan, 250);
    const double effective = pilot ? pilot->above[plan.goal].Effective() : 0;
    return pilot ? std::pair(effective / pilot->climbs.events, effective / pilot->climbs.count)
                 : std::pair(0.0, 0.0);
}

/// Where the weights are uneven, take 0.8 theta* if that does better (L'Ecuyer and Champoux, 5.1).
void
TryFraction(ImportancePlan& plan, const StudySettings& settings, const TiltPilot& pilots)
{
    const auto [whole, share] = Efficiency(plan, pilots);
    if (share > 0.1 || pilots.runner.Stop())
    {
        return;
    }
    ImportancePlan weaker = plan;
    weaker.tilt.fraction = 0.8;
    weaker.tilt.earlyFrom = weaker.tilt.earlyTo = 0;
    if (const auto pilot = pilots.Run(weaker); pilot && pilot->climbs.hits > 0)
    {
        PlanEarlyEnds(weaker, pilot->climbs, settings.earlyStop);
        // Both figures are noisy, so theory keeps the benefit of the doubt.
        plan = Efficiency(weaker, pilots).first > 1.3 * whole ? weaker : plan;
    }
}

} // namespace

std::unique_ptr<Counters>
TiltPilot::Run(const ImportancePlan& plan, double trials) const
{
    constexpr uint64_t MOST_REPLICATIONS = 20;
    constexpr double LEAST_HITS = 8; // For the spread of their likelihood ratios.
    runner.status = "trying the tilt";
    Round* round = open ? open(plan) : nullptr;
    auto total = std::make_unique<Counters>();
    const bool done = runner.Run(plan, MOST_REPLICATIONS, [&](const Replication& replication) {
        if (round)
        {
            round->Add(replication.counters, replication.counters.events);
        }
        total->Add(replication.counters);
        return total->climbs.count < trials ||
               (total->climbs.hits > 0 && total->climbs.hits < LEAST_HITS);
    });
    return done ? std::move(total) : nullptr;
}

void
PlanTrials(ImportancePlan& plan, double trials)
{
    plan.length = std::ceil(plan.length * std::max(trials / StartsOf(plan), 1.0));
    plan.tilt.chance = std::min(trials / StartsOf(plan), 1.0);
}

std::optional<Diagnostic>
FindTilt(ImportancePlan& plan,
         std::optional<double> capacity,
         double runEvents,
         StudyRunner& runner)
{
    if (plan.measure->unit == Measure::NONE)
    {
        return {{Diagnostic::NOT_TILTABLE,
                 "A tilt is found from the queue that is measured, and an event of your own or a "
                 "traced number has none. Leave TiltFrom at 'auto', or use the method 'split'."}};
    }
    TiltFinding::Outcome outcome{};
    TiltSearch search;
    search.plan = plan;
    runner.status = "looking for the queue's sources";
    runner.Run(search, 1, [&](const TiltFinding& finding) {
        outcome = finding.outcome;
        ChangeOfMeasure& tilt = plan.tilt = {};
        static_cast<TiltChoice&>(tilt) = finding.choice;
        tilt.sources.assign(finding.sources.begin(), finding.sources.begin() + finding.sourceCount);
        return false;
    });
    if (runner.Stop())
    {
        return runner.Stop();
    }
    switch (outcome)
    {
    case TiltFinding::NO_SOURCE:
        return {{Diagnostic::NOT_TILTABLE,
                 "No tiltable source feeds the queue. Those are this module's Poisson, TPBS and "
                 "Markov sources, OnOffApplication with exponential times, and any application "
                 "that draws its gaps from a TiltableRandomVariable, all over UDP or with no "
                 "socket. Use one of them, or the method 'split'."}};
    case TiltFinding::RETRIES:
        return {{Diagnostic::NOT_TILTABLE,
                 "The flow crosses a link that tries each packet several times. A tilt changes the "
                 "sources, and makes failed attempts no more common. Use the method 'split'."}};
    case TiltFinding::UNSTABLE:
        if (plan.cycle > 0)
        {
            return {{Diagnostic::NOT_TILTABLE,
                     "In the busiest phase of the model the sources offer more than the queue can "
                     "send, and no tilt suits that. Use the method 'split'."}};
        }
        return {{Diagnostic::OVERLOADED,
                 "On average the sources offer as much as the queue can send, or more, so that it "
                 "is unstable and overflow is no rare event. Lower the load or raise the rate."}};
    case TiltFinding::NO_ROOT:
        return {{Diagnostic::NOT_TILTABLE,
                 "Even at their peak rate the tiltable sources cannot fill the link, so the "
                 "probability that they build a long queue is zero. For the short queues of "
                 "packets that come together, or for other traffic, use the method 'split'."}};
    default:
        break;
    }
    ChangeOfMeasure& tilt = plan.tilt;
    tilt.startsPerRun *= std::max(runEvents / tilt.surveyed, 1.0);
    tilt.bursts = tilt.bursts && capacity;
    if (tilt.bursts || plan.measure->Traits().lossesInARow == 0U)
    {
        tilt.full = capacity.value_or(INFINITY);
    }
    // The root counts only the denominator, and need not be long.
    plan.length = plan.horizon
                      ? 1
                      : std::max(static_cast<double>(std::max(plan.warmUp / 4, plan.stagger)),
                                 100 * plan.gap / SecondsOf(1));
    PlanTrials(plan, 10);
    return std::nullopt;
}

std::optional<StudyRows::Top>
FindTiltedLevel(ImportancePlan plan,
                double probability,
                std::optional<double> capacity,
                StudyRunner& runner)
{
    StudyRows::Top result;
    const double logRatio = 1 - std::log(probability);
    if (plan.measure->Traits().isAge)
    {
        result.level = logRatio / plan.tilt.decay + plan.typical;
        return result;
    }
    plan.grid.clear();
    plan.tilt.cap = logRatio + std::log(plan.tilt.chance);
    const auto pilot = TiltPilot{runner, {}}.Run(plan);
    if (!pilot)
    {
        return std::nullopt;
    }
    result.level = pilot->climbs.peaks / std::max(pilot->climbs.count, 1.0);
    result.bounded = capacity && result.level > *capacity - 1;
    result.level = result.bounded ? *capacity - 1 : result.level;
    return result;
}

std::optional<std::size_t>
TuneTilt(ImportancePlan& plan,
         const StudySettings& settings,
         const TiltPilot& pilots,
         bool mayLearn)
{
    StudyRunner& runner = pilots.runner;
    plan.tilt.fraction = settings.tiltFraction > 0 ? settings.tiltFraction : 1;
    std::size_t reached = plan.grid.size();
    auto pilot = pilots.Run(plan);
    while (pilot && pilot->above[plan.goal].sum == 0)
    {
        for (reached = plan.goal; reached > 0 && pilot->above[reached - 1].sum == 0; --reached)
        {
        }
        if (reached == 0)
        {
            return 0;
        }
        plan.goal = reached - 1;
        pilot = pilots.Run(plan);
    }
    if (!pilot)
    {
        return std::nullopt;
    }
    const Counters::Climbs& climbs = pilot->climbs;
    if (climbs.count > 0)
    {
        SizeReplications(plan, *pilot);
    }
    if (climbs.hits > 0)
    {
        const bool uneven = LogRatioVariance(climbs) > 2 && settings.tiltFraction == 0 &&
                            !plan.tilt.bursts && !plan.measure->Traits().lossesInARow &&
                            !plan.measure->Traits().isAge;
        const bool free = mayLearn && settings.earlyStop == RareEvent::FOUND &&
                          settings.minCycleLength.IsStrictlyNegative();
        if (!(uneven && free && LearnWaitTilt(plan, climbs.peaks / climbs.count, runner)))
        {
            PlanEarlyEnds(plan, climbs, settings.earlyStop);
            if (uneven && !runner.Stop())
            {
                TryFraction(plan, settings, pilots);
            }
        }
    }
    const MeasureTraits traits = plan.measure->Traits();
    if (climbs.hits > 0 && climbs.events > LONG_TRIAL * climbs.count && !traits.isAge &&
        !traits.lossesInARow && !plan.tilt.bursts)
    {
        plan.tilt.slope = climbs.logRatios / climbs.hits / (climbs.peaks / climbs.count);
    }
    plan.tilt.minCycle = settings.minCycleLength.GetTimeStep();
    plan.tilt.common = settings.commonNumbers;
    return reached;
}

} // namespace ns3::rare
