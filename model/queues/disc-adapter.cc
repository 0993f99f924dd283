// SPDX-License-Identifier: GPL-2.0-only

#include "disc-adapter.h"

#include "queue-watch.h"

#include "ns3/leaky-bucket-queue-disc.h"
#include "ns3/rare-event-error.h"
#include "ns3/uinteger.h"

namespace ns3::rare
{
namespace
{

using ItemPtr = Ptr<const QueueDiscItem>;

/// @return the packet of an item, which keeps it alive
QueuePacket
InDisc(const ItemPtr& item)
{
    return {*item->GetPacket(), PeekPointer(item), -1};
}

/// @return the limit of a queue disc, if it has one
std::optional<QueueSize>
LimitOf(const QueueDisc& disc)
{
    // A disc with children may leave the limit to them, whatever its own attribute says.
    QueueSizeValue limit;
    return disc.GetNQueueDiscClasses() == 0 && disc.GetAttributeFailSafe("MaxSize", limit) &&
                   limit.Get().GetValue() > 0
               ? std::optional(limit.Get())
               : std::nullopt;
}

/// Refuse buffer sizes unless they are in the unit of a queue's limit.
void
RequireUnit(const QueueAdapter& queue, QueueSizeUnit own, QueueSizeUnit given)
{
    if (own != given)
    {
        Refuse("the queue at ",
               queue.name,
               " is not limited in ",
               given == QueueSizeUnit::PACKETS ? "packets" : "bytes",
               "; give buffer sizes in the unit of its own limit");
    }
}

/// The counter of a leaky bucket.
class PolicerAdapter : public CountedAdapter
{
  public:
    PolicerAdapter(Ptr<LeakyBucketQueueDisc> policer, const std::string& called)
        : CountedAdapter(policer, "Limit"),
          m_policer(policer)
    {
        name = called;
        holdsPackets = false;
    }

    void Connect(QueueWatch& watch) const override
    {
        OnTrace<ItemPtr, bool>(*m_policer, "Police", [&watch](ItemPtr item, bool conforms) {
            watch.Arrive(InDisc(item), conforms ? nullptr : LeakyBucketQueueDisc::VIOLATION);
        });
        OnTrace<>(*m_policer, "Leak", [&watch, token = Create<Packet>()] { watch.Leave(*token); });
    }

    uint32_t Packets() const override
    {
        return m_policer->GetCounter();
    }

    uint32_t Bytes() const override
    {
        return 0;
    }

