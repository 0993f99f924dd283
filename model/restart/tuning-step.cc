// SPDX-License-Identifier: GPL-2.0-only

#include "tuning-step.h"

#include "threshold-placing.h"

namespace ns3::rare
{
namespace
{

constexpr double ENOUGH_ROOTS = 50; //!< Excursions to the top region that end a step
/// A replication with so many events may be a step by itself.
constexpr double LONG_EVENTS = 400000;

/// The events of one threshold's retrials, over those of the main trial, as in an M/D/1 queue
constexpr double THRESHOLD_WORK = 0.4;

constexpr double MOST_SURPLUS = 4; //!< The factor by which retrials may exceed what a step asks for

} // namespace

void
TuningStep::Add(const RestartReplication& replication)
{
    states.Add(replication);
    counters->Add(replication.counters);
    buildUpRoots += replication.buildUpRoots;
    ++replications;
}

double
TuningStep::Hits(const RestartPlan& plan) const
{
    const Contributions parts = plan.HasGoal() ? counters->above[plan.goal] : Contributions{};
    return std::clamp(parts.count / 2, parts.Effective(), 4 * parts.Effective());
}

double
TuningStep::Yield(const RestartPlan& plan) const
{
    const double roots = isLast ? 0 : static_cast<double>(counters->topRoots);
    // Forced draws hit however short a step is, so until the last they say nothing of its length.
    const double hits = isLast || plan.forcing.bands.empty() ? Hits(plan) : 0;
    const double top = std::max(roots / ENOUGH_ROOTS, hits / (2 * ENOUGH_HITS));
    // Shortcuts get there too easily to show how far a build-up does.
    return buildUpLags && plan.thresholds.buildUpTop < plan.thresholds.levels.size()
               ? std::min(top, buildUpRoots / ENOUGH_ROOTS)
               : top;
}

double
TuningStep::Enough() const
{
    return std::clamp(REPLICATIONS * LONG_EVENTS / static_cast<double>(counters->events), 0.3, 1.0);
}

bool
TuningStep::IsCommon(const RestartPlan& plan) const
{
    // Over a horizon a whole run may be one contribution, however many packets it loses.
    return plan.HasGoal() && plan.thresholds.levels.empty() && plan.horizon &&
           plan.forcing.bands.empty() &&
           counters->above[plan.goal].count >= std::max(2.0, 0.4 * replications * plan.length);
}

bool
TuningStep::IsWhole(const RestartPlan& plan, double rootEvents) const
{
    const double least = rootEvents * plan.length >= LONG_EVENTS ? 1 : 2;
    return replications >= MOST_REPLICATIONS ||
           (replications >= least && (IsCommon(plan) || Yield(plan) >= Enough()));
}

double
LeastLength(const RestartPlan& plan)
{
    return plan.horizon ? 1
                        : std::max(static_cast<double>(std::max(plan.warmUp, plan.stagger)),
                                   1000 * plan.gap / SecondsOf(1));
}

void
Replan(RestartPlan& plan,
       const TuningStep& step,
       const Thresholds& thresholds,
       double effort,
       double rootEvents)
{
    const Thresholds& old = plan.thresholds;
    const double growth =
        static_cast<double>(thresholds.cumulative.size()) /
        (static_cast<double>(old.cumulative.size()) + std::log(old.spared) / SPACING);
    const double got = std::max(step.Yield(plan) / step.Enough(), 0.3);
    const bool isLeast = rootEvents > 0 && plan.length <= LeastLength(plan);
    const double least = effort > 1 ? 1 : isLeast ? 0.1 : 0.5;
    const double wanted =
        plan.length / old.spared * effort *
        std::clamp(growth * step.replications / TuningStep::REPLICATIONS / got, least, 3.0);
    const double length = std::max(wanted, LeastLength(plan));
    // One long run may hold far more excursions than a replication needs, but must be run whole.
    // Its commonest are then left unsplit.
    double spared = rootEvents > 0 && !thresholds.levels.empty() ? length / wanted : 1;
    const double warmUp =
        rootEvents * (static_cast<double>(plan.warmUp) + static_cast<double>(plan.stagger) / 2);
    if (warmUp > 0)
    {
        // Retrials cost little while they are less work than the main trial, with its warm-up.
        const double even = THRESHOLD_WORK * static_cast<double>(thresholds.levels.size()) /
                            (1 + warmUp / (rootEvents * length));
        spared = std::clamp(even, std::max(spared / MOST_SURPLUS, 1.0), spared);
    }
    const double events = std::max(
        (static_cast<double>(step.counters->events) / step.replications - warmUp) / plan.length,
        plan.horizon ? 0 : rootEvents);
    const double retrials = std::max(events * growth - rootEvents, 0.0) * old.spared / spared;
    const double all = (std::min(rootEvents, events * growth) + retrials) * length;
    plan.length = plan.horizon ? std::ceil(length) : length;
    plan.stride = static_cast<uint32_t>(std::clamp(all / TuningStep::SAMPLES, 1.0, 1e9));
    plan.workBound = std::max(2 * all, 1e5);
    plan.thresholds = thresholds.Sparing(spared);
}

} // namespace ns3::rare
