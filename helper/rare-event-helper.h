// SPDX-License-Identifier: GPL-2.0-only

#ifndef RARE_EVENT_HELPER_H
#define RARE_EVENT_HELPER_H

#include "ns3/object.h"
#include "ns3/rare-event-choices.h"
#include "ns3/rare-event-measure.h"
#include "ns3/rare-event-report.h"

namespace ns3
{
namespace rare
{
class AttachedStudy;
struct ProgramControl;
} // namespace rare

/**
 * @ingroup rare-event
 * Estimates rare events on a network that is built as usual. Name what to measure, and call Run()
 * in place of Simulator::Run().
 *
 * A queue is named by any of its parts: a queue disc, a device, its transmit queue, a
 * BareServer or a SlottedSwitchNode. The measure counts the whole bottleneck, except that a child
 * of a classful queue disc stands for itself alone. A LeakyBucketQueueDisc stands for its counter.
 * A FluidBuffer has a loss, cycles and a backlog over time. Bad input throws RareEventError.
 */
class RareEventHelper : public ObjectBase
{
  public:
    /// @return the object TypeId
    static TypeId GetTypeId();

    RareEventHelper();

    TypeId GetInstanceTypeId() const override;

    /**
     * Set an attribute.
     * @param name its name
     * @param value its value
     */
    void SetAttribute(const std::string& name, const AttributeValue& value);

    /**
     * Measure "loss-ratio": the share of the offered packets that are dropped.
     * @param queue where
     * @return the measure
     */
    RareEventMeasure MeasureLoss(Ptr<Object> queue);

    /**
     * Measure "mark-ratio": the share of the offered packets that get an ECN mark.
     * @param queue where
     * @return the measure
     */
    RareEventMeasure MeasureMarks(Ptr<Object> queue);

    /**
     * Measure "buffer-size": the smallest buffer whose loss ratio is at most a target. The losses
     * at the sizes around it follow it in the report.
     * @param queue where
     * @param targetLoss the target
     * @param unit that of the queue's limit; a size is as for RareEventMeasure::AtBufferSizes()
     * @return the measure
     */
    RareEventMeasure MeasureBufferFor(Ptr<Object> queue,
                                      double targetLoss,
                                      QueueSizeUnit unit = QueueSizeUnit::PACKETS);

    /**
     * Measure "backlog-tail": the share of arrivals that find more than each level.
     * @param queue where
     * @return the measure
     */
    RareEventMeasure MeasureBacklog(Ptr<Object> queue);

    /**
     * Measure "cycle-overflow": the share of busy cycles in which the backlog reaches each level.
     * @param queues one or more, whose backlogs are added up
     * @return the measure
     */
    RareEventMeasure MeasureCycleOverflow(const std::vector<Ptr<Object>>& queues);

    /**
     * Measure "delay-tail": the share of delivered packets that take longer than each level, from
     * their arrival at the first queue until the last has sent them.
     * @param path one queue or more, in the order in which packets pass them
     * @return the measure
     */
    RareEventMeasure MeasureDelay(const std::vector<Ptr<Object>>& path);

    /**
     * Measure runs of packets that are refused with none accepted between them:
     * "burst-loss-probability", the share of busy cycles that have such a run; "burst-loss-mean",
     * the runs in a busy cycle; and "burst-loss-frequency", the runs for each offered packet.
     * @param queue where
     * @param losses the least length of a run; 0 counts each time that the buffer fills
     * @return the three measures
     */
    RareEventMeasure MeasureConsecutiveLoss(Ptr<Object> queue, uint32_t losses);

    /**
     * Measure "flow-loss-ratio": the share of the packets that applications send and that never
     * arrive. Like the next three, it pools all flows unless RareEventMeasure::ForFlow() names
     * some.
     * @return the measure
     */
    RareEventMeasure MeasureFlowLoss();

    /**
     * Measure "flow-delay-tail": the share of the packets that arrive whose way from the sending
     * application to the receiving one takes longer than each level.
     * @return the measure
     */
    RareEventMeasure MeasureFlowDelay();

    /**
     * Measure "deadline-miss": the share of the sent packets that are lost, or take longer than
     * each level.
     * @return the measure
     */
    RareEventMeasure MeasureDeadlineMiss();

