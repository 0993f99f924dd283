// SPDX-License-Identifier: GPL-2.0-only

// The module's own servers: bare ones, and the nodes of a slotted switch.

#include "counted-adapter.h"
#include "disc-adapter.h"
#include "queue-watch.h"

#include "ns3/node-list.h"
#include "ns3/node.h"
#include "ns3/rare-event-error.h"
#include "ns3/slotted-switch.h"

namespace ns3::rare
{
namespace
{

/// Report the packets of a server, whose service begins at a trace source of its own.
void
ConnectServer(Object& server, const char* start, QueueWatch& watch)
{
    using PacketPtr = Ptr<const Packet>;
    OnTrace<PacketPtr>(server, "Enqueue", [&watch](PacketPtr packet) {
        watch.Arrive({*packet, nullptr, -1}, nullptr);
    });
    OnTrace<PacketPtr>(server, "Drop", [&watch](PacketPtr packet) {
        watch.Arrive({*packet, nullptr, -1}, QueueWatch::QUEUE_FULL);
    });
    OnTrace<PacketPtr>(server, start, [&watch](PacketPtr packet) { watch.Start(*packet); });
    OnTrace<PacketPtr>(server, "Departure", [&watch](PacketPtr packet) { watch.Leave(*packet); });
}

/// A bare server, whose room is that of the base: its own capacity, or a queue disc.
template <typename Base>
class ServerAdapter : public Base
{
  public:
    using Base::Base;

    uint32_t Packets() const override
    {
        return this->server->GetNPackets();
    }

    uint32_t Bytes() const override
    {
        return this->server->GetNBytes();
    }
};

/// A bare server with a capacity.
class PlainServerAdapter : public ServerAdapter<CountedAdapter>
{
  public:
    using ServerAdapter::ServerAdapter;

    void Connect(QueueWatch& watch) const override
    {
        ConnectServer(*server, "ServiceStart", watch);
    }

    bool IsDropTail() const override
    {
        return true;
    }
};

/// A bare server with a queue disc.
class DiscServerAdapter : public ServerAdapter<DiscAdapter>
{
  public:
    void Connect(QueueWatch& watch) const override
    {
        ConnectDisc(watch);
        ConnectServer(*server, "ServiceStart", watch);
    }

    bool IsDropTail() const override
    {
        return DiscIsFifo();
    }
};

/// A node of a slotted switch.
class SwitchNodeAdapter : public CountedAdapter
{
  public:
    SwitchNodeAdapter(Ptr<SlottedSwitchNode> node, const std::string& called)
        : CountedAdapter(node, "BufferSize"),
          m_node(node)
    {
        name = path = called;
        order = 1;
        slots = {node->GetSlot(), node->GetCellsPerSlot()};
        buffers = node->GetNBuffers();
        keepsUids = admitsForGood = true;
    }

    void Connect(QueueWatch& watch) const override
    {
        // A cell's service begins and ends within its slot.
        ConnectServer(*m_node, "Departure", watch);
    }

    uint32_t Packets() const override
    {
        return m_node->GetNPackets();
    }

    uint32_t Bytes() const override
    {
        return m_node->GetNPackets() * SlottedSwitchNode::CELL_BYTES;
    }

    bool IsDropTail() const override
    {
        return buffers == 1;
    }

  private:
    Ptr<SlottedSwitchNode> m_node; //!< The node
};

/// Add the bare servers.
void
FindServers(QueueList& list)
{
    int number = 0;
    for (const auto& server : BareServer::GetAll())
    {
        const auto describe = [&](QueueAdapter& queue) {
            queue.path = queue.name = Text("server ", ++number);
            queue.order = 2;
            queue.server = server;
            queue.keepsUids = true;
        };
        if (server->GetQueueDisc())
        {
            const auto queue = std::make_shared<DiscServerAdapter>();
            describe(*queue);
            queue->disc = server->GetQueueDisc();
            queue->inService = "in service";
            DiscAdapter::List(queue, queue->path + "/QueueDisc", list);
            continue;
        }
        const auto queue = std::make_shared<PlainServerAdapter>(server, "Capacity");
        describe(*queue);
        queue->admitsForGood = true;
        list.push_back(queue);
    }
}

/// Add the nodes of all switches.
void
FindSwitchNodes(QueueList& list)
{
    int number = 0;
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        const auto fabric = (*node)->GetObject<SlottedSwitch>();
        number += fabric ? 1 : 0;
        for (uint32_t level = 1; fabric && level <= fabric->GetNLevels(); ++level)
        {
            for (uint32_t i = 0; i < fabric->GetNNodes(level); ++i)
            {
                list.push_back(std::make_shared<SwitchNodeAdapter>(
                    fabric->GetNode(level, i),
                    Text("switch ", number, ", level ", level, ", node ", i)));
            }
        }
    }
}

const QueueKind g_servers(&FindServers);
const QueueKind g_switchNodes(&FindSwitchNodes);

} // namespace

} // namespace ns3::rare
