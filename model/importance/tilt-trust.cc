// SPDX-License-Identifier: GPL-2.0-only

#include "tilt-trust.h"

#include "ns3/rare-event-error.h"
#include "ns3/sums-estimate.h"
#include "ns3/token-buckets.h"

#include <iomanip>

namespace ns3::rare
{
namespace
{

constexpr double SHALLOW = 1e-4; //!< Down to this tail, a split costs too little to risk a tilt
constexpr double VARIANCE_INDEX = 0.5; //!< Weights have a variance if their tail index is less
constexpr double TRIAL_VARIANCE = 4;   //!< The relative variance of a well tilted trial, roughly

/// With forced draws, weights also pass if the largest square is under this share of all squares.
/// Weights without a variance would give it far more.
constexpr double SLIGHT_SQUARE = 0.1;

/// After so many hits, a tail index of VARIANCE_INDEX or more is no accident.
constexpr double JUDGED_TRIALS = 100000;
/// Fewer hits will do for an index of 1 or more, where the weights have no mean.
constexpr double MEANLESS_TRIALS = 20000;

} // namespace

const Round::Estimator TILT{
    "tilt",
    "Copies of the simulation run with sources that make the event common, and what they count is "
    "weighted by how much less likely that is in truth (importance sampling). The interval comes "
    "from independent repeats."};

std::string
ObjectionToTilt(const Method::Brief& brief, bool forcesErrors, bool coversPhases)
{
    const StudySettings& settings = brief.settings;
    return !settings.thresholds.empty() || settings.strategy != RareEvent::COMBINED ||
                   settings.stoppingRule == RareEvent::LRE
               ? "settings for it are given"
           : brief.rows.Aim() > SHALLOW ? "the levels are not deep"
           : brief.survey.chanceOfErrors > 0 && !forcesErrors
               ? "error models on the path have a part in it"
           : brief.model.slowPhases && !coversPhases
               ? "the model has phases, and a tilt suits only one"
               : "";
}

std::function<double(double, double)>
TiltWeights(const RoundList& counts, double trials)
{
    // One tilted trial tells about as much as 1 / TRIAL_VARIANCE hits of ordinary runs.
    return [pool = RoundPool(counts), trials](double level, double) {
        // What they have not seen often is taken to be far rarer than they could have seen.
        const RareEventSums sums = pool.SumsAt(level);
        return trials / TRIAL_VARIANCE *
               (EffectiveParts(sums) >= LEAST_PARTS / 2 ? sums.denominator / sums.numerator : 1e12);
    };
}

Diagnostic
TiltNotReady()
{
    return {
        Diagnostic::NOT_READY,
        "The tilted trials that have reached the event are too few, or too uneven in weight, to "
        "show that the interval holds. Allow more time."};
}

std::optional<Diagnostic>
DoubtOfTokens(const Measure& measure, const std::string& remedy)
{
    if (!HasTokenBucket(measure.queues))
    {
        return std::nullopt;
    }
    return {{Diagnostic::SLOW_CAUSE,
             "The queue has a token bucket, whose tokens may run out while the backlog is "
             "low. A tilt does not make that more common, so the value may be far too low." +
                 remedy}};
}

std::optional<Diagnostic>
DoubtOfWeights(const Round& round, std::size_t index, bool byLevel, const std::string& remedy)
{
    if (const RareEventSums& sums = round.SumsAt(index);
        sums.numerator < 1e-140 * sums.denominator && sums.numerator > 0)
    {
        return {{Diagnostic::OUT_OF_RANGE,
                 "The chance is under 1e-140, where its variance no longer fits a number. Ask "
                 "for a lower level."}};
    }
    const Counters& total = round.Total();
    const LargestValues& largest =
        byLevel && total.points > index ? total.largestAt[index] : total.largest;
    const double tail = largest.TailIndex();
    // Forced draws hit with a few distinct weights, whose steps the index takes for a heavy tail.
    const Contributions& parts = total.above[index];
    if (tail < VARIANCE_INDEX ||
        (round.forces && parts.largest * parts.largest < SLIGHT_SQUARE * parts.squares))
    {
        return std::nullopt;
    }
    if (std::isfinite(tail) && largest.count > (tail >= 1 ? MEANLESS_TRIALS : JUDGED_TRIALS))
    {
        return {{Diagnostic::WEIGHTS,
                 Text("The weights of the tilted trials have a tail index of ",
                      std::setprecision(2),
                      tail,
                      ", where a variance needs less than 0.5, so the true value may lie far "
                      "outside the interval. Traffic that is not tilted, or a queue upstream, "
                      "may have a part in the event.",
                      remedy)}};
    }
    return TiltNotReady();
}

} // namespace ns3::rare
