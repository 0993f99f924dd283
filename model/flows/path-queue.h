// SPDX-License-Identifier: GPL-2.0-only

#ifndef PATH_QUEUE_H
#define PATH_QUEUE_H

#include "flow-tracker.h"

#include "ns3/queue-disc.h"

namespace ns3::rare
{

/**
 * A queue as the flows that are followed meet it: the work that is in their way, and the backlog at
 * which it may drop them. Of a queue disc with classes, only the classes that they use count, so
 * that an overloaded flow in another class hides nothing. It must outlive the simulation.
 */
class PathQueue
{
  public:
    /// @param queue one of a tracker's
    explicit PathQueue(const FlowTracker::Queue& queue);

    PathQueue(const PathQueue&) = delete;
    PathQueue& operator=(const PathQueue&) = delete;

    /// It has accepted a packet that is followed. @param packet that @param bytes on the link
    void Accept(const Packet& packet, uint32_t bytes);

    /// @param now in ticks @return the bytes that it must send before a packet that comes now
    double Work(int64_t now) const;

    /// @return the ticks in which it sends a byte; 0 until that is known
    double TicksPerByte() const;

    /// @return the work at which it may begin to drop; infinite if that is not known
    double Limit() const
    {
        return m_fullness > 0 ? m_backlog / m_fullness : INFINITY;
    }

    /**
     * @param inARow a number of packets
     * @return the chance that a stock error model at the other end of its link loses so many in a
     *         row, to the power of 1 / inARow
     */
    double ChanceOfError(uint32_t inARow) const;

    const QueueWatch& watch;   //!< Counts its packets
    double lifetime{INFINITY}; //!< The ticks for which it keeps a packet

  private:
    /// @param disc has classes, and each that gets a packet of ours is to become known
    void LookForClasses(QueueDisc& disc);

    /// @return the bytes that are in the way of the flows
    double Bytes() const;

    /// @return how near to dropping them it is, from 0 to 1; more where it drops only in time
    double Fullness() const;

    /// A disc without classes that the flows use.
    struct Leaf
    {
        Ptr<QueueDisc> disc; //!< The disc
        double limit;        //!< The bytes at which it may begin to drop
        bool early;          //!< Whether that is before it is full
    };

    /// @param disc one without classes @return what is to be known of it
    Leaf LeafOf(Ptr<QueueDisc> disc) const;

    const FlowTracker::Queue& m_queue;           //!< The queue
    Ptr<QueueDisc> m_root;                       //!< Its queue disc, if it has one
    double m_ticksPerByte{0};                    //!< Where the link's rate gives that
    double m_packetBytes{0};                     //!< The size of the latest packet of ours
    QueueSize m_below;                           //!< The largest limit below the disc
    std::map<QueueDisc*, std::size_t> m_classes; //!< Of each disc, how many are listened to
    std::vector<Leaf> m_leaves;                  //!< See Leaf
    Ptr<const Packet> m_latest;                  //!< The packet of the latest Accept()
    double m_backlog{0};                         //!< Bytes(), summed over the calls of Accept()
    double m_fullness{0};                        //!< Fullness(), likewise
};

} // namespace ns3::rare

#endif // PATH_QUEUE_H
