// SPDX-License-Identifier: GPL-2.0-only

// Finds the queues of net devices, each with its root queue disc.

#include "traffic-control-tap.h"
#include "wired-adapter.h"

#include "ns3/node-list.h"
#include "ns3/node.h"
#include "ns3/rare-event-error.h"

namespace ns3::rare
{
namespace
{

/// The queue disc of a device whose own queues are not known.
class OpaqueAdapter : public DeviceAdapter
{
  public:
    OpaqueAdapter()
    {
        seesDevice = false;
    }

    void Connect(QueueWatch& watch) const override
    {
        ConnectAbove(watch);
    }
};

/// @return the functions of all kinds of device
std::vector<DeviceKind::Adapt>&
Kinds()
{
    static std::vector<DeviceKind::Adapt> kinds;
    return kinds;
}

/// @return the adapter for a device's own queues, or null if none is known
std::shared_ptr<DiscAdapter>
AdapterFor(Ptr<NetDevice> device)
{
    for (const auto adapt : Kinds())
    {
        if (auto adapter = adapt(device))
        {
            return adapter;
        }
    }
    return AdaptWired(device);
}

/// Add the devices that have a queue or a queue disc.
void
FindDevices(QueueList& list)
{
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        const uint32_t id = (*node)->GetId();
        const auto layer = (*node)->GetObject<TrafficControlLayer>();
        for (uint32_t i = 0; i < (*node)->GetNDevices(); ++i)
        {
            const auto known = AdapterFor((*node)->GetDevice(i));
            const auto queue = known ? known : std::make_shared<OpaqueAdapter>();
            queue->device = (*node)->GetDevice(i);
            queue->layer = layer;
            queue->control = queue->device->GetObject<NetDeviceQueueInterface>();
            queue->name = Text("node ", id, ", device ", i);
            queue->path = Text("/NodeList/", id, "/DeviceList/", i);
            queue->order = 0;
            if (queue->Disc() || known)
            {
                DiscAdapter::List(
                    queue,
                    Text("/NodeList/", id, "/$ns3::TrafficControlLayer/RootQueueDiscList/", i),
                    list);
            }
        }
    }
}

const QueueKind g_devices(&FindDevices);

} // namespace

DeviceKind::DeviceKind(Adapt adapt)
{
    Kinds().push_back(adapt);
}

void
DeviceAdapter::ConnectAbove(QueueWatch& watch) const
{
    watch.above = std::make_shared<TrafficControlTap>(*this, watch, !seesDevice);
}

void
DeviceAdapter::Offer(QueueWatch& watch, const QueuePacket& packet, const char* reason) const
{
    NS_ASSERT(watch.above && watch.queue.get() == this);
    watch.above->Offer(packet, reason);
}

} // namespace ns3::rare
