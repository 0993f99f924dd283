// SPDX-License-Identifier: GPL-2.0-only

#ifndef SPLIT_MIX_H
#define SPLIT_MIX_H

#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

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

/// A hash of numbers and texts, which is the same on all machines and in all releases.
struct Digest
{
    /// @param number a further one @return this
    template <typename Number, typename = std::enable_if_t<std::is_arithmetic_v<Number>>>
    Digest& operator<<(Number number)
    {
        uint64_t bits = 0;
        if constexpr (std::is_floating_point_v<Number>)
        {
            const double wide = number;
            std::memcpy(&bits, &wide, sizeof(bits));
        }
        else
        {
            bits = static_cast<uint64_t>(number);
        }
        value = Mixed(value, bits);
        return *this;
    }

    /// @param text a further one @return this
    Digest& operator<<(std::string_view text)
    {
        for (const char letter : text)
        {
            value = (value ^ static_cast<unsigned char>(letter)) * 0x100000001b3; // FNV-1a
        }
        return *this << text.size();
    }

    /// @param items further ones @return this
    template <typename Item>
    Digest& operator<<(const std::vector<Item>& items)
    {
        for (const Item& item : items)
        {
            *this << item;
        }
        return *this << items.size();
    }

    /// @return it in 16 hexadecimal digits
    std::string Hex() const
    {
        std::string digits;
        for (int shift = 60; shift >= 0; shift -= 4)
        {
            digits += "0123456789abcdef"[value >> shift & 15];
        }
        return digits;
    }

    uint64_t value{0}; //!< So far
};

} // namespace ns3::rare

#endif // SPLIT_MIX_H
