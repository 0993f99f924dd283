// SPDX-License-Identifier: GPL-2.0-only

#ifndef CLUSTER_CHECK_H
#define CLUSTER_CHECK_H

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

namespace ns3::rare
{

/**
 * Whether some packets ever came closer together than Poisson arrivals do. One such burst shows a
 * cause that is too rare to move any variance, and that may yet make all high backlogs.
 */
class ClusterCheck
{
  public:
    /// @param gap the time since the previous packet
    void Add(double gap)
    {
        m_finest = gap > 0 ? std::min(m_finest, gap) : m_finest;
        m_gaps[m_count++ % m_gaps.size()] = gap;
        for (std::size_t i = 0; i < SIZES.size() && m_count >= SIZES[i]; ++i)
        {
            // Nearly always the latest gap alone is longer than the shortest span.
            double span = 0;
            for (std::size_t back = 1; back < SIZES[i] && span < m_shortest[i]; ++back)
            {
                span += m_gaps[(m_count - back) % m_gaps.size()];
            }
            m_shortest[i] = std::min(m_shortest[i], span);
        }
    }

    /// @param time the sum of the gaps @return the packets of such a cluster; 0 if there was none
    std::size_t Check(double time) const
    {
        const auto count = static_cast<double>(m_count);
        for (std::size_t i = SIZES.size(); i-- > 0;)
        {
            // A clock's step, which the finest gap bounds, may have shortened the span.
            const double mean = (m_shortest[i] + m_finest) * count / time;
            const auto size = static_cast<double>(SIZES[i]);
            if (count * std::pow(mean, size - 1) / std::tgamma(size) < FALSE_ALARM)
            {
                return SIZES[i];
            }
        }
        return 0;
    }

  private:
    /// The packets of a cluster: a small batch, and a burst at the rate of a faster link
    static constexpr std::array<std::size_t, 2> SIZES{4, 8};
    static constexpr double FALSE_ALARM = 1e-4; //!< Bounds its chance for each size

    std::array<double, SIZES.back()> m_gaps{};                       //!< The latest, in a ring
    std::array<double, SIZES.size()> m_shortest{INFINITY, INFINITY}; //!< Span of each size
    double m_finest{INFINITY};                                       //!< The least positive gap
    uint64_t m_count{0};                                             //!< Of the gaps
};

} // namespace ns3::rare

#endif // CLUSTER_CHECK_H
