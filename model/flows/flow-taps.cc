// SPDX-License-Identifier: GPL-2.0-only

// The trace sources through which a FlowTracker hears of packets outside the queues.

#include "flow-tracker.h"

#include "ns3/arp-cache.h"
#include "ns3/arp-l3-protocol.h"
#include "ns3/channel.h"
#include "ns3/csma-net-device.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/ipv6-l3-protocol.h"
#include "ns3/node-list.h"
#include "ns3/node.h"
#include "ns3/object-ptr-container.h"
#include "ns3/pointer.h"
#include "ns3/rare-event-error.h"
#include "ns3/udp-l4-protocol.h"

namespace ns3::rare
{
namespace
{

using PacketPtr = Ptr<const Packet>;

/// @return the objects in an attribute that lists them; none if the owner is null
std::vector<Ptr<Object>>
Listed(const Ptr<Object>& owner, const std::string& attribute)
{
    ObjectPtrContainerValue list;
    if (owner)
    {
        owner->GetAttribute(attribute, list);
    }
    std::vector<Ptr<Object>> objects;
    for (auto entry = list.Begin(); entry != list.End(); ++entry)
    {
        objects.push_back(entry->second);
    }
    return objects;
}

/// @return whether an object has a trace source that gives just a packet
bool
TracesPackets(const Object& object, const std::string& name)
{
    TypeId::TraceSourceInformation source;
    return object.GetInstanceTypeId().LookupTraceSourceByName(name, &source) &&
           source.callback == "ns3::Packet::TracedCallback";
}

/// @return why IP drops a packet, in words
template <typename Ip>
const char*
WordsFor(typename Ip::DropReason reason)
{
    switch (reason)
    {
    case Ip::DROP_TTL_EXPIRED:
        return "TTL expired";
    case Ip::DROP_NO_ROUTE:
    case Ip::DROP_ROUTE_ERROR:
        return "no route";
    case Ip::DROP_INTERFACE_DOWN:
        return "interface down";
    case Ip::DROP_FRAGMENT_TIMEOUT:
        return "fragment missing";
    default:
        return "refused by IP";
    }
}

/// @return whether a frame that a device could not receive was meant for no other
bool
IsOnlyReceiver(const NetDevice& device, const Packet& frame)
{
    std::array<uint8_t, 6> bytes{};
    frame.CopyData(bytes.data(), static_cast<uint32_t>(bytes.size()));
    Mac48Address destination;
    destination.CopyFrom(bytes.data());
    return (device.GetChannel() && device.GetChannel()->GetNDevices() == 2) ||
           (dynamic_cast<const CsmaNetDevice*>(&device) && device.GetAddress() == destination);
}

} // namespace

template <typename Header, typename Interface, typename Ip>
void
FlowTracker::TapIp(uint32_t node, Ptr<Ip> ip)
{
    if (!ip)
    {
        return;
    }
    // IP drops what it would send by an interface that is down, and no trace source says so.
    const auto route = [this, node, own = PeekPointer(ip)](const PacketName& name, uint32_t by) {
        if (by < own->GetNInterfaces() && !own->IsUp(by))
        {
            Drop(FindLoose(name),
                 Text("node ", node, ": ", WordsFor<Ip>(Ip::DROP_INTERFACE_DOWN)),
                 true);
        }
    };
    OnTrace<const Header&, PacketPtr, uint32_t>(
        *ip,
        "SendOutgoing",
        [this, node, route](const Header& header, PacketPtr packet, uint32_t interface) {
            const Datagram datagram(header, *packet);
            Send(node, datagram);
            route(datagram.name, interface);
        });
    OnTrace<const Header&, PacketPtr, uint32_t>(
        *ip,
        "LocalDeliver",
        [this, node](const Header& header, PacketPtr packet, uint32_t /* interface */) {
            const Datagram datagram(header, *packet);
            // IPv4's identification wraps, and another flow's packet may then have a lost one's.
            const auto flow = m_flowsByKey.find(datagram.FlowKey());
            m_landed = false;
            if (flow == m_flowsByKey.end() || flow->second->followed)
            {
                Land(node, datagram.name, false);
            }
        });
    // Without a number of its own, a packet could be taken for its copy in a queue upstream.
    if constexpr (std::is_same_v<Header, Ipv4Header>)
    {
        OnTrace<const Header&, PacketPtr, uint32_t>(
            *ip,
            "UnicastForward",
            [this, route](const Header& header, PacketPtr /* packet */, uint32_t interface) {
                Forward(PacketName::Of(header));
                route(PacketName::Of(header), interface);
            });
    }
    using Reason = typename Ip::DropReason;
    OnTrace<const Header&, PacketPtr, Reason, Ptr<Interface>, uint32_t>(
        *ip,
        "Drop",
        [this, node](const Header& header, PacketPtr packet, Reason why, Ptr<Interface>, uint32_t) {
            const Datagram datagram(header, *packet);
            // IP tells of no sending where the sender itself has no route.
            if (why == Ip::DROP_NO_ROUTE && HasAddress(node, datagram.ends.source) &&
                FindLoose(datagram.name) == m_index.end())
            {
                Send(node, datagram);
            }
            // For the other reasons, a bystander or a duplicate may be the cause.
            Drop(FindLoose(datagram.name),
                 Text("node ", node, ": ", WordsFor<Ip>(why)),
                 why == Ip::DROP_TTL_EXPIRED || why == Ip::DROP_NO_ROUTE ||
                     why == Ip::DROP_ROUTE_ERROR || why == Ip::DROP_FRAGMENT_TIMEOUT);
        });
}

void
FlowTracker::TapDevice(Ptr<NetDevice> device)
{
    const NetDevice* own = PeekPointer(device);
    const std::string path =
        Text("/NodeList/", device->GetNode()->GetId(), "/DeviceList/", device->GetIfIndex());
    if (TracesPackets(*device, "PhyRxDrop"))
    {
        OnTrace<PacketPtr>(*device, "PhyRxDrop", [this, own, path](PacketPtr packet) {
            Drop(FindInTransit({*packet, nullptr}, own),
                 "error model of " + path,
                 IsOnlyReceiver(*own, *packet));
        });
    }
    // A Wi-Fi station that is not associated drops a packet before its queue.
    if (PointerValue mac; device->GetAttributeFailSafe("Mac", mac) && mac.GetObject() &&
                          TracesPackets(*mac.GetObject(), "MacTxDrop"))
    {
        OnTrace<PacketPtr>(*mac.GetObject(), "MacTxDrop", [this, path](PacketPtr packet) {
            Drop(FindInTransit({*packet, nullptr}, nullptr), path + ": no link", true);
        });
    }
}

void
FlowTracker::TapSockets(uint32_t node)
{
    for (const auto& socket :
         Listed(NodeList::GetNode(node)->GetObject<UdpL4Protocol>(), "SocketList"))
    {
        if (m_tappedSockets.insert(PeekPointer(socket)).second)
        {
            OnTrace<PacketPtr>(*socket, "Drop", [this](PacketPtr /* packet */) {
                if (m_landed)
                {
                    m_landings.back().refusal = "the socket's buffer is full";
                }
            });
        }
    }
}

void
FlowTracker::TapNodes()
{
    for (; m_nodes < NodeList::GetNNodes(); ++m_nodes)
    {
        const uint32_t id = m_nodes;
        const Ptr<Node> node = NodeList::GetNode(id);
        TapIp<Ipv4Header, Ipv4>(id, node->GetObject<Ipv4L3Protocol>());
        TapIp<Ipv6Header, Ipv6>(id, node->GetObject<Ipv6L3Protocol>());
        const auto arp = node->GetObject<ArpL3Protocol>();
        std::vector<Ptr<Object>> resolvers = Listed(arp, "CacheList");
        resolvers.insert(resolvers.end(), arp ? 1 : 0, arp);
        for (const auto& resolver : resolvers)
        {
            OnTrace<PacketPtr>(*resolver, "Drop", [this, id](PacketPtr packet) {
                Drop(FindInTransit({*packet, nullptr}, nullptr), Text("node ", id, ": ARP"), true);
            });
        }
        for (uint32_t i = 0; i < node->GetNDevices(); ++i)
        {
            TapDevice(node->GetDevice(i));
        }
        // A packet socket has no trace source, and gets its packets as this handler does.
        const std::function<void(Ptr<NetDevice>,
                                 PacketPtr,
                                 uint16_t,
                                 const Address&,
                                 const Address&,
                                 NetDevice::PacketType)>
            receive = [this, id](Ptr<NetDevice>, PacketPtr packet, auto&&...) {
                if (m_sendsBare)
                {
                    Land(id, PacketName::OfUid(*packet), true);
                }
            };
        node->RegisterProtocolHandler(Node::ProtocolHandler(receive), 0, nullptr, false);
    }
}

std::optional<Diagnostic>
FlowTracker::Remark() const
{
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        for (const auto& socket : Listed((*node)->GetObject<UdpL4Protocol>(), "SocketList"))
        {
            if (DynamicCast<Socket>(socket)->GetErrno() == Socket::ERROR_NOROUTETOHOST)
            {
                return {{Diagnostic::NOT_COUNTED,
                         Text("A socket of node ",
                              (*node)->GetId(),
                              " refused packets because it had no route for them. They were never "
                              "sent, and are neither among the sent packets nor among the lost. "
                              "Start the applications once the routes are known.")}};
            }
        }
    }
    return std::nullopt;
}

} // namespace ns3::rare
