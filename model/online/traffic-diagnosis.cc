// SPDX-License-Identifier: GPL-2.0-only

#include "traffic-diagnosis.h"

#include "ns3/number-text.h"
#include "ns3/rare-event-error.h"

#include <cmath>
#include <functional>
#include <numeric>

namespace ns3::rare
{
namespace
{

using Finding = TrafficDiagnosis::Finding;

/// The shape score above which the peaks have a heavy tail
constexpr double HEAVY_SHAPE = 3;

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
    const double error = std::sqrt(mix.Moment(2) / record.counts.Time());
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
        return Found(
            "closed-loop",
            Percent(std::min(tcpShare, 1.0)),
            " of the bytes are TCP or the like, which reacts to the queue, so backlogs that were "
            "not seen cannot be inferred. That takes a split run, which simulates them.");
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
}

/// @return the chance that a Poisson variate is at least a count that is above its mean
double
PoissonTail(double mean, double count)
{
    // Each further term is smaller than the one before by at least this factor.
    const double ratio = mean / (count + 1);
    return std::exp(count * std::log(mean) - mean - std::lgamma(count + 1)) / (1 - ratio);
}

/**
 * Hold an extrapolation against the highest backlogs that were seen. Busy periods are counted,
 * since they are independent and the packets within one are not.
 * @param history what was seen
 * @param tail gives the extrapolation at a level, if it has one there
 * @return the evidence in words, if far more of them got high than it allows; otherwise nothing
 */
std::string
Contradiction(const BacklogHistory& history,
              const std::function<std::optional<LogEstimate>(double)>& tail)
{
    // So many busy periods show how many packets of one meet a high backlog.
    constexpr uint64_t CALIBRATING_PERIODS = 200;
    constexpr double MARGIN = 1.25; // For the error of that number, and its drift with the level
    constexpr double FALSE_ALARM = 5e-4;  // At each of a dozen levels, whose counts overlap
    constexpr double MOST_VARIANCE = 0.5; // Of the logarithm of a value that says anything

    const double base = history.LevelReachedBy(CALIBRATING_PERIODS) - 1;
    const auto share = base >= 0 ? history.Share(base, false) : std::nullopt;
    for (uint64_t rank = 1; share && rank < CALIBRATING_PERIODS / 2; rank += 1 + rank / 3)
    {
        const double level = history.LevelReachedBy(rank) - 1;
        const auto value = level > base ? tail(level) : std::nullopt;
        if (!value || !(value->logVariance < MOST_VARIANCE))
        {
            continue;
        }
        const auto seen = static_cast<double>(history.PeriodsAbove(level));
        const double expected =
            static_cast<double>(history.PeriodsAbove(base)) * value->value / share->value;
        const double most = MARGIN * std::exp(std::sqrt(value->logVariance)) * expected;
        if (seen > most && PoissonTail(most, seen) < FALSE_ALARM)
        {
            return Text("the backlog exceeded ",
                        Amount(level),
                        " B in ",
                        Amount(seen),
                        " of the busy periods, where ",
                        Chance(expected),
                        " would be expected");
        }
    }
    return "";
}

/// @return a finding that a rare cause, which no extrapolation knows, is shown by some evidence
Finding
RareCause(const std::string& evidence)
{
    return evidence.empty()
               ? std::nullopt
               : Found("counts-disagree",
                       "The queue's own counts contradict the extrapolation: ",
                       evidence,
                       ". Something rare, such as a burst, raises it. Nothing is inferred beyond "
                       "the levels that were seen often; watch for longer, or run a study.");
}

/// @return the evidence in words, if the highest backlogs or the densest bursts are not Poisson's
std::string
PeaksBeyondPoisson(const TrafficRecord& record, const PoissonMix& mix)
{
    const auto theta = mix.DecayRate();
    if (!theta || record.packets < TrafficRecord::FIRST_TUNING)
    {
        return "";
    }
    // Kingman's bound puts such a peak below 0.1% for Poisson traffic.
    const auto highest = static_cast<double>(record.history.HighestWork());
    if (*theta * highest > std::log(static_cast<double>(record.packets)) + 7)
    {
        return Text("the backlog reached ",
                    Amount(highest),
                    " B, far too high for Poisson traffic");
    }
    const ExactCounter::Rates rates{mix, *theta, record.counts.Time()};
    if (const std::size_t packets = record.clusters.Check(rates.time); packets > 0)
    {
        return Text(packets, " packets came closer together than Poisson arrivals ever would");
    }
    return Contradiction(record.history, [&](double level) {
        const auto exact = record.exact.Tail(ExactCounter::Quantity::BACKLOG, level, rates);
        return exact ? std::optional(exact->tail) : std::nullopt;
    });
}

/// @return a finding that the traffic is not Poisson, with the joined parts as its evidence
template <typename... Parts>
Finding
NotPoisson(const Parts&... evidence)
{
    return Found("not-poisson",
                 "The packets do not arrive independently at random (Poisson): ",
                 evidence...,
                 ". The exact counter does not apply; deep levels rest on the peak fit, where "
                 "that holds.");
}

/// @return a finding if the bulk of the traffic or its backlog is not what Poisson arrivals give
Finding
CheckPoisson(const TrafficRecord& record, const PoissonMix& mix)
{
    if (record.packets < 100)
    {
        return std::nullopt;
    }
    if (const auto alarm = record.dispersion.Check(mix))
    {
        return NotPoisson("in blocks of ",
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
        return NotPoisson("the backlog exceeded ",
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
CheckFit(const TrafficRecord& record, const PoissonMix& mix, const std::optional<PeakFit>& fit)
{
    // A heavy tail that passes gives a value that is too low, so that side is the stricter.
    if (fit && (fit->ShapeScore() > HEAVY_SHAPE || fit->ShapeScore() < -4))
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
    // Up to about two packets the peaks follow the sizes, and not yet the tail. Fits from there
    // were off by up to a factor of 20 at 1e-9. The size is that of the packet of a random byte.
    constexpr double FEWEST_PACKETS = 2.2;
    if (fit->Threshold() * mix.Load() < FEWEST_PACKETS * mix.Moment(2))
    {
        return Found("not-ready",
                     "The highest backlogs are of only a packet or two, which is too low to fit a "
                     "tail to. Watch for much longer, or run a study.");
    }
    return RareCause(Contradiction(record.history, [&](double level) {
        return level > fit->Threshold() ? std::optional(fit->Tail(level)) : std::nullopt;
    }));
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
    // Where only the peaks differ from Poisson's, they are too few to fit a tail to either.
    const std::string peaks = notPoisson ? "" : PeaksBeyondPoisson(record, mix);
    notPoisson = peaks.empty() ? notPoisson : NotPoisson(peaks);
    unsettled = CheckSettled(record, mix, !notPoisson);
    unknownRates = CheckRates(record, mix, rates);
    badFit = peaks.empty() ? CheckFit(record, mix, fit) : RareCause(peaks);
    heavyPeaks =
        (fit && fit->ShapeScore() > HEAVY_SHAPE) || (badFit && badFit->code == "counts-disagree");
}

} // namespace ns3::rare