  private:
    Ptr<LeakyBucketQueueDisc> m_policer; //!< The bucket
};

} // namespace

QueuePtr
DiscAdapter::Alone(Ptr<QueueDisc> disc, const std::string& name)
{
    if (const auto policer = DynamicCast<LeakyBucketQueueDisc>(disc))
    {
        return std::make_shared<PolicerAdapter>(policer, name);
    }
    const auto queue = std::make_shared<DiscAdapter>();
    queue->name = name;
    queue->disc = disc;
    return queue;
}

void
DiscAdapter::List(const std::shared_ptr<DiscAdapter>& queue,
                  const std::string& discPath,
                  QueueList& list)
{
    if (const auto policer = DynamicCast<LeakyBucketQueueDisc>(queue->disc))
    {
        const auto counter =
            std::make_shared<PolicerAdapter>(policer, "the leaky bucket of " + queue->name);
        counter->path = discPath;
        counter->order = queue->order;
        list.push_back(counter);
    }
    list.push_back(queue);
    for (std::size_t i = 0; queue->disc && i < queue->disc->GetNQueueDiscClasses(); ++i)
    {
        const auto child = std::make_shared<DiscAdapter>();
        child->name = Text(queue->name, ", class ", i);
        child->path = Text(discPath, "/QueueDiscClassList/", i, "/QueueDisc");
        child->order = queue->order;
        child->isClass = true;
        child->disc = queue->disc->GetQueueDiscClass(i)->GetQueueDisc();
        List(child, child->path, list);
    }
}

std::vector<Ptr<Object>>
DiscAdapter::Parts() const
{
    std::vector<Ptr<Object>> parts{server, device, disc};
    parts.erase(std::remove(parts.begin(), parts.end(), Ptr<Object>()), parts.end());
    parts.insert(parts.end(), queues.begin(), queues.end());
    return parts;
}

void
DiscAdapter::ConnectDisc(QueueWatch& watch) const
{
    OnTrace<ItemPtr>(*disc, "Enqueue", [&watch](ItemPtr item) {
        watch.Arrive(InDisc(item), nullptr);
    });
    OnTrace<ItemPtr, const char*>(
        *disc,
        "DropBeforeEnqueue",
        [&watch](ItemPtr item, const char* why) { watch.Arrive(InDisc(item), why); });
    OnTrace<ItemPtr, const char*>(
        *disc,
        "DropAfterDequeue",
        [&watch](ItemPtr item, const char* why) { watch.Discard(InDisc(item), why); });
}

void
DiscAdapter::Connect(QueueWatch& watch) const
{
    ConnectDisc(watch);
    OnTrace<ItemPtr>(*disc, "Dequeue", [&watch](ItemPtr item) {
        watch.Dequeue(item->GetPacket());
    });
}

uint32_t
DiscAdapter::Packets() const
{
    uint32_t packets = disc ? disc->GetNPackets() : 0;
    for (const auto& queue : queues)
    {
        packets += queue->GetNPackets();
    }
    return packets;
}

uint32_t
DiscAdapter::Bytes() const
{
    uint32_t bytes = disc ? disc->GetNBytes() + headerBytes * disc->GetNPackets() : 0;
    for (const auto& queue : queues)
    {
        bytes += queue->GetNBytes();
    }
    return bytes;
}

std::optional<uint32_t>
DiscAdapter::Capacity() const
{
    std::vector<std::optional<QueueSize>> limits;
    if (disc)
    {
        limits.push_back(LimitOf(*disc));
    }
    for (const auto& queue : queues)
    {
        limits.emplace_back(queue->GetMaxSize());
    }
    uint64_t total = inService ? 1 : 0;
    for (const auto& limit : limits)
    {
        if (!limit || limit->GetUnit() != QueueSizeUnit::PACKETS)
        {
            return std::nullopt;
        }
        total += limit->GetValue();
    }
    return static_cast<uint32_t>(std::min<uint64_t>(total, UINT32_MAX));
}

std::string
DiscAdapter::Room() const
{
    std::string parts;
    const auto add = [&](const std::string& part) { parts += (parts.empty() ? "" : ", ") + part; };
    if (disc)
    {
        const auto limit = LimitOf(*disc);
        add(Text(limit ? Text(*limit, " in ") : "what fits in ",
                 "the ",
                 disc->GetInstanceTypeId().GetName().substr(5)));
    }
    std::string limits;
    for (const auto& queue : queues)
    {
        limits += Text(limits.empty() ? "" : " + ", queue->GetMaxSize());
    }
    if (!limits.empty())
    {
        add(limits + (queues.size() > 1 ? " in the device's queues" : " in the device queue"));
    }
    if (inService)
    {
        add(Text("one packet ", inService));
    }
    const auto capacity = Capacity();
    return capacity ? Text(*capacity, " packets (", parts, ")") : parts;
}

bool
DiscAdapter::DiscIsFifo() const
{
    const std::string type = disc ? disc->GetInstanceTypeId().GetName() : "";
    return !disc || type == "ns3::FifoQueueDisc" || type == "ns3::IsqlQueueDisc";
}

uint32_t
DiscAdapter::FixedRoom(QueueSizeUnit unit) const
{
    // Once it runs, a queue disc may have handed its limit on to its parts.
    const auto limit = disc ? LimitOf(*disc) : queues[0]->GetMaxSize();
    if (!limit || (disc ? disc->IsInitialized() && !DiscIsFifo() : queues.size() > 1))
    {
        return QueueAdapter::FixedRoom(unit);
    }
    RequireUnit(*this, limit->GetUnit(), unit);
    if (unit == QueueSizeUnit::BYTES)
    {
        return 0;
    }
    uint32_t room = inService ? 1 : 0;
    for (std::size_t i = 0; disc && i < queues.size(); ++i)
    {
        if (queues[i]->GetMaxSize().GetUnit() != unit)
        {
            Refuse("the device queue at ",
                   name,
                   " is limited in bytes and its queue disc in packets; use one unit for both");
        }
        room += queues[i]->GetMaxSize().GetValue();
    }
    return room;
}

bool
DiscAdapter::Resize(QueueSize size) const
{
    const QueueSize own(size.GetUnit(), size.GetValue() - FixedRoom(size.GetUnit()));
    if ((disc ? disc->GetCurrentSize() : queues[0]->GetCurrentSize()) > own)
    {
        return false;
    }
    (disc ? static_cast<Object&>(*disc) : *queues[0]).SetAttribute("MaxSize", QueueSizeValue(own));
    return true;
}

void
DiscAdapter::Shrink() const
{
    for (const auto& queue : queues)
    {
        queue->SetMaxSize(QueueSize("1p"));
    }
    QueueAdapter::Shrink();
}

CountedAdapter::CountedAdapter(Ptr<Object> object, const char* limit)
    : m_object(object),
      m_limit(limit)
{
}

std::vector<Ptr<Object>>
CountedAdapter::Parts() const
{
    return {m_object};
}

std::optional<uint32_t>
CountedAdapter::Capacity() const
{
    UintegerValue limit;
    m_object->GetAttribute(m_limit, limit);
    const auto total = static_cast<uint32_t>(std::min<uint64_t>(limit.Get() * buffers, UINT32_MAX));
    return total > 0 ? std::optional(total) : std::nullopt;
}

uint32_t
CountedAdapter::FixedRoom(QueueSizeUnit unit) const
{
    RequireUnit(*this, QueueSizeUnit::PACKETS, unit);
    return 0;
}

bool
CountedAdapter::Resize(QueueSize size) const
{
    m_object->SetAttribute(m_limit, UintegerValue(size.GetValue()));
    return true;
}

} // namespace ns3::rare