    /**
     * Measure "completion-tail": the share of transfers that take longer than each level. A
     * transfer is all that one socket sends to one destination.
     * @return the measure
     */
    RareEventMeasure MeasureCompletion();

    /**
     * Measure "trace-tail": the share of the firings of a trace source whose number or time exceeds
     * each level. Of a TracedValue, the new value counts.
     * @param path as for Config::Connect(). All sources that it matches are pooled, with those that
     *        are made while the simulation runs, such as the TCP sockets of a SocketList.
     * @return the measure
     */
    RareEventMeasure MeasureTrace(const std::string& path);

    /**
     * Measure an event of your own: the chance that it happens before the simulation ends or,
     * if that has no end, the share of the time in which it holds. Both functions are called
     * after each of the simulator's events, and must change nothing.
     * @param name the measure's name in the report
     * @param level grows as the event comes nearer
     * @param event whether it holds now
     * @return the measure
     */
    RareEventMeasure MeasureEvent(const std::string& name,
                                  std::function<double()> level,
                                  std::function<bool()> event);

    /**
     * Offer a further sign of how near the event is, such as the number of active sources. The
     * pilot learns its weight, so a useless one does no harm.
     * @param name its name in the report
     * @param value gives its present value, and must change nothing
     */
    void AddGuide(const std::string& name, std::function<double()> value);

    /**
     * Study the simulation in other processes. It stays as it is, and can be studied again or run.
     * With the attribute Replay, it is instead run once, here, along that path; the report is then
     * the one that the path was saved with, and prints and writes nothing.
     * @return the report; after a signal or at the time limit, the report so far
     */
    RareEventReport Run();

    /**
     * Build a network and study it. If building it draws random numbers, as for start times or
     * positions, each replication builds one of its own, as ordinary runs would. The network that
     * is built here stays as it is, and the helper forgets its measures.
     * @param build makes the whole network, and names its measures and guides to the helper that it
     *        is given. Workers call it too, after Simulator::Destroy().
     * @return as Run()
     */
    RareEventReport Run(const std::function<void(RareEventHelper&)>& build);

  private:
    friend class rare::AttachedStudy;

    /**
     * @param program what is known of the program
     * @return as Run()
     */
    RareEventReport Study(const rare::ProgramControl& program) const;

    /**
     * @param spec a further measure
     * @return its handle
     */
    RareEventMeasure Add(rare::MeasureSpec spec);

    RareEvent::Method m_method{};                               //!< Attribute Method
    RareEvent::Strategy m_strategy{};                           //!< Attribute Strategy
    RareEvent::Checkpoints m_checkpoints{};                     //!< Attribute Checkpoints
    RareEvent::StoppingRule m_stoppingRule{};                   //!< Attribute StoppingRule
    RareEvent::SetUp m_setUp{};                                 //!< Attribute SetUp
    double m_precision{0};                                      //!< Attribute Precision
    double m_confidence{0};                                     //!< Attribute Confidence
    double m_maxSeconds{0};                                     //!< Attribute MaxSeconds
    double m_minProbability{0};                                 //!< Attribute MinProbability
    uint32_t m_jobs{0};                                         //!< Attribute Jobs
    Time m_warmUp;                                              //!< Attribute WarmUp
    RareEvent::TiltFrom m_tiltFrom{};                           //!< Attribute TiltFrom
    double m_tiltFraction{0};                                   //!< Attribute TiltFraction
    Time m_minCycleLength;                                      //!< Attribute MinCycleLength
    RareEvent::Refinement m_earlyStop{};                        //!< Attribute EarlyStop
    bool m_commonNumbers{false};                                //!< Attribute CommonRandomNumbers
    std::string m_resumeFile;                                   //!< Attribute ResumeFile
    std::string m_paths;                                        //!< Attribute Paths
    std::string m_replay;                                       //!< Attribute Replay
    bool m_break{false};                                        //!< Attribute Break
    bool m_mpi{false};                                          //!< Attribute Mpi
    std::string m_thresholds;                                   //!< Attribute Thresholds
    std::string m_factors;                                      //!< Attribute SplittingFactors
    std::vector<std::shared_ptr<rare::MeasureSpec>> m_measures; //!< In the report's order
    std::vector<std::pair<std::string, std::function<double()>>> m_guides; //!< From AddGuide()
};

} // namespace ns3

#endif // RARE_EVENT_HELPER_H
