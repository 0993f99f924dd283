// SPDX-License-Identifier: GPL-2.0-only

#ifndef CYCLE_SUMS_H
#define CYCLE_SUMS_H

#include "bin-extent.h"

#include <array>
#include <vector>

namespace ns3::rare
{

/// Weighted samples of one quantity over the cycles of a tilted queue, summed above any level.
class CycleSums
{
  public:
    /// Sums over the samples above a level. u is a sample's time since its cycle began.
    struct Above
    {
        double weight{0};        //!< Sum of weights
        double meanTime{0};      //!< Weighted mean of u
        double timeVariance{0};  //!< Weighted variance of u
        double concentration{0}; //!< Sum of the cycles' squared shares of the weight
        double binVariance{0};   //!< Relative variance from a level that cuts a bin
    };

    /// @param top the largest value that needs to be told apart
    explicit CycleSums(double top);

    /**
     * @param value the quantity, positive
     * @param weight its likelihood ratio
     * @param time u
     */
    void Add(uint64_t value, double weight, double time)
    {
        const std::size_t index = std::min<uint64_t>((value - 1) >> m_shift, BINS - 1);
        if (index >= m_bins.size())
        {
            m_bins.resize(index + 1);
        }
        Bin& bin = m_bins[index];
        bin.weight += weight;
        bin.time += weight * time;
        bin.timeTime += weight * time * time;
        bin.extent.Add(value);
        const std::size_t group = GroupOf(index);
        m_cycle[group] += weight;
        m_cycleGroups = std::max(m_cycleGroups, group + 1);
    }

    /// End the current cycle.
    void CloseCycle()
    {
        for (double above = 0; m_cycleGroups > 0;)
        {
            const std::size_t group = --m_cycleGroups;
            above += m_cycle[group];
            m_cycle[group] = 0;
            m_closed[group] += above;
            m_closedSquares[group] += above * above;
        }
    }

    /**
     * @param level any level from zero on
     * @param logFactor each weight is multiplied by exp(logFactor * value)
     * @return the sums, with a weight of zero if no finished cycle got there
     */
    Above Read(double level, double logFactor) const;

  private:
    static constexpr std::size_t BINS = 1 << 13; //!< Most bins
    /// The variance is kept for so many groups of bins. It changes slowly with the level, and
    /// closing a cycle stays cheap.
    static constexpr std::size_t GROUPS = 1 << 7;

    /// Sums over the samples in one bin.
    struct Bin
    {
        double weight{0};   //!< Of the weight
        double time{0};     //!< Of weight * u
        double timeTime{0}; //!< Of weight * u * u
        BinExtent extent;   //!< Of the values
    };

    using Groups = std::array<double, GROUPS>; //!< One value for each group of bins

    /**
     * @param bin a bin
     * @return its group
     */
    std::size_t GroupOf(std::size_t bin) const
    {
        return std::min(bin >> m_groupShift, GROUPS - 1);
    }

    int m_shift{0};               //!< A bin is 2^m_shift wide
    int m_groupShift{0};          //!< A group has 2^m_groupShift bins
    std::vector<Bin> m_bins;      //!< Bin i holds the values above i widths
    Groups m_cycle{};             //!< The current cycle's weight in each group
    std::size_t m_cycleGroups{0}; //!< Groups up to the highest that it touched
    Groups m_closed{};            //!< Sum over cycles of the weight from a group upward
    Groups m_closedSquares{};     //!< Sum over cycles of its square
};

} // namespace ns3::rare

#endif // CYCLE_SUMS_H
