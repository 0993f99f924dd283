// SPDX-License-Identifier: GPL-2.0-only

#ifndef DATAGRAM_SOURCE_H
#define DATAGRAM_SOURCE_H

#include "ns3/address.h"
#include "ns3/application.h"
#include "ns3/event-id.h"
#include "ns3/traced-callback.h"

namespace ns3
{

class BareServer;
class Packet;
class Socket;
class UniformRandomVariable;

/**
 * @ingroup rare-event
 * Base of the applications that send packets on a schedule of their own, whatever the network
 * does with them. It owns the socket, the packet limit and the Tx trace.
 */
class DatagramSource : public Application
{
  public:
    /** @return the object TypeId */
    static TypeId GetTypeId();

    DatagramSource();
    ~DatagramSource() override;

    // "virtual ... final" compiles cleanly whether or not Application has this method (ns-3.42).
    /**
     * Fix the random streams that this application draws from.
     * @param stream the first stream index to use
     * @return the number of indices used
     */
    virtual int64_t AssignStreams(int64_t stream) final; // NOLINT(modernize-use-override)

    /** @return the number of packets handed to the socket */
    uint64_t GetSentPackets() const;

    /** @return how many of those the socket rejected, for want of a route or of device buffer */
    uint64_t GetRejectedPackets() const;

  protected:
    void DoDispose() override;

    /**
     * Have SendPacket() called after a delay.
     * @param delay the time from now
     */
    void SendAfter(const Time& delay);

    /**
     * Send one packet now.
     * @param payload its size in bytes
     * @return whether MaxPackets allows another
     */
    bool Send(uint32_t payload);

    /** @param packet one that Send() has made and traced, for the socket or the server */
    virtual void Deliver(Ptr<Packet> packet);

    /** @return the event of the next packet */
    EventId& GetSendEvent();

    /** @return the Remote attribute */
    const Address& GetRemote() const;

    /** @return whether packets go to a socket, and not straight to a server */
    virtual bool NeedsSocket() const;

    /**
     * @param uniform a stream
     * @param rate per second
     * @return an exponential time, short of the end of ns-3's
     */
    static Time ExponentialTime(UniformRandomVariable& uniform, double rate);

    /** @return the MaxPackets attribute */
    uint64_t GetMaxPackets() const;

  private:
    void StartApplication() override;
    void StopApplication() override;

    /** Open and connect the socket. */
    void Connect();

    /** Called at the start time, with the socket connected, to schedule the first packet. */
    virtual void StartSending() = 0;

    /** Called at the stop time, with the next packet cancelled. */
    virtual void StopSending();

    /** Send the packet that is due and schedule the next. */
    virtual void SendPacket() = 0;

    /** @copydoc AssignStreams */
    virtual int64_t DoAssignStreams(int64_t stream);

    Address m_remote;                            //!< Destination
    Ptr<BareServer> m_server;                    //!< Takes the place of the socket, if set
    TypeId m_protocol;                           //!< Socket factory
    uint64_t m_maxPackets{0};                    //!< Packet limit, or 0
    uint64_t m_sent{0};                          //!< Packets handed to the socket
    uint64_t m_rejected{0};                      //!< Packets that the socket rejected
    Ptr<Socket> m_socket;                        //!< Open between start and stop
    EventId m_sendEvent;                         //!< The next packet
    TracedCallback<Ptr<const Packet>> m_txTrace; //!< Fired for each packet
};

} // namespace ns3

#endif // DATAGRAM_SOURCE_H
