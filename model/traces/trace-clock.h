// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_CLOCK_H
#define TRACE_CLOCK_H

#include <cstdint>

namespace ns3::rare
{

/**
 * Finds the step of the clock that stamped a trace, from the gaps between its packets.
 *
 * The gaps of a decimal clock have its step as their common divisor. Any other, such as one of
 * 1/1024 s, shows in packets with equal stamps, beside many gaps of nearly the shortest length.
 * Both signs are sought in stretches of the trace, since a fixed number of digits makes the step
 * grow with the time.
 */
class TraceClock
{
  public:
    /** @param gap nanoseconds from one packet to the next */
    void Add(int64_t gap);

    /** @return the largest step in nanoseconds; 0 if no time has passed */
    int64_t GetStep() const;

    /** @return whether each step has one packet at most, and the gaps seldom change */
    bool IsSchedule() const;

  private:
    /// A stretch in which a common divisor is sought.
    struct DivisorStretch
    {
        int64_t divisor{0};  //!< Of its gaps
        int64_t previous{0}; //!< The latest gap
        uint32_t gaps{0};    //!< Their number
        uint32_t changes{0}; //!< Those that differ from the one before

        /** @return the step that it shows, or 0 */
        int64_t GetStep() const;
    };

    /// A stretch that ends when it has enough equal stamps.
    struct TieStretch
    {
        int64_t shortest{INT64_MAX}; //!< Of the positive gaps
        uint32_t near{0};            //!< Gaps of about that length
        uint64_t ties{0};            //!< Gaps of zero
        uint64_t gaps{0};            //!< Positive gaps
    };

    int64_t m_divisor{0};     //!< Of the gaps in finished stretches
    int64_t m_found{0};       //!< The largest step that one of them showed
    bool m_tied{false};       //!< Whether any two stamps were equal
    DivisorStretch m_stretch; //!< The current stretch for a divisor
    TieStretch m_ties;        //!< The current stretch for equal stamps
};

} // namespace ns3::rare

#endif // TRACE_CLOCK_H
