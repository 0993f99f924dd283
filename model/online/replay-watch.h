// SPDX-License-Identifier: GPL-2.0-only

#ifndef REPLAY_WATCH_H
#define REPLAY_WATCH_H

#include "traffic-record.h"

#include "ns3/data-rate.h"
#include "ns3/rare-event-report.h"

#include <map>

namespace ns3
{
class Packet;
} // namespace ns3

namespace ns3::rare
{

struct TraceAccount;

/// What the traces that a queue's packets came from mean for its estimates.
struct TraceDoubts
{
    std::optional<RareEventWarning> misleading; //!< A reason to trust none of them
    double slack{0}; //!< Bytes by which the steps of the traces' clocks may move a backlog
    std::optional<RareEventWarning> coarse; //!< The reason, for an estimate that this moves much
    std::optional<RareEventWarning> smooth; //!< Why no longer run would give a value
    bool spoilsChecks{false}; //!< Whether the clock makes packets seem to come in bursts
};

/// Notes which replayed traces pass a queue, and judges them against its link.
class ReplayWatch
{
  public:
    /**
     * @param packet one that is offered to the queue
     * @param[in,out] arrival the same; it counts as TCP if its real sender reacted to queues
     */
    void Add(const Packet& packet, OnlineArrival& arrival);

    /**
     * @param record the queue's traffic
     * @param rate the link's
     * @return the doubts
     */
    TraceDoubts Doubts(const TrafficRecord& record, DataRate rate) const;

    /**
     * @param rate the link's
     * @param[out] report gets a sentence on how each trace was read, and its warnings
     */
    void Describe(DataRate rate, RareEventReport& report) const;

  private:
    /**
     * @param record the queue's traffic
     * @param rate the link's
     * @param[in,out] doubts get one if the traffic has been through a link that is no faster
     */
    void CheckPace(const TrafficRecord& record, DataRate rate, TraceDoubts& doubts) const;

    std::map<uint32_t, std::shared_ptr<const TraceAccount>> m_traces; //!< By their number
    uint64_t m_packets{0};                                            //!< Those that were replayed
    uint64_t m_backToBack{0}; //!< Those that came one packet's time after the one before
    uint32_t m_lastSize{0};   //!< Of the latest packet
};

} // namespace ns3::rare

#endif // REPLAY_WATCH_H
