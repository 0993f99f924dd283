// SPDX-License-Identifier: GPL-2.0-only

#include "draw-band.h"

#include "ns3/ns3-internals.h"

#include <cmath>

namespace ns3::rare
{
namespace
{

constexpr uint64_t M1 = Outputs::MODULUS;
constexpr auto SCALE = static_cast<double>(M1 + 1); //!< An output over its uniform

// The first component is x[n] = (A12 * x[n - 2] - A13 * x[n - 3]) mod M1.
constexpr uint64_t A12 = 1403580;
constexpr uint64_t A13 = 810728;

// The second is y[n] = (A21 * y[n - 1] - A23 * y[n - 3]) mod M2.
constexpr uint64_t M2 = 4294944443;
constexpr uint64_t A21 = 527612;
constexpr uint64_t A23 = 1370589;

/// @return the inverse of a number modulo a prime: its power prime - 2
constexpr uint64_t
InverseOf(uint64_t number, uint64_t prime)
{
    uint64_t result = 1;
    for (uint64_t power = prime - 2; power > 0; power /= 2, number = number * number % prime)
    {
        result = power % 2 == 1 ? result * number % prime : result;
    }
    return result;
}

/// @return the word of the first component before three in a row
uint64_t
WordBefore(uint64_t first, uint64_t third)
{
    constexpr uint64_t INVERSE = InverseOf(A13, M1);
    return (A12 * first + M1 - third) % M1 * INVERSE % M1;
}

/// @return how many outputs at one end lie in the band of a depth, or further out
uint64_t
RanksFrom(std::size_t depth)
{
    uint64_t ranks = M1 / 10;
    for (std::size_t i = 0; i < depth; ++i)
    {
        ranks /= 10;
    }
    return ranks;
}

/// @return the output that is so many from an end, the outermost being the first
uint64_t
OutputAt(DrawBand::End end, uint64_t rank)
{
    return end == DrawBand::LOW ? rank : M1 + 1 - rank;
}

/// @return the pair of outputs that the polar method takes for a squared radius and an angle
Outputs
PairAt(double squaredRadius, double angle)
{
    const auto output = [radius = std::sqrt(squaredRadius)](double part) {
        return static_cast<uint64_t>(std::llround((1 + radius * part) * SCALE / 2));
    };
    return {2, {output(std::cos(angle)), output(std::sin(angle))}};
}

/// @return the squared radius at the inner edge of a polar band
double
InnerEdge(const DrawBand& band)
{
    return band.IsLast() ? 0 : band.Edge() / 10;
}

} // namespace

uint64_t
Outputs::Next(RngStream& generator)
{
    return static_cast<uint64_t>(std::llround(generator.RandU01() * SCALE));
}

uint64_t
Outputs::Latest(const RngStream& generator)
{
    const double* state = StateOf(const_cast<RngStream&>(generator));
    return static_cast<uint64_t>(state[2] - state[5] + (state[2] > state[5] ? 0.0 : M1));
}

void
Outputs::Undo(RngStream& generator)
{
    constexpr uint64_t INVERSE = InverseOf(A23, M2);
    double* state = StateOf(generator);
    const auto word = [state](std::size_t index) { return static_cast<uint64_t>(state[index]); };
    const uint64_t x = WordBefore(word(0), word(2));
    const uint64_t y = (A21 * word(4) + M2 - word(5)) % M2 * INVERSE % M2;
    std::copy_backward(state, state + 5, state + 6);
    state[0] = static_cast<double>(x);
    state[3] = static_cast<double>(y);
}

void
Outputs::Set(RngStream& generator, std::size_t position) const
{
    RngStream ahead = generator;
    const std::size_t steps = position + count;
    for (std::size_t i = 0; i < steps; ++i)
    {
        ahead.RandU01();
    }
    // An output is the first component less the second, and the state holds the latest three of
    // each. The first is changed there, and then run backwards.
    const double* state = StateOf(ahead);
    std::array<uint64_t, 3> x{};
    for (std::size_t i = 0; i < x.size(); ++i)
    {
        x[i] = i + count < x.size()
                   ? static_cast<uint64_t>(state[i])
                   : (z[i + count - x.size()] + static_cast<uint64_t>(state[3 + i])) % M1;
    }
    for (std::size_t i = 0; i < steps; ++i)
    {
        x = {WordBefore(x[0], x[2]), x[0], x[1]};
    }
    std::transform(x.begin(), x.end(), StateOf(generator), [](uint64_t word) {
        return static_cast<double>(word);
    });
}

std::optional<DrawBand>
DrawBand::Of(uint64_t z)
{
    DrawBand band{z <= M1 / 2 ? LOW : HIGH, 0};
    const uint64_t rank = OutputAt(band.end, z);
    if (rank > RanksFrom(0))
    {
        return std::nullopt;
    }
    for (uint64_t ranks = RanksFrom(1); rank <= ranks; ranks /= 10)
    {
        ++band.depth;
    }
    return band;
}

std::optional<DrawBand>
DrawBand::Of(uint64_t first, uint64_t second)
{
    const double x = (2 * static_cast<double>(first) - SCALE) / SCALE;
    const double y = (2 * static_cast<double>(second) - SCALE) / SCALE;
    const double squaredRadius = x * x + y * y;
    DrawBand band{POLAR, 0};
    // At the centre itself, ns-3 divides by zero.
    if (squaredRadius > band.Edge() || squaredRadius == 0)
    {
        return std::nullopt;
    }
    while (squaredRadius <= InnerEdge(band))
    {
        ++band.depth;
    }
    return band;
}

Outputs
DrawBand::At(End tail, double chance, bool negative)
{
    if (tail == POLAR)
    {
        // A gamma variate then needs a third uniform to be small, or rejects the pair.
        const Outputs pair = PairAt(chance, negative ? M_PI : 0);
        return {3, {pair.z[0], pair.z[1], 1}};
    }
    return {1, {OutputAt(tail, std::max<uint64_t>(static_cast<uint64_t>(chance * SCALE), 1))}};
}

double
DrawBand::Edge() const
{
    constexpr std::array<double, MOST_DEPTHS> EDGES{1e-1,
                                                    1e-2,
                                                    1e-3,
                                                    1e-4,
                                                    1e-5,
                                                    1e-6,
                                                    1e-7,
                                                    1e-8,
                                                    1e-9,
                                                    1e-10,
                                                    1e-11,
                                                    1e-12,
                                                    1e-13,
                                                    1e-14,
                                                    1e-15};
    return EDGES[depth];
}

double
DrawBand::Chance() const
{
    // The last polar band still has 14,000 pairs, whose number its area gives to 0.1%.
    return end == POLAR ? M_PI / 4 * (Edge() - InnerEdge(*this))
                        : static_cast<double>(RanksFrom(depth) - RanksFrom(depth + 1)) /
                              static_cast<double>(M1);
}

Outputs
DrawBand::Sample(SplitMix& random) const
{
    if (end != POLAR)
    {
        const uint64_t inner = RanksFrom(depth + 1);
        return {1, {OutputAt(end, inner + 1 + random.Next() % (RanksFrom(depth) - inner))}};
    }
    for (;;)
    {
        const double inner = InnerEdge(*this);
        const double squaredRadius = inner + (Edge() - inner) * random.Uniform();
        const Outputs pair = PairAt(squaredRadius, 2 * M_PI * random.Uniform());
        if (const auto band = Of(pair.z[0], pair.z[1]); band && band->depth == depth)
        {
            return pair;
        }
    }
}

} // namespace ns3::rare
