// SPDX-License-Identifier: GPL-2.0-only

#ifndef ISQL_MONITOR_H
#define ISQL_MONITOR_H

#include "isql-choices.h"

#include "ns3/data-rate.h"
#include "ns3/nstime.h"
#include "ns3/object.h"
#include "ns3/queue-disc.h"
#include "ns3/queue-size.h"
#include "ns3/queue.h"
#include "ns3/rare-event-report.h"
#include "ns3/traced-callback.h"

#include <memory>

namespace ns3
{

namespace rare
{
class OnlineAnswers;
class QueueTap;
} // namespace rare

/**
 * @ingroup rare-event
 * Poisson packets of one size, as part of a flow that asks for admission.
 */
struct IsqlFlowPart
{
    uint32_t size; //!< Bytes of a packet on the link
    DataRate rate; //!< Their mean rate on the link
};

/**
 * @ingroup rare-event
 * The answer to a flow that asks for admission.
 */
struct IsqlAdmission
{
    bool admit{false};      //!< Whether the tail is trusted, and its whole interval low enough
    RareEventEstimate tail; //!< The backlog's tail with the flow added
};

/**
 * @ingroup rare-event
 * Estimates the backlog tail of a FIFO queue from the packets that pass through it.
 *
 * It only watches: it changes no packet, schedules no event and takes no ns-3 random stream.
 * Backlogs are bytes on the link, in the whole bottleneck, as if its buffer had no limit. Every
 * question can be asked at any moment; a bad argument throws RareEventError.
 *
 * IsqlQueueDisc has a monitor built in. IsqlHelper attaches one to an existing queue.
 */
class IsqlMonitor : public Object
{
  public:
    /// @return the object TypeId
    static TypeId GetTypeId();

    IsqlMonitor();
    ~IsqlMonitor() override;

    /**
     * @param level a backlog in bytes
     * @return the probability that the backlog exceeds it
     */
    RareEventEstimate GetTail(QueueSize level);

    /**
     * @param probability between 0 and 1
     * @return the least backlog, in bytes, that is exceeded with at most that probability
     */
    RareEventEstimate GetLevel(double probability);

    /**
     * @param capacity room in the whole bottleneck: queue disc, device queue and wire. In bytes,
     *                 a packet is lost if it does not fit beside the bytes not yet sent.
     * @return the share of the packets that would be lost
     */
    RareEventEstimate GetLossRatio(QueueSize capacity);

    /// @return the tail at round levels, from zero to where it falls below 1e-12
    std::vector<RareEventEstimate> GetCurve();

    /**
     * Would a further flow keep P(backlog > level) under epsilon? After admitting one, call
     * Reset(), so that the next answer rests on the new load.
     * @param flow its sizes and rates
     * @param level a backlog in bytes
     * @param epsilon between 0 and 1
     * @return the answer, which is no when in doubt
     */
    IsqlAdmission CheckAdmission(const std::vector<IsqlFlowPart>& flow,
                                 QueueSize level,
                                 double epsilon);

    /**
     * @param levels backlogs in bytes; if there are none, those of GetCurve()
     * @return their tails, with what the traffic checks found
     */
    RareEventReport GetReport(const std::vector<QueueSize>& levels = {});

    /// Forget all traffic seen so far.
    void Reset();

    /**
     * @param stream the first stream index to use
     * @return the number of stream indices used
     */
    int64_t AssignStreams(int64_t stream);

    /**
     * Signature of the trace source Update.
     * @param monitor the monitor, which the sink may ask anything
     */
    typedef void (*UpdateTracedCallback)(Ptr<IsqlMonitor> monitor);

  private:
    friend class IsqlHelper;
    friend class IsqlQueueDisc;

    /**
     * @param queue the watched queue disc or device queue
     * @param packet a packet that was offered to it
     * @param dropped whether it was refused
     */
    template <typename Watched, typename Item>
    void Observe(Watched& queue, const Item& packet, bool dropped);

    /// Start afresh if an attribute that shapes the record has changed.
    void ApplyAttributes();

    /// @return the answers that the traffic so far gives
    rare::OnlineAnswers Answers();

    std::unique_ptr<rare::QueueTap> m_tap;     //!< Records the traffic
    Isql::Backlog m_backlog{Isql::WORK};       //!< Attribute Backlog
    Isql::Estimator m_estimator{Isql::AUTO};   //!< Attribute Estimator
    double m_confidence{0};                    //!< Attribute Confidence
    DataRate m_linkRate;                       //!< Attribute LinkRate
    int32_t m_overhead{0};                     //!< Attribute Overhead
    double m_theta{0};                         //!< Attribute Theta
    std::string m_packetSizes;                 //!< Attribute PacketSizes
    std::string m_byteRates;                   //!< Attribute ByteRates
    Time m_window;                             //!< Attribute Window
    uint64_t m_updateInterval{0};              //!< Attribute UpdateInterval
    uint64_t m_sinceUpdate{0};                 //!< Packets since the last update
    bool m_attributesChanged{true};            //!< Whether one may have changed
    TracedCallback<Ptr<IsqlMonitor>> m_update; //!< Trace source Update
};

} // namespace ns3

#endif // ISQL_MONITOR_H
