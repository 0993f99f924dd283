// SPDX-License-Identifier: GPL-2.0-only

#ifndef NS3_INTERNALS_H
#define NS3_INTERNALS_H

// All that the module takes from ns-3's private members. An explicit instantiation may name one,
// and a release that renames it fails to compile here.

#include "ns3/onoff-application.h"
#include "ns3/random-variable-stream.h"
#include "ns3/rng-stream.h"

#include <algorithm>
#include <optional>

namespace ns3
{
class ArpCache;
class QueueDisc;
class QueueDiscItem;
class SimpleNetDevice;
} // namespace ns3

namespace ns3::rare
{

/**
 * End ns-3's tracking of Time objects, as the first Simulator::Run() does. That frees memory all
 * over the heap, which a caller had better do once than each of its workers.
 */
void FixTimeResolution();

/// @param stream any @return its generator
RngStream& GeneratorOf(RandomVariableStream& stream);

/**
 * Give a stream a copy of its generator, in newly allocated memory.
 * @param stream any
 * @return the old generator, which the caller is to delete
 */
RngStream* RelocateGenerator(RandomVariableStream& stream);

/// @param generator any @return the six words of MRG32k3a, which are all that it holds
inline double*
StateOf(RngStream& generator)
{
    static_assert(std::is_standard_layout_v<RngStream> && sizeof(RngStream) == 6 * sizeof(double));
    return reinterpret_cast<double*>(&generator);
}

/// @param one a generator @param other another @return whether they will give the same numbers
inline bool
SameState(const RngStream& one, const RngStream& other)
{
    const double* state = StateOf(const_cast<RngStream&>(one));
    return std::equal(state, state + 6, StateOf(const_cast<RngStream&>(other)));
}

/// @param application any @return the timer that ends its present period
EventId& SwitchEventOf(OnOffApplication& application);

/// @param application any @return the timer of its next packet
EventId& SendEventOf(OnOffApplication& application);

/// @param application any @return the variable of its bursts
Ptr<RandomVariableStream> OnTimeOf(OnOffApplication& application);

/// @param application any @return the variable of its silences
Ptr<RandomVariableStream> OffTimeOf(OnOffApplication& application);

/// @param device any @return the timer that ends its present transmission
const EventId& FinishEventOf(const SimpleNetDevice& device);

/// @param disc any @return the item that it has dequeued, and keeps for a stopped device; or null
const QueueDiscItem* RequeuedBy(const QueueDisc& disc);

/// @param disc any @return the item that it has taken from its queue only to peek; or null
const QueueDiscItem* PeekedBy(const QueueDisc& disc);

/// @param disc any @return whether its MaxSize limits several internal queues or classes together
bool HasJointLimit(const QueueDisc& disc);

/// @param cache any @return when the oldest of its living entries was confirmed, if it has any
std::optional<Time> OldestEntryOf(ArpCache& cache);

/// @return all objects that were given to Names::Add(); none if ns-3 hides its table of them
std::vector<Ptr<Object>> NamedObjects();

} // namespace ns3::rare

#endif // NS3_INTERNALS_H
