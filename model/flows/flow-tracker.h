// SPDX-License-Identifier: GPL-2.0-only

#ifndef FLOW_TRACKER_H
#define FLOW_TRACKER_H

#include "tracked-flow.h"

#include "ns3/flow-filter.h"
#include "ns3/queue-watch.h"
#include "ns3/simulator.h"
#include "ns3/study-diagnostic.h"

#include <set>
#include <unordered_map>

namespace ns3::rare
{

/**
 * Follows packets from the application that sends them to the one that receives them, and knows of
 * each whether it has arrived, is lost or is in flight. It only listens to trace sources, and knows
 * a packet again by its PacketName.
 *
 * A packet is lost at once if it is dropped where it can have no copy. One that vanishes is lost
 * when it is in no queue and has not been seen for far longer than its flow's packets take.
 *
 * It must outlive the simulation. flow-taps.cc connects it to the nodes, flow-hops.cc follows a
 * packet through the queues, and flow-losses.cc decides what is lost.
 */
class FlowTracker : private QueueListener
{
  public:
    /// A queue of the network.
    struct Queue
    {
        /// @param queue the queue @param index its place in Queues() @param listener the tracker
        Queue(const QueuePtr& queue, std::size_t index, QueueListener& listener)
            : watch(queue, index, listener)
        {
        }

        QueueWatch watch;        //!< Counts the packets of all flows
        int64_t servingSince{0}; //!< The tick of the latest departure, or of an arrival to no other
        int64_t busyTicks{0};    //!< Up to the latest departure
        uint64_t sentBytes{0};   //!< Likewise
        uint32_t held{0};        //!< The packets in it that are followed
        bool busy{false};        //!< Whether it is settled after each event
    };

    /**
     * @param filter names the flows to follow; control traffic only if it names their port
     * @param choose if not empty, it must be true of a packet too; for TCP, of a flow's first
     * @param listener hears of their packets
     */
    FlowTracker(const FlowFilter& filter,
                std::function<bool(const RareEventPacket&)> choose,
                FlowListener& listener);

    FlowTracker(const FlowTracker&) = delete;
    FlowTracker& operator=(const FlowTracker&) = delete;

    /// To be called after each event.
    void Settle();

    /// To be called after the last event: give up the packets that cannot still be on their way.
    void EndRun();

    /// @return why the counts so far cannot be trusted, if they cannot
    std::optional<Diagnostic> Doubt() const;

    /// @return what the applications did that is in no count, if anything
    std::optional<Diagnostic> Remark() const;

    /// @return all flows that were seen, followed or not, in the order of their first packets
    const std::deque<TrackedFlow>& Flows() const
    {
        return m_flows;
    }

    /// @return the flows that are busy, and the latest few that were
    const std::vector<TrackedFlow*>& Busy() const
    {
        return m_busy;
    }

    /// @return the queues of the network, without the classes of their queue discs
    const std::deque<Queue>& Queues() const
    {
        return m_queues;
    }

    /// @return the packets in flight
    uint32_t InFlight() const
    {
        return static_cast<uint32_t>(m_index.size());
    }

    /// @param queue any @return how a place of loss begins if it is that queue
    static std::string PlaceOf(const QueueAdapter& queue);

  private:
    using Place = std::list<Flight>::iterator;    //!< In its flow's list
    using Index = std::multimap<uint64_t, Place>; //!< By key; of equal keys, the oldest first
    using Entry = Index::iterator;                //!< One packet in flight

    /// A packet that IP has handed up in this event, and that a socket may still refuse.
    struct Landing
    {
        Entry entry;         //!< The packet
        uint32_t node;       //!< Where
        const char* refusal; //!< Why no application gets it; null if one does
    };

    /// @return the present tick
    static int64_t Tick()
    {
        return Simulator::Now().GetTimeStep();
    }

    /// @name In flow-taps.cc
    /// @{
    /// Connect to the nodes that have been made since the last call.
    void TapNodes();

    /// @param node any @param ip its Ipv4L3Protocol or Ipv6L3Protocol, or null
    template <typename Header, typename Interface, typename Ip>
    void TapIp(uint32_t node, Ptr<Ip> ip);

    /// @param device its drops outside its queue are to be heard of
    void TapDevice(Ptr<NetDevice> device);

    /// @param node the drops of its UDP sockets are to be heard of
    void TapSockets(uint32_t node);
    /// @}

    /// IP has been given a packet to send. @param node where @param datagram the packet
    void Send(uint32_t node, const Datagram& datagram);

    /// @param node the sender @param datagram any @return its flow, which is made if it is new
    TrackedFlow& FlowOf(uint32_t node, const Datagram& datagram);

    /// @param device has been given a packet without IP @param packet it @return its entry, if any
    Entry SendBare(const NetDevice& device, const Packet& packet);

    /// @param flow has been given data, and is busy
    void Activate(TrackedFlow& flow);

    /// @param flight a packet that has been sent @param isNew see FlowListener @return its entry
    Entry Launch(Flight flight, bool isNew);

    /// A router has a packet, though the radio that sent it may not know. @param name the packet's
    void Forward(const PacketName& name);

