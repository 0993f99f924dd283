// SPDX-License-Identifier: GPL-2.0-only

#ifndef DISC_CONTENTS_H
#define DISC_CONTENTS_H

// What a queue disc holds, read without changing it.

#include "ns3/ns3-internals.h"
#include "ns3/queue-disc.h"

#include <cmath>
#include <functional>

namespace ns3::rare
{

/// How full a buffer is.
struct BufferFill
{
    /**
     * @param limit of the buffer
     * @param packets that it holds
     * @param bytes theirs
     * @param packetBytes the size at which free bytes are reckoned as packets
     * @return its fill
     */
    static BufferFill Of(QueueSize limit, uint32_t packets, uint32_t bytes, double packetBytes);

    /**
     * @param disc a queue disc
     * @param packetBytes as above
     * @return the fill of the fullest of its buffers
     */
    static BufferFill Of(const QueueDisc& disc, double packetBytes);

    /// @return the share of it that is taken, from 0 to 1
    double Share() const
    {
        return held > 0 ? held / (held + room) : 0;
    }

    double held{0};        //!< Packets
    double room{INFINITY}; //!< Further packets that fit
};

/**
 * @param disc a queue disc
 * @param visit is called for each item that the disc counts, in its queues and those of its classes
 */
void ForEachItem(const QueueDisc& disc, const std::function<void(const QueueDiscItem&)>& visit);

/**
 * @param root the root queue disc of a device
 * @param visit is called for each item that it no longer counts, but keeps for a stopped device
 */
template <typename Visit>
void
ForEachRequeued(const QueueDisc& root, Visit visit)
{
    // Below mq, each class hands its packets down by itself.
    const bool byClass = root.GetWakeMode() == QueueDisc::WAKE_CHILD;
    for (std::size_t i = 0; i < (byClass ? root.GetNQueueDiscClasses() : 1); ++i)
    {
        if (const auto* item =
                RequeuedBy(byClass ? *root.GetQueueDiscClass(i)->GetQueueDisc() : root))
        {
            visit(*item);
        }
    }
}

} // namespace ns3::rare

#endif // DISC_CONTENTS_H
