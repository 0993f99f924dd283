// SPDX-License-Identifier: GPL-2.0-only

#include "isql-helper.h"

#include "ns3/checked-attribute.h"
#include "ns3/rare-event-error.h"
#include "ns3/watched-link.h"

namespace ns3
{

IsqlHelper::IsqlHelper()
{
    m_factory.SetTypeId(IsqlMonitor::GetTypeId());
}

void
IsqlHelper::SetAttribute(const std::string& name, const AttributeValue& value)
{
    m_factory.Set(name, *rare::CheckedAttribute(m_factory.GetTypeId(), name, value));
}

template <typename Item, typename... Reason, typename Watched>
Ptr<IsqlMonitor>
IsqlHelper::Attach(Ptr<Watched> queue) const
{
    if (!queue)
    {
        rare::Refuse("IsqlHelper::Install got a null queue; a device has a queue disc only once "
                     "one is installed or an address is assigned");
    }
    const auto monitor = m_factory.Create<IsqlMonitor>();
    monitor->ApplyAttributes();
    // The queue owns the monitor through these callbacks, so they must not own the queue.
    Watched* watched = PeekPointer(queue);
    const auto accepted = [=](Ptr<const Item> item) { monitor->Observe(*watched, *item, false); };
    const auto refused = [=](Ptr<const Item> item, Reason...) {
        monitor->Observe(*watched, *item, true);
    };
    queue->TraceConnectWithoutContext("Enqueue", Callback<void, Ptr<const Item>>(accepted));
    queue->TraceConnectWithoutContext("DropBeforeEnqueue",
                                      Callback<void, Ptr<const Item>, Reason...>(refused));
    return monitor;
}

Ptr<IsqlMonitor>
IsqlHelper::Install(Ptr<QueueDisc> disc) const
{
    return Attach<QueueDiscItem, const char*>(disc);
}

Ptr<IsqlMonitor>
IsqlHelper::Install(Ptr<Queue<Packet>> queue) const
{
    return Attach<Packet>(queue);
}

Ptr<IsqlMonitor>
IsqlHelper::Install(Ptr<NetDevice> device) const
{
    const auto queue = rare::TransmitQueueOf(device);
    if (device && !queue)
    {
        rare::Refuse("a ",
                     device->GetInstanceTypeId().GetName(),
                     " has no TxQueue to watch; pass its queue disc instead");
    }
    return Install(queue);
}

} // namespace ns3
