// SPDX-License-Identifier: GPL-2.0-only

#ifndef DRAW_TILT_H
#define DRAW_TILT_H

#include "draw-band.h"

namespace ns3::rare
{

/// Weighted sums over the outputs of a class of streams, from which a DrawTilt is fitted.
struct DrawSums
{
    static constexpr std::size_t OCTAVES = 20; //!< Down to a chance of 1e-6 at either end

    /// @param output a further one, with the weight 1
    void Add(uint64_t output);

    /// @param other further ones @param weight the factor on them
    void Add(const DrawSums& other, double weight);

    double count; //!< Of the outputs; all zeros is the empty sum
    /// Of -ln(v), where v is the uniform, and where it is 1 less the uniform
    std::array<double, 2> logarithms;
    /// Likewise, the outputs whose v is in each octave under 1/2; the last has all beyond
    std::array<std::array<double, OCTAVES>, 2> octaves;
};

/**
 * A law for the outputs of a stream, in place of the uniform one. With v as in DrawSums, a power
 * has the density a v^(a - 1): that multiplies the hazard rate of any variate that is made by
 * inversion. A step has the density a where v is under an edge, which suits a coin.
 */
struct DrawTilt
{
    /**
     * The law that is nearest to some outputs in cross-entropy.
     * @param sums over the paths to an event, for each unit of their weight
     * @param least the gain in log-likelihood under which the uniform law stands
     * @return that law
     */
    static DrawTilt Fit(const DrawSums& sums, double least);

    /// @param archive writes or reads the fields
    template <typename Archive>
    void Transfer(Archive& archive)
    {
        archive(a, edge, mirrored);
    }

    /// @return whether it is the uniform law
    bool IsPlain() const
    {
        return a == 1;
    }

    /// @param output any @return its chance under this law, over its plain chance
    double Ratio(uint64_t output) const;

    /// @param random draws it @return an output that follows this law
    uint64_t Sample(SplitMix& random) const;

    double a{1};          //!< The exponent of a power, or the density of a step
    uint64_t edge{0};     //!< The outputs that a step holds; 0 for a power
    bool mirrored{false}; //!< Whether v is 1 less the uniform
};

} // namespace ns3::rare

#endif // DRAW_TILT_H
