// SPDX-License-Identifier: GPL-2.0-only

#ifndef DRAW_BAND_H
#define DRAW_BAND_H

#include "ns3/rng-stream.h"
#include "ns3/split-mix.h"

#include <array>
#include <optional>

namespace ns3::rare
{

/// Consecutive outputs of MRG32k3a. An output z, from 1 to MODULUS, is the uniform z / (MODULUS +
/// 1).
struct Outputs
{
    static constexpr uint64_t MODULUS = 4294967087; //!< m1 of L'Ecuyer (1999)

    /// @param generator is drawn from @return its output
    static uint64_t Next(RngStream& generator);

    /// @param generator any @return the output that it gave last
    static uint64_t Latest(const RngStream& generator);

    /// @param generator goes back to before its latest output
    static void Undo(RngStream& generator);

    /**
     * Make these the outputs of a generator. Its other outputs are then as random as before.
     * @param generator any
     * @param position how many others it gives first
     */
    void Set(RngStream& generator, std::size_t position) const;

    std::size_t count;         //!< How many; the generator's state has room for three
    std::array<uint64_t, 3> z; //!< Their values
};

/**
 * A decade of the tail of a draw: depth 0 has the chances from 0.1 down to 0.01, and the deepest
 * runs to the end of the generator's range.
 *
 * A single uniform has a tail at each end of (0, 1). The polar method makes a normal variate from
 * two, which is large where both are near one half: their squared radius stands for the uniform.
 */
struct DrawBand
{
    /// Which tail.
    enum End
    {
        LOW,   //!< Uniforms near 0
        HIGH,  //!< Uniforms near 1
        POLAR, //!< Pairs with a small radius
    };

    static constexpr std::size_t MOST_DEPTHS = 15; //!< Of any end

    /// @param tail any @return how many bands it has
    static std::size_t DepthsOf(End tail)
    {
        return tail == POLAR ? MOST_DEPTHS : 9;
    }

    /// @param z an output @return its band, if it is in one
    static std::optional<DrawBand> Of(uint64_t z);

    /// @param first an output @param second the next @return their polar band, if they are in one
    static std::optional<DrawBand> Of(uint64_t first, uint64_t second);

    /**
     * @param tail any
     * @param chance of lying further out
     * @param negative for POLAR: whether the first variate is to be negative, and not positive
     * @return the outputs at that point of the tail
     */
    static Outputs At(End tail, double chance, bool negative);

    /// @param index from Index() @return that band
    static DrawBand From(std::size_t index)
    {
        return {static_cast<End>(index / MOST_DEPTHS), index % MOST_DEPTHS};
    }

    /// @return a number of its own
    std::size_t Index() const
    {
        return end * MOST_DEPTHS + depth;
    }

    /// @return whether it runs to the end of the generator's range
    bool IsLast() const
    {
        return depth + 1 == DepthsOf(end);
    }

    /// @return about the chance of a draw in it, or further out
    double Edge() const;

    /// @return the exact chance of a draw in it
    double Chance() const;

    /// @param random draws it @return a draw that is conditioned on the band
    Outputs Sample(SplitMix& random) const;

    End end;           //!< Its tail
    std::size_t depth; //!< Its decade
};

} // namespace ns3::rare

#endif // DRAW_BAND_H
