// SPDX-License-Identifier: GPL-2.0-only

// Finds the exponential waits among the draws and timers that a WaitSearch has sampled.

#include "wait-search.h"

#include <algorithm>
#include <map>
#include <tuple>

namespace ns3::rare
{

namespace
{

constexpr double LEAST_MEAN = 500;      //!< In ticks; rounding would distort a shorter wait
constexpr double LEAST_VARIATE = 0.3;   //!< A smaller variate tells its mean too roughly
constexpr std::size_t MOST_LAWS = 1024; //!< An event's origin has room for no more

/// The least samples with one mean that make a law
constexpr std::size_t LEAST_AGREEING = 4;
/// They must be at least half of the samples within so many tolerances of that mean.
constexpr double NEIGHBOURHOOD = 50;

/// A sample, as an exponential wait would have made it.
struct Ratio
{
    double mean;    //!< The mean that the wait must then have, in ticks
    double variate; //!< See ExponentialOf()
};

/**
 * The samples of a true wait all imply one mean, but for rounding, and those of any other timer
 * scatter. So each dense cluster of means is a law, whose mean is fitted by least squares.
 * @param ratios of one class of streams and one kind of timer
 * @param law has that class and kind
 * @param[in,out] laws gets a copy of it for each cluster
 */
void
AddLaws(std::vector<Ratio> ratios, WaitLaw law, std::vector<WaitLaw>& laws)
{
    const auto byMean = [](const Ratio& one, const Ratio& other) { return one.mean < other.mean; };
    std::sort(ratios.begin(), ratios.end(), byMean);
    const auto from = [&](double mean) {
        return std::lower_bound(ratios.begin(), ratios.end(), Ratio{mean, 0}, byMean);
    };
    const double tolerance = 2 / LEAST_VARIATE; // Delays are rounded by up to a tick either way.
    for (auto first = from(LEAST_MEAN); first != ratios.end() && laws.size() < MOST_LAWS;)
    {
        const auto last = from(first->mean * (1 + 1e-12) + tolerance);
        const auto near = from(first->mean + NEIGHBOURHOOD * tolerance) -
                          from(first->mean - NEIGHBOURHOOD * tolerance);
        if (last - first < static_cast<std::ptrdiff_t>(LEAST_AGREEING) || 2 * (last - first) < near)
        {
            ++first;
            continue;
        }
        double ticks = 0;
        double variates = 0;
        for (const double end = first->mean + 2 * tolerance;
             first != ratios.end() && first->mean < end;
             ++first)
        {
            ticks += first->mean * first->variate * first->variate;
            variates += first->variate * first->variate;
        }
        law.mean = ticks / variates;
        laws.push_back(law);
    }
}

} // namespace

std::vector<WaitLaw>
WaitSamples::Laws() const
{
    std::map<std::tuple<uint64_t, uint64_t, bool>, std::vector<Ratio>> ratios;
    for (std::size_t i = 0; i < count; ++i)
    {
        const auto [key, kind, output, ticks, event] = samples[i];
        for (const bool mirrored : {false, true})
        {
            if (const double variate = ExponentialOf(output, mirrored); variate >= LEAST_VARIATE)
            {
                ratios[{key, kind, mirrored}].push_back(
                    {static_cast<double>(ticks) / variate, variate});
            }
        }
    }
    std::vector<WaitLaw> laws;
    for (const auto& [use, own] : ratios)
    {
        AddLaws(own, {std::get<0>(use), std::get<1>(use), 0, std::get<2>(use), {}, 0}, laws);
    }
    return laws;
}

uint64_t
WaitSamples::LastTimer(const std::vector<WaitLaw>& laws) const
{
    std::map<StreamPlan::TimerUse, std::size_t> seen;
    for (const WaitLaw& law : laws)
    {
        seen[{law.key, law.kind}] = 0;
    }
    uint64_t last = 0;
    for (std::size_t i = 0; i < count; ++i)
    {
        const Sample& sample = samples[i];
        if (const auto use = seen.find({sample.key, sample.kind});
            use != seen.end() && ++use->second <= StreamPlan::WANTED_DECOYS)
        {
            last = std::max(last, sample.event);
        }
    }
    return last;
}

} // namespace ns3::rare
