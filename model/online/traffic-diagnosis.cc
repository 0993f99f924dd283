// SPDX-License-Identifier: GPL-2.0-only

#include "traffic-diagnosis.h"

#include "ns3/number-text.h"
#include "ns3/rare-event-error.h"

#include <cmath>
#include <numeric>

namespace ns3::rare
{
namespace
{

using Finding = TrafficDiagnosis::Finding;

/// @return a warning with the joined parts as its message
template <typename... Parts>
Finding
Found(const char* code, const Parts&... parts)
{
    return RareEventWarning{code, Text(parts...)};
}

/// @return a finding unless the load is clearly below 1
Finding
CheckLoad(const TrafficRecord& record, const PoissonMix& mix)
{
    const double load = mix.Load();
    const double error = std::sqrt(mix.Sum([](double l) { return l * l; }) / record.counts.Time());
    const bool settled = record.packets >= TrafficRecord::FIRST_TUNING;
    if (record.packets < 100 || load + (settled ? 3 * error : 0) < 1)
    {
        return std::nullopt;
    }
    return Found("overloaded",
                 "The offered load is ",
                 Percent(load),
                 load < 1 ? " of the link, which cannot be told from 100%." : " of the link.",
                 " At 100% or more the backlog grows without limit and has no long-run tail. ",
                 "Lower the load or raise the link rate.");
}

/// @return a finding if the buffer was ever too small
Finding
CheckBuffer(const TrafficRecord& record)
{
    if (record.overflows > 0)
    {
        return Found("closed-loop",
                     "The buffer was full ",
                     Amount(static_cast<double>(record.overflows)),
                     " times, so it cut off the backlog and may have slowed the senders. Watch "
                     "with a buffer that never fills; if a queue disc holds packets back from a "
                     "watched device queue, watch the queue disc.");
    }
    return std::nullopt;
}

/// @return a finding if the traffic may depend on the queue, or has barely been seen
Finding
CheckSettled(const TrafficRecord& record, const PoissonMix& mix, bool poisson)
{
    const double tcpShare =
        static_cast<double>(record.tcpBytes) / (mix.Load() * record.counts.Time());
    if (record.tcpBytes > 0 && tcpShare >= 0.01)
    {
        return Found("closed-loop",
                     Percent(std::min(tcpShare, 1.0)),
                     " of the bytes are TCP, which reacts to the queue, so backlogs that were not "
                     "seen cannot be inferred. That takes a split run, which simulates them.");
    }
    if (Finding overflowed = CheckBuffer(record))
    {
        return overflowed;
    }

    if (record.packets < TrafficRecord::FIRST_TUNING)
    {
        return Found("not-ready",
                     "Only ",
                     record.packets,
                     " packets were seen. Watch for longer: most traffic needs 100,000 or more.");
    }
    const double longest =
        static_cast<double>(record.history.LongestPeriod()) / static_cast<double>(record.packets);
    if (longest > 0.01)
    {
        return Found(poisson ? "not-ready" : "closed-loop",
                     "The link was busy without a break for ",
                     Percent(longest),
                     " of all packets: it saturates, or the run is too short for this traffic. "
                     "Watch until that is under 1%, or lower the load.");
    }
    return std::nullopt;
} // namespace

/// @return a finding if the traffic or its backlog is not what Poisson arrivals give
Finding
CheckPoisson(const TrafficRecord& record, const PoissonMix& mix)
{
    const auto notPoisson = [](const auto&... evidence) {
        return Found("not-poisson",
                     "The packets do not arrive independently at random (Poisson): ",
                     evidence...,
                     ". The exact counter does not apply; deep levels rest on the peak fit, where "
                     "that holds.");
    };
    if (record.packets < 100)
    {
        return std::nullopt;
    }
    if (const auto alarm = record.dispersion.Check(mix))
    {
        return notPoisson("in blocks of ",
                          Amount(static_cast<double>(alarm->blockPackets)),
                          " their variance is ",
                          Percent(std::round(alarm->index * 1e4) / 1e4),
                          " of Poisson's");
    }
    const auto theta = mix.DecayRate();
    if (!theta || record.packets < TrafficRecord::FIRST_TUNING)
    {
        return std::nullopt;
    }
    // Kingman's bound puts such a peak below 0.1% for Poisson traffic.
    const auto highest = static_cast<double>(record.history.HighestWork());
    if (*theta * highest > std::log(static_cast<double>(record.packets)) + 7)
    {
        return notPoisson("the backlog reached ", Amount(highest), " B, far too high for that");
    }
    // Gaps with Poisson's variance can still have another law; the backlog itself shows it.
    const double level = record.history.LevelReachedBy(400);
    const auto share = record.history.Share(level, record.settings.backlog != Isql::WORK);
    const auto exact = record.exact.Tail(ExactCounter::Quantity::BACKLOG,
                                         level,
                                         {mix, *theta, record.counts.Time()});
    if (level > 0 && share && exact &&
        std::abs(std::log(share->value / exact->tail.value)) >
            4.5 * std::sqrt(share->logVariance + exact->tail.logVariance))
    {
        return notPoisson("the backlog exceeded ",
                          Amount(level),
                          " B ",
                          Amount(share->value / exact->tail.value),
                          " times as often as it then would");
    }
    return std::nullopt;
}

/// @return a finding if the rates that the exact counter works with cannot be believed
Finding
CheckRates(const TrafficRecord& record,
           const PoissonMix& mix,
           const std::optional<ExactCounter::Rates>& rates)
{
    const PoissonMix& given = record.settings.given;
    const double time = record.counts.Time();
    const double theta = rates ? rates->theta : 0;
    if (!given.streams.empty())
    {
        // The load and the tilted load are the two sums that the tail depends on most.
        for (const double tilt : {0.0, theta})
        {
            const auto bytes = [tilt](double size) { return size * std::exp(tilt * size); };
            const double variance = given.Sum([&](double l) { return bytes(l) * bytes(l); }) / time;
            if (!rates || !(std::abs(mix.Sum(bytes) - given.Sum(bytes)) <= 4 * std::sqrt(variance)))
            {
                return Found("wrong-rates",
                             "PacketSizes and ByteRates do not match the traffic: they give a "
                             "load of ",
                             Percent(given.Load()),
                             " and sizes up to ",
                             Amount(given.LargestSize()),
                             " B, but ",
                             Percent(mix.Load()),
                             " and ",
                             Amount(mix.LargestSize()),
                             " B were seen. Give them as on the link, or leave them empty.");
            }
        }
        return std::nullopt;
    }
    // If a few packets carry the tilted load, larger ones that were not seen may carry more.
    const auto bytes = [theta](double size) { return size * std::exp(theta * size); };
    const double carriers =
        time * std::pow(mix.Sum(bytes), 2) / mix.Sum([&](double l) { return bytes(l) * bytes(l); });
    if (!rates || carriers < 200)
    {
        return Found("not-ready",
                     "The tail depends on the largest packets, and too few of them were seen. "
                     "Watch for longer.");
    }
    return std::nullopt;
}

/// @return a finding if the peak fit may not be extended beyond what was seen
Finding
CheckFit(const TrafficRecord& record, const std::optional<PeakFit>& fit)
{
    // A heavy tail that passes gives a value that is too low, so that side is the stricter.
    if (fit && (fit->ShapeScore() > 3 || fit->ShapeScore() < -4))
    {
        return Found("not-exponential",
                     "The highest backlogs thin out ",
                     fit->ShapeScore() > 0 ? "more slowly than an exponential, as heavy-tailed or "
                                             "changing traffic makes them"
                                           : "faster than an exponential, as regular traffic "
                                             "makes them",
                     ". Nothing is inferred beyond the levels that were seen often.");
    }
    // In shorter runs the shape test has too little power.
    if (!fit || record.packets < 100000)
    {
        return Found("not-ready",
                     "Too few high backlogs were seen to fit a tail to them. Watch for longer: "
                     "the peak fit needs 100,000 packets or more, and traffic that queues.");
    }
    return std::nullopt;
}

} // namespace

TrafficDiagnosis::TrafficDiagnosis(const TrafficRecord& record)
    : mix(record.counts.Mix()),
      rates(record.Rates())
{
    uint32_t lattice = record.settings.backlog == Isql::WORK ? 1 : 0;
    for (const PoissonMix::Stream& stream : mix.streams)
    {
        lattice = std::gcd(lattice, stream.size);
    }
    fit = PeakFit::Of(record.history, std::max(lattice, 1U));
    overloaded = CheckLoad(record, mix);
    overflowed = CheckBuffer(record);
    notPoisson = CheckPoisson(record, mix);
    unsettled = CheckSettled(record, mix, !notPoisson);
    unknownRates = CheckRates(record, mix, rates);
    badFit = CheckFit(record, fit);
}

} // namespace ns3::rare
