// SPDX-License-Identifier: GPL-2.0-only

#include "slow-change.h"

#include "warm-up-rule.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

namespace ns3::rare
{
namespace
{

using Series = SlowChange::Series;

constexpr std::size_t LEAST_BATCHES = 12; //!< Fewer show no change
constexpr std::size_t LEAST_BLOCKS = 4;   //!< Of batches, for a variance
constexpr double SIGMAS = 4.5;            //!< Some hundred tests of a model give no false alarm
constexpr double PULSE_SIGMAS = 6;        //!< No false alarm in a thousand lags of a skewed series
constexpr double NEIGHBOURS = 1.5;    //!< The factor on a variance that a short memory may explain
constexpr double SLIGHT = 0.005;      //!< A change by this share of the mean is none
constexpr double LEAK = 0.02;         //!< Of a cycle's variance, which its averaging may leave
constexpr double FORGOTTEN = 0.3;     //!< A correlation that has mostly decayed
constexpr double REPEATED = 0.7;      //!< A correlation that has come back
constexpr double LEAST_MEMORIES = 16; //!< In a series, for it to have shown its usual range
constexpr double LEAST_RECURRENCES = 8; //!< In a series, of a change that repeats only roughly
constexpr double LEAST_SETTLED = 4;     //!< A series must be so many times as long as a transient

/// @return the mean
double
MeanOf(const Series& series)
{
    return std::accumulate(series.begin(), series.end(), 0.0) / static_cast<double>(series.size());
}

/// @return the series less its mean
Series
Centred(Series series)
{
    const double mean = MeanOf(series);
    std::for_each(series.begin(), series.end(), [mean](double& value) { value -= mean; });
    return series;
}

/// @return the mean product of one series, so many batches later, and another
double
ProductAt(const Series& one, const Series& other, std::size_t lag)
{
    return std::inner_product(one.begin() + static_cast<std::ptrdiff_t>(lag),
                              one.end(),
                              other.begin(),
                              0.0) /
           static_cast<double>(one.size() - lag);
}

/// @return the mean square of their difference
double
DistanceAt(const Series& one, const Series& other, std::size_t lag)
{
    double sum = 0;
    for (std::size_t i = lag; i < one.size(); ++i)
    {
        sum += (one[i] - other[i - lag]) * (one[i] - other[i - lag]);
    }
    return sum / static_cast<double>(one.size() - lag);
}

/// @return half the sum of one series and a multiple of another
Series
Mixed(Series one, const Series& other, double factor)
{
    std::transform(one.begin(), one.end(), other.begin(), one.begin(), [=](double a, double b) {
        return (a + factor * b) / 2;
    });
    return one;
}

/// @return the centred means over a width, which need not be whole, from each step-th batch on
Series
Averaged(const Series& series, double width, std::size_t step)
{
    Series sums(series.size() + 1);
    std::partial_sum(series.begin(), series.end(), sums.begin() + 1);
    const auto whole = static_cast<std::size_t>(width);
    const double part = width - static_cast<double>(whole);
    Series means;
    for (std::size_t i = 0; i + whole + (part > 0 ? 1 : 0) <= series.size(); i += step)
    {
        means.push_back((sums[i + whole] - sums[i] + (part > 0 ? part * series[i + whole] : 0)) /
                        width);
    }
    return Centred(means);
}

/// A variation, at the scale on which it is plainest.
struct Variation
{
    std::size_t block; //!< The batches that are averaged
    double variance;   //!< Of those means, beyond their noise
};

/// @return the variation of a series beyond what its neighbours' differences explain, if it has one
std::optional<Variation>
SlowVariation(const Series& series, double least)
{
    const double noise = DistanceAt(series, series, 1) / 2;
    std::optional<Variation> found;
    double plainest = 1;
    for (std::size_t block = 2; block * LEAST_BLOCKS <= series.size(); block *= 2)
    {
        const Series means = Averaged(series, static_cast<double>(block), block);
        const double variance = ProductAt(means, means, 0);
        const double expected = noise / static_cast<double>(block);
        // Wilson and Hilferty's quantile of chi-squared.
        const double spread = 2 / (9 * static_cast<double>(means.size() - 1));
        const double limit = NEIGHBOURS * std::pow(1 - spread + SIGMAS * std::sqrt(spread), 3);
        if (variance - expected > least && variance > plainest * limit * expected)
        {
            plainest = variance / (limit * expected);
            found = {block, variance - expected};
        }
    }
    return found;
}

/// @return the variation that two runs share, if they share one
std::optional<Variation>
SharedVariation(const Series& one, const Series& other, double least)
{
    const Series sum = Mixed(one, other, 1);
    const Series difference = Mixed(one, other, -1);
    std::optional<Variation> found;
    double plainest = SIGMAS;
    for (std::size_t block = 1; block * LEAST_BLOCKS <= sum.size(); block *= 2)
    {
        const Series sums = Averaged(sum, static_cast<double>(block), block);
        const Series differences = Averaged(difference, static_cast<double>(block), block);
        const double all = ProductAt(sums, sums, 0);
        const double chance = ProductAt(differences, differences, 0) + least * SLIGHT;
        const double next = std::clamp(ProductAt(differences, differences, 1) / chance, 0.0, 1.0);
        // Fisher's test of a correlation, with as many independent blocks as the noise shows.
        const double independent = static_cast<double>(sums.size()) * (1 - next) / (1 + next);
        const double sigmas =
            std::log(all / chance) / 2 * std::sqrt(std::max(independent - 3, 0.0));
        if (all - chance > least && sigmas > plainest)
        {
            plainest = sigmas;
            found = {block, all - chance};
        }
    }
    return found;
}

/// @return the least shift at which two centred runs are again about as alike as at none; or 0
double
PeriodOf(const Series& one, const Series& other)
{
    const double unlike = ProductAt(one, one, 0) + ProductAt(other, other, 0);
    const double alike = DistanceAt(one, other, 0);
    bool forgotten = false;
    double mass = 0;
    double moment = 0;
    for (std::size_t lag = 1; lag <= one.size() / 2; ++lag)
    {
        const double distance = (DistanceAt(one, other, lag) + DistanceAt(other, one, lag)) / 2;
        const double likeness = (unlike - distance) / (unlike - alike);
        if (mass > 0 && likeness < REPEATED)
        {
            return moment / mass;
        }
        forgotten = forgotten || likeness < FORGOTTEN;
        const double excess = forgotten ? std::max(likeness - REPEATED, 0.0) : 0;
        mass += excess;
        moment += excess * static_cast<double>(lag);
    }
    return 0;
}

/// @return the most batches in which a centred series is never halfway to one of its extremes
double
LongestAbsence(const Series& series)
{
    const auto [low, high] = std::minmax_element(series.begin(), series.end());
    const double extreme = *high > -*low ? *high : *low;
    double longest = 0;
    double absent = 0;
    for (const double value : series)
    {
        absent = 2 * value / extreme > 1 ? 0 : absent + 1;
        longest = std::max(longest, absent);
    }
    return longest;
}

/// @return the least variance that counts as a change of a series
double
LeastChange(const Series& series)
{
    return std::pow(SLIGHT * MeanOf(series), 2);
}

} // namespace

bool
SlowChange::IsSuspected(const Series& series, bool mayPulse)
{
    if (series.size() < LEAST_BATCHES)
    {
        return false;
    }
    const Series centred = Centred(series);
    const double least = LeastChange(series);
    const double variance = ProductAt(centred, centred, 0);
    for (std::size_t lag = 2; mayPulse && lag <= series.size() / 2; ++lag)
    {
        const double noise = variance / std::sqrt(static_cast<double>(series.size() - lag));
        if (ProductAt(centred, centred, lag) > std::max(PULSE_SIGMAS * noise, least))
        {
            return true;
        }
    }
    return SlowVariation(series, least).has_value();
}

void
SlowChange::Add(Series one, Series other)
{
    const auto length = static_cast<double>(one.size());
    const double slight = LeastChange(one);
    Series difference = Mixed(one, other, -1);
    double least = slight;
    bool dropped = false;
    // Each turn takes out one change, so that a slower one shows.
    for (double width = exact ? period : 1; one.size() >= LEAST_BATCHES;)
    {
        if (width > 1)
        {
            const auto cycle = SharedVariation(one, other, least);
            least = std::max(least, cycle ? LEAK * cycle->variance : 0);
            one = Averaged(one, width, 1);
            other = Averaged(other, width, 1);
        }
        const auto shared = SharedVariation(one, other, least);
        if (!shared)
        {
            break;
        }
        const double smoothing = std::ceil(static_cast<double>(shared->block) / 2);
        if (const double found =
                PeriodOf(Averaged(one, smoothing, 1), Averaged(other, smoothing, 1));
            found > 0)
        {
            exact = exact || found > period;
            period = std::max(period, found);
            width = found;
            continue;
        }
        const Series sum = Mixed(one, other, 1);
        if (const std::size_t first = WarmUpBatches(sum);
            !dropped && first > 0 && LEAST_SETTLED * static_cast<double>(first) <= length)
        {
            dropped = true;
            settled = std::max(settled, static_cast<double>(first));
            // The rule ends a transient too early, where it sinks into the noise.
            for (Series* series : {&one, &other, &difference})
            {
                series->resize(std::max(series->size(), 2 * first));
                series->erase(series->begin(),
                              series->begin() + static_cast<std::ptrdiff_t>(2 * first));
            }
            width = 1;
            continue;
        }
        const double absence = LongestAbsence(Averaged(sum, smoothing, 1));
        open = open || LEAST_RECURRENCES * absence > length;
        if (!open && absence > period)
        {
            period = absence;
            exact = false;
        }
        break;
    }
    if (const auto random =
            difference.size() < LEAST_BATCHES ? std::nullopt : SlowVariation(difference, slight))
    {
        difference = Centred(difference);
        const double slow = std::max(ProductAt(difference, difference, 1), random->variance);
        std::size_t lag = 1;
        for (; lag < difference.size() / 2 &&
               ProductAt(difference, difference, lag) > FORGOTTEN * slow;
             ++lag)
        {
        }
        memory = std::max(memory, static_cast<double>(lag));
        open = open || LEAST_MEMORIES * static_cast<double>(lag) > length;
    }
}

} // namespace ns3::rare
