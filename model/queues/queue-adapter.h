// SPDX-License-Identifier: GPL-2.0-only

#ifndef QUEUE_ADAPTER_H
#define QUEUE_ADAPTER_H

#include "ns3/bare-server.h"
#include "ns3/net-device.h"
#include "ns3/queue-size.h"

#include <functional>
#include <memory>
#include <optional>

namespace ns3::rare
{

class QueueAdapter;
class QueueWatch;

using QueuePtr = std::shared_ptr<const QueueAdapter>; //!< It holds in every forked worker too
using QueueList = std::vector<QueuePtr>;              //!< Several queues

/**
 * One whole bottleneck, whatever its layers are: a device with its queue disc and the packet on
 * the wire, a bare server, a leaky bucket. An adapter has no state of its own.
 *
 * A subclass says what the queue holds, and reports its arrivals, drops and departures to a
 * QueueWatch. The other functions have cautious defaults. A QueueKind registers it.
 */
class QueueAdapter
{
  public:
    /// How a queue that serves in slots does so.
    struct Slots
    {
        Time length;    //!< Of a slot
        uint32_t cells; //!< That are sent in one
    };

    virtual ~QueueAdapter() = default;

    /// @return all queues of the simulation, in an order that depends only on how it was built
    static QueueList All();

    /**
     * @param part a queue disc, device, Queue<Packet> or server; anything else is refused
     * @param all the result of All()
     * @return the queue that it is part of
     */
    static QueuePtr Of(Ptr<Object> part, const QueueList& all = All());

    /// @return the objects by which a user may name it, the outermost first
    virtual std::vector<Ptr<Object>> Parts() const = 0;

    /// @param watch is to hear of each packet from now on, through the queue's trace sources
    virtual void Connect(QueueWatch& watch) const = 0;

    /// @return the packets that it holds, but for one that the watch knows to be on the wire
    virtual uint32_t Packets() const = 0;

    /// @return their bytes on the link
    virtual uint32_t Bytes() const = 0;

    /// @return the most packets that it can hold, with one that is being sent, if that is known
    virtual std::optional<uint32_t> Capacity() const
    {
        return std::nullopt;
    }

    /// @return how near its fullest buffer is to dropping, from 0 to 1; 0 if it has no known limit
    virtual double Fullness() const;

    /// @return how often it tries to send a packet before it gives up
    virtual uint32_t Attempts() const
    {
        return 1;
    }

    /// @return what a report must say of how its packets are counted, in sentences; often nothing
    virtual std::string Caveat() const
    {
        return "";
    }

    /// @return the room in each of its layers, in words
    virtual std::string Room() const;

    /// @return whether it serves in order whenever it holds a packet, and drops only when full
    virtual bool IsDropTail() const
    {
        return false;
    }

    /// @return whether the packets that it can hold at one size vary with its past
    virtual bool RoomVaries() const
    {
        return false;
    }

    /**
     * A size in packets is the whole capacity, or that of each of its buffers. One in bytes is the
     * limit of the top layer.
     * @param unit of the sizes; refused if the queue cannot be resized in it
     * @return the part of a size that lies below the top layer, and stays as it is
     */
    virtual uint32_t FixedRoom(QueueSizeUnit unit) const;

    /**
     * @param size more than FixedRoom()
     * @return true if it has that size now, false if it holds too much
     */
    virtual bool Resize(QueueSize size) const;

    /// Give it the least room that it can have, in all its layers.
    virtual void Shrink() const;

    /// @return the bytes of a packet on the link that the limit of the top layer does not count
    virtual uint32_t BytesBelowTop() const
    {
        return 0;
    }

    /// @param object any @return whether it is one of Parts()
    bool Has(Ptr<Object> object) const;

    /// @return the seconds of service that a cell takes, if it serves in slots; otherwise 0
    double SecondsPerCell() const;

    std::string name;           //!< In words
    std::string path;           //!< In Config; its name, if it has no path there
    uint64_t order{UINT64_MAX}; //!< Its place in All()
    Ptr<NetDevice> device;      //!< Whose link serves it, if one does
    Ptr<BareServer> server;     //!< Whose service time a tilt may change, if there is one
    std::optional<Slots> slots; //!< If it serves in slots
    uint32_t buffers{1};        //!< Of equal size, that it is made of
    uint32_t headerBytes{0};    //!< Added to a packet below the queue disc
    bool isClass{false};        //!< Whether it is only one class of a queue disc
    bool holdsPackets{true};    //!< If not, it only counts them, and has no bytes and no delay
    bool keepsUids{false};      //!< Whether the next queue gets the very packets that it sends
    bool admitsForGood{false};  //!< Whether it never drops a packet that it has accepted
    bool hasLoad{true};         //!< If not, it serves many packets at once, as a network does

  protected:
    /**
     * Refuse buffer sizes unless they are in the unit of the queue's limit.
     * @param own the unit of the limit
     * @param given the unit of the sizes
     */
    void RequireUnit(QueueSizeUnit own, QueueSizeUnit given) const;
};

/// Registers a kind of queue, as a constant at namespace scope.
struct QueueKind
{
    /// @param find adds the simulation's queues of that kind to a list
    explicit QueueKind(void (*find)(QueueList&));
};

} // namespace ns3::rare

#endif // QUEUE_ADAPTER_H
