// SPDX-License-Identifier: GPL-2.0-only

#ifndef PATH_TIMELINE_H
#define PATH_TIMELINE_H

#include "path-story.h"

#include <set>

namespace ns3::rare
{

/// Logs what all queues and flows of a run do, and tells the PathStory of an event in it.
class PathTimeline : private QueueListener
{
  public:
    /// A place in the log.
    struct Moment
    {
        std::size_t records; //!< Before it
        int64_t tick;        //!< Its time
    };

    /// It must outlive the simulation.
    PathTimeline();

    /// Call this after each event. @param progress the measure's
    void Settle(double progress);

    /// @return the end of the log
    Moment End() const;

    /// The time in which an event builds up.
    struct BuildUp
    {
        Moment from; //!< The place before its first event, and that event's time
        Moment to;   //!< The place after its last
    };

    /**
     * A delay grows only after the backlog has, and goes on growing while that falls.
     * @param ofDelay the build-up of one
     * @param path the queues that its packets pass
     * @return the build-up of the queue that rose most meanwhile; the same one if none did
     */
    BuildUp OfBacklog(const BuildUp& ofDelay, const QueueList& path) const;

    /**
     * @param buildUp of an event
     * @param event the place after that
     * @param path the queues that the measure's packets pass
     * @param wanted the names of queues to tell of, in place of those that rose most
     * @return the story
     */
    PathStory Tell(const BuildUp& buildUp,
                   const Moment& event,
                   const QueueList& path,
                   const std::vector<std::string>& wanted) const;

  private:
    static constexpr uint32_t NO_FLOW = UINT32_MAX; //!< See Record

    /// One thing that has happened.
    struct Record
    {
        /// What it was.
        enum Kind : uint8_t
        {
            ARRIVAL,   //!< The amount is the packet's bytes
            DEPARTURE, //!< A packet was sent
            RETRY,     //!< An attempt failed
            BACKLOG,   //!< The amount is the packets that are held from now on
            PROGRESS,  //!< The amount is the measure's
        };

        int64_t tick;   //!< When
        Kind kind;      //!< What
        uint32_t queue; //!< Where
        uint32_t flow;  //!< Whose packet, if it has an address and this is the flow's first queue
        float amount;   //!< See Kind
    };

    /// What the records up to some place add up to.
    struct State
    {
        /// The part of one queue.
        struct Queue
        {
            /// @param tick no earlier than `until` @return the sums up to it
            QueueSums At(int64_t tick) const;

            QueueSums sums;    //!< From its first packet on
            int64_t until{-1}; //!< The tick that they go up to; negative before that packet
            double packets{0}; //!< Since then
        };

        /// The part of one flow.
        struct Flow
        {
            double packets{0}; //!< Without the first
            double bytes{0};   //!< Of those
            int64_t since{-1}; //!< The tick of that; negative before it
        };

        /// @param record a further one
        void Add(const Record& record);

        std::vector<Queue> queues; //!< As the watches
        std::vector<Flow> flows;   //!< By number
        double progress{0};        //!< The measure's
    };

    /// A flow that was seen.
    struct Flow
    {
        std::string name;          //!< In words
        uint32_t firstQueue;       //!< That it met
        std::set<uint32_t> queues; //!< All that it has
    };

    void OnArrival(std::size_t queue, const QueuePacket& packet, bool accepted) override;
    void OnDrop(std::size_t queue,
                const QueuePacket& packet,
                const char* reason,
                bool queued) override;
    void OnRetry(std::size_t queue, const Packet& packet) override;
    void OnLeave(std::size_t queue, const Packet& packet) override;

    /// @param kind @param queue @param amount @param flow those of a further record
    void Log(Record::Kind kind, std::size_t queue, double amount = 0, uint32_t flow = NO_FLOW);

    /// @param state gets the records @param[in,out] from this place @param to that one
    void Advance(State& state, std::size_t& from, std::size_t to) const;

    /// @param story gets its series
    /// @param queues the numbers of the story's queues
    /// @param flows the numbers of its flows
    /// @param event as for Tell()
    void AddSeries(PathStory& story,
                   const std::vector<uint32_t>& queues,
                   const std::vector<uint32_t>& flows,
                   const Moment& event) const;

    const int64_t m_start;            //!< The tick at which the log began
    std::deque<QueueWatch> m_watches; //!< Of all queues
    std::vector<uint32_t> m_packets;  //!< That each was last logged to hold
    std::set<std::size_t> m_busy;     //!< Those that must be looked at after the event
    std::map<std::tuple<Address, Address, uint8_t, uint16_t>, uint32_t> m_numbers; //!< Of the flows
    std::vector<Flow> m_flows;                                                     //!< By number
    float m_progress{0};          //!< As it was last logged
    std::deque<Record> m_records; //!< The latest
    std::size_t m_dropped{0};     //!< How many came before those
    State m_old;                  //!< What those add up to
};

} // namespace ns3::rare

#endif // PATH_TIMELINE_H
