// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACKED_FLOW_H
#define TRACKED_FLOW_H

#include "ip-datagram.h"
#include "tcp-stream.h"

#include <list>

namespace ns3::rare
{

struct TrackedFlow;

/// A queue that the packets of a flow pass. Times are in ticks.
struct FlowHop
{
    std::size_t queue;           //!< Its index in FlowTracker::Queues()
    int64_t leastIn{INT64_MAX};  //!< The least age at which a packet entered it
    int64_t leastOut{INT64_MAX}; //!< The least at which one left it; INT64_MAX if none has
    uint64_t packets{0};         //!< That the flow has offered to it
    uint64_t bytes{0};           //!< Theirs
};

/// A packet between its sending and its arrival or loss. Times are in ticks.
struct Flight
{
    /// @return the queue that it has last entered; there must be one
    FlowHop& Hop() const;

    TrackedFlow* flow;       //!< That it belongs to
    PacketName name;         //!< What it is known by
    int64_t sent;            //!< When it left its application, or TCP
    int64_t seen;            //!< When it last entered or left a queue, or was forwarded
    uint32_t bytes;          //!< On the latest link
    uint64_t number{0};      //!< The packets that its flow sent before it
    uint32_t sequence{0};    //!< TCP's number of its first byte
    uint32_t tcpBytes{0};    //!< TCP's count of its bytes
    int hop{-1};             //!< The latest queue that it entered, by index in TrackedFlow::hops
    bool held{false};        //!< Whether it is still there
    bool forked{false};      //!< Whether it has copies, so that the drop of one decides nothing
    uint32_t retries{0};     //!< Failed attempts to send it from that queue
    uint32_t overtaken{0};   //!< Later packets of its flow that have arrived
    int64_t due{0};          //!< When it is expected to leave that queue
    int64_t lag{0};          //!< By how much it was older than the youngest to leave a queue
    std::string suspected{}; //!< Where it or a copy of it was dropped, if anywhere
};

/// The packets between two sockets, or those that a device sends without IP. Times are in ticks.
struct TrackedFlow
{
    /// @return the text of the filter that names it
    std::string Name() const;

    /// @return whether it has packets in flight, or bytes that are not yet delivered
    bool IsBusy() const
    {
        return !flights.empty() || (stream && stream->Outstanding() > 0);
    }

    RareEventPacket ends;      //!< Its addresses and ports
    uint32_t node{0};          //!< The sender
    int64_t opened{0};         //!< When its first packet was sent; for TCP, the first of either end
    bool toMany{false};        //!< Whether it is broadcast or multicast
    bool control{false};       //!< See Datagram::IsControl()
    bool followed{false};      //!< Whether it is counted
    bool heard{false};         //!< Whether a socket has got one of its packets
    bool listed{false};        //!< Whether it is in FlowTracker::Busy()
    bool transfers{false};     //!< Whether it has got data, and has not been seen to end
    uint64_t sent{0};          //!< Packets; for TCP, segments with data, and their retransmissions
    uint64_t arrived{0};       //!< Of those
    uint64_t lost{0};          //!< Of those
    uint32_t packetBytes{0};   //!< The size of its latest packet, on its first link
    int64_t shortest{0};       //!< The least time of a packet in the network; 0 until one arrives
    int64_t longest{0};        //!< The greatest
    int64_t delivered{0};      //!< When the receiving application last got data
    std::vector<FlowHop> hops; //!< In the order in which they were first entered
    std::list<Flight> flights; //!< The oldest first
    std::map<std::string, uint64_t> losses; //!< By their places, in words
    std::optional<TcpStream> stream;        //!< If it is TCP, and is followed
};

inline FlowHop&
Flight::Hop() const
{
    return flow->hops[static_cast<std::size_t>(hop)];
}

/// Hears what happens to the packets of the flows that are followed.
class FlowListener
{
  public:
    virtual ~FlowListener() = default;

    /// @return whether it needs the times at which applications write to TCP, which are costly
    virtual bool NeedsWrites() const
    {
        return true;
    }

    /// A packet was sent. Its data is new unless TCP sends it again.
    virtual void OnSend(const Flight& /* flight */, bool /* isNew */)
    {
    }

    /// A queue has accepted a packet, whose hop says which.
    virtual void OnQueue(Flight& /* flight */, const Packet& /* packet */)
    {
    }

    /// A packet will never arrive.
    virtual void OnLoss(const Flight& /* flight */)
    {
    }

    /// A packet has reached its receiver, where TCP may still hold its data back.
    virtual void OnArrive(const Flight& /* flight */)
    {
    }

    /// The receiving application has new data, which was written so many ticks ago.
    virtual void OnDeliver(const TrackedFlow& /* flow */, int64_t /* delay */)
    {
    }

    /// A flow has been given its first data.
    virtual void OnTransfer(const TrackedFlow& /* flow */)
    {
    }

    /// All that a TCP connection sent before it was closed has been delivered.
    virtual void OnComplete(const TrackedFlow& /* flow */)
    {
    }
};

} // namespace ns3::rare

#endif // TRACKED_FLOW_H
