// SPDX-License-Identifier: GPL-2.0-only

#ifndef TILT_TABLE_H
#define TILT_TABLE_H

#include "tilted-parameter.h"

#include "ns3/cross-entropy.h"
#include "ns3/queue-adapter.h"

#include <array>

namespace ns3::rare
{

/**
 * A tilt that depends on which queues are empty or short. A state has one layer for each of a few
 * queues: 0 if it is empty, and the last if it is long. Or else, with a top, it depends on how far
 * the measure has come: the state is one of so many layers up to that top.
 */
struct TiltTable
{
    static constexpr std::size_t MAX_QUEUES = 4;   //!< Whose backlogs make the state
    static constexpr std::size_t MAX_STATES = 256; //!< Of a table
    static constexpr std::size_t MAX_CELLS = 4096; //!< States times parameters
    static constexpr std::size_t AIMS = 4;         //!< The levels that a round of tuning tries

    /// The least backlog of each layer but the first.
    static constexpr std::array<uint32_t, 5> EDGES{1, 2, 3, 5, 9};

    /// @return how many states there are
    std::size_t States() const
    {
        return static_cast<std::size_t>(std::lround(std::pow(layers, top > 0 ? 1 : queues.size())));
    }

    std::vector<TiltedParameter> parameters; //!< What is tilted
    QueueList queues;                        //!< Whose backlogs make the state
    std::vector<double> usual;               //!< Their mean packets
    bool wholeRuns{false};                   //!< Whether a trial is a whole run, and not a cycle
    std::size_t layers{1};                   //!< Of each queue
    double top{0}; //!< If positive, the progress at which the event happens
    std::vector<double>
        tilts; //!< By state, of each parameter; a factor of 0 leaves waits as they are
    std::optional<std::array<double, AIMS>> aims; //!< While tuning: ascending levels
    std::array<double, AIMS> powers{1, 1, 1, 1};  //!< To which the weights are raised at each
};

/// Weighted sums over the trials of a round of tuning that reached one of its levels.
struct EliteSums
{
    /// @param other further ones @param table their tilt
    void Add(const EliteSums& other, const TiltTable& table)
    {
        weight += other.weight;
        squares += other.squares;
        hitWeight += other.hitWeight;
        if (other.anyMissed)
        {
            lowest = std::exchange(anyMissed, true) ? std::min(lowest, other.lowest) : other.lowest;
        }
        for (std::size_t state = 0; state < table.States(); ++state)
        {
            events[state].Add(other.events[state]);
        }
        for (std::size_t cell = 0; cell < table.tilts.size(); ++cell)
        {
            cells[cell].Add(other.cells[cell]);
        }
    }

    /// @return how many equal trials would be as good
    double Effective() const
    {
        return squares > 0 ? weight * weight / squares : 0;
    }

    double weight;    //!< The sum of the trials' weights
    double squares;   //!< The sum of the squares of those weights
    double hitWeight; //!< The weight of those that reached the event itself
    double lowest;    //!< The least progress with which one of the others reached the level
    bool anyMissed;   //!< Whether any trial reached the level but not the event
    std::array<EliteMean, TiltTable::MAX_STATES> events; //!< By state, the weight of an event in it
    std::array<EliteMean, TiltTable::MAX_CELLS> cells;   //!< By state, of each parameter
};

} // namespace ns3::rare

#endif // TILT_TABLE_H
