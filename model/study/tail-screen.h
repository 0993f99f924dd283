// SPDX-License-Identifier: GPL-2.0-only

#ifndef TAIL_SCREEN_H
#define TAIL_SCREEN_H

#include "forced-look.h"

namespace ns3::rare
{

/// One tail of one draw of the next event, and what is known to screen it.
struct TailToScreen
{
    static constexpr int64_t MOST_BLOCKS = 5; //!< Of a look at a tail that seems to be ignored

    const ScreenRun& task;        //!< The plans
    const Looker& looker;         //!< Takes the looks
    Checkpoints& checkpoints;     //!< Keep the present state
    const OrdinaryBlocks* blocks; //!< Of each plan
    DrawWatch::Order draw;        //!< Which one it is, without its outputs
    DrawBand::End end;            //!< Which tail
    bool negative;                //!< See DrawBand::At()
    std::size_t firstDepth;       //!< Ordinary runs meet the bands before it by themselves
    int64_t longestWait;          //!< Ticks after which a timer may act on what the draw has done
    int64_t round; //!< Ticks in which most of the class draws, if this site is to try all; or 0
    uint64_t seed; //!< Of what follows the draw
};

/// A band that matters to a measure, without its class and name.
struct TailFinding
{
    std::size_t measure; //!< The index of its plan
    ScreenedBand band;   //!< What was found
};

/**
 * Compare draws far out in a tail with moderate ones. Each pair has the same later draws, so that
 * a draw which the program ignores changes nothing at all.
 * @param tail what to screen
 * @return the bands that matter
 */
std::vector<TailFinding> ScreenTail(const TailToScreen& tail);

} // namespace ns3::rare

#endif // TAIL_SCREEN_H
