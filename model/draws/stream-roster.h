// SPDX-License-Identifier: GPL-2.0-only

#ifndef STREAM_ROSTER_H
#define STREAM_ROSTER_H

#include "draw-band.h"

#include "ns3/random-variable-stream.h"

#include <map>

namespace ns3::rare
{

/**
 * The streams of a worker, by class. It tells which of them were drawn from, with no replay.
 *
 * It is part of the simulation's state, and leaves out the classes that a DrawWatch has named
 * before it. Make it with new and never destroy it.
 */
class StreamRoster
{
  public:
    /// A stream.
    struct Member
    {
        /// @return its generator
        RngStream& Generator() const;

        /// @return whether it was drawn from since Note()
        bool HasMoved() const;

        /// @return whether it has given exactly one output since Note()
        bool HasMovedOnce() const;

        /// Remember the state of its generator.
        void Note();

        Ptr<RandomVariableStream> stream; //!< The stream
        uint32_t ordinal;                 //!< How many of its class were made before it
        double noted{0};                  //!< The latest word of the generator's second component
        uint64_t next{0};                 //!< Its next output, where TiltedDraws has looked
    };

    /// The streams of one type that one place of the program has made.
    struct Class
    {
        /// @param ordinal any @return the member that has it; null if that is gone
        Member* Find(uint32_t ordinal);

        std::vector<Member> members; //!< Oldest first
        uint32_t made{0};            //!< With those that are gone
        std::size_t nextPurge{0};    //!< The size at which abandoned members are dropped
        bool polar{false};           //!< Whether they use the polar method
    };

    StreamRoster();

    /// Remember the state of every generator, as after a reseeding.
    void NoteAll();

    std::map<uint64_t, Class> classes; //!< By their keys; see FollowStreams()
};

/**
 * @param output of a generator
 * @param mirrored whether the uniform is taken from 1
 * @return the exponential variate of mean 1 that inversion makes of it
 */
double ExponentialOf(uint64_t output, bool mirrored);

/// @param variate any @param mirrored as for ExponentialOf() @return the uniform that gives it
double UniformFor(double variate, bool mirrored);

/// @param variate any @param mirrored as for ExponentialOf() @return the output that gives about it
Outputs OutputFor(double variate, bool mirrored);

} // namespace ns3::rare

#endif // STREAM_ROSTER_H
