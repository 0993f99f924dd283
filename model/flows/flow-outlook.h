// SPDX-License-Identifier: GPL-2.0-only

#ifndef FLOW_OUTLOOK_H
#define FLOW_OUTLOOK_H

#include "path-queue.h"

#include <memory>

namespace ns3::rare
{

/**
 * What will become of the packets in flight, and of one that is sent now: the importance function
 * of a flow.
 *
 * Each flow's packets are taken through the queues still ahead of them, the oldest first, by
 * Lindley's recursion. So a burst counts from its sending, though its bottleneck is hops away.
 *
 * Other traffic is not known in advance. On the likeliest way to a rare event, traffic that brings
 * the share c of a queue's bytes keeps up the share c of its work, since exp(theta* work) is a
 * martingale. The work therefore drains at 1 - c of the link's rate.
 */
class FlowOutlook
{
  public:
    /// Of the packet that is worst off. Times are in ticks.
    struct Forecast
    {
        double delay{0};                   //!< That it is bound to have, from its waits so far
        double ahead{0};                   //!< The waits that it still has before it
        double nearness{0};                //!< Of any packet to a drop, from 0 to 1
        double longest{0};                 //!< The greatest delay so far of any packet
        std::vector<const Flight*> doomed; //!< See Foresee(); each flow's in their order
    };

    /// @param tracker follows the flows
    explicit FlowOutlook(const FlowTracker& tracker);

    /// A queue has accepted a packet. @param flight gets its due time @param packet the packet
    void Accept(Flight& flight, const Packet& packet);

    /**
     * From now on, list the packets that will be lost or late even if no other traffic gets in
     * their way, and leave them out of the rest of a forecast. Splitting cannot wait until their
     * fates are known, for by then those of the packets behind them are sealed too.
     * @param deadline in ticks; infinite if only losses count
     */
    void Foresee(double deadline)
    {
        m_deadline = deadline;
    }

    /// @param worth of a tick ahead, against one that has passed @return the forecast
    Forecast Now(double worth) const;

    /**
     * @param flow any
     * @param inARow a packet counts only as the last of so many that are lost in a row
     * @return how many of its packets so far stock error models lose on average
     */
    double ErrorsOf(const TrackedFlow& flow, uint32_t inARow = 1) const;

  private:
    /// A hop of a flow, as the recursion has left it.
    struct Stage
    {
        double work;         //!< Bytes
        double at;           //!< The tick at which it has them
        double drain;        //!< The bytes that they fall by in a tick
        double ticksPerByte; //!< Of its service
        double transit;      //!< Ticks from the hop before it
        double limit;        //!< See PathQueue::Limit()
        bool refuses{false}; //!< Whether a packet that does not fit is taken to be dropped
    };

    /**
     * Add a flow to a forecast.
     * @param flow it
     * @param worth as for Now()
     * @param alone whether no other traffic comes; then the packets that miss are listed as doomed
     * @param forecast so far
     */
    void Add(const TrackedFlow& flow, double worth, bool alone, Forecast& forecast) const;

    /**
     * Take a packet through the stages from one on.
     * @param first that stage
     * @param time the tick at which it leaves the one before
     * @param bytes its size
     * @param[in,out] nearness is raised to that of the queues that it meets
     * @return the ticks that it waits there; infinite if it is dropped
     */
    double Pass(std::size_t first, double time, double bytes, double& nearness) const;

    const FlowTracker& m_tracker;                     //!< Follows the flows
    std::vector<std::unique_ptr<PathQueue>> m_queues; //!< As the tracker's; null until one is used
    mutable std::vector<Stage> m_stages;              //!< Of the flow that Add() is at
    std::optional<double> m_deadline;                 //!< See Foresee()
};

} // namespace ns3::rare

#endif // FLOW_OUTLOOK_H
