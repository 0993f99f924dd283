// SPDX-License-Identifier: GPL-2.0-only

#ifndef SYNTHETIC_TRAFFIC_H
#define SYNTHETIC_TRAFFIC_H

#include "ns3/online-answers.h"
#include "ns3/traffic-watch.h"

#include <functional>
#include <map>
#include <numeric>
#include <random>

namespace ns3::rare::test
{

using Random = std::mt19937_64;
/// Draws the next packet; times are byte-times.
using Traffic = std::function<OnlineArrival(Random&)>;

inline double
Exponential(Random& random, double mean)
{
    return std::exponential_distribution<>(1 / mean)(random);
}

/// @param byteRates bytes per second by size, on a 1 Mb/s link
inline Traffic
PoissonTraffic(const std::map<uint32_t, double>& byteRates)
{
    std::vector<uint32_t> sizes;
    std::vector<double> rates;
    for (const auto& [size, byteRate] : byteRates)
    {
        sizes.push_back(size);
        rates.push_back(byteRate / size / 125000);
    }
    const double gap = 1 / std::accumulate(rates.begin(), rates.end(), 0.0);
    return [=, pick = std::discrete_distribution<>(rates.begin(), rates.end())](
               Random& random) mutable {
        return OnlineArrival{Exponential(random, gap), sizes[pick(random)], false, false};
    };
}

/// Bursts of 200-byte packets at twice the link's rate.
inline Traffic
BurstTraffic(std::function<double(Random&)> burstPackets, double meanSilence)
{
    return [=, left = 0.0](Random& random) mutable {
        double gap = 100;
        if (--left <= 0)
        {
            left = burstPackets(random);
            gap += Exponential(random, meanSilence);
        }
        return OnlineArrival{gap, 200, false, false};
    };
}

/// A watch that has seen some traffic.
struct Watched
{
    Watched(Traffic traffic, uint64_t packets, uint32_t seed, const OnlineSettings& settings = {})
        : watch(settings, {seed}),
          random(seed)
    {
        Add(std::move(traffic), packets);
    }

    void Add(Traffic traffic, uint64_t packets)
    {
        for (uint64_t i = 0; i < packets; ++i)
        {
            watch.Add(traffic(random));
        }
    }

    OnlineAnswers Answers(Isql::Estimator estimator = Isql::AUTO)
    {
        return {watch.Record(), estimator, 0.95};
    }

    TrafficWatch watch;
    Random random;
};

} // namespace ns3::rare::test

#endif // SYNTHETIC_TRAFFIC_H
