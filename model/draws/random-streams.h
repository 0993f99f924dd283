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

/// Move the states of all streams side by side, so that reseeding them writes to few pages.
void GatherStreamStates();

/// @return the streams that are in use, oldest first
std::vector<Ptr<RandomVariableStream>> ListStreams();

/// @return whether the script has drawn a random number already, as for a start time
bool AnyStreamWasDrawnFrom();

/// A stream whose law has a heavy tail.
struct HeavyStream
{
    Ptr<RandomVariableStream> stream; //!< The stream
    double state;                     //!< Part of its state, which every draw changes

    /// @return whether it was drawn from since it was listed
    bool WasUsed() const;
};

/// @return the streams of stock types that have such a law
std::vector<HeavyStream> ListHeavyStreams();

} // namespace ns3::rare

#endif // RANDOM_STREAMS_H
