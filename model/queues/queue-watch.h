// SPDX-License-Identifier: GPL-2.0-only

#ifndef QUEUE_WATCH_H
#define QUEUE_WATCH_H

#include "queue-adapter.h"
#include "queue-packet.h"

namespace ns3::rare
{

class TrafficControlTap;

/// Hears what happens to packets at the queues of a path. A hop is a queue's index in the path.
class QueueListener
{
  public:
    virtual ~QueueListener() = default;

    /// A queue may hold more than before. This comes before each OnArrival().
    virtual void OnActivity()
    {
    }

    /// A packet was offered. If it was accepted, the queue counts it already.
    virtual void OnArrival(std::size_t /* hop */,
                           const QueuePacket& /* packet */,
                           bool /* accepted */)
    {
    }

    /// A packet was dropped, just after OnArrival() or after it had been queued.
    virtual void OnDrop(std::size_t /* hop */,
                        const QueuePacket& /* packet */,
                        const char* /* reason */,
                        bool /* queued */)
    {
    }

    /// A queue begins to send a packet.
    virtual void OnStart(std::size_t /* hop */, const Packet& /* packet */)
    {
    }

    /// An attempt to send a packet has failed. The queue keeps it, or drops it next.
    virtual void OnRetry(std::size_t /* hop */, const Packet& /* packet */)
    {
    }

    /// A queue has sent a packet.
    virtual void OnLeave(std::size_t /* hop */, const Packet& /* packet */)
    {
    }
};

/**
 * Takes what an adapter reports of a queue's layers, and tells a listener as if they were one.
 * It also keeps the balance: the packets that came in must be those sent, dropped and held.
 */
class QueueWatch
{
  public:
    static constexpr const char* QUEUE_FULL = "Queue full"; //!< For drops outside a queue disc

    /// Some packets.
    struct Share
    {
        uint32_t packets{0}; //!< Their number
        uint32_t bytes{0};   //!< Their bytes on the link
    };

    /**
     * @param watched the queue; this watch must outlive the simulation
     * @param hop its index in the path
     * @param listener hears of its packets
     */
    QueueWatch(QueuePtr watched, std::size_t hop, QueueListener& listener);

    QueueWatch(const QueueWatch&) = delete;
    QueueWatch& operator=(const QueueWatch&) = delete;

    /// A packet was offered. @param packet it @param reason why it was refused; null if it was not
    void Arrive(const QueuePacket& packet, const char* reason);

    /// The queue has taken something that is no arrival, such as a packet from its upper layer.
    void Touch();

    /// A packet that was queued has been dropped. @param packet it @param reason why
    void Discard(const QueuePacket& packet, const char* reason);

    /// As Discard(), for a packet that makes room for the next arrival. See Ousted().
    /// @param packet it @param reason why
    void Oust(const QueuePacket& packet, const char* reason);

    /// @param packet one that counts as sent when the event ends, unless it is discarded first
    void Dequeue(Ptr<const Packet> packet);

    /// @param packet one that has left the device queue, and is held until it leaves the wire
    void PutOnWire(Ptr<const Packet> packet);

    /// @param packet one whose sending begins
    void Start(const Packet& packet);

    /// @param packet one whose sending has failed once more
    void Retry(const Packet& packet);

    /// @param packet one that has been sent
    void Leave(const Packet& packet);

    /// A packet turns up that the queue held unseen when the watch began.
    void Adopt();

    /// @param why the adapter cannot report a packet correctly, as a sentence with a remedy
    void Confuse(const char* why);

    /// @param poll is called first in each Settle(), to report what has no trace source
    void Poll(std::function<void()> poll);

    /// To be called after each event; that may be left out while the queue is empty and idle.
    void Settle()
    {
        for (const auto& poll : m_polls)
        {
            poll();
        }
        if (m_unsettled)
        {
            CloseEvent();
        }
    }

    /// @return why its counts cannot be trusted, in sentences; empty if they balance
    std::string Miscount() const;

    /// @return during OnArrival(), what the arrival found but has pushed out already
    Share Ousted() const
    {
        return m_ousted;
    }

    /// @return the packet of PutOnWire(), or null once it has left
    Ptr<const Packet> OnWire() const
    {
        return m_wire.packet;
    }

    /// @return the packets present, with the one being sent
    uint32_t Packets() const
    {
        return queue->Packets() + (m_wire.packet ? 1 : 0);
    }

    /// @return their bytes on the link
    uint32_t Bytes() const
    {
        return queue->Bytes() + m_wire.bytes;
    }

    /**
     * @param packet one at the top layer
     * @return its bytes on the link
     */
    uint32_t SizeOf(const QueuePacket& packet) const;

    const QueuePtr queue;     //!< The queue
    uint64_t offered{0};      //!< Packets offered so far
    uint64_t offeredBytes{0}; //!< Their bytes, with an empty packet as one
    uint64_t dropped{0};      //!< Packets dropped so far
    uint64_t sent{0};         //!< Packets sent so far
    bool sawTcp{false};       //!< Whether any of a sample of the packets was TCP
    bool reshaped{false};     //!< Whether a queue disc was added, replaced or removed

    std::shared_ptr<TrafficControlTap> above; //!< Follows the layer above a device, if there is one

  private:
    /// A packet that is being sent.
    struct Wire
    {
        Ptr<const Packet> packet; //!< Null for none
        uint32_t bytes{0};        //!< Its size
    };

    /// Send the packets of Dequeue(), and check the balance.
    void CloseEvent();

    /// @return the packets that came in, less those that were sent, dropped or are held
    int64_t Missing() const;

    std::size_t m_hop;                          //!< Its index in the path
    QueueListener& m_listener;                  //!< Hears of its packets
    std::vector<std::function<void()>> m_polls; //!< See Poll()
    Wire m_wire;                                //!< See PutOnWire()
    Wire m_displaced; //!< Back on the wire if m_wire was dequeued only to be dropped
    std::vector<Ptr<const Packet>> m_leaving;   //!< See Dequeue()
    std::vector<Ptr<const Packet>> m_discarded; //!< In this event
    Share m_ousted;                             //!< See Ousted()
    bool m_unsettled{false};                    //!< Whether CloseEvent() has work to do
    bool m_moved{false};                        //!< Whether a packet has come or gone in this event
    uint64_t m_inherited{0};                    //!< The packets that were held when the watch began
    std::optional<Time> m_unbalanced;           //!< Since when Missing() has not been 0
    int64_t m_missing{0};                       //!< Missing(), when it last outlasted an instant
    const char* m_confusion{nullptr};           //!< See Confuse()
};

/**
 * Connect a function to a trace source.
 * @tparam Arguments those of the trace source
 * @param object its owner
 * @param source its name
 * @param sink the function
 */
template <typename... Arguments, typename Sink>
void
OnTrace(ObjectBase& object, const std::string& source, Sink sink)
{
    object.TraceConnectWithoutContext(
        source,
        Callback<void, Arguments...>(std::function<void(Arguments...)>(sink)));
}

} // namespace ns3::rare

#endif // QUEUE_WATCH_H
