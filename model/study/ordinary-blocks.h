// SPDX-License-Identifier: GPL-2.0-only

#ifndef ORDINARY_BLOCKS_H
#define ORDINARY_BLOCKS_H

#include "block-watch.h"

namespace ns3::rare
{

/// The least RarityOf() a peak that counts as an effect. Ordinary runs reach commoner peaks.
constexpr double LEAST_RARITY = 7;

/// The least SurgeOf() a block that counts as an effect.
constexpr double LEAST_SURGE = 3.5;

/// The least by which a rarity or a surge must exceed the one that follows a moderate draw.
constexpr double LEAST_GAIN = 2.5;

/**
 * Statistics of one measure's progress in the blocks of time of ordinary runs. They are the scale
 * on which the effect of a forced draw is judged. The struct begins as zeros, in shared memory.
 */
struct OrdinaryBlocks
{
    /// A block's peak is about so many units of rarity above the mean progress: it is the highest
    /// of some thirty excursions.
    static constexpr double PEAK_RARITY = 3.5;

    /// @param block a further block, which counts unless it is idle
    void Add(const BlockWatch::Summary& block);

    /// @return the mean of the blocks' peaks
    double UsualPeak() const;

    /// @param peak a progress @return about minus the logarithm of the chance of a state that high
    double RarityOf(double peak) const;

    /**
     * @param other the blocks of another run
     * @return the factor by which the tail of their progress is longer; 1 if chance explains it
     */
    double StretchTo(const OrdinaryBlocks& other) const;

    /// @param offered the packets of a further block @return their excess, in standard deviations
    double SurgeOf(double offered) const;

    /**
     * @param block the ticks of a block
     * @return the ticks within which an ordinary run is unlikely to have a hit
     */
    int64_t Quiet(int64_t block) const;

    /// @return a test of whether further blocks have higher means than these
    LastingRise Test() const;

    double count;                  //!< The number of blocks
    double highest;                //!< The highest of their peaks
    std::array<double, 2> peaks;   //!< The sum of their peaks, and the sum of the squares
    std::array<double, 2> means;   //!< The same two sums of their means
    std::array<double, 2> packets; //!< The same two sums of their packets
    double hits;                   //!< The sum of BlockWatch::Summary::hits
    double length;                 //!< The sum of BlockWatch::Summary::length
    bool hit; //!< Whether anything was counted above the goal, in the blocks or between them
};

} // namespace ns3::rare

#endif // ORDINARY_BLOCKS_H
