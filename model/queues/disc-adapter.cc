// SPDX-License-Identifier: GPL-2.0-only

#include "disc-adapter.h"

#include "counted-adapter.h"
#include "disc-contents.h"
#include "queue-watch.h"

#include "ns3/dynamic-queue-limits.h"
#include "ns3/fifo-queue-disc.h"
#include "ns3/leaky-bucket-queue-disc.h"
#include "ns3/rare-event-error.h"
#include "ns3/uinteger.h"

namespace ns3::rare
{
namespace
{

using ItemPtr = Ptr<const QueueDiscItem>;

/**
 * The packets of one size that DynamicQueueLimits lets into a device queue. It raises its limit
 * while the queue runs dry within two dequeues, which ends at the bytes of two packets, and it
 * stops the queue only when one more has gone over the limit.
 */
constexpr uint32_t BQL_PLACES = 3;

/// @return whether byte queue limits are ns-3's own, with bounds that leave them free to adapt
bool
AdaptsFreely(const QueueLimits& limits)
{
    UintegerValue least;
    UintegerValue most;
    constexpr uint32_t TWO_PACKETS = 2 * 65536; // Of any size
    return dynamic_cast<const DynamicQueueLimits*>(&limits) &&
           limits.GetAttributeFailSafe("MinLimit", least) && least.Get() == 0 &&
           limits.GetAttributeFailSafe("MaxLimit", most) && most.Get() >= TWO_PACKETS;
}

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

const Ptr<QueueDisc>&
DiscAdapter::Disc() const
{
    if (layer)
    {
        disc = layer->GetRootQueueDiscOnDevice(device);
    }
    return disc;
}

Ptr<QueueDisc>
DiscAdapter::Buffering() const
{
    const bool passesAll = device && !control && !queues.empty() && DiscIsFifo();
    return passesAll ? nullptr : Disc();
}

bool
DiscAdapter::Requeues() const
{
    // A disc asks a device with one queue before it dequeues.
    return seesDevice && control && control->GetNTxQueues() > 1 && Disc();
}

Ptr<QueueLimits>
DiscAdapter::ByteLimitsOf(std::size_t queue) const
{
    return control && queue < control->GetNTxQueues() ? control->GetTxQueue(queue)->GetQueueLimits()
                                                      : nullptr;
}

bool
DiscAdapter::RoomVaries() const
{
    for (std::size_t i = 0; i < queues.size(); ++i)
    {
        if (ByteLimitsOf(i))
        {
            return true;
        }
    }
    return false;
}

uint32_t
DiscAdapter::PlacesOf(std::size_t queue) const
{
    const auto limits = ByteLimitsOf(queue);
    if (limits && !AdaptsFreely(*limits))
    {
        Refuse("the byte queue limits at ",
               name,
               " have bounds or rules of their own, so the packets in the device queue are not "
               "known; limit the queue disc in bytes, and give buffer sizes in bytes");
    }
    const QueueSize size = queues[queue]->GetMaxSize();
    if (size.GetUnit() != QueueSizeUnit::PACKETS)
    {
        Refuse("the device queue at ",
               name,
               " is limited in bytes and its queue disc in packets; use one unit for both");
    }
    return limits ? std::min(size.GetValue(), BQL_PLACES) : size.GetValue();
}

std::vector<Ptr<Object>>
DiscAdapter::Parts() const
{
    std::vector<Ptr<Object>> parts{server, device, Disc()};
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
    uint32_t packets = Disc() ? disc->GetNPackets() : 0;
    if (Requeues())
    {
        ForEachRequeued(*disc, [&](const QueueDiscItem& /* item */) { ++packets; });
    }
    for (const auto& queue : queues)
    {
        packets += queue->GetNPackets();
    }
    return packets;
}

uint32_t
DiscAdapter::Bytes() const
{
    uint32_t bytes = Disc() ? disc->GetNBytes() + headerBytes * disc->GetNPackets() : 0;
    if (Requeues())
    {
        ForEachRequeued(*disc,
                        [&](const QueueDiscItem& item) { bytes += item.GetSize() + headerBytes; });
    }
    for (const auto& queue : queues)
    {
        bytes += queue->GetNBytes();
    }
    return bytes;
}

std::optional<uint32_t>
DiscAdapter::Capacity() const
{
    if (RoomVaries())
    {
        return std::nullopt;
    }
    std::vector<std::optional<QueueSize>> limits;
    if (Buffering())
    {
        limits.push_back(LimitOf(*disc));
    }
    for (const auto& queue : queues)
    {
        limits.emplace_back(queue->GetMaxSize());
    }
    uint64_t total = (inService ? 1 : 0) + (Requeues() ? 1 : 0);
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

double
DiscAdapter::Fullness() const
{
    const uint32_t packets = Packets();
    if (packets == 0 || (!Disc() && queues.empty()))
    {
        return packets == 0 ? 0 : QueueAdapter::Fullness();
    }
    const double size = std::max(Bytes() / static_cast<double>(packets), 1.0);
    const double sizeAbove = std::max(size - headerBytes, 1.0);
    // Below mq, each of the device's queues has a class to itself.
    const bool paired = disc && disc->GetWakeMode() == QueueDisc::WAKE_CHILD &&
                        disc->GetNQueueDiscClasses() == queues.size();
    BufferFill above = disc && !paired ? BufferFill::Of(*disc, sizeAbove) : BufferFill{0, 0};
    double fullness = control && !queues.empty() ? 0 : above.Share();
    for (std::size_t i = 0; i < queues.size(); ++i)
    {
        const QueueBase& queue = *queues[i];
        auto fill =
            BufferFill::Of(queue.GetMaxSize(), queue.GetNPackets(), queue.GetNBytes(), size);
        if (control)
        {
            // Flow control makes one buffer of the two, unless the disc holds back by itself.
            above = paired ? BufferFill::Of(*disc->GetQueueDiscClass(i)->GetQueueDisc(), sizeAbove)
                           : above;
            if (i < control->GetNTxQueues() && control->GetTxQueue(i)->IsStopped())
            {
                fill.room = 0;
            }
            else if (const auto limits = ByteLimitsOf(i))
            {
                fill.room = std::min(fill.room, std::floor(limits->Available() / size) + 1);
            }
            fill = {fill.held + above.held, fill.room + above.room};
        }
        fullness = std::max({fullness, fill.Share(), above.Share()});
    }
    return fullness;
}

std::string
DiscAdapter::Room() const
{
    std::string parts;
    const auto add = [&](const std::string& part) { parts += (parts.empty() ? "" : ", ") + part; };
    if (Buffering())
    {
        const auto limit = LimitOf(*disc);
        add(Text(limit ? Text(*limit, " in ") : "what fits in ",
                 "the ",
                 disc->GetInstanceTypeId().GetName().substr(5)));
    }
    if (Requeues())
    {
        add(disc->GetWakeMode() == QueueDisc::WAKE_CHILD ? "one requeued packet in each class"
                                                         : "one requeued packet");
    }
    std::string limits;
    for (const auto& queue : queues)
    {
        limits += Text(limits.empty() ? "" : " + ", queue->GetMaxSize());
    }
    if (!limits.empty())
    {
        add(Text(RoomVaries() ? "what byte queue limits admit of the " : "",
                 limits,
                 !device             ? " in the queue"
                 : queues.size() > 1 ? " in the device's queues"
                                     : " in the device queue"));
    }
    if (inService)
    {
        add(Text("one packet ", inService));
    }
    const auto capacity = Capacity();
    return capacity ? Text(*capacity, " packets (", parts, ")") : parts;
}

std::string
DiscAdapter::Caveat() const
{
    const auto limits = queues.empty() ? nullptr : ByteLimitsOf(0);
    if (limits && AdaptsFreely(*limits))
    {
        return Text("Its byte queue limits settle at ",
                    BQL_PLACES,
                    " packets of one size, and a buffer size in packets counts no more than those "
                    "for the device queue. Packets of mixed sizes may find more places there.");
    }
    return Disc() && !Buffering()
               ? "Its device has no flow control, so no packet waits in the queue disc."
               : "";
}

bool
DiscAdapter::DiscIsFifo() const
{
    static const TypeId fifo = FifoQueueDisc::GetTypeId();
    static const TypeId isql = TypeId::LookupByName("ns3::IsqlQueueDisc");
    return !Disc() || disc->GetInstanceTypeId() == fifo || disc->GetInstanceTypeId() == isql;
}

uint32_t
DiscAdapter::FixedRoom(QueueSizeUnit unit) const
{
    // Once it runs, a queue disc may have handed its limit on to its parts.
    const auto top = Buffering();
    const auto limit = top                  ? LimitOf(*top)
                       : queues.size() == 1 ? std::optional(queues[0]->GetMaxSize())
                                            : std::nullopt;
    if (!limit || (top ? top->IsInitialized() && !DiscIsFifo() : RoomVaries()))
    {
        return QueueAdapter::FixedRoom(unit);
    }
    RequireUnit(limit->GetUnit(), unit);
    if (unit == QueueSizeUnit::BYTES)
    {
        return 0;
    }
    uint32_t room = (inService ? 1 : 0) + (Requeues() ? 1 : 0);
    for (std::size_t i = 0; top && i < queues.size(); ++i)
    {
        room += PlacesOf(i);
    }
    return room;
}

bool
DiscAdapter::Resize(QueueSize size) const
{
    const QueueSize own(size.GetUnit(), size.GetValue() - FixedRoom(size.GetUnit()));
    const auto top = Buffering();
    if ((top ? top->GetCurrentSize() : queues[0]->GetCurrentSize()) > own)
    {
        return false;
    }
    (top ? static_cast<Object&>(*top) : *queues[0]).SetAttribute("MaxSize", QueueSizeValue(own));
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

} // namespace ns3::rare
