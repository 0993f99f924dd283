// SPDX-License-Identifier: GPL-2.0-only

#include "watched-link.h"

#include "flow-filter.h"

#include "ns3/channel.h"
#include "ns3/csma-net-device.h"
#include "ns3/ipv4-queue-disc-item.h"
#include "ns3/ipv6-queue-disc-item.h"
#include "ns3/net-device-queue-interface.h"
#include "ns3/node-list.h"
#include "ns3/node.h"
#include "ns3/point-to-point-net-device.h"
#include "ns3/pointer.h"
#include "ns3/simple-net-device.h"
#include "ns3/traffic-control-layer.h"

#include <array>

namespace ns3::rare
{
namespace
{

/// @return the first device of the simulation for which `matches` holds, or null
template <typename Predicate>
Ptr<NetDevice>
FindDevice(Predicate matches)
{
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        for (uint32_t i = 0; i < (*node)->GetNDevices(); ++i)
        {
            if (matches((*node)->GetDevice(i)))
            {
                return (*node)->GetDevice(i);
            }
        }
    }
    return nullptr;
}

} // namespace

WatchedLink::WatchedLink(Ptr<NetDevice> device)
{
    if (!device)
    {
        return;
    }
    deviceType = device->GetInstanceTypeId().GetName();
    rate = RateOf(*device);
    if (DynamicCast<PointToPointNetDevice>(device))
    {
        TimeValue value;
        device->GetAttribute("InterframeGap", value);
        gap = value.Get();
        headerBytes = 2;
        ipOffset = 2;
        ownsMedium = true;
    }
    else if (DynamicCast<SimpleNetDevice>(device))
    {
        ownsMedium = true;
    }
    else if (const auto csma = DynamicCast<CsmaNetDevice>(device); csma && rate.GetBitRate() > 0)
    {
        // Ethernet's header, perhaps LLC/SNAP, and a checksum that trails the packet.
        ipOffset = csma->GetEncapsulationMode() == CsmaNetDevice::LLC ? 22 : 14;
        headerBytes = static_cast<uint32_t>(ipOffset) + 4;
        gap = rate.CalculateBytesTxTime(12);
    }
}

DataRate
RateOf(const NetDevice& device)
{
    DataRateValue rate(DataRate(0));
    if (!device.GetAttributeFailSafe("DataRate", rate) && device.GetChannel())
    {
        device.GetChannel()->GetAttributeFailSafe("DataRate", rate);
    }
    return rate.Get();
}

Ptr<Queue<Packet>>
TransmitQueueOf(Ptr<NetDevice> device)
{
    PointerValue queue;
    return device && device->GetAttributeFailSafe("TxQueue", queue) ? queue.Get<Queue<Packet>>()
                                                                    : nullptr;
}

Ptr<NetDevice>
DeviceOf(Ptr<QueueDisc> disc)
{
    if (const auto interface = disc->GetNetDeviceQueueInterface())
    {
        return interface->GetObject<NetDevice>();
    }
    return FindDevice([&](Ptr<NetDevice> device) {
        const auto layer = device->GetNode()->GetObject<TrafficControlLayer>();
        return layer && layer->GetRootQueueDiscOnDevice(device) == disc;
    });
}

Ptr<NetDevice>
DeviceOf(Ptr<Queue<Packet>> queue)
{
    return FindDevice([&](Ptr<NetDevice> device) { return TransmitQueueOf(device) == queue; });
}

bool
IsTcp(const QueueDiscItem& item)
{
    if (typeid(item) == typeid(Ipv4QueueDiscItem))
    {
        return static_cast<const Ipv4QueueDiscItem&>(item).GetHeader().GetProtocol() ==
               FlowFilter::TCP;
    }
    const auto* ipv6 = dynamic_cast<const Ipv6QueueDiscItem*>(&item);
    return ipv6 && ipv6->GetHeader().GetNextHeader() == FlowFilter::TCP;
}

bool
IsTcp(const Packet& packet, uint32_t headerBytes)
{
    // Of Ethernet's 18 or 26 bytes, the checksum trails the packet.
    const uint32_t start = headerBytes < 18 ? headerBytes : std::min(headerBytes - 4, 22U);
    std::array<uint8_t, 32> bytes{};
    packet.CopyData(bytes.data(), start + 10);
    const int version = bytes[start] >> 4;
    return (version == 4 && bytes[start + 9] == FlowFilter::TCP) ||
           (version == 6 && bytes[start + 6] == FlowFilter::TCP);
}

} // namespace ns3::rare
