// SPDX-License-Identifier: GPL-2.0-only

#ifndef TOKEN_BUCKETS_H
#define TOKEN_BUCKETS_H

#include "queue-adapter.h"

namespace ns3
{
class TbfQueueDisc;
} // namespace ns3

namespace ns3::rare
{

/// The first bucket of a TbfQueueDisc: state that may drift while the queue looks calm.
struct TokenBucket
{
    /// @param queues any @return the buckets of their discs, and of the classes of those
    static std::vector<TokenBucket> In(const QueueList& queues);

    /// @return the share of its tokens that was missing when it last sent a packet
    double Spent() const;

    /// @return the bytes that it holds when it is full
    double Bytes() const;

    /// @return as many packets of the mean size so far; 0 before the first
    double Packets() const;

    /// @return the seconds in which it fills
    double Seconds() const;

    const TbfQueueDisc* disc; //!< Its owner
    QueuePtr queue;           //!< The queue that this is part of
};

/// @param queues any @return whether one of them has a bucket
inline bool
HasTokenBucket(const QueueList& queues)
{
    return !TokenBucket::In(queues).empty();
}

} // namespace ns3::rare

#endif // TOKEN_BUCKETS_H
