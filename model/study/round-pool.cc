// SPDX-License-Identifier: GPL-2.0-only

#include "round-pool.h"

#include "ns3/bootstrap.h"
#include "ns3/local-correlation.h"
#include "ns3/sums-estimate.h"

#include <numeric>

namespace ns3::rare
{

RoundPool::RoundPool(const RoundList& counts, const RoundList& others)
{
    for (const RoundList* list : {&counts, &others})
    {
        for (const auto& round : *list)
        {
            // Ordinary runs would pull the value down for as long as they have not met the forced
            // draws.
            const bool firstForced = round->forces && round->Count() > 0 &&
                                     (m_rounds.empty() || !m_rounds.back()->forces);
            if (round->standsAlone || firstForced)
            {
                m_rounds.clear();
            }
            if (round->Count() > 0)
            {
                m_rounds.push_back(round.get());
            }
        }
    }
}

const Round*
RoundPool::MainAt(double level) const
{
    const Round* main = nullptr;
    double most = 0;
    for (const Round* round : m_rounds)
    {
        const auto index = round->Find(level);
        if (index && round->weights[*index] * round->SumsAt(*index).denominator >= most)
        {
            most = round->weights[*index] * round->SumsAt(*index).denominator;
            main = round;
        }
    }
    return main;
}

RareEventSums
RoundPool::SumsAt(double level) const
{
    // Replications that weigh so much less than the main round's add no degrees of freedom.
    constexpr double SLIGHT = 0.05;
    RareEventSums all;
    const Round* main = MainAt(level);
    if (!main)
    {
        return all;
    }
    const std::size_t mainIndex = main->Find(level).value_or(0);
    const RareEventSums& mainSums = main->SumsAt(mainIndex);
    for (const Round* round : m_rounds)
    {
        if (const auto index = round->Find(level))
        {
            RareEventSums sums =
                Scaled(round->SumsAt(*index), round->weights[*index] / main->weights[mainIndex]);
            if (sums.denominator / sums.replications <
                SLIGHT * mainSums.denominator / mainSums.replications)
            {
                sums.replications = sums.tiltedTrials = 0;
            }
            AddSums(all, sums);
        }
    }
    return all;
}

double
RoundPool::ValueAt(double level) const
{
    const RareEventSums sums = SumsAt(level);
    return sums.numerator > 0 && sums.denominator > 0 ? sums.numerator / sums.denominator : 0;
}

double
RoundPool::UnweightedAt(double level) const
{
    double sum = 0;
    for (const Round* round : m_rounds)
    {
        const auto index = round->Find(level);
        sum += index ? round->SumsAt(*index).denominator : 0;
    }
    return sum;
}

Contributions
RoundPool::ExcursionsAt(double level) const
{
    Contributions all{};
    for (const Round* round : m_rounds)
    {
        const auto index = round->Find(level);
        all.Add(index ? round->Total().above[*index] : Contributions{});
    }
    return all;
}

double
RoundPool::CopiesAt(double level, std::size_t band) const
{
    double copies = 0;
    for (const Round* round : m_rounds)
    {
        copies += round->Find(level) ? round->Total().causes[band].copies : 0;
    }
    return copies;
}

const std::vector<double>&
RoundPool::Grid() const
{
    static const std::vector<double> none;
    return m_rounds.empty() ? none : m_rounds.back()->grid;
}

std::size_t
RoundPool::IndexOf(double probability) const
{
    const std::vector<double>& grid = Grid();
    return static_cast<std::size_t>(
        std::find_if(grid.begin(),
                     grid.end(),
                     [&](double level) { return ValueAt(level) <= probability; }) -
        grid.begin());
}

double
RoundPool::Exposure() const
{
    double exposure = 0;
    for (const Round* round : m_rounds)
    {
        exposure += round->Total().exposure;
    }
    return exposure;
}

std::optional<double>
RoundPool::Lowest() const
{
    std::optional<double> lowest;
    for (const Round* round : m_rounds)
    {
        if (const Counters& total = round->Total(); total.sampled)
        {
            lowest = std::min(total.lowest, lowest.value_or(INFINITY));
        }
    }
    return lowest;
}

std::optional<RareEventBootstrap>
RoundPool::BootstrapAt(double level, double confidence) const
{
    const Round* main = MainAt(level);
    if (!main || !RatioOf(SumsAt(level)))
    {
        return std::nullopt;
    }
    std::vector<double> numerators;
    std::vector<double> denominators;
    std::vector<double> events;
    const double scale = main->weights[main->Find(level).value_or(0)];
    for (const Round* round : m_rounds)
    {
        const auto index = round->Find(level);
        for (std::size_t i = 0; index && i < round->Batches().size(); ++i)
        {
            const Round::Batch& batch = round->Batches()[i];
            const double weight = round->weights[*index] / scale;
            numerators.push_back(
                *index < batch.numerators.size() ? weight * batch.numerators[*index] : 0);
            denominators.push_back(weight *
                                   batch.denominators[batch.denominators.size() > 1 ? *index : 0]);
            events.push_back(batch.events);
        }
    }
    const auto [value, variance, efficiency] =
        BootstrapRatio(numerators, denominators, events, confidence);
    return {{value, variance, efficiency}};
}

std::optional<RareEventLre>
RoundPool::LreAt(double level) const
{
    const Round* main = MainAt(level);

    if (!main || !main->Total().sampled || main->Total().climbs.starts > 0 || main->forces)
    {
        return std::nullopt;
    }
    const Counters& total = main->Total();
    const std::size_t index = main->Find(level).value_or(0);
    const double above = total.above[index].sum;
    const double crossings =
        above - std::accumulate(total.stayed.begin() + index + 1, total.stayed.end(), 0.0);
    if (!(crossings > 1e-9 * above))
    {
        return std::nullopt;
    }
    std::array<double, Counters::MAX_REGIONS + 1> from{};
    std::array<double, Counters::MAX_REGIONS + 1> stayed{};
    for (std::size_t i = Counters::MAX_REGIONS; i-- > 0;)
    {
        from[i] = from[i + 1] + total.regions[i].weight;
        stayed[i] = stayed[i + 1] + total.regions[i].stayed;
    }
    // The squared errors of the steps add up (Goerg et al., eq. 17). Each step is a sequence of
    // its own, whose length follows from the samples taken in its region.
    RareEventLre lre{LocalCorrelation{from[0], above, crossings}.Correlation(), 0, true};
    double variance = 0;
    double factor = 1; // The cumulative splitting factor of the region.
    for (std::size_t i = 0;; ++i)
    {
        const Counters::Region& region = total.regions[i];
        factor = region.count > 0 ? region.count / region.weight : factor;
        const double entrances = from[i + 1] - stayed[i + 1];
        if (from[i + 1] < 2 * above || !(entrances > 0))
        {
            const LocalCorrelation last{from[i] * factor, above * factor, crossings * factor};
            lre.relativeError = std::sqrt(variance + last.RelativeVariance());
            lre.largeSample = lre.largeSample && last.IsLargeSample();
            return lre;
        }
        const LocalCorrelation step{from[i] * factor, from[i + 1] * factor, entrances * factor};
        variance += step.RelativeVariance();
        lre.largeSample = lre.largeSample && step.crossings >= 10;
    }
}

bool
Contradicts(const RareEventSums& counted, const RareEventSums& found)
{
    constexpr double FALSE_ALARM = 1e-4;
    const auto method = RatioOf(found);
    if (!method || ScarcityOf(found) || !(counted.numerator > 0))
    {
        return false;
    }
    // Markov's inequality needs no variance, and so can judge a single hit.
    if (method->value * counted.denominator < FALSE_ALARM * counted.numerator)
    {
        return true;
    }
    const auto counts = RatioOf(counted);
    return counts && !ScarcityOf(counted) &&
           std::abs(std::log(counts->value / method->value)) >
               1e-9 + std::hypot(counts->LogHalfWidth(1 - FALSE_ALARM / 10),
                                 method->LogHalfWidth(1 - FALSE_ALARM / 10));
}

} // namespace ns3::rare
