// SPDX-License-Identifier: GPL-2.0-only

#include "row-estimator.h"

#include "rare-causes.h"
#include "set-up-causes.h"

#include "ns3/estimate-making.h"
#include "ns3/number-text.h"
#include "ns3/rare-event-error.h"
#include "ns3/sums-estimate.h"

namespace ns3::rare
{
namespace
{

/// An event that ordinary runs hit so often needs no method's help.
constexpr double COUNTABLE_HITS = 100;

/// The limit on Method::UnseenError(), as a share of the value. A method's tuning meets any way to
/// the event that adds more than twice as much.
constexpr double MOST_UNSEEN = 0.025;

} // namespace

RowEstimator::RowEstimator(const Method::Brief& brief, const Method* method)
    : m_brief(brief),
      m_method(method),
      m_pool(brief.counts, method ? method->rounds : RoundList())
{
}

Answer
RowEstimator::Of(const Target& target) const
{
    Answer answer;
    answer.method = m_method;
    const std::size_t index = target.isQuantile ? m_pool.IndexOf(target.level) : 0;
    // The tail just below a quantile decides where it lies, and is the last that is sure to be hit.
    answer.level = !target.isQuantile      ? target.level
                   : m_pool.Grid().empty() ? 0
                                           : m_pool.Grid()[std::max<std::size_t>(index, 1) - 1];
    const RareEventEstimate tail = m_brief.measure.Estimate(
        answer.level,
        [this](double level) { return At(level); },
        SecondsOf(m_brief.model.warmUp));
    answer.estimate = target.isQuantile ? Quantile(target.level, index, tail) : tail;
    answer.sums = m_pool.SumsAt(m_brief.measure.Grid({answer.level}).back());
    if (m_brief.settings.stoppingRule == RareEvent::LRE && tail.lre)
    {
        answer.error = tail.lre->largeSample ? tail.lre->relativeError : INFINITY;
    }
    else if (tail.value)
    {
        answer.error = std::max(*tail.value / tail.lower.value_or(0),
                                tail.upper.value_or(INFINITY) / *tail.value) -
                       1;
    }
    if (target.isQuantile && index == 0 && answer.estimate.value)
    {
        answer.error = 0; // No level lies below the quantile.
    }
    return answer;
}

RareEventEstimate
RowEstimator::At(double level) const
{
    const RareEventSums sums = m_pool.SumsAt(level);
    std::optional<LogEstimate> ratio = RatioOf(sums);
    // A study stops when its interval is narrow, and so most often on a variance that is low by
    // luck.
    if (ratio)
    {
        ratio->logVariance *= LuckOf(sums);
    }
    const Round* main = m_pool.MainAt(level);
    if (ratio && m_method && main == m_method->Production())
    {
        const double share = std::min(m_method->UnseenError() / sums.numerator, MOST_UNSEEN);
        ratio->logVariance += share * share;
    }
    const Round::Estimator& estimator = main ? main->estimator : Round::PLAIN;
    const double most = m_brief.measure.Traits().isCount ? INFINITY : 1;
    RareEventEstimate estimate = ProbabilityEstimate(estimator.name,
                                                     estimator.how,
                                                     ratio,
                                                     m_brief.settings.confidence,
                                                     most);
    if (std::isfinite(sums.numeratorSquares + sums.denominatorSquares + sums.partSquares))
    {
        estimate.sums = sums;
    }
    if (const double value = m_pool.ValueAt(level); !(value > 0))
    {
        estimate.upper = BoundAt(level);
    }
    else if (!ratio)
    {
        // One replication has no variance.
        estimate.value = std::min(value, most);
        estimate.lower = 0;
        estimate.upper = std::max(value, 1.0);
    }
    else
    {
        estimate.lre = m_pool.LreAt(level);
        // The doubts that no further run mends come first, so that a merge sees them.
        Distrust(estimate, DoubtOfMethod(level, value));
    }
    std::optional<Diagnostic> scarcity = ScarcityOf(sums);
    if (scarcity && scarcity->kind == Diagnostic::FEW_TRIALS)
    {
        scarcity->message +=
            m_brief.model.fresh ? " Each set-up counts as one trial, with all that is run in it."
            : m_method && estimate.estimator != Round::PLAIN.name ? m_method->AdviceOnFewTrials()
                                                                  : "";
    }
    if (estimate.value)
    {
        Distrust(estimate, DoubtOfCauses(level));
        Distrust(estimate, DoubtOfErrors(level));
        if (const auto& setUps = m_brief.survey.setUpCauses)
        {
            Distrust(estimate, setUps->Doubt(level, *estimate.value, sums.replications));
        }
    }
    Distrust(estimate, scarcity);
    return estimate;
}

std::optional<Diagnostic>
RowEstimator::DoubtOfCauses(double level) const
{
    const auto& causes = m_brief.survey.causes;
    const auto need = m_method && m_method->KnowsAllCauses() ? Causes::UNTILTABLE : Causes::ALL;
    return causes ? causes->Doubt(m_pool, level, need) : std::nullopt;
}

std::optional<Diagnostic>
RowEstimator::DoubtOfErrors(double level) const
{
    constexpr double NEGLIGIBLE = 0.02;  // Of the value
    constexpr double ENOUGH_ERRORS = 20; // For the interval to show their variance
    const double chance = m_brief.survey.chanceOfErrors;
    // A method gets at errors by forcing them, or by splitting on a run of those that are common.
    const auto& causes = m_brief.survey.causes;
    const double inARow = std::max(m_brief.measure.Traits().lossesInARow.value_or(1), 1U);
    const bool reaches =
        (causes && causes->ForcesErrors(m_pool, level)) ||
        (m_method && std::pow(chance, 1 / inARow) * m_pool.UnweightedAt(level) >= ENOUGH_ERRORS);
    // It has found them if the value has room for them.
    if ((reaches && chance < 2 * m_pool.ValueAt(level)) ||
        chance <= NEGLIGIBLE * m_pool.ValueAt(level) ||
        chance * m_pool.UnweightedAt(level) >= ENOUGH_ERRORS)
    {
        return std::nullopt;
    }
    return {{Diagnostic::FEW_TRIALS,
             Text("Error models on the path are set to lose ",
                  Chance(chance),
                  " of the packets. Too few packets were simulated to count that, so the value may "
                  "be too low. Allow more time, and use the method 'auto'.")}};
}

std::optional<Diagnostic>
RowEstimator::DoubtOfMethod(double level, double value) const
{
    const Round& main = *m_pool.MainAt(level);
    const std::size_t index = main.Find(level).value_or(0);
    const Measure& measure = m_brief.measure;
    if (measure.Traits().reweights && index != measure.Goal(main.grid) &&
        main.Total().largestAt[index].TailIndex() >= 0.5)
    {
        return {{Diagnostic::TOO_FAR,
                 "A few trials carry the weights at that factor, so the true value may lie far "
                 "outside the interval. Simulate with a value of the parameter that is nearer to "
                 "it."}};
    }
    if (!m_method)
    {
        return std::nullopt;
    }
    const RareEventSums counted = RoundPool(m_brief.counts).SumsAt(level);
    // Ordinary runs are lower by right while they have not met a draw that the method forces.
    const auto missesCause = [&](const RareEventSums& found) {
        return counted.numerator * found.denominator < found.numerator * counted.denominator &&
               RowEstimator(m_brief, nullptr).DoubtOfCauses(level);
    };
    if (const RareEventSums found = RoundPool(m_method->rounds).SumsAt(level);
        Contradicts(counted, found) && !missesCause(found))
    {
        return {{Diagnostic::COUNTS_DISAGREE,
                 Text("Ordinary runs counted ",
                      Chance(counted.numerator / counted.denominator),
                      " where the method '",
                      main.estimator.name,
                      "' gives ",
                      Chance(found.numerator / found.denominator),
                      ". The event has a cause that this method does not make more common. Count "
                      "for longer, with the method 'plain'.")}};
    }
    const double ordinaryHits = main.Total().sampled ? m_pool.UnweightedAt(level) * value : 0;
    return ordinaryHits >= COUNTABLE_HITS ? std::nullopt : m_method->Doubt(level, ordinaryHits);
}

double
RowEstimator::BoundAt(double level) const
{
    // Losses come in bursts of unknown size, so only whole runs or windows are independent trials,
    // and one that has the event may have it throughout. This is Clopper and Pearson's bound on the
    // share of such runs.
    const ModelSurvey& model = m_brief.model;
    // Ordinary runs bound it even where they do not count towards a value, beside forced draws.
    const RoundPool counts(m_brief.counts);
    const RareEventSums counted = counts.SumsAt(level);
    double runs = std::max(m_pool.Exposure(), counted.numerator > 0 ? 0 : counts.Exposure()) /
                  (model.horizon ? 1 : model.length);
    if (model.fresh)
    {
        runs = std::min(runs, counted.replications);
    }
    double bound = BoundOnUnseen(runs, m_brief.settings.confidence);
    // A tail never rises, so the nearest level below that is trusted bounds it too.
    const std::vector<double>& grid = m_pool.Grid();
    const MeasureTraits traits = m_brief.measure.Traits();
    auto below = std::partition_point(grid.begin(), grid.end(), [&](double lower) {
        return (traits.isTail || traits.perCycle) && lower < level &&
               !ScarcityOf(m_pool.SumsAt(lower));
    });
    if (const auto lower = below == grid.begin() ? RareEventEstimate() : At(*--below);
        lower.trusted)
    {
        bound = std::min(bound, lower.upper.value_or(1));
    }
    return bound;
}

RareEventEstimate
RowEstimator::Quantile(double probability, std::size_t index, RareEventEstimate tail) const
{
    const std::vector<double>& grid = m_pool.Grid();
    RareEventEstimate estimate = tail;
    estimate.lre.reset();
    estimate.sums.reset();
    estimate.upper.reset();
    if (!(m_pool.SumsAt(0).denominator > 0))
    {
        return estimate;
    }
    if (index == grid.size())
    {
        Withhold(estimate,
                 Diagnostic{Diagnostic::OUT_OF_RANGE,
                            Text("The quantile lies beyond the levels that were counted. ",
                                 m_brief.measure.Traits().endToEnd
                                     ? "If a larger share than that is lost, no deadline is met so "
                                       "often: measure the loss."
                                     : "Use the method 'split'.")});
        return estimate;
    }
    // Each end is where that end of the tail's interval crosses, rounded outward to the grid.
    const double value = tail.value.value_or(1);
    const std::size_t low = m_pool.IndexOf(probability * value / tail.lower.value_or(1));
    const std::size_t high = m_pool.IndexOf(probability * value / tail.upper.value_or(1));
    estimate.value = grid[index];
    estimate.lower = low == 0 ? 0 : grid[low - 1] + (m_brief.measure.HasWholeValues() ? 1 : 0);
    estimate.upper = grid[std::min(high, grid.size() - 1)];
    // A tail that was not seen is not known to be small, unless hits that rare would have been.
    const Round& main = *m_pool.MainAt(grid[index]);
    double lightest = 1;
    for (const Counters::Region& region : main.Total().regions)
    {
        lightest = region.count > 0 && main.Total().climbs.starts == 0
                       ? region.weight / region.count
                       : lightest;
    }
    if (high == grid.size() ||
        (m_pool.ValueAt(grid[high]) == 0 && main.Total().sampled &&
         COUNTABLE_HITS * lightest > probability * m_pool.SumsAt(grid[index]).denominator))
    {
        Distrust(estimate,
                 Diagnostic{Diagnostic::NO_HIT,
                            "Too few trials got near the quantile. Allow more time."});
    }
    return estimate;
}

} // namespace ns3::rare
