// SPDX-License-Identifier: GPL-2.0-only

#ifndef RANDOM_STREAMS_H
#define RANDOM_STREAMS_H

#include "ns3/random-variable-stream.h"

namespace ns3::rare
{

/**
 * Give every random stream of the process a new state, and so too those that are made from now
 * on. The result depends only on the seed and on the order in which the streams were made.
 * @param seed any number
 */
void ReseedStreams(uint64_t seed);

/**
 * Reseed the streams for a network that is about to be built. Until the next ReseedStreams(),
 * RngRun has a value that follows from the seed, whatever the program sets it to.
 * @param seed any number
 */
void PinRun(uint64_t seed);

/// @return the streams that are in use, oldest first
std::vector<Ptr<RandomVariableStream>> ListStreams();

constexpr uint64_t MOST_COUNTED_DRAWS = 1000000; //!< Counting replays them, which takes time

/**
 * @param forgottenToo whether those before ForgetDraws() count
 * @return the uniforms that the program has drawn so far, up to MOST_COUNTED_DRAWS
 */
uint64_t CountDraws(bool forgottenToo);

/// Begin a new set-up. Simulator::Destroy() does so too, after a simulation that has run.
void ForgetDraws();

/// Which streams were drawn from.
struct StreamUse
{
    bool any;        //!< Whether any was
    bool heavyTails; //!< Whether a stock one with a heavy tail was
};

/// Note the state of every stream, in a worker.
void MarkStreams();

/// @return which streams were drawn from since MarkStreams(), with those made since
StreamUse UseSinceMark();

} // namespace ns3::rare

#endif // RANDOM_STREAMS_H
