// SPDX-License-Identifier: GPL-2.0-only

#include "queue-site.h"

#include "watched-link.h"

#include "ns3/node-list.h"
#include "ns3/node.h"
#include "ns3/pointer.h"
#include "ns3/rare-event-error.h"
#include "ns3/slotted-switch.h"
#include "ns3/traffic-control-layer.h"
#include "ns3/uinteger.h"

#include <algorithm>

namespace ns3::rare
{
namespace
{

/// @return the object that an attribute points to, or null
Ptr<Object>
Member(Ptr<Object> object, const std::string& attribute)
{
    PointerValue value;
    return object && object->GetAttributeFailSafe(attribute, value) ? value.GetObject() : nullptr;
}

/// @return the site of a device
QueueSite
SiteOf(Ptr<NetDevice> device)
{
    QueueSite site;
    site.name = Text("node ", device->GetNode()->GetId(), ", device ", device->GetIfIndex());
    site.path =
        Text("/NodeList/", device->GetNode()->GetId(), "/DeviceList/", device->GetIfIndex());
    site.device = device;
    if (const auto layer = device->GetNode()->GetObject<TrafficControlLayer>())
    {
        site.disc = layer->GetRootQueueDiscOnDevice(device);
    }
    if (const auto queue = TransmitQueueOf(device))
    {
        site.queues.emplace_back(queue);
        site.headerBytes = WatchedLink(device).headerBytes;
        site.hasWire = bool(device->GetInstanceTypeId().LookupTraceSourceByName("PhyTxEnd"));
    }
    for (const char* access : {"Txop", "BE_Txop", "BK_Txop", "VI_Txop", "VO_Txop"})
    {
        if (const auto queue =
                DynamicCast<QueueBase>(Member(Member(Member(device, "Mac"), access), "Queue")))
        {
            site.queues.push_back(queue);
        }
    }
    return site;
}

/// Add a site, and one for each descendant of its queue disc.
void
AddFamily(std::vector<QueueSite>& sites, const QueueSite& site)
{
    const std::string discPath = site.device ? Text("/NodeList/",
                                                    site.device->GetNode()->GetId(),
                                                    "/$ns3::TrafficControlLayer/RootQueueDiscList/",
                                                    site.device->GetIfIndex())
                                             : site.path + (site.server ? "/QueueDisc" : "");
    if (const auto policer = DynamicCast<LeakyBucketQueueDisc>(site.disc))
    {
        QueueSite& counter = sites.emplace_back();
        counter.name = "the leaky bucket of " + site.name;
        counter.path = discPath;
        counter.policer = policer;
    }
    sites.push_back(site);
    for (std::size_t i = 0; site.disc && i < site.disc->GetNQueueDiscClasses(); ++i)
    {
        QueueSite child;
        child.name = Text(site.name, ", class ", i);
        child.path = Text(discPath, "/QueueDiscClassList/", i, "/QueueDisc");
        child.disc = site.disc->GetQueueDiscClass(i)->GetQueueDisc();
        AddFamily(sites, child);
    }
}

/// Add a site for each node of a switch.
void
AddSwitch(std::vector<QueueSite>& sites, const SlottedSwitch& fabric, int number)
{
    for (uint32_t level = 1; level <= fabric.GetNLevels(); ++level)
    {
        for (uint32_t i = 0; i < fabric.GetNNodes(level); ++i)
        {
            QueueSite& site = sites.emplace_back();
            site.path = site.name = Text("switch ", number, ", level ", level, ", node ", i);
            site.slotted = fabric.GetNode(level, i);
        }
    }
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

} // namespace

std::vector<QueueSite>
QueueSite::All()
{
    std::vector<QueueSite> sites;
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        for (uint32_t i = 0; i < (*node)->GetNDevices(); ++i)
        {
            if (const QueueSite site = SiteOf((*node)->GetDevice(i));
                site.disc || !site.queues.empty())
            {
                AddFamily(sites, site);
            }
        }
    }
    int switches = 0;
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        if (const auto fabric = (*node)->GetObject<SlottedSwitch>())
        {
            AddSwitch(sites, *fabric, ++switches);
        }
    }
    int servers = 0;
    for (const auto& server : BareServer::GetAll())
    {
        QueueSite site;
        site.path = site.name = Text("server ", ++servers);
        site.server = server;
        site.disc = server->GetQueueDisc();
        AddFamily(sites, site);
    }
    return sites;
}

