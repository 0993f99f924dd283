// SPDX-License-Identifier: GPL-2.0-only

#include "queue-adapter.h"

#include "wired-adapter.h"

#include "ns3/rare-event-error.h"

#include <algorithm>

namespace ns3::rare
{
namespace
{

/// @return the finders of all kinds
std::vector<void (*)(QueueList&)>&
Finders()
{
    static std::vector<void (*)(QueueList&)> finders;
    return finders;
}

} // namespace

QueueKind::QueueKind(void (*find)(QueueList&))
{
    Finders().push_back(find);
}

QueueList
QueueAdapter::All()
{
    QueueList all;
    for (const auto find : Finders())
    {
        find(all);
    }
    std::stable_sort(all.begin(), all.end(), [](const QueuePtr& one, const QueuePtr& other) {
        return one->order < other->order;
    });
    AddNamedQueues(all);
    return all;
}

QueuePtr
QueueAdapter::Of(Ptr<Object> part, const QueueList& all)
{
    NS_ASSERT(part);
    for (const QueuePtr& queue : all)
    {
        if (queue->Has(part))
        {
            return queue;
        }
    }
    if (const auto queue = DynamicCast<Queue<Packet>>(part))
    {
        return AdaptBare(queue);
    }
    const std::string type = part->GetInstanceTypeId().GetName();
    const auto disc = DynamicCast<QueueDisc>(part);
    if (!disc)
    {
        Refuse("the ",
               type,
               " to measure has no queue in this simulation; give a queue disc, a device, a "
               "Queue<Packet> or a BareServer");
    }
    return DiscAdapter::Alone(disc, type);
}

double
QueueAdapter::Fullness() const
{
    const auto capacity = Capacity();
    return capacity ? Packets() / static_cast<double>(*capacity) : 0;
}

std::string
QueueAdapter::Room() const
{
    const auto capacity = Capacity();
    return capacity ? Text(*capacity, " packets") : "any number of packets";
}

uint32_t
QueueAdapter::FixedRoom(QueueSizeUnit /* unit */) const
{
    Refuse("the queue at ",
           name,
           " has no single limit to vary; before the simulation runs, give it a queue disc with a "
           "MaxSize and no classes");
}

bool
QueueAdapter::Resize(QueueSize /* size */) const
{
    return false;
}

void
QueueAdapter::Shrink() const
{
    Resize({QueueSizeUnit::PACKETS, FixedRoom(QueueSizeUnit::PACKETS) + 1});
}

bool
QueueAdapter::Has(Ptr<Object> object) const
{
    const auto parts = Parts();
    return std::find(parts.begin(), parts.end(), object) != parts.end();
}

double
QueueAdapter::SecondsPerCell() const
{
    return slots ? slots->length.GetSeconds() / slots->cells : 0;
}

void
QueueAdapter::RequireUnit(QueueSizeUnit own, QueueSizeUnit given) const
{
    if (own != given)
    {
        Refuse("the queue at ",
               name,
               " is not limited in ",
               given == QueueSizeUnit::PACKETS ? "packets" : "bytes",
               "; give buffer sizes in the unit of its own limit");
    }
}

} // namespace ns3::rare
