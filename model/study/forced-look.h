// SPDX-License-Identifier: GPL-2.0-only

#ifndef FORCED_LOOK_H
#define FORCED_LOOK_H

#include "ordinary-blocks.h"
#include "screen-run.h"

#include "ns3/shared-memory.h"
#include "ns3/trajectory.h"

namespace ns3::rare
{

/// An event that makes so many packets has sent a batch, whose backlog may outlast a block.
constexpr uint64_t LEAST_BATCH = 10;

/// What followed one forced draw.
struct Look
{
    /// What the draw did to one measure.
    struct Effect
    {
        double peak;      //!< The highest progress
        int64_t peakAt;   //!< Ticks until the peak
        int64_t hitAt;    //!< Ticks until the last hit
        bool hit;         //!< Whether anything was counted above the goal
        bool drains;      //!< Whether a batch that the event has sent still keeps the progress high
        LastingRise rise; //!< Whether the progress was high for longer than chance explains
        double surge; //!< The highest OrdinaryBlocks::SurgeOf(), without the event's own packets
        int64_t riseUntil;     //!< Ticks until the end of the rise or the surge
        ForcedAmounts counted; //!< What the whole look counted
    };

    /// What the draw did to the simulation.
    struct Course
    {
        bool ran;             //!< Whether the program got through it
        bool cut;             //!< Whether it was still under way at the limit of events
        std::size_t draws;    //!< Uniforms that the event drew from the class
        std::size_t allDraws; //!< Uniforms that it drew from any class
        bool together; //!< Whether an event with a forced draw drew from several of its streams
        /// Ticks until the last events that the forced one scheduled, descending
        std::array<int64_t, 8> timers;
        double waits;   //!< The sum of the ticks until the exponential waits end
        uint64_t hash;  //!< Of the times and the progress in the time that is always watched
        double packets; //!< The packets that the event itself offered
        uint64_t made;  //!< The packets that it made, wherever they go
        double events;  //!< The events after the forced one
        int64_t ticks;  //!< The time that those events took
    };

    Course course;               //!< See Course
    std::vector<Effect> effects; //!< For each plan
};

/// Forces one draw of the next event, watches what follows, and returns to the present state.
class Looker
{
  public:
    /// How long to watch.
    struct Patience
    {
        int64_t least; //!< Ticks to watch in any case
        int64_t delay; //!< Ticks before those begin, such as until a timer
        /// Whether the next draws of all other streams of the class are forced too
        bool wholeClass;
        bool whileHigh;   //!< Whether to go on while the blocks' means are high
        bool whileRaised; //!< Whether to go on while they are high from the first on
    };

    /**
     * @param task the plans
     * @param parts take the counts
     * @param trajectory the simulation
     * @param watch of all streams
     * @param blocks of each plan
     */
    Looker(const ScreenRun& task,
           ScreenPart* parts,
           Trajectory& trajectory,
           DrawWatch& watch,
           const OrdinaryBlocks* blocks);

    /**
     * @param checkpoints keep the present state
     * @param order the draw
     * @param seed of all later draws, so that two looks differ only by the forced one
     * @param patience how long to watch
     * @return what followed
     */
    Look Take(Checkpoints& checkpoints,
              const DrawWatch::Order& order,
              uint64_t seed,
              const Patience& patience) const;

  private:
    /// The work of Take(), in a trial. @copydetails Take
    void Run(const DrawWatch::Order& order, uint64_t seed, const Patience& patience) const;

    /**
     * End an event that may have had a forced draw.
     * @param key of a class of streams
     * @return the uniforms that the event drew from that class, and from all
     */
    std::pair<std::size_t, std::size_t> TakeDraws(uint64_t key) const;

    /// Watch the events after the forced one. @param key of its class @param patience how long
    void Follow(uint64_t key, const Patience& patience) const;

    /**
     * Enter a block in the effect on a measure.
     * @param index of its plan
     * @param block what it has shown
     * @param patience how long to watch
     * @return whether to go on for that measure
     */
    bool TakeBlock(std::size_t index,
                   const BlockWatch::Summary& block,
                   const Patience& patience) const;

    /// Move what the measures have counted to the effects.
    void TakeCounts() const;

    const ScreenRun& m_task;        //!< The plans
    ScreenPart* m_parts;            //!< Take the counts
    Trajectory& m_trajectory;       //!< The simulation
    DrawWatch& m_watch;             //!< Of all streams
    const OrdinaryBlocks* m_blocks; //!< Of each plan
    Shared<Look::Course> m_course;  //!< Of the latest look
    SharedBytes m_memory;           //!< Holds m_effects
    Look::Effect* m_effects;        //!< Of the latest look
};

} // namespace ns3::rare

#endif // FORCED_LOOK_H
