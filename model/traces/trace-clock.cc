// SPDX-License-Identifier: GPL-2.0-only

#include "trace-clock.h"

#include <algorithm>
#include <cstdlib>
#include <numeric>

namespace ns3::rare
{
namespace
{

constexpr uint32_t STRETCH_GAPS = 1024; //!< In a stretch for a divisor
constexpr uint32_t FEWEST_CHANGES = 32; //!< By chance, so many are all even once in 4e9 times
constexpr uint32_t STRETCH_TIES = 32;   //!< Equal stamps, and positive gaps, in a stretch
constexpr int64_t NEAR_PARTS = 50;      //!< A gap is near another within one part in so many
constexpr uint32_t FEWEST_NEAR = 8;     //!< Random gaps give so many once in 1e12 stretches

} // namespace

int64_t
TraceClock::DivisorStretch::GetStep() const
{
    // The divisor of a periodic stretch is the sender's period.
    return changes >= std::max(gaps / 4, FEWEST_CHANGES) ? divisor : 0;
}

void
TraceClock::Add(int64_t gap)
{
    if (m_stretch.divisor == 0 || (m_stretch.divisor > 1 && gap % m_stretch.divisor != 0))
    {
        m_stretch.divisor = std::gcd(m_stretch.divisor, gap);
    }
    m_stretch.changes += gap != m_stretch.previous ? 1 : 0;
    m_stretch.previous = gap;
    if (++m_stretch.gaps == STRETCH_GAPS)
    {
        m_divisor = std::gcd(m_divisor, m_stretch.divisor);
        m_found = std::max(m_found, m_stretch.GetStep());
        m_stretch = {};
    }

    m_tied = m_tied || gap == 0;
    ++(gap == 0 ? m_ties.ties : m_ties.gaps);
    if (gap > 0 && std::abs(gap - m_ties.shortest) <= m_ties.shortest / NEAR_PARTS)
    {
        ++m_ties.near;
    }
    else if (gap > 0 && gap < m_ties.shortest)
    {
        m_ties.shortest = gap;
        m_ties.near = 1;
    }
    if (m_ties.ties >= STRETCH_TIES && m_ties.gaps >= STRETCH_TIES)
    {
        m_found = std::max(m_found, m_ties.near >= FEWEST_NEAR ? m_ties.shortest : 0);
        m_ties = {};
    }
}

int64_t
TraceClock::GetStep() const
{
    return std::max({std::gcd(m_divisor, m_stretch.divisor), m_found, m_stretch.GetStep()});
}

bool
TraceClock::IsSchedule() const
{
    return !m_tied && m_found == 0 && m_stretch.GetStep() == 0;
}

} // namespace ns3::rare
