// SPDX-License-Identifier: GPL-2.0-only

#ifndef RARE_EVENT_MEASURE_H
#define RARE_EVENT_MEASURE_H

#include "rare-event-choices.h"

#include "ns3/address.h"
#include "ns3/application-container.h"
#include "ns3/nstime.h"
#include "ns3/packet.h"
#include "ns3/queue-size.h"
#include "ns3/rare-event-packet.h"

#include <functional>
#include <memory>

namespace ns3
{

namespace rare
{
struct MeasureSpec;
} // namespace rare

/**
 * @ingroup rare-event
 * A handle on a measure of a RareEventHelper, through which to refine it. A refinement that does
 * not apply to the measure throws RareEventError.
 */
class RareEventMeasure
{
  public:
    /**
     * @param subject what the report calls the queue or flow
     * @return this measure
     */
    RareEventMeasure Named(const std::string& subject);

    /**
     * Count only some packets. For the measures of flows and, at a queue, for loss, marks, delay
     * and the backlog that arrivals see.
     * @param filter true for those packets
     * @return this measure
     */
    RareEventMeasure ForFlow(std::function<bool(const RareEventPacket&)> filter);

    /**
     * Count only the packets of some flows, which are pooled.
     * @param flows "all", or any of "src=ADDRESS,dst=ADDRESS,port=N,proto=udp|tcp,node=N". The
     *        port is the destination's, and the node is at either end.
     * @return this measure
     */
    RareEventMeasure ForFlow(const std::string& flows);

    /// @copydoc ForFlow(const std::string&)
    RareEventMeasure ForFlow(const char* flows);

    /**
     * Count only some drops or marks.
     * @param reason part of the queue disc's reason, such as RedQueueDisc::UNFORCED_DROP
     * @return this measure
     */
    RareEventMeasure ForReason(const std::string& reason);

    /**
     * Count a packet that is lost, or that misses a deadline, only if so did those that its flow
     * sent just before it. For MeasureFlowLoss() and MeasureDeadlineMiss().
     * @param packets in a row, with that one: from 1 to 1000
     * @return this measure
     */
    RareEventMeasure InARow(uint32_t packets);

    /**
     * @param levels backlogs, all in packets or all in bytes, in place of the whole distribution
     * @return this measure
     */
    RareEventMeasure AtLevels(const std::vector<QueueSize>& levels);

    /**
     * @param levels delays, in place of the whole distribution
     * @return this measure
     */
    RareEventMeasure AtLevels(const std::vector<Time>& levels);

    /**
     * @param levels of a trace source, in place of the whole distribution: plain numbers, or
     * seconds if it carries a time
     * @return this measure
     */
    RareEventMeasure AtValues(const std::vector<double>& levels);

    /**
     * Report also the level that is exceeded with each of some probabilities, and for
     * a delay its variation: that quantile less the shortest delay.
     * @param probabilities between 0 and 1
     * @return this measure
     */
    RareEventMeasure WithQuantiles(const std::vector<double>& probabilities);

    /// @return this measure of a backlog, now in bytes on the link
    RareEventMeasure InBytes();

    /// @return this measure of a backlog, now as a share of the time and not of the arrivals
    RareEventMeasure OverTime();

    /// @return this measure of a delay, now ending when the last queue begins to send the packet
    RareEventMeasure UntilService();

    /**
     * Give the loss at each of several buffer sizes, in place of the queue's own.
     * @param sizes up to 32, in the unit of the queue's limit. In packets, a size is the whole
     *        capacity, with the device queue and the wire; in bytes, the top layer's limit
     * @param extrapolated further ones, for which a log-linear fit gives untrusted values
     * @return this measure
     */
    RareEventMeasure AtBufferSizes(const std::vector<QueueSize>& sizes,
                                   const std::vector<QueueSize>& extrapolated = {});

    /**
     * Give the loss of the steady state for other values of a parameter of some sources, by
     * reweighting one study. Values far from the simulated one get no trust.
     * @param sources Poisson, TPBS, Markov-fluid, on-off or switch sources, with exponential
     * periods
     * @param parameter what is varied
     * @param factors on its value, up to 31; 1 is always among them
     * @return this measure
     */
    RareEventMeasure Against(const ApplicationContainer& sources,
                             RareEvent::SourceParameter parameter,
                             const std::vector<double>& factors);

    /**
     * Estimate the loss of an overloaded queue from its idle time, in plain runs.
     * @param offeredLoad the exact work that is offered for each second of service, at least 1
     * @return this measure
     */
    RareEventMeasure Indirectly(double offeredLoad);

  private:
    friend class RareEventHelper;

    /// @param spec the measure
    explicit RareEventMeasure(std::shared_ptr<rare::MeasureSpec> spec);

    std::shared_ptr<rare::MeasureSpec> m_spec; //!< Shared with the helper
};

} // namespace ns3

#endif // RARE_EVENT_MEASURE_H
