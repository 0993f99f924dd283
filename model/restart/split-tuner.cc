// SPDX-License-Identifier: GPL-2.0-only

#include "split-tuner.h"

#include "ns3/number-text.h"

#include <cmath>
#include <iomanip>

namespace ns3::rare
{
namespace
{

using Rungs = std::vector<PilotStates::Rung>;

/// The logarithm of the factor between two thresholds (Villen-Altamirano; Goerg et al., eq. 30)
constexpr double SPACING = 2;
constexpr double ENOUGH_ROOTS = 50;       //!< Excursions to the top region that end a step
constexpr double ENOUGH_HITS = 20;        //!< Effective excursions to the goal that end the climb
constexpr double LEAST_TAIL = 1e-40;      //!< Where the climb gives up
constexpr uint64_t STEP_REPLICATIONS = 3; //!< Aimed for

/// @return thresholds about SPACING apart, down to a tail
Ladder
LadderOf(const Rungs& rungs, double leastTail)
{
    Ladder ladder;
    for (auto rung = rungs.begin(); rung != rungs.end();)
    {
        const auto stepTo = [&](const auto& other) {
            return -std::log(other.tail * ladder.density.back());
        };
        auto next = std::find_if(rung + 1, rungs.end(), [&](const auto& other) {
            return stepTo(other) >= SPACING;
        });
        // Of the two rungs around the spacing the nearer, unless it is hardly a step.
        const double shorter = stepTo(*(next - 1));
        if (shorter > SPACING / 2 &&
            (next == rungs.end() || SPACING - shorter < stepTo(*next) - SPACING))
        {
            --next;
        }
        if (next == rungs.end() || next->tail < leastTail)
        {
            break;
        }
        ladder.Add((next->value + next->below) / 2, std::exp(stepTo(*next)));
        rung = next;
    }
    return ladder;
}

/// Add thresholds beyond those that were seen, spaced as the last few are.
void
Extend(Ladder& ladder, double leastTail)
{
    const std::size_t count = ladder.thresholds.size();
    if (count < 2)
    {
        return;
    }
    const std::size_t span = std::min<std::size_t>(count - 1, 4);
    const double step = (ladder.thresholds.back() - ladder.thresholds[count - 1 - span]) /
                        static_cast<double>(span);
    const double factor = std::pow(ladder.density[count] / ladder.density[count - span],
                                   1 / static_cast<double>(span));
    for (std::size_t i = 0; i <= count / 4 && ladder.density.back() * factor * leastTail < 1; ++i)
    {
        ladder.Add(ladder.thresholds.back() + step, factor);
    }
}

/// @return the least tail for which a threshold still pays: that of the region of most hits
double
TailOfHits(const Tally& tally, const Ladder& ladder, std::size_t goal)
{
    std::size_t region = 0;
    for (double below = 0; region < ladder.thresholds.size(); ++region)
    {
        below += tally.regions[region].hits;
        if (below >= tally.above[goal].sum * 0.6)
        {
            break;
        }
    }
    // Hits in the top region may come from anywhere above it.
    return std::exp(-SPACING * (region == ladder.thresholds.size() ? 1.6 : 0.6)) /
           ladder.density[region];
}

/// The pilot runs with one ladder.
struct Step
{
    /// @return the effective excursions to the goal; more if many are, however unequal, as the
    /// replications will even that out at no greater cost
    double Hits(const StudyPlan& plan) const
    {
        const Contributions parts = plan.grid.empty() ? Contributions{} : tally->above[plan.goal];
        return std::clamp(parts.count / 2, parts.Effective(), 4 * parts.Effective());
    }

    /// @return whether these are plain runs of which most hit
    bool IsCommon(const StudyPlan& plan) const
    {
        return !plan.grid.empty() && plan.ladder.thresholds.empty() &&
               MostRunsHit(plan, tally->above[plan.goal], replications);
    }

