// SPDX-License-Identifier: GPL-2.0-only

#ifndef BIN_EXTENT_H
#define BIN_EXTENT_H

#include <algorithm>
#include <cstdint>
#include <limits>

namespace ns3::rare
{

/**
 * The least and greatest value that fell in a histogram's bin. A backlog made of whole packets
 * takes few values, so this usually tells exactly on which side of a level the bin lies.
 */
class BinExtent
{
  public:
    /// @param value a value in the bin
    void Add(uint64_t value)
    {
        m_least = std::min(m_least, value);
        m_greatest = std::max(m_greatest, value);
    }

    /**
     * @param level any level
     * @return the share of the bin above it, taking the bin as evenly filled
     */
    double ShareAbove(double level) const
    {
        const auto greatest = static_cast<double>(m_greatest);
        return m_least > m_greatest
                   ? 0
                   : std::clamp((greatest - level) / (greatest - static_cast<double>(m_least) + 1),
                                0.0,
                                1.0);
    }

    /**
     * @param level any level
     * @return the variance of ShareAbove() when the bin holds a few values at unknown places
     */
    double ShareVariance(double level) const
    {
        const double share = ShareAbove(level);
        return share > 0 && share < 1 ? 1.0 / 12 : 0;
    }

  private:
    uint64_t m_least{std::numeric_limits<uint64_t>::max()}; //!< Least value
    uint64_t m_greatest{0};                                 //!< Greatest value
};

} // namespace ns3::rare

#endif // BIN_EXTENT_H
