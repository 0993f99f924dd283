// SPDX-License-Identifier: GPL-2.0-only

#ifndef SPLIT_MIX_H
#define SPLIT_MIX_H

#include <cstdint>

namespace ns3::rare
{

/// The SplitMix64 generator (Steele, Lea and Flood, 2014). Any state is a good seed.
struct SplitMix
{
    /// @return 64 random bits
    uint64_t Next()
    {
        uint64_t bits = state += 0x9e3779b97f4a7c15;
        bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
        bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
        return bits ^ (bits >> 31);
    }

    /// @return a uniform variate in [0, 1)
    double Uniform()
    {
        return static_cast<double>(Next() >> 11) * 0x1p-53;
    }

    uint64_t state; //!< All that it remembers
};

/**
 * @param hash a seed or hash
 * @param value something to add to it
 * @return a seed or hash that depends on both
 */
inline uint64_t
Mixed(uint64_t hash, uint64_t value)
{
    return SplitMix{SplitMix{hash}.Next() ^ value}.Next();
}

} // namespace ns3::rare

#endif // SPLIT_MIX_H