    PilotStates states;                                      //!< What they passed through
    std::unique_ptr<Tally> tally{std::make_unique<Tally>()}; //!< What they counted
    double replications{0};                                  //!< How many there were
};

/// @return pilot runs until the top region or the goal was reached often enough
std::optional<Step>
RunStep(const StudyPlan& plan, StudyRunner& runner)
{
    runner.status =
        Text("tuning, at chances near ", std::setprecision(1), 1 / plan.ladder.density.back());
    Step step{PilotStates(plan)};
    const bool done = runner.Replicate(
        plan,
        [](uint64_t) { return 1; },
        3 * STEP_REPLICATIONS,
        [&](const Ledger& ledger) {
            step.states.Add(ledger);
            step.tally->Add(ledger.tally);
            return ++step.replications < 2 ||
                   (!step.IsCommon(plan) &&
                    static_cast<double>(step.tally->topRoots) < ENOUGH_ROOTS &&
                    step.Hits(plan) < 2 * ENOUGH_HITS);
        });
    return done ? std::optional(std::move(step)) : std::nullopt;
}

/**
 * Put a new ladder in the plan, with the length and the work that the step suggests for it.
 * @param effort a further factor on the length
 */
void
Advance(StudyPlan& plan, const Step& step, const Ladder& ladder, double effort)
{
    const double growth = static_cast<double>(ladder.density.size()) /
                          static_cast<double>(plan.ladder.density.size());
    const double got = std::max({static_cast<double>(step.tally->topRoots) / ENOUGH_ROOTS,
                                 step.Hits(plan) / (2 * ENOUGH_HITS),
                                 0.3});
    const double least = plan.horizon ? 1
                                      : std::max(static_cast<double>(plan.warmUp),
                                                 1000 * plan.guides.gap / SecondsOf(1));
    const double factor =
        effort *
        std::clamp(growth * step.replications / STEP_REPLICATIONS / got, effort > 1 ? 1 : 0.5, 3.0);
    const double length = std::max(plan.length * factor, least);
    const double events =
        static_cast<double>(step.tally->events) / step.replications * growth * length / plan.length;
    plan.length = plan.horizon ? std::ceil(length) : length;
    plan.stride = static_cast<uint32_t>(std::clamp(events / 6000, 1.0, 1e9));
    plan.workBound = std::max(2 * events, 1e5);
    plan.ladder = ladder;
}

/// @return why the climb ends at a rung
RareEventWarning
Obstacle(const StudyPlan& plan, const PilotStates::Rung& top)
{
    const std::string height =
        Amount(top.value) + (plan.measure->unit.empty() ? "" : " " + plan.measure->unit);
    if (top.tail < LEAST_TAIL)
    {
        return {"out-of-range",
                "The chance of reaching even " + height +
                    " is under about 1e-40, where the study gives up. Ask for a lower level, or "
                    "use a smaller buffer."};
    }
    return {"unreachable",
            "No trial got there, and more effort took the trials no further than " + height +
                ". The model may not allow it, or it takes a cause that the backlog does not show: "
                "name that with AddGuide(), or try the method 'plain'."};
}

} // namespace

bool
MostRunsHit(const StudyPlan& plan, const Contributions& hits, double replications)
{
    return plan.horizon && hits.count >= std::max(2.0, 0.4 * replications * plan.length);
}

std::optional<TuningResult>
Tune(StudyPlan& plan, const TuningAim& aim, StudyRunner& runner)
{
    constexpr int MOST_STALLS = 3;
    constexpr int MOST_REFITS = 2;
    TuningResult result;
    result.reached = plan.grid.size();
    int stalls = 0;
    int refits = 0;
    double highest = -INFINITY;
    for (plan.stride = 2;;)
    {
        const std::optional<Step> step = RunStep(plan, runner);
        if (!step)
        {
            return std::nullopt;
        }
        const Rungs progress = step->states.ProgressTail();
        const PilotStates::Rung top =
            progress.empty() ? PilotStates::Rung{0, 0, 1} : progress.back();
        const auto deep = std::find_if(progress.begin(), progress.end(), [&](const auto& rung) {
            return rung.tail <= aim.probability;
        });
        const bool hit = step->Hits(plan) >= ENOUGH_HITS;
        const bool stalled = !hit && top.value <= highest + 0.01 * std::abs(highest - plan.typical);
        stalls = stalled ? stalls + 1 : 0;
        highest = std::max(highest, top.value);
        const bool atBound = aim.probability > 0 && aim.bound && top.value >= *aim.bound;
        const bool stuck = stalls > MOST_STALLS || top.tail < LEAST_TAIL || atBound;
        result.level = deep != progress.end() ? deep->below : top.below;
        result.bounded = deep == progress.end();
        if (!aim.split || step->IsCommon(plan) ||
            (aim.onlyIfRare && hit && plan.ladder.thresholds.empty()))
        {
            break;
        }

        const double gain = step->states.Fit(hit, plan.importance);
        const Rungs rungs = step->states.ImportanceTail(plan.importance);

        if (hit || deep != progress.end() || stuck)
        {
            const bool anyHit = step->Hits(plan) > 0;
            const double least =
                anyHit ? TailOfHits(*step->tally, plan.ladder, plan.goal) * std::exp(-gain)
                       : std::max(aim.probability, top.tail / 2);
            if (stuck && !anyHit)
            {
                result.obstacle = Obstacle(plan, top);
                while (result.reached > 0 && step->tally->above[result.reached - 1].sum == 0)
                {
                    --result.reached;
                }
            }
            Advance(plan, *step, LadderOf(rungs, least), 1);
            if (!hit || gain < 0.3 || ++refits > MOST_REFITS)
            {
                break;
            }
            continue;
        }
        // Where hits have begun, going far beyond them would be waste.
        const double least =
            step->Hits(plan) >= 3
                ? TailOfHits(*step->tally, plan.ladder, plan.goal) * std::exp(-gain - SPACING / 2)
                : std::max(aim.probability, LEAST_TAIL) / 10;
        Ladder ladder = LadderOf(rungs, least);
        if (!stalled)
        {
            Extend(ladder, least);
        }
        Advance(plan, *step, ladder, stalled ? 2.5 : 1);
    }
    plan.stride = 0;
    return result;
}

} // namespace ns3::rare
