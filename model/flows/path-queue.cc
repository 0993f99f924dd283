// SPDX-License-Identifier: GPL-2.0-only

#include "path-queue.h"

#include "ns3/channel.h"
#include "ns3/double.h"
#include "ns3/error-model.h"
#include "ns3/pointer.h"
#include "ns3/watched-link.h"

#include <cmath>

namespace ns3::rare
{
namespace
{

/// @return the object that an attribute points to, or null
Ptr<Object>
Member(const Ptr<Object>& object, const std::string& attribute)
{
    PointerValue value;
    return object && object->GetAttributeFailSafe(attribute, value) ? value.GetObject() : nullptr;
}

/// @return the bytes of a size, with packets of so many
double
BytesOf(QueueSize size, double packetBytes)
{
    return size.GetValue() * (size.GetUnit() == QueueSizeUnit::BYTES ? 1 : packetBytes);
}

/// @return the most packets that one burst of errors takes; infinite if that is not known
double
LongestBurst(const Ptr<Object>& model)
{
    const Ptr<Object> size = Member(model, "BurstSize");
    DoubleValue most(INFINITY);
    if (size && !size->GetAttributeFailSafe("Constant", most))
    {
        size->GetAttributeFailSafe("Max", most);
    }
    return std::max(most.Get(), 1.0);
}

/// @return PathQueue::ChanceOfError() of one model, for packets of so many bytes; 0 unless stock
double
ChanceOf(const Ptr<Object>& model, double bytes, double inARow)
{
    if (const auto rate = DynamicCast<RateErrorModel>(model); rate && rate->IsEnabled())
    {
        const double units = rate->GetUnit() == RateErrorModel::ERROR_UNIT_PACKET ? 1
                             : rate->GetUnit() == RateErrorModel::ERROR_UNIT_BYTE ? bytes
                                                                                  : 8 * bytes;
        return -std::expm1(units * std::log1p(-std::min(rate->GetRate(), 1.0)));
    }
    const auto burst = DynamicCast<BurstErrorModel>(model);
    if (!burst || !burst->IsEnabled())
    {
        return 0;
    }
    const double bursts = std::max(std::ceil(inARow / LongestBurst(burst)), 1.0);
    return std::pow(burst->GetBurstRate(), bursts / inARow);
}

} // namespace

PathQueue::PathQueue(const FlowTracker::Queue& queue)
    : watch(queue.watch),
      m_queue(queue)
{
    if (const WatchedLink link(watch.queue->device); link.ownsMedium && link.rate.GetBitRate() > 0)
    {
        m_ticksPerByte = 8 * Seconds(1).GetDouble() / static_cast<double>(link.rate.GetBitRate());
    }
    for (const Ptr<Object>& part : watch.queue->Parts())
    {
        m_root = m_root ? m_root : DynamicCast<QueueDisc>(part);
        if (const auto below = DynamicCast<QueueBase>(part))
        {
            m_below =
                below->GetMaxSize().GetValue() > m_below.GetValue() ? below->GetMaxSize() : m_below;
            if (TimeValue delay; below->GetAttributeFailSafe("MaxDelay", delay))
            {
                lifetime = std::min(lifetime, delay.Get().GetDouble());
            }
        }
    }
}

PathQueue::Leaf
PathQueue::LeafOf(Ptr<QueueDisc> disc) const
{
    QueueSizeValue size;
    const double full = disc->GetAttributeFailSafe("MaxSize", size) && size.Get().GetValue() > 0
                            ? BytesOf(size.Get(), m_packetBytes)
                            : INFINITY;
    // RED drops from a backlog on, and CoDel, Cobalt and PIE from a delay.
    double limit = full;
    if (DoubleValue least; disc->GetAttributeFailSafe("MinTh", least) && least.Get() > 0)
    {
        limit = least.Get() * BytesOf({size.Get().GetUnit(), 1}, m_packetBytes);
    }
    for (const char* name : {"Target", "QueueDelayReference"})
    {
        if (TimeValue target; disc->GetAttributeFailSafe(name, target) && TicksPerByte() > 0)
        {
            limit = std::max(target.Get().GetDouble() / TicksPerByte(), m_packetBytes);
        }
    }
    return {disc, std::min(limit, full), limit < full};
}

void
PathQueue::LookForClasses(QueueDisc& disc)
{
    for (std::size_t& known = m_classes[&disc]; known < disc.GetNQueueDiscClasses(); ++known)
    {
        QueueDisc* child = PeekPointer(disc.GetQueueDiscClass(known)->GetQueueDisc());
        // The parent listens before this does, so Accept() has been called for the packet.
        OnTrace<Ptr<const QueueDiscItem>>(*child, "Enqueue", [this, child](const auto& item) {
            if (item->GetPacket() != m_latest)
            {
                return;
            }
            if (child->GetNQueueDiscClasses() > 0)
            {
                LookForClasses(*child);
            }
            else if (std::none_of(m_leaves.begin(), m_leaves.end(), [&](const Leaf& leaf) {
                         return PeekPointer(leaf.disc) == child;
                     }))
            {
                m_leaves.push_back(LeafOf(child));
                m_backlog = m_fullness = 0;
            }
        });
    }
}

void
PathQueue::Accept(const Packet& packet, uint32_t bytes)
{
    m_packetBytes = bytes;
    if (m_root && m_root->GetNQueueDiscClasses() > 0)
    {
        m_latest = &packet;
        LookForClasses(*m_root);
    }
    else if (m_root && m_leaves.empty())
    {
        m_leaves.push_back(LeafOf(m_root));
    }
    m_backlog += Bytes();
    m_fullness += Fullness();
}

double
PathQueue::Bytes() const
{
    if (m_classes.empty())
    {
        return watch.Bytes();
    }
    const auto bytesOf = [&](const QueueDisc& disc) {
        return static_cast<double>(disc.GetNBytes() +
                                   watch.queue->headerBytes * disc.GetNPackets());
    };
    double bytes = watch.Bytes() - bytesOf(*m_root);
    for (const Leaf& leaf : m_leaves)
    {
        bytes += bytesOf(*leaf.disc);
    }
    return std::max(bytes, 0.0);
}

double
PathQueue::Fullness() const
{
    if (m_leaves.empty() || (m_classes.empty() && !m_leaves[0].early))
    {
        return m_classes.empty() ? watch.queue->Fullness() : 0;
    }
    // The layers below the disc fill first, with one packet that is being sent.
    const auto tightest = std::min_element(m_leaves.begin(), m_leaves.end(), [](auto& a, auto& b) {
        return a.limit < b.limit;
    });
    return Bytes() / (BytesOf(m_below, m_packetBytes) + m_packetBytes + tightest->limit);
}

double
PathQueue::TicksPerByte() const
{
    return m_ticksPerByte > 0 || m_queue.sentBytes == 0
               ? m_ticksPerByte
               : static_cast<double>(m_queue.busyTicks) / static_cast<double>(m_queue.sentBytes);
}

double
PathQueue::Work(int64_t now) const
{
    const double bytes = Bytes();
    // Only on a link of its own does the time in service tell how much of a packet is left.
    return m_ticksPerByte > 0 && bytes > 0
               ? bytes - std::min({static_cast<double>(now - m_queue.servingSince) / m_ticksPerByte,
                                   m_packetBytes,
                                   bytes})
               : bytes;
}

double
PathQueue::ChanceOfError(uint32_t inARow) const
{
    const Ptr<NetDevice> own = watch.queue->device;
    const Ptr<Channel> channel = own->GetChannel();
    double chance = 0;
    for (std::size_t i = 0; channel && i < channel->GetNDevices(); ++i)
    {
        if (const Ptr<NetDevice> other = channel->GetDevice(i); other != own)
        {
            chance = std::max(chance,
                              ChanceOf(Member(other, "ReceiveErrorModel"), m_packetBytes, inARow));
        }
    }
    return chance;
}

} // namespace ns3::rare
