// SPDX-License-Identifier: GPL-2.0-only

#include "exact-counter.h"

#include <cmath>

namespace ns3::rare
{
namespace
{

/// Backlogs, in units of 1 / theta, at which a cycle plays Russian roulette. The last ends it.
constexpr std::array<double, 3> GATES{30, 60, 120};
constexpr double SURVIVAL = 0.25; //!< Chance to pass a gate
/// Levels are read up to here; ending cycles at the last gate then costs under 1e-5 of the tail.
constexpr double READ_LIMIT = 105;
constexpr std::size_t EPOCHS = 4; //!< Epochs kept

/// @return a uniform variate in [0, 1)
double
Uniform(std::mt19937_64& random)
{
    return static_cast<double>(static_cast<int64_t>(random() >> 11)) * 0x1p-53;
}

} // namespace

ExactCounter::Epoch::Epoch(const PoissonMix& mix, double tilt)
    : theta(tilt),
      cap(mix.LargestSize()),
      speed(std::exp(-theta * cap)),
      extraRate(mix.Sum([this](double size) { return Factor(size) - 1; })),
      logMeanFactor(std::log1p(extraRate / mix.PacketRate())),
      backlog(Gate(GATES.size() - 1)),
      work(Gate(GATES.size() - 1)),
      packets(GATES.back() / logMeanFactor) // where the weights fall as low as the work's do
{
}

double
ExactCounter::Epoch::Factor(double size) const
{
    return std::exp(theta * std::min(size, cap));
}

bool
ExactCounter::Epoch::Fits(const Rates& rates) const
{
    // Past 15% the second-order reweighting breaks down. Sizes above the cap are tilted too
    // little, which is valid, but gives wild weights once such sizes matter.
    const double full = rates.mix.Sum([this](double size) { return std::expm1(theta * size); });
    const double capped = rates.mix.Sum([this](double size) { return Factor(size) - 1; });
    return std::abs(theta / rates.theta - 1) <= 0.15 && capped >= 0.995 * full;
}

double
ExactCounter::Epoch::Gate(std::size_t passed) const
{
    return GATES.at(passed) / theta + 2 * cap;
}

ExactCounter::ExactCounter(Isql::Backlog backlog, double theta)
    : m_backlog(backlog),
      m_theta(theta)
{
}

void
ExactCounter::Tune(const Rates& rates, bool renew)
{
    const bool fits = !m_epochs.empty() && m_epochs.back().Fits(rates);
    if (fits && !renew)
    {
        return;
    }
    Epoch next(rates.mix, m_theta > 0 ? m_theta : rates.theta);
    const double meanSize = rates.mix.Load() / rates.mix.PacketRate();
    if (!next.Fits(rates) || next.Gate(GATES.size() - 1) / meanSize > ByteFifo::MAX_PACKETS)
    {
        return;
    }
    m_next = std::move(next);
    if (!fits && m_queue.Packets() > 0)
    {
        CloseCycle();
    }
}

void
ExactCounter::Add(double gap, uint32_t size, std::mt19937_64& random)
{
    if (m_queue.Packets() > 0)
    {
        Serve(m_epochs.back(), gap);
    }
    if (m_queue.Packets() == 0 && m_next)
    {
        if (m_epochs.size() == EPOCHS)
        {
            m_epochs.erase(m_epochs.begin());
        }
        m_epochs.push_back(std::move(*m_next));
        m_next.reset();
        return; // This packet helped to choose the tilt.
    }
    if (m_epochs.empty())
    {
        return;
    }

    Epoch& epoch = m_epochs.back();
    if (size < epoch.cap && Uniform(random) >= std::exp(epoch.theta * (size - epoch.cap)))
    {
        return;
    }
    if (m_queue.Packets() == 0)
    {
        ++epoch.cycles;
        m_cycle = {};
        m_cycle.nextGate = epoch.Gate(0);
    }
    m_queue.Push(size);
    m_cycle.logArrived += epoch.theta * std::min<double>(size, epoch.cap);
    while (static_cast<double>(m_queue.Bytes()) > m_cycle.nextGate)
    {
        if (++m_cycle.gates == GATES.size() || Uniform(random) >= SURVIVAL)
        {
            CloseCycle();
            return;
        }
        m_cycle.boost /= SURVIVAL;
        m_cycle.nextGate = epoch.Gate(m_cycle.gates);
    }
}

void
ExactCounter::Serve(Epoch& epoch, double gap)
{
    const auto weight = [&](double logFactors) {
        return m_cycle.boost * std::exp(epoch.extraRate * m_cycle.time - logFactors);
    };
    const double rest = m_queue.Serve(gap * epoch.speed, [&](uint32_t size, double took) {
        m_cycle.time += took;
        m_cycle.logServed += epoch.theta * std::min<double>(size, epoch.cap);
        const std::size_t left = m_queue.Packets();
        if (left == 0)
        {
            return;
        }
        // The sizes left behind have not acted yet, so the mean of g stands for each.
        const double logFactors =
            m_cycle.logServed + static_cast<double>(left) * epoch.logMeanFactor;
        epoch.packets.Add(left, weight(logFactors), m_cycle.time);

        const uint64_t bytes = m_backlog == Isql::DEPARTURE ? m_queue.Bytes() : m_queue.Waiting();
        if (m_backlog != Isql::WORK && bytes > 0)
        {
            epoch.backlog.Add(bytes, weight(m_cycle.logArrived), m_cycle.time);
        }
    });
    if (m_queue.Packets() == 0)
    {
        CloseCycle();
        return;
    }
    // In virtual time the real packets are a Poisson process of c times the real rate. Kept or
    // not, they see the time average.
    m_cycle.time += rest;
    epoch.work.Add(m_queue.Work(), weight(m_cycle.logArrived) * epoch.speed, m_cycle.time);
}

void
ExactCounter::CloseCycle()
{
    m_queue.Clear();
    Epoch& epoch = m_epochs.back();
    epoch.backlog.CloseCycle();
    epoch.work.CloseCycle();
    epoch.packets.CloseCycle();
}

std::optional<ExactCounter::Result>
ExactCounter::Tail(Quantity quantity, double level, const Rates& rates) const
{
    /// One epoch's contribution, reweighted to the latest rates.
    struct Part
    {
        const Epoch* epoch; //!< The epoch
        double weight;      //!< Its sum of weights
        double meanFactor;  //!< The mean of g(size) under its tilt
        double meanTime;    //!< When its samples were taken
    };

    const bool ofPackets = quantity == Quantity::PACKETS;
    const bool ofWork = quantity == Quantity::WORK || m_backlog == Isql::WORK;
    const double packetRate = rates.mix.PacketRate();
    std::vector<Part> parts;
    double cycles = 0;
    double total = 0;
    double squares = 0;
    double cutError = 0;
    for (const Epoch& epoch : m_epochs)
    {
        if (!epoch.Fits(rates))
        {
            continue;
        }
        cycles += static_cast<double>(epoch.cycles);
        const double extraRate = rates.mix.Sum([&](double size) { return epoch.Factor(size) - 1; });
        const double meanFactor = 1 + extraRate / packetRate;
        const CycleSums::Above above =
            ofPackets ? epoch.packets.Read(level, epoch.logMeanFactor - std::log(meanFactor))
                      : (ofWork ? epoch.work : epoch.backlog).Read(level, 0);
        // The mean of exp(delta * u), to second order; meanFactor undoes the first packet's tilt.
        const double delta = extraRate - epoch.extraRate;
        const double shift = delta * above.timeVariance;
        const double weight =
            above.weight * meanFactor * std::exp(delta * (above.meanTime + shift / 2));
        parts.push_back({&epoch, weight, meanFactor, above.meanTime + shift});
        total += weight;
        squares += weight * weight * above.concentration;
        cutError += weight * std::sqrt(above.binVariance);
    }
    const double idle = 1 - rates.mix.Load(); // also the busy periods per packet
    const double tail = idle * total / cycles;
    const double sampling = std::max(squares / (total * total) - 1 / cycles, 0.0);

    // Delta method: the derivative of ln(tail) by the rate of each size.
    const double firstPackets = ofPackets ? -level : 1;
    const double learning = rates.mix.Sum([&](double size) {
        double slope = -size / idle;
        for (const Part& part : parts)
        {
            const double factor = part.epoch->Factor(size);
            slope += part.weight / total *
                     (part.meanTime * (factor - 1) +
                      firstPackets * (factor / part.meanFactor - 1) / packetRate);
        }
        return slope * slope / rates.time;
    });
    const bool continuous = ofWork && !ofPackets;
    const double variance = sampling + learning + (continuous ? 0 : std::pow(cutError / total, 2));
    if (!(tail > 0) || !std::isfinite(tail) || !std::isfinite(variance))
    {
        return std::nullopt;
    }
    return Result{{tail, variance}, sampling};
}

double
ExactCounter::HighestLevel(Quantity quantity, const Rates& rates)
{
    const double bytes = READ_LIMIT / rates.theta;
    if (quantity != Quantity::PACKETS)
    {
        return bytes;
    }
    // The k for which k tilted packets stay below that by four standard deviations.
    const auto tilted = [&](int power) { return rates.mix.Moment(power, rates.theta); };
    const double mean = tilted(1) / tilted(0);
    const double margin = 4 * std::sqrt(std::max(tilted(2) / tilted(0) - mean * mean, 0.0));
    return std::pow((std::sqrt(margin * margin + 4 * mean * bytes) - margin) / (2 * mean), 2);
}

} // namespace ns3::rare
