// SPDX-License-Identifier: GPL-2.0-only

#ifndef ONLINE_ANSWERS_H
#define ONLINE_ANSWERS_H

#include "replay-watch.h"
#include "traffic-diagnosis.h"

namespace ns3::rare
{

/// Answers questions about recorded traffic, from the estimator that its checks allow.
class OnlineAnswers
{
  public:
    using Finding = TrafficDiagnosis::Finding; //!< A reason to withhold trust

    /**
     * @param record the traffic, which must outlive this and stay unchanged
     * @param estimator the estimator asked for
     * @param confidence of the intervals
     * @param unfit a reason why the queue is not the constant-rate FIFO that is assumed
     * @param doubts those of the traces that the traffic was replayed from
     */
    OnlineAnswers(const TrafficRecord& record,
                  Isql::Estimator estimator,
                  double confidence,
                  Finding unfit = {},
                  TraceDoubts doubts = {});

    /**
     * @param level bytes
     * @return P(backlog > level); for a level that was never reached, perhaps only an upper bound
     */
    RareEventEstimate Tail(double level) const;

    /**
     * @param probability between 0 and 1
     * @return the least level whose tail is at most that
     */
    RareEventEstimate Level(double probability) const;

    /// @return the tail at round levels, down to 1e-12 or as far as can be said
    std::vector<RareEventEstimate> Curve() const;

    /**
     * @param capacity what the whole bottleneck may hold, the packet in service included
     * @param inPackets whether that is packets, or bytes of unfinished work
     * @return the share of the packets that it would lose
     */
    RareEventEstimate LossRatio(double capacity, bool inPackets) const;

    /**
     * @param flow further Poisson traffic
     * @param level bytes
     * @return P(backlog > level) if the flow were added
     */
    RareEventEstimate TailWith(const PoissonMix& flow, double level) const;

    /// @return what the checks found that bears on the answers
    std::vector<RareEventWarning> Warnings() const;

    /// @return the traffic
    const TrafficRecord& Record() const;

    /// @return the checks' results
    const TrafficDiagnosis& Diagnosis() const;

  private:
    /**
     * @param level bytes
     * @return Tail() without its bound
     */
    RareEventEstimate Estimate(double level) const;

    /**
     * @param level bytes, above all that was seen
     * @return an upper bound on the tail, if the traffic allows one
     */
    std::optional<double> Bound(double level) const;

    /**
     * Widen an interval by what the clock of a trace may have moved the backlog.
     * @param estimator the one that gave the estimate
     * @param level bytes
     * @param estimate of the tail there
     */
    void AllowForClock(Isql::Estimator estimator, double level, RareEventEstimate& estimate) const;

    /// @param estimate one for Poisson traffic, which loses its trust if a trace may be misread
    void DoubtTraces(RareEventEstimate& estimate) const;

    /**
     * @param estimator any but AUTO
     * @param level bytes
     * @return its estimate of the tail
     */
    RareEventEstimate TailFrom(Isql::Estimator estimator, double level) const;

    /**
     * @param level bytes
     * @return the share of packets that met a higher backlog
     */
    RareEventEstimate Measured(double level) const;

    /**
     * @param quantity what exceeds the level
     * @param level bytes or packets
     * @return the exact counter's estimate
     */
    RareEventEstimate Exact(ExactCounter::Quantity quantity, double level) const;

    /**
     * @param level bytes
     * @return the peak fit's estimate
     */
    RareEventEstimate Fitted(double level) const;

    /**
     * @param level bytes
     * @return the published counter's estimate
     */
    RareEventEstimate Published(double level) const;

    /// @return the first reason why the traffic cannot be treated as Poisson at known rates
    Finding PoissonObstacle() const;

    const TrafficRecord& m_record; //!< The traffic
    TrafficDiagnosis m_checks;     //!< What was found in it
    Isql::Estimator m_estimator;   //!< As asked for
    double m_confidence;           //!< Of the intervals
    Finding m_unfit;               //!< Why the queue is unfit
    TraceDoubts m_doubts;          //!< Of the traces
    Isql::Estimator m_deep;        //!< The estimator for levels seldom reached
    double m_handover;             //!< The level from which it takes over from the measured share
    double m_ceiling{1};           //!< The measured share just below that level
};

} // namespace ns3::rare

#endif // ONLINE_ANSWERS_H
