// SPDX-License-Identifier: GPL-2.0-only

#ifndef ISQL_QUEUE_DISC_H
#define ISQL_QUEUE_DISC_H

#include "isql-monitor.h"

#include "ns3/queue-disc.h"

namespace ns3
{

/**
 * @ingroup rare-event
 * A FIFO queue disc that estimates the tail of its own backlog from the traffic that it carries.
 *
 * It forwards and drops exactly as FifoQueueDisc does. Beside MaxSize it has all the attributes
 * and trace sources of IsqlMonitor, and answers the same questions.
 */
class IsqlQueueDisc : public QueueDisc
{
  public:
    /// @return the object TypeId
    static TypeId GetTypeId();

    IsqlQueueDisc();
    ~IsqlQueueDisc() override;

    /// @copydoc IsqlMonitor::GetTail
    RareEventEstimate GetTail(QueueSize level);

    /// @copydoc IsqlMonitor::GetLevel
    RareEventEstimate GetLevel(double probability);

    /// @copydoc IsqlMonitor::GetLossRatio
    RareEventEstimate GetLossRatio(QueueSize capacity);

    /// @copydoc IsqlMonitor::GetCurve
    std::vector<RareEventEstimate> GetCurve();

    /// @copydoc IsqlMonitor::CheckAdmission
    IsqlAdmission CheckAdmission(const std::vector<IsqlFlowPart>& flow,
                                 QueueSize level,
                                 double epsilon);

    /// @copydoc IsqlMonitor::GetReport
    RareEventReport GetReport(const std::vector<QueueSize>& levels = {});

    /// @copydoc IsqlMonitor::Reset
    void Reset();

    /// @copydoc IsqlMonitor::AssignStreams
    int64_t AssignStreams(int64_t stream);

    /// @return the monitor built into this queue disc
    Ptr<IsqlMonitor> GetMonitor() const;

    /// Reason for dropping a packet: it does not fit in MaxSize
    static constexpr const char* LIMIT_EXCEEDED_DROP = "Queue disc limit exceeded";

  private:
    bool DoEnqueue(Ptr<QueueDiscItem> item) override;
    Ptr<QueueDiscItem> DoDequeue() override;
    Ptr<const QueueDiscItem> DoPeek() override;
    bool CheckConfig() override;
    void InitializeParams() override;

    Ptr<IsqlMonitor> m_monitor; //!< Sees every packet offered
};

} // namespace ns3

#endif // ISQL_QUEUE_DISC_H
