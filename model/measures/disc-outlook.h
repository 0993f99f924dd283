// SPDX-License-Identifier: GPL-2.0-only

#ifndef DISC_OUTLOOK_H
#define DISC_OUTLOOK_H

#include "measure-probe.h"

#include "ns3/queue-disc.h"
#include "ns3/queue.h"

namespace ns3::rare
{

/**
 * What comes before a large value of a queue disc's SojournTime, PacketsInQueue or BytesInQueue.
 * All three stay at zero until the device queue below the disc is full, so the room that is left
 * there counts as a negative backlog. A sojourn time is known only at its end, so the packets that
 * are still waiting count too.
 */
class DiscOutlook : public SimpleRefCount<DiscOutlook>
{
  public:
    /// @param source the name of one of a queue disc @return whether it is one of the three
    static bool Covers(const std::string& source);

    /**
     * @param disc is watched until this is destroyed
     * @param queue the bottleneck that it is part of
     */
    DiscOutlook(Ptr<QueueDisc> disc, const QueueAdapter& queue);

    DiscOutlook(const DiscOutlook&) = delete;
    DiscOutlook& operator=(const DiscOutlook&) = delete;
    ~DiscOutlook();

    /// @return whether the disc or the device queue holds a packet
    bool IsBusy() const;

    /// @return the bytes that the device queue can hold, roughly
    double Depth() const;

    /// @return the bytes that must come before the disc holds a packet, roughly; 0 if it holds one
    double Room() const;

    /// @param now in ticks
    /// @return the seconds that the oldest packet has waited; 0 if there is none
    double Age(int64_t now) const;

    /**
     * @param now in ticks
     * @param worth of a byte ahead, in seconds
     * @return the packet that will have waited for longest, if the disc serves in order. The bytes
     *         ahead of it include those in the device queue.
     */
    MainTerm Longest(int64_t now, double worth) const;

    static constexpr double PLACE_BYTES = 1000; //!< The worth of room for one packet of any size

    double secondsPerByte{1e-6}; //!< Of the link, if it tells its rate; any scale serves otherwise

  private:
    /// A packet in the disc.
    struct Waiting
    {
        const QueueDiscItem* item; //!< Only tells it from others
        int64_t entered;           //!< In ticks
        uint32_t bytes;            //!< Its size
    };

    /// @param whenEmpty whether to disregard what the device's queues hold
    /// @return the least room in those queues
    double LeastRoom(bool whenEmpty) const;

    /// Trace sink of Enqueue. @param item the packet
    void OnEnqueue(Ptr<const QueueDiscItem> item);

    /// Trace sink of Dequeue, which also precedes each drop of a queued packet. @param item it
    void OnDequeue(Ptr<const QueueDiscItem> item);

    Ptr<QueueDisc> m_disc;               //!< The disc
    std::vector<Ptr<QueueBase>> m_below; //!< The device's queues
    std::vector<Waiting> m_waiting;      //!< Oldest first
};

} // namespace ns3::rare

#endif // DISC_OUTLOOK_H
