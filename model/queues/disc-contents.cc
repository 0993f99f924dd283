// SPDX-License-Identifier: GPL-2.0-only

#include "disc-contents.h"

#include "ns3/queue.h"

namespace ns3::rare
{
namespace
{

/// Reads a queue's container, which Queue shows only to its subclasses.
struct ItemReader : Queue<QueueDiscItem>
{
    /// @return the items of a queue
    static const auto& ItemsOf(const Queue<QueueDiscItem>& queue)
    {
        return (queue.*&ItemReader::GetContainer)();
    }
};

} // namespace

BufferFill
BufferFill::Of(QueueSize limit, uint32_t packets, uint32_t bytes, double packetBytes)
{
    const double size = limit.GetValue();
    const double room = limit.GetUnit() == QueueSizeUnit::PACKETS
                            ? size - packets
                            : std::floor((size - bytes) / packetBytes);
    return {static_cast<double>(packets), std::max(room, 0.0)};
}

BufferFill
BufferFill::Of(const QueueDisc& disc, double packetBytes)
{
    if (HasJointLimit(disc) && disc.GetMaxSize().GetValue() > 0)
    {
        return Of(disc.GetMaxSize(), disc.GetNPackets(), disc.GetNBytes(), packetBytes);
    }
    BufferFill fullest;
    const auto add = [&](const BufferFill& fill) {
        if (std::pair(fill.Share(), -fill.room) > std::pair(fullest.Share(), -fullest.room))
        {
            fullest = fill;
        }
    };
    for (std::size_t i = 0; i < disc.GetNInternalQueues(); ++i)
    {
        const auto queue = disc.GetInternalQueue(i);
        add(Of(queue->GetMaxSize(), queue->GetNPackets(), queue->GetNBytes(), packetBytes));
    }
    for (std::size_t i = 0; i < disc.GetNQueueDiscClasses(); ++i)
    {
        add(Of(*disc.GetQueueDiscClass(i)->GetQueueDisc(), packetBytes));
    }
    return fullest;
}

void
ForEachItem(const QueueDisc& disc, const std::function<void(const QueueDiscItem&)>& visit)
{
    if (const auto* item = PeekedBy(disc))
    {
        visit(*item);
    }
    for (std::size_t i = 0; i < disc.GetNInternalQueues(); ++i)
    {
        for (const auto& item : ItemReader::ItemsOf(*disc.GetInternalQueue(i)))
        {
            visit(*item);
        }
    }
    for (std::size_t i = 0; i < disc.GetNQueueDiscClasses(); ++i)
    {
        ForEachItem(*disc.GetQueueDiscClass(i)->GetQueueDisc(), visit);
    }
}

} // namespace ns3::rare
