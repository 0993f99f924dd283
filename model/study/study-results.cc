// SPDX-License-Identifier: GPL-2.0-only

#include "study-results.h"

#include "ns3/bootstrap.h"
#include "ns3/estimate-making.h"
#include "ns3/local-correlation.h"
#include "ns3/rare-event-error.h"
#include "ns3/sums-estimate.h"

#include <iomanip>
#include <numeric>

namespace ns3::rare
{

namespace
{

/// @return the name of a plan's estimator, and how it works
std::pair<const char*, const char*>
EstimatorOf(const StudyPlan& plan)
{
    if (plan.tilt)
    {
        return {"tilt",
                "Copies of the simulation run with sources that make the event common, and what "
                "they count is weighted by how much less likely that is in truth (importance "
                "sampling). The interval comes from independent repeats."};
    }
    if (plan.ladder.thresholds.empty())
    {
        return {"plain", "Counted in independent repeats of the simulation."};
    }
    return {"split",
            "Whenever the simulation nears the event, it is copied and each copy goes on with "
            "fresh random numbers and a share of the weight (RESTART). The interval comes from "
            "independent repeats."};
}

} // namespace

StudyResults::StudyResults(const StudyPlan& plan, double confidence, bool heavyTails)
    : m_plan(plan),
      m_confidence(confidence),
      m_heavyTails(heavyTails),
      m_total(std::make_unique<Tally>()),
      m_bases(plan.measure && plan.measure->curve >= MeasureSpec::REWEIGHTED ? plan.grid.size()
                                                                             : 1),
      m_numerators(plan.grid.size())
{
}

void
StudyResults::Add(const Tally& tally)
{
    m_total->Add(tally);
    m_events.push_back(static_cast<double>(tally.events));
    for (std::size_t i = 0; i < m_bases.size(); ++i)
    {
        m_bases[i].push_back(m_bases.size() > 1 ? tally.bases[i] : tally.base);
    }
    for (std::size_t i = 0; i < m_numerators.size(); ++i)
    {
        m_numerators[i].push_back(tally.above[i].sum);
    }
}

std::size_t
StudyResults::Count() const
{
    return m_events.size();
}

const std::vector<double>&
StudyResults::BasesAt(std::size_t index) const
{
    return m_bases[m_bases.size() > 1 ? index : 0];
}

std::optional<RareEventBootstrap>
StudyResults::BootstrapAt(std::size_t index) const
{
    if (Count() < 2 || !(m_total->above[index].sum > 0))
    {
        return std::nullopt;
    }
    const auto [value, variance, efficiency] =
        BootstrapRatio(m_numerators[index], BasesAt(index), m_events, m_confidence);
    return {{value, variance, efficiency}};
}

const Tally&
StudyResults::Total() const
{
    return *m_total;
}

RareEventSums
StudyResults::SumsAt(std::size_t index) const
{
    const auto dot = [](const std::vector<double>& one, const std::vector<double>& other) {
        return std::inner_product(one.begin(), one.end(), other.begin(), 0.0);
    };
    const std::vector<double>& tops = m_numerators[index];
    const std::vector<double>& bases = BasesAt(index);
    const Contributions& parts = m_total->above[index];
    return {static_cast<double>(Count()),
            parts.sum,
            std::accumulate(bases.begin(), bases.end(), 0.0),
            dot(tops, tops),
            dot(tops, bases),
            dot(bases, bases),
            m_plan.tilt ? m_total->climbs.count : 0,
            parts.squares,
            parts.largest};
}

RareEventEstimate
StudyResults::At(std::size_t index) const
{
    const RareEventSums sums = SumsAt(index);
    const std::optional<LogEstimate> ratio = RatioOf(sums);
    const auto [estimator, how] = EstimatorOf(m_plan);
    const bool isCount = m_plan.measure && (m_plan.measure->ratio == MeasureSpec::PER_CYCLE ||
                                            m_plan.measure->curve == MeasureSpec::INDIRECT);
    RareEventEstimate estimate =
        ProbabilityEstimate(estimator, how, ratio, m_confidence, isCount ? INFINITY : 1);
    if (std::isfinite(sums.numeratorSquares + sums.denominatorSquares + sums.partSquares))
    {
        estimate.sums = sums;
    }
    if (!ratio)
    {
        Distrust(estimate, ScarcityOf(sums));
        return estimate;
    }
    estimate.lre = LreAt(index);
    // What a plain run of this length counts often enough needs no help from the method.
    const bool countable = m_total->base * ratio->value >= 100;
    // The doubts that no further run mends come first, so that a merge sees them.
    if ((m_plan.tilt || !m_plan.ladder.thresholds.empty()) && m_heavyTails && !countable)
    {
        Distrust(estimate,
                 {{"heavy-tail",
                   "The model draws from a heavy-tailed law, such as Pareto or log-normal. One "
                   "huge draw may then cause the event, and the method does not make such draws "
                   "more common, so values too small for a plain run may be far too low."}});
    }
    if (m_plan.measure && m_plan.measure->curve == MeasureSpec::REWEIGHTED &&
        index != m_plan.goal && m_total->largestAt[index].TailIndex() >= 0.5)
    {
        Distrust(estimate,
                 {{"too-far",
                   "A few trials carry the weights at that factor, so the true value may lie far "
                   "outside the interval. Simulate with a value of the parameter that is nearer to "
                   "it."}});
    }
    if (m_plan.tilt && !(countable && m_total->sampled))
    {
        Distrust(estimate, WeightsDoubt(index));
    }
    Distrust(estimate, ScarcityOf(sums));
    return estimate;
}

bool
StudyResults::HasRival(std::size_t index) const
{
    return m_plan.tilt && m_plan.tilt->HasRival(m_plan.grid[index]);
}

std::optional<RareEventWarning>
StudyResults::WeightsDoubt(std::size_t index) const
{
    if (HasRival(index))
    {
        return {{"weights",
                 "Two queues of the path are nearly equally likely to cause the event. A tilt "
                 "favours one of them, and its weights then have no variance that can be believed: "
                 "the value is most likely too low. Use the method 'split'."}};
    }
    if (m_total->above[index].sum < 1e-140 * m_total->base)
    {
        return {{"out-of-range",
                 "The chance is under 1e-140, where its variance no longer fits a number. Ask for "
                 "a lower level."}};
    }
    const double tail =
        (m_plan.tilt->table ? m_total->largestAt[index] : m_total->largest).TailIndex();
    if (std::isinf(tail))
    {
        return {
            {"not-ready",
             "Too few tilted trials reached the event to judge their weights. Allow more time."}};
    }
    if (tail >= 0.5)
    {
        return {{"weights",
                 Text("The weights of the tilted trials have a tail index of ",
                      std::setprecision(2),
                      tail,
                      ", where a variance needs less than 0.5, so the true value may lie far "
                      "outside the interval. Traffic that is not tilted, or a queue upstream, may "
                      "have a part in the event. Use the method 'split'.")}};
    }
    return std::nullopt;
}

bool
StudyResults::IsHopeless() const
{
    const double tail = m_plan.tilt ? m_total->largest.TailIndex() : 0;
    return HasRival(m_plan.goal) ||
           (tail >= 0.5 && m_total->largest.count > (tail >= 1 ? 20000 : 100000));
}

std::optional<RareEventLre>
StudyResults::LreAt(std::size_t index) const
{
    if (!m_total->sampled || m_plan.tilt)
    {
        return std::nullopt;
    }
    const double above = m_total->above[index].sum;
    const double crossings =
        above - std::accumulate(m_total->stayed.begin() + static_cast<std::ptrdiff_t>(index) + 1,
                                m_total->stayed.end(),
                                0.0);
    const std::size_t regions = m_plan.ladder.density.size();
    std::vector<double> from(regions + 1);
    std::vector<double> stayed(regions + 1);
    for (std::size_t i = regions; i-- > 0;)
    {
        from[i] = from[i + 1] + m_total->regions[i].weight;
        stayed[i] = stayed[i + 1] + m_total->regions[i].stayed;
    }
    if (!(crossings > 1e-9 * above))
    {
        return std::nullopt;
    }

    // The squared errors of the steps add up (Goerg et al., eq. 17). Each step is a sequence of
    // its own, whose length follows from the samples taken in its region.
    RareEventLre lre{LocalCorrelation{from[0], above, crossings}.Correlation(), 0, true};
    double variance = 0;
    double density = 1;
    for (std::size_t i = 0;; ++i)
    {
        const Tally::Region& region = m_total->regions[i];
        density = region.count > 0 ? region.count / region.weight : density;
        const double entrances = from[i + 1] - stayed[i + 1];
        if (from[i + 1] < 2 * above || !(entrances > 0))
        {
            const LocalCorrelation last{from[i] * density, above * density, crossings * density};
            lre.relativeError = std::sqrt(variance + last.RelativeVariance());
            lre.largeSample = lre.largeSample && last.IsLargeSample();
            return lre;
        }
        const LocalCorrelation step{from[i] * density, from[i + 1] * density, entrances * density};
        variance += step.RelativeVariance();
        lre.largeSample = lre.largeSample && step.crossings >= 10;
    }
}

std::size_t
StudyResults::IndexOf(double probability) const
{
    std::size_t index = 0;
    while (index < m_plan.grid.size() && m_total->above[index].sum > probability * m_total->base)
    {
        ++index;
    }
    return index;
}

RareEventEstimate
StudyResults::Quantile(double probability) const
{
    const std::vector<double>& grid = m_plan.grid;
    const std::size_t index = IndexOf(probability);
    // The tail just below the quantile decides where it lies, and is the last that is sure to be
    // hit.
    RareEventEstimate estimate = At(std::max<std::size_t>(index, 1) - 1);
    estimate.lre.reset();
    if (!estimate.value || index == grid.size())
    {
        Withhold(
            estimate,
            {{"out-of-range",
              "The quantile lies beyond the levels that were tallied. Use the method 'split'."}});
        return estimate;
    }
    // Each end is where that end of the tail's interval crosses, rounded outward to the grid.
    const double factor = estimate.upper.value_or(0) / *estimate.value;
    const std::size_t low = IndexOf(probability * *estimate.value / estimate.lower.value_or(0));
    const std::size_t high = IndexOf(probability / factor);
    const bool whole = m_plan.measure->unit != "s";
    estimate.value = grid[index];
    estimate.lower = low == 0 ? 0 : grid[low - 1] + (whole ? 1 : 0);
    estimate.upper = grid[std::min(high, grid.size() - 1)];
    // A tail that was not seen is not known to be small, unless hits that rare would have been.
    const double lightest = m_plan.tilt ? 1 : 1 / m_plan.ladder.density.back() / m_total->base;
    if (high == grid.size() ||
        (m_total->above[high].sum == 0 && 100 * lightest > probability && m_total->sampled))
    {
        Distrust(estimate, {{"no-hit", "Too few trials got near the quantile. Allow more time."}});
    }
    return estimate;
}

} // namespace ns3::rare
