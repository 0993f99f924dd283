// SPDX-License-Identifier: GPL-2.0-only

#ifndef RANDOM_STREAMS_H
#define RANDOM_STREAMS_H

#include "ns3/random-variable-stream.h"

#include <functional>

namespace ns3::rare
{

/**
 * Give every random stream of the process a new state, and so too those that are made from now
 * on. The result depends only on the seed and on the order in which the streams were made.
 * @param seed any number
 */
void ReseedStreams(uint64_t seed);

/// @param seed as for ReseedStreams(), but a normal variate that a stream has cached is kept
void ReseedGenerators(uint64_t seed);

/// @param seed gives their states to the streams that are made from now on, and ends any PinRun()
void SeedNewStreams(uint64_t seed);

/**
 * Reseed the streams for a network that is about to be built. Until the next ReseedStreams(),
 * RngRun has a value that follows from the seed, whatever the program sets it to.
 * @param seed any number
 */
void PinRun(uint64_t seed);

/// Put the generators side by side in memory, so that a reseeding writes to few pages.
void GatherGenerators();

/// @return the streams that are in use, oldest first
std::vector<Ptr<RandomVariableStream>> ListStreams();

/// @return the streams that still exist, each after the number of those that were made before it
std::vector<std::pair<uint32_t, RandomVariableStream*>> NumberedStreams();

/// @return how many streams the process has made
uint32_t StreamsMade();

/**
 * Hear of each stream that is in use, and of each that is made from now on; in a worker.
 * @param follower gets the stream and the key of its class, which its type and the calls that made
 *        it give
 * @param keys the classes that it follows. There is room for one follower with keys, and for one
 *        without, which gets all other classes. A new one takes the place of the old.
 */
void FollowStreams(const std::function<void(Ptr<RandomVariableStream>, uint64_t)>& follower,
                   const std::vector<uint64_t>& keys = {});

/// @return what is called, if it is set, after each draw of a TiltableRandomVariable
std::function<void()>& AfterTiltableDraw();

/// @param stream any @return whether it makes normal variates by the polar method
bool IsPolar(const RandomVariableStream& stream);

constexpr uint64_t MOST_COUNTED_DRAWS = 1000000; //!< Counting replays them, which takes time

/**
 * @param forgottenToo whether those before ForgetDraws() count
 * @return the uniforms that the program has drawn so far, up to MOST_COUNTED_DRAWS
 */
uint64_t CountDraws(bool forgottenToo);

/// Begin a new set-up. Simulator::Destroy() does so too, after a simulation that has run.
void ForgetDraws();

/// Note the state of every stream, in a worker.
void MarkStreams();

/// @return whether a stream was drawn from since MarkStreams(), with those made since
bool DrewSinceMark();

} // namespace ns3::rare

#endif // RANDOM_STREAMS_H
