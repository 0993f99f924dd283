// SPDX-License-Identifier: GPL-2.0-only

#ifndef SLOW_CHANGE_H
#define SLOW_CHANGE_H

#include <cstddef>
#include <vector>

namespace ns3::rare
{

/**
 * What changes slowly in something that was recorded in equal batches of time. All times are in
 * batches. What two independent runs share follows the clock; what they do not is chance.
 */
struct SlowChange
{
    using Series = std::vector<double>; //!< One number for each batch

    /**
     * @param series of one run
     * @param mayPulse whether single batches that stand out regularly count too
     * @return whether it may hold a slow change, so that a second run is worth its cost
     */
    static bool IsSuspected(const Series& series, bool mayPulse);

    /**
     * Add what a further pair of series shows.
     * @param one of a run
     * @param other the same of another run, and as long
     */
    void Add(Series one, Series other);

    double settled{0}; //!< When a change that comes once is over
    double period{0};  //!< The longest time in which the changes repeat; 0 if none does
    bool exact{false}; //!< Whether they do so exactly
    double memory{0};  //!< In which a random change is mostly forgotten
    bool open{false};  //!< Whether there is a change that the series are too short to tell about
};

} // namespace ns3::rare

#endif // SLOW_CHANGE_H