    /**
     * A packet has reached a node that it is for.
     * @param node that one
     * @param name the packet's
     * @param bare whether it comes from a device, and not from IP
     */
    void Land(uint32_t node, const PacketName& name, bool bare);

    /// @param entry a packet that its application has got
    void Arrive(Entry entry);

    /// @param flight a packet that has arrived; its flow's application has what that completes
    void Deliver(const Flight& flight);

    /// @param flow of TCP; its transfer ends if it is closed and all is delivered
    void CompleteIfDone(TrackedFlow& flow);

    /**
     * @param entry a packet that was dropped, or the end of the index
     * @param place where and why, in words
     * @param certain whether nothing of it can go on from there
     */
    void Drop(Entry entry, const std::string& place, bool certain);

    /// @param entry a packet that will never arrive @param place where it went
    void Lose(Entry entry, const std::string& place);

    /// @param entry a packet that is no longer in flight
    void Forget(Entry entry);

    /// @param flight has been sent by its queue, if it was in one
    void NoteDeparture(Flight& flight);

    /// @param flight is no longer in its queue, if it was
    void Release(Flight& flight);

    /// @param flight a packet that has vanished @return what is known of where, in words
    std::string LastPlaceOf(const Flight& flight) const;

    /// Give up the packets of a flow that have vanished. @param flow any @param atEnd of the run
    void Sweep(TrackedFlow& flow, bool atEnd);

    /// @param name of a packet
    /// @param fits whether a flight is at the packet's place
    /// @return the oldest flight of that name that fits
    template <typename Fits>
    Entry Find(const PacketName& name, const Fits& fits);

    /**
     * @param frame a packet under any headers
     * @param fits whether a flight is at that place
     * @param dropped whether any of its fragments stands for it; otherwise only the last does
     * @return the flight that it carries
     */
    template <typename Fits>
    Entry Find(Frame& frame, const Fits& fits, bool dropped);

    /// @param name of a packet that IP has
    /// @return its flight; one in no queue, if there is a choice
    Entry FindLoose(const PacketName& name);

    /// @param frame a packet
    /// @param device was to receive it, or null
    /// @return the flight on that device's link
    Entry FindInTransit(Frame frame, const NetDevice* device);

    /// @param packet one in a queue @param queue its index @param dropped as for Find() @return it
    Entry FindHeld(Frame packet, std::size_t queue, bool dropped);

    void OnArrival(std::size_t queue, const QueuePacket& packet, bool accepted) override;
    void OnDrop(std::size_t queue,
                const QueuePacket& packet,
                const char* reason,
                bool queued) override;
    void OnRetry(std::size_t queue, const Packet& packet) override;
    void OnLeave(std::size_t queue, const Packet& packet) override;

    const FlowFilter m_filter;                                  //!< See the constructor
    const std::function<bool(const RareEventPacket&)> m_choose; //!< See the constructor
    FlowListener& m_listener;                                   //!< See the constructor
    std::deque<Queue> m_queues;                                 //!< See Queues()
    std::vector<Queue*> m_unsettled;                            //!< Those that are busy
    std::deque<TrackedFlow> m_flows;                            //!< See Flows()
    std::unordered_map<uint64_t, TrackedFlow*> m_flowsByKey;    //!< The same
    std::vector<TrackedFlow*> m_busy;                           //!< See Busy()
    std::map<uint32_t, std::vector<TrackedFlow*>> m_open;       //!< TCP's senders, by node
    Index m_index;                                              //!< The packets in flight
    std::deque<Flight> m_lost;                                  //!< The latest that were given up
    std::vector<Landing> m_landings;                            //!< In this event
    std::set<const Object*> m_tappedSockets;                    //!< See TapSockets()
    Entry m_refused;         //!< The packet that a queue is just refusing, if it is followed
    bool m_landed{false};    //!< Whether the packet that IP is handing up is the last of m_landings
    bool m_sendsBare{false}; //!< Whether a flow without IP is followed
    uint32_t m_nodes{0};     //!< That are tapped
    int64_t m_nextSweep{0};  //!< The tick of the next look for packets that have vanished
    int64_t m_longest{0};    //!< The greatest time of any packet in the network
    uint64_t m_misjudged{0}; //!< Packets that arrived after they had been given up
    uint64_t m_guessed{0};   //!< Packets that arrived, and could not be told from others in flight
};

template <typename Fits>
FlowTracker::Entry
FlowTracker::Find(const PacketName& name, const Fits& fits)
{
    for (auto entry = m_index.lower_bound(name.key);
         entry != m_index.end() && entry->first == name.key;
         ++entry)
    {
        if (const Flight& flight = *entry->second;
            (name.content == 0 || name.content == flight.name.content) && fits(flight))
        {
            return entry;
        }
    }
    return m_index.end();
}

template <typename Fits>
FlowTracker::Entry
FlowTracker::Find(Frame& frame, const Fits& fits, bool dropped)
{
    while (const auto name = frame.Next())
    {
        if (const auto entry = name->endsPacket || dropped ? Find(*name, fits) : m_index.end();
            entry != m_index.end())
        {
            return entry;
        }
    }
    return m_index.end();
}

} // namespace ns3::rare

#endif // FLOW_TRACKER_H
