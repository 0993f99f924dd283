// SPDX-License-Identifier: GPL-2.0-only

// How the buffer of a QueueSite is given another size.

#include "queue-site.h"
#include "watched-link.h"

#include "ns3/rare-event-error.h"
#include "ns3/uinteger.h"

namespace ns3::rare
{

namespace
{

/// @return whether a queue disc serves in order, and drops only when it is full
bool
IsFifo(const QueueDisc& disc)
{
    const std::string type = disc.GetInstanceTypeId().GetName();
    return type == "ns3::FifoQueueDisc" || type == "ns3::IsqlQueueDisc";
}

} // namespace

uint32_t
QueueSite::FixedRoom(QueueSizeUnit unit) const
{
    const bool packets = unit == QueueSizeUnit::PACKETS;
    const char* name = packets ? "packets" : "bytes";
    QueueSizeValue limit(QueueSize(QueueSizeUnit::PACKETS, 1));
    // Once it runs, a queue disc may have handed its limit on to its parts.
    if (disc ? !disc->GetAttributeFailSafe("MaxSize", limit) || limit.Get().GetValue() == 0 ||
                   (disc->IsInitialized() && !IsFifo(*disc)) || disc->GetNQueueDiscClasses() > 0
             : queues.size() > 1)
    {
        Refuse("the queue at ",
               this->name,
               " has no single limit to vary; before the simulation runs, give it a queue disc "
               "with a MaxSize and no classes");
    }
    if ((!disc && !queues.empty() ? queues[0]->GetMaxSize() : limit.Get()).GetUnit() != unit)
    {
        Refuse("the queue at ",
               this->name,
               " is not limited in ",
               name,
               "; give buffer sizes in the unit of its own limit");
    }
    uint32_t room = packets && (hasWire || (server && disc)) ? 1 : 0;
    for (const auto& queue : queues)
    {
        if (disc && packets && queue->GetMaxSize().GetUnit() != unit)
        {
            Refuse("the device queue at ",
                   this->name,
                   " is limited in bytes and its queue disc in packets; use one unit for both");
        }
        room += disc && packets ? queue->GetMaxSize().GetValue() : 0;
    }
    return room;
}

bool
QueueSite::Resize(QueueSize size) const
{
    const QueueSize own(size.GetUnit(), size.GetValue() - FixedRoom(size.GetUnit()));
    if (disc ? disc->GetCurrentSize() > own : !queues.empty() && queues[0]->GetCurrentSize() > own)
    {
        return false;
    }
    if (disc || !queues.empty())
    {
        (disc ? static_cast<Object&>(*disc) : *queues[0])
            .SetAttribute("MaxSize", QueueSizeValue(own));
    }
    else
    {
        const UintegerValue packets(own.GetValue());
        policer  ? policer->SetAttribute("Limit", packets)
        : server ? server->SetAttribute("Capacity", packets)
                 : slotted->SetAttribute("BufferSize", packets);
    }
    return true;
}

bool
QueueSite::IsDropTail() const
{
    return (!disc || IsFifo(*disc)) &&
           (server || (slotted && slotted->GetNBuffers() == 1) || WatchedLink(device).ownsMedium);
}

} // namespace ns3::rare
