// SPDX-License-Identifier: GPL-2.0-only

#include "poisson-backlog.h"

#include <algorithm>
#include <cmath>

namespace ns3::rare
{
namespace
{

constexpr std::size_t CELLS = 512; //!< Grid cells in the largest packet

/// @return the values, joined by straight lines, at a fractional index
double
Interpolate(const std::vector<double>& values, double index)
{
    const auto cell = std::min(static_cast<std::size_t>(std::max(index, 0.0)), values.size() - 2);
    return values[cell] + (index - static_cast<double>(cell)) * (values[cell + 1] - values[cell]);
}

} // namespace

double
PoissonWorkTail(const PoissonMix& mix, double level)
{
    if (level < 0)
    {
        return 1;
    }
    // T(x) = integral of r(y) T(x - y) dy, where r(y) is the rate of packets larger than y and
    // T = 1 below zero. T is taken as linear in each cell; near and far weigh a cell's two ends.
    const double step = mix.LargestSize() / CELLS;
    std::vector<double> near(CELLS);
    std::vector<double> far(CELLS);
    for (std::size_t j = 0; j < CELLS; ++j)
    {
        const auto part = [&](double size) {
            return std::clamp(size / step - static_cast<double>(j), 0.0, 1.0);
        };
        far[j] = step * mix.Sum([&](double size) { return part(size) * part(size) / 2; });
        near[j] = step * mix.Sum(part) - far[j];
    }

    // Past 16 of the largest packets, only the Cramer-Lundberg exponential is left.
    const double solved = std::min(level, 16 * mix.LargestSize());
    std::vector<double> tail(static_cast<std::size_t>(solved / step) + 2);
    tail[0] = mix.Load();
    for (std::size_t i = 1; i < tail.size(); ++i)
    {
        double sum = far[0] * tail[i - 1];
        for (std::size_t j = 1; j < CELLS; ++j)
        {
            sum += j < i ? near[j] * tail[i - j] + far[j] * tail[i - j - 1] : near[j] + far[j];
        }
        tail[i] = sum / (1 - near[0]);
    }
    return Interpolate(tail, solved / step) *
           std::exp(-mix.DecayRate().value_or(0) * (level - solved));
}

double
PacketBufferLoss(double load, double tail)
{
    // Below k, the two queues' laws at departures are proportional; flow balance fixes the factor.
    return (1 - load) * tail / (1 - load * tail);
}

double
ByteBufferLoss(const PoissonMix& mix, double buffer, const std::function<double(double)>& workTail)
{
    // Up to `start` every packet fits, so the work's law is proportional to the unlimited one.
    // Above it, level crossing gives the density at x: the rate of packets that fit and pass x.
    const double largest = mix.LargestSize();
    const double start = std::max(buffer - largest, 0.0);
    const double first = std::max(start - largest, 0.0);
    const double step = (buffer - start) / CELLS;

    std::vector<double> below(CELLS + 1);
    for (std::size_t i = 0; i <= CELLS; ++i)
    {
        below[i] = workTail(first + (start - first) * static_cast<double>(i) / CELLS);
    }
    std::vector<double> above{below.back()};
    const auto tail = [&](double x) {
        if (x < 0)
        {
            return 1.0;
        }
        return x < start ? Interpolate(below, (x - first) / (start - first) * CELLS)
                         : Interpolate(above, (x - start) / step);
    };
    for (std::size_t i = 0; i < CELLS; ++i)
    {
        const double x = start + (static_cast<double>(i) + 0.5) * step;
        const auto cellMass = [&] {
            return step * mix.Sum([&](double size) {
                return tail(x - size) - tail(std::min(x, buffer - size));
            });
        };
        // The cell's mass depends linearly on itself, so two evaluations solve for it.
        above.push_back(above[i]);
        const double once = cellMass();
        if (once > 0)
        {
            above[i + 1] = above[i] - once;
            const double feedback = (cellMass() - once) / once;
            above[i + 1] = above[i] - once / (1 - feedback);
        }
    }
    const double lost = mix.Sum([&](double size) { return tail(buffer - size) - above.back(); });
    return lost / mix.PacketRate() / (1 - above.back());
}

} // namespace ns3::rare
