// SPDX-License-Identifier: GPL-2.0-only

#ifndef SITE_WATCH_H
#define SITE_WATCH_H

#include "queue-site.h"
#include "site-packet.h"

namespace ns3::rare
{

/// Hears what happens to packets at the sites of a path. A hop is a site's index in the path.
class SiteListener
{
  public:
    virtual ~SiteListener() = default;

    /// A packet was offered. If it was accepted, the site counts it already.
    virtual void OnArrival(std::size_t /* hop */,
                           const SitePacket& /* packet */,
                           bool /* accepted */)
    {
    }

    /// A packet was dropped, just after OnArrival() or after it had been queued.
    virtual void OnDrop(std::size_t /* hop */,
                        const SitePacket& /* packet */,
                        const char* /* reason */,
                        bool /* queued */)
    {
    }

    /// The site begins to send a packet.
    virtual void OnStart(std::size_t /* hop */, const Packet& /* packet */)
    {
    }

    /// It has sent one.
    virtual void OnLeave(std::size_t /* hop */, const Packet& /* packet */)
    {
    }
};

/// Connects to the trace sources of a site's layers, and tells a listener as if it were one queue.
class SiteWatch
{
  public:
    /**
     * @param watched the site; this must outlive the simulation
     * @param hop its index in the path
     * @param listener hears of its packets
     */
    SiteWatch(QueueSite watched, std::size_t hop, SiteListener& listener);
    SiteWatch(const SiteWatch&) = delete;
    SiteWatch& operator=(const SiteWatch&) = delete;

    /// To be called after each event.
    void Settle();

    /// @return the packets present, with the one being sent
    uint32_t Packets() const
    {
        return site.Packets() + (m_wire ? 1 : 0);
    }

    /// @return their bytes on the link
    uint32_t Bytes() const
    {
        return site.Bytes() + (m_wire ? m_wireBytes : 0);
    }

    /**
     * @param packet one at the top layer
     * @return its bytes on the link
     */
    uint32_t SizeOf(const SitePacket& packet) const;

    const QueueSite site;     //!< The site
    uint64_t offered{0};      //!< Packets offered so far
    uint64_t offeredBytes{0}; //!< Their bytes, with an empty packet as one
    uint64_t sent{0};         //!< Packets sent so far
    bool sawTcp{false};       //!< Whether any of a sample of the packets was TCP

  private:
    /// Connect to the queue disc.
    void WatchDisc();

    /// Connect to the leaky bucket.
    void WatchPolicer();

    /// @param server a bare server or a node of a switch, to connect to
    void WatchServer(Object& server);

    /// @param queue the device's transmit queue, to connect to
    void WatchDevice(Queue<Packet>& queue);

    /// Connect to the MAC of a Wi-Fi device. @return whether it is one, and the build knows Wi-Fi
    bool WatchWifi();

    /// Connect to the drops above a device that has no queue disc.
    void WatchFlowControl();

    /// A packet was offered. @param packet it @param reason why it was refused, or null
    void Arrive(const SitePacket& packet, const char* reason);

    /// A queued packet was dropped. @param packet it @param reason why
    void Discard(const SitePacket& packet, const char* reason);

    /// @param packet one that has been sent
    void Leave(const Packet& packet);

    /// Connect a function to a trace source whose arguments are given.
    template <typename... Arguments, typename Sink>
    static void Connect(ObjectBase& object, const std::string& source, Sink sink)
    {
        object.TraceConnectWithoutContext(
            source,
            Callback<void, Arguments...>(std::function<void(Arguments...)>(sink)));
    }

    std::size_t m_hop;                        //!< Its index in the path
    SiteListener& m_listener;                 //!< Hears of its packets
    Ptr<const Packet> m_wire;                 //!< Out of the device queue, and not yet sent
    uint32_t m_wireBytes{0};                  //!< Its size
    std::vector<Ptr<const Packet>> m_leaving; //!< Dequeued in this event, unless a drop follows
};

} // namespace ns3::rare

#endif // SITE_WATCH_H
