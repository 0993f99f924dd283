// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRAFFIC_COUNTS_H
#define TRAFFIC_COUNTS_H

#include "ns3/poisson-mix.h"

#include <map>

namespace ns3::rare
{

/// Packets of each size, and the time in which they came.
class TrafficCounts
{
  public:
    /**
     * @param gap byte-times since the previous packet
     * @param size bytes on the link
     */
    void Add(double gap, uint32_t size)
    {
        m_time += gap;
        if (size >= m_small.size() && size < SMALL_LIMIT)
        {
            m_small.resize(size + 1);
        }
        ++(size < SMALL_LIMIT ? m_small[size] : m_large[size]);
    }

    /// @return the byte-times that passed, taken as at least one so that rates are finite
    double Time() const;

    /// @return the rate of each size
    PoissonMix Mix() const;

  private:
    static constexpr uint32_t SMALL_LIMIT = 1 << 14; //!< Sizes below this index an array

    double m_time{0};                     //!< Sum of the gaps
    std::vector<uint64_t> m_small;        //!< Count by size
    std::map<uint32_t, uint64_t> m_large; //!< Count by size, from SMALL_LIMIT on
};

} // namespace ns3::rare

#endif // TRAFFIC_COUNTS_H
