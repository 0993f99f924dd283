// SPDX-License-Identifier: GPL-2.0-only

#include "datagram-path.h"

#include "ns3/channel.h"
#include "ns3/csma-net-device.h"
#include "ns3/inet-socket-address.h"
#include "ns3/inet6-socket-address.h"
#include "ns3/ipv4-route.h"
#include "ns3/ipv4-routing-protocol.h"
#include "ns3/ipv4.h"
#include "ns3/ipv6-route.h"
#include "ns3/ipv6-routing-protocol.h"
#include "ns3/ipv6.h"
#include "ns3/packet-socket-address.h"
#include "ns3/point-to-point-net-device.h"
#include "ns3/queue-item.h"
#include "ns3/traffic-control-layer.h"

#include <algorithm>

namespace ns3::rare
{
namespace
{

using Devices = std::vector<Ptr<NetDevice>>;

/// A packet that is complete as it is.
class BareItem : public QueueDiscItem
{
  public:
    using QueueDiscItem::QueueDiscItem;

    void AddHeader() override
    {
    }

    bool Mark() override
    {
        return false;
    }
};

uint32_t
LinkHeaders(Ptr<NetDevice> device)
{
    if (const auto csma = DynamicCast<CsmaNetDevice>(device))
    {
        return csma->GetEncapsulationMode() == CsmaNetDevice::LLC ? 26 : 18;
    }
    return DynamicCast<PointToPointNetDevice>(device) ? 2 : 0;
}

/// The node at the other end of a device's channel that has an address, if any.
template <typename Ip, typename IpAddress>
Ptr<Node>
FindNeighbor(Ptr<NetDevice> device, IpAddress address)
{
    const auto channel = device->GetChannel();
    for (size_t i = 0; channel && i < channel->GetNDevices(); ++i)
    {
        auto node = channel->GetDevice(i)->GetNode();
        const auto ip = node->GetObject<Ip>();
        if (ip && ip->GetInterfaceForAddress(address) >= 0)
        {
            return node;
        }
    }
    return nullptr;
}

/// The devices that send a packet on, hop by hop.
template <typename Ip, typename IpHeader, typename IpAddress>
Devices
FollowRoutes(Ptr<Node> node, IpAddress destination)
{
    constexpr size_t maxHops = 64;
    IpHeader header;
    header.SetDestination(destination);
    Devices devices;
    while (node && devices.size() < maxHops)
    {
        const auto ip = node->GetObject<Ip>();
        if (!ip || !ip->GetRoutingProtocol() ||
            (!devices.empty() && ip->GetInterfaceForAddress(destination) >= 0))
        {
            break;
        }
        Socket::SocketErrno error{};
        const auto route =
            ip->GetRoutingProtocol()->RouteOutput(Create<Packet>(), header, nullptr, error);
        if (!route)
        {
            break;
        }
        devices.push_back(route->GetOutputDevice());
        node = FindNeighbor<Ip>(devices.back(), route->GetGateway());
    }
    return devices;
}

Devices
PacketSocketDevices(Ptr<Node> node, const PacketSocketAddress& address)
{
    Devices devices;
    for (uint32_t i = 0; i < node->GetNDevices(); ++i)
    {
        if (!address.IsSingleDevice() || address.GetSingleDevice() == i)
        {
            devices.push_back(node->GetDevice(i));
        }
    }
    return devices;
}

} // namespace

std::optional<DatagramPath>
FindDatagramPath(Ptr<Node> node, const Address& remote)
{
    constexpr uint32_t udp = 8;
    uint32_t ipHeaders = 0;
    Devices devices;
    if (InetSocketAddress::IsMatchingType(remote))
    {
        ipHeaders = udp + Ipv4Header().GetSerializedSize();
        devices =
            FollowRoutes<Ipv4, Ipv4Header>(node, InetSocketAddress::ConvertFrom(remote).GetIpv4());
    }
    else if (Inet6SocketAddress::IsMatchingType(remote))
    {
        ipHeaders = udp + Ipv6Header().GetSerializedSize();
        devices =
            FollowRoutes<Ipv6, Ipv6Header>(node, Inet6SocketAddress::ConvertFrom(remote).GetIpv6());
    }
    else if (PacketSocketAddress::IsMatchingType(remote))
    {
        devices = PacketSocketDevices(node, PacketSocketAddress::ConvertFrom(remote));
    }
    if (devices.empty())
    {
        return std::nullopt;
    }
    const auto narrowest =
        *std::min_element(devices.begin(), devices.end(), [](const auto& a, const auto& b) {
            return a->GetMtu() < b->GetMtu();
        });
    return DatagramPath{ipHeaders,
                        LinkHeaders(devices.front()),
                        narrowest->GetMtu(),
                        narrowest->GetNode()->GetId()};
}

DatagramPath
FindDevicePath(Ptr<NetDevice> device)
{
    return {0, LinkHeaders(device), device->GetMtu(), device->GetNode()->GetId()};
}

void
SendToDevice(Ptr<NetDevice> device, Ptr<Packet> packet)
{
    // A point-to-point device takes only IPv4 and IPv6. Other devices get IEEE's type for tests.
    const uint16_t protocol = DynamicCast<PointToPointNetDevice>(device) ? 0x0800 : 0x88B5;
    if (const auto control = device->GetNode()->GetObject<TrafficControlLayer>())
    {
        control->Send(device, Create<BareItem>(packet, device->GetBroadcast(), protocol));
    }
    else
    {
        device->Send(packet, device->GetBroadcast(), protocol);
    }
}

} // namespace ns3::rare