QueueSite
QueueSite::Of(Ptr<Object> part)
{
    if (!part)
    {
        Refuse("the queue to measure is a null pointer; give a queue disc, device, device queue or "
               "BareServer");
    }

    for (const QueueSite& site : All())
    {
        if (site.Has(part))
        {
            return site;
        }
    }
    // A queue disc that the script drives by itself.
    QueueSite site;
    site.name = part->GetInstanceTypeId().GetName();
    site.policer = DynamicCast<LeakyBucketQueueDisc>(part);
    site.disc = site.policer ? nullptr : DynamicCast<QueueDisc>(part);
    if (!site.disc && !site.policer)
    {
        Refuse("the ",
               site.name,
               " to measure has no queue in this simulation; give a queue disc, a device or its "
               "transmit queue, or a BareServer");
    }
    return site;
}

Ptr<Object>
QueueSite::Part() const
{
    for (const auto& part : std::initializer_list<Ptr<Object>>{policer, slotted, server, device})
    {
        if (part)
        {
            return part;
        }
    }
    return disc;
}

bool
QueueSite::Has(Ptr<Object> object) const
{
    const auto is = [&](const auto& other) { return PeekPointer(other) == PeekPointer(object); };
    return is(policer) || is(disc) || is(device) || is(server) || is(slotted) ||
           std::any_of(queues.begin(), queues.end(), is);
}

uint32_t
QueueSite::Packets() const
{
    uint32_t packets = policer   ? policer->GetCounter()
                       : slotted ? slotted->GetNPackets()
                       : server  ? server->GetNPackets()
                       : disc    ? disc->GetNPackets()
                                 : 0;
    for (const auto& queue : queues)
    {
        packets += queue->GetNPackets();
    }
    return packets;
}

uint32_t
QueueSite::Bytes() const
{
    uint32_t bytes = slotted  ? slotted->GetNPackets() * SlottedSwitchNode::CELL_BYTES
                     : server ? server->GetNBytes()
                     : disc   ? disc->GetNBytes() + headerBytes * disc->GetNPackets()
                              : 0;
    for (const auto& queue : queues)
    {
        bytes += queue->GetNBytes();
    }
    return bytes;
}

std::optional<uint32_t>
QueueSite::Capacity() const
{
    if (slotted)
    {
        UintegerValue size;
        slotted->GetAttribute("BufferSize", size);
        return static_cast<uint32_t>(
            std::min<uint64_t>(size.Get() * slotted->GetNBuffers(), UINT32_MAX));
    }
    if (policer || (server && !disc))
    {
        UintegerValue capacity;
        policer ? policer->GetAttribute("Limit", capacity)
                : server->GetAttribute("Capacity", capacity);
        return capacity.Get() > 0 ? std::optional(static_cast<uint32_t>(capacity.Get()))
                                  : std::nullopt;
    }
    std::vector<std::optional<QueueSize>> limits;
    if (disc)
    {
        limits.push_back(LimitOf(*disc));
    }
    for (const auto& queue : queues)
    {
        limits.emplace_back(queue->GetMaxSize());
    }
    uint64_t total = server || hasWire ? 1 : 0;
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
QueueSite::SecondsPerCell() const
{
    return slotted ? slotted->GetSlot().GetSeconds() / slotted->GetCellsPerSlot() : 0;
}

std::string
QueueSite::Room() const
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
    if (hasWire || (server && disc))
    {
        add(hasWire ? "one packet on the wire" : "one packet in service");
    }
    const auto capacity = Capacity();
    if (parts.empty())
    {
        return capacity ? Text(*capacity, " packets") : "any number of packets";
    }
    return capacity ? Text(*capacity, " packets (", parts, ")") : parts;
}

} // namespace ns3::rare
