// SPDX-License-Identifier: GPL-2.0-only

#ifndef BARE_SERVER_H
#define BARE_SERVER_H

#include "ns3/packet.h"
#include "ns3/pending-draw.h"
#include "ns3/queue-disc.h"
#include "ns3/random-variable-stream.h"
#include "ns3/tilt-account.h"
#include "ns3/traced-callback.h"

#include <deque>

namespace ns3
{

namespace rare
{
struct ServerTilt;
} // namespace rare

/**
 * @ingroup rare-event
 * A queue and a server, for models that need no IP. It belongs to no node, and lives until
 * Simulator::Destroy().
 *
 * Packets come from Receive(), from a DatagramSource whose attribute Server names it, or from the
 * server whose attribute Next does. They wait in a FIFO, or in the queue disc if one is set.
 */
class BareServer : public Object, public rare::PendingDraw
{
  public:
    /// @return the object TypeId
    static TypeId GetTypeId();

    /// @return the servers of the present simulation, oldest first
    static const std::vector<Ptr<BareServer>>& GetAll();

    BareServer();
    ~BareServer() override;

    /// @param packet a packet that arrives now
    void Receive(Ptr<Packet> packet);

    /// @return the packets present, with the one in service
    uint32_t GetNPackets() const;

    /// @return their bytes
    uint32_t GetNBytes() const;

    /// @return the attribute QueueDisc
    Ptr<QueueDisc> GetQueueDisc() const;

    /**
     * @param stream the first stream index to use
     * @return the number of stream indices used
     */
    int64_t AssignStreams(int64_t stream);

  private:
    friend struct rare::ServerTilt;

    void NotifyConstructionCompleted() override;
    void DoDispose() override;
    Wait GetWait() override;
    bool TiltReaches(const RandomVariableStream& stream, bool movesWait) const override;

    /// Dispose of all servers.
    static void DisposeAll();

    /// @param packet one that is next in turn for the server, after any that it holds
    void Admit(Ptr<Packet> packet);

    /// Serve the first packet that is held, or else the queue disc's next.
    void StartService();

    /// End a service.
    void Depart();

    Ptr<RandomVariableStream> m_serviceTime; //!< Attribute ServiceTime
    uint32_t m_capacity{0};                  //!< Attribute Capacity
    Ptr<QueueDisc> m_disc;                   //!< Attribute QueueDisc
    Ptr<BareServer> m_next;                  //!< Attribute Next
    std::deque<Ptr<Packet>> m_held;          //!< Not in the disc; the first is in service
    uint32_t m_heldBytes{0};                 //!< Their bytes
    bool m_busy{false};                      //!< Whether one is in service
    EventId m_departure;                     //!< The end of that service
    rare::Hazard m_wait{rare::LikelihoodRatio::Servers()}; //!< That service, if it is exponential
    double m_tilt{0};                                      //!< Of the service time
    double m_ticksPerSecond{0};                            //!< The clock's resolution
    TracedCallback<Ptr<const Packet>> m_enqueueTrace;      //!< Trace source Enqueue
    TracedCallback<Ptr<const Packet>> m_dropTrace;         //!< Trace source Drop
    TracedCallback<Ptr<const Packet>> m_serviceTrace;      //!< Trace source ServiceStart
    TracedCallback<Ptr<const Packet>> m_departureTrace;    //!< Trace source Departure
};

/// What a tilted study may know of a server, and do to it.
struct rare::ServerTilt
{
    /// @return its attribute ServiceTime
    static Ptr<RandomVariableStream> ServiceTime(const BareServer& server);

    /// Tilt its service time by theta, from now on, and that under way too if it is exponential.
    static void Set(BareServer& server, double theta);
};

} // namespace ns3

#endif // BARE_SERVER_H
