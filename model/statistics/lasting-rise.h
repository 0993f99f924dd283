// SPDX-License-Identifier: GPL-2.0-only

#ifndef LASTING_RISE_H
#define LASTING_RISE_H

#include <algorithm>
#include <cmath>

namespace ns3::rare
{

/// Page's test (CUSUM) of whether the means of some blocks stay above the usual, and until when.
struct LastingRise
{
    /// The sum that shows a rise, or its end. Chance gets there less than once in 10,000 times.
    static constexpr double ALARM = 8;

    /**
     * @param value any
     * @param usual what it is compared with
     * @param scale a unit, which may be zero
     * @return the difference in that unit
     */
    static double Scaled(double value, double usual, double scale)
    {
        const double difference = value - usual;
        return std::abs(difference) <= 1e-9 * std::abs(usual)
                   ? 0
                   : std::clamp(difference / scale, -1e3, 1e3);
    }

    /// @param mean of a further block @return whether the sum is now at its highest
    bool Add(double mean)
    {
        constexpr double ALLOWANCE = 0.75; // Standard deviations that each excess is cut by
        constexpr double MOST_EXCESS = 3;  // So that no single peak looks lasting
        sum += std::min(Scaled(mean, usual, spread), MOST_EXCESS) - ALLOWANCE;
        const bool higher = sum > highest;
        highest = std::max(highest, sum);
        return higher;
    }

    /// @return whether there has been a rise
    bool WasSeen() const
    {
        return highest >= ALARM;
    }

    /// @return whether a rise may be going on
    bool GoesOn() const
    {
        return sum > highest - (WasSeen() ? ALARM : ALARM / 2);
    }

    double usual;   //!< The mean of ordinary blocks
    double spread;  //!< Their standard deviation
    double sum;     //!< Of the excesses so far
    double highest; //!< The most that it has been
};

} // namespace ns3::rare

#endif // LASTING_RISE_H
