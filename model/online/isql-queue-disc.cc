// SPDX-License-Identifier: GPL-2.0-only

#include "isql-queue-disc.h"

#include "indirect-accessor.h"

#include "ns3/drop-tail-queue.h"
#include "ns3/log.h"
#include "ns3/object-factory.h"
#include "ns3/rare-event-error.h"

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("IsqlQueueDisc");

NS_OBJECT_ENSURE_REGISTERED(IsqlQueueDisc);

namespace
{

/// @return the monitor of an IsqlQueueDisc
IsqlMonitor*
MonitorOf(const ObjectBase* disc)
{
    return PeekPointer(static_cast<const IsqlQueueDisc*>(disc)->GetMonitor());
}

/// Reaches a trace source of the monitor through its queue disc.
class MonitorTrace : public TraceSourceAccessor
{
  public:
    /// @param inner the accessor of the monitor's trace source
    explicit MonitorTrace(Ptr<const TraceSourceAccessor> inner)
        : m_inner(inner)
    {
    }

    bool ConnectWithoutContext(ObjectBase* disc, const CallbackBase& sink) const override
    {
        return m_inner->ConnectWithoutContext(MonitorOf(disc), sink);
    }

    bool Connect(ObjectBase* disc, std::string context, const CallbackBase& sink) const override
    {
        return m_inner->Connect(MonitorOf(disc), context, sink);
    }

    bool DisconnectWithoutContext(ObjectBase* disc, const CallbackBase& sink) const override
    {
        return m_inner->DisconnectWithoutContext(MonitorOf(disc), sink);
    }

    bool Disconnect(ObjectBase* disc, std::string context, const CallbackBase& sink) const override
    {
        return m_inner->Disconnect(MonitorOf(disc), context, sink);
    }

  private:
    Ptr<const TraceSourceAccessor> m_inner; //!< The monitor's accessor
};

/// @return the TypeId, with all attributes and trace sources of IsqlMonitor added
TypeId
WithMonitor(TypeId tid)
{
    const TypeId monitor = IsqlMonitor::GetTypeId();
    for (std::size_t i = 0; i < monitor.GetAttributeN(); ++i)
    {
        const TypeId::AttributeInformation info = monitor.GetAttribute(i);
        tid.AddAttribute(info.name,
                         info.help,
                         *info.originalInitialValue,
                         Create<rare::IndirectAccessor>(info.accessor, &MonitorOf),
                         info.checker);
    }
    for (std::size_t i = 0; i < monitor.GetTraceSourceN(); ++i)
    {
        const TypeId::TraceSourceInformation info = monitor.GetTraceSource(i);
        tid.AddTraceSource(info.name,
                           info.help,
                           Create<MonitorTrace>(info.accessor),
                           info.callback);
    }
    return tid;
}

} // namespace

TypeId
IsqlQueueDisc::GetTypeId()
{
    static TypeId tid = WithMonitor(
        TypeId("ns3::IsqlQueueDisc")
            .SetParent<QueueDisc>()
            .SetGroupName("RareEvent")
            .AddConstructor<IsqlQueueDisc>()
            .AddAttribute("MaxSize",
                          "The most packets or bytes that the queue disc holds.",
                          QueueSizeValue(QueueSize("1000p")),
                          MakeQueueSizeAccessor(&QueueDisc::SetMaxSize, &QueueDisc::GetMaxSize),
                          MakeQueueSizeChecker()));
    return tid;
}

IsqlQueueDisc::IsqlQueueDisc()
    : QueueDisc(QueueDiscSizePolicy::SINGLE_INTERNAL_QUEUE),
      m_monitor(CreateObject<IsqlMonitor>())
{
    NS_LOG_FUNCTION(this);
}

IsqlQueueDisc::~IsqlQueueDisc()
{
    NS_LOG_FUNCTION(this);
}

bool
IsqlQueueDisc::DoEnqueue(Ptr<QueueDiscItem> item)
{
    NS_LOG_FUNCTION(this << item);
    const bool fits = GetCurrentSize() + item <= GetMaxSize();
    if (!fits)
    {
        DropBeforeEnqueue(item, LIMIT_EXCEEDED_DROP);
    }
    const bool accepted = fits && GetInternalQueue(0)->Enqueue(item);
    m_monitor->Observe<QueueDisc>(*this, *item, !accepted);
    return accepted;
}

Ptr<QueueDiscItem>
IsqlQueueDisc::DoDequeue()
{
    NS_LOG_FUNCTION(this);
    return GetInternalQueue(0)->Dequeue();
}

Ptr<const QueueDiscItem>
IsqlQueueDisc::DoPeek()
{
    NS_LOG_FUNCTION(this);
    return GetInternalQueue(0)->Peek();
}

bool
IsqlQueueDisc::CheckConfig()
{
    NS_LOG_FUNCTION(this);
    // ns-3 checks the result only where assertions are on.
    if (GetNQueueDiscClasses() > 0 || GetNPacketFilters() > 0 || GetNInternalQueues() > 1)
    {
        rare::Refuse("an IsqlQueueDisc has ",
                     GetNQueueDiscClasses(),
                     " classes, ",
                     GetNPacketFilters(),
                     " packet filters and ",
                     GetNInternalQueues(),
                     " internal queues; it is a single FIFO, so add none");
    }
    if (GetNInternalQueues() == 0)
    {
        const auto queue = CreateObject<DropTailQueue<QueueDiscItem>>();
        queue->SetMaxSize(GetMaxSize());
        AddInternalQueue(queue);
    }
    return true;
}

void
IsqlQueueDisc::InitializeParams()
{
    NS_LOG_FUNCTION(this);
    m_monitor->ApplyAttributes();
}

RareEventEstimate
IsqlQueueDisc::GetTail(QueueSize level)
{
    return m_monitor->GetTail(level);
}

RareEventEstimate
IsqlQueueDisc::GetLevel(double probability)
{
    return m_monitor->GetLevel(probability);
}

RareEventEstimate
IsqlQueueDisc::GetLossRatio(QueueSize capacity)
{
    return m_monitor->GetLossRatio(capacity);
}

std::vector<RareEventEstimate>
IsqlQueueDisc::GetCurve()
{
    return m_monitor->GetCurve();
}

IsqlAdmission
IsqlQueueDisc::CheckAdmission(const std::vector<IsqlFlowPart>& flow,
                              QueueSize level,
                              double epsilon)
{
    return m_monitor->CheckAdmission(flow, level, epsilon);
}

RareEventReport
IsqlQueueDisc::GetReport(const std::vector<QueueSize>& levels)
{
    return m_monitor->GetReport(levels);
}

void
IsqlQueueDisc::Reset()
{
    m_monitor->Reset();
}

int64_t
IsqlQueueDisc::AssignStreams(int64_t stream)
{
    return m_monitor->AssignStreams(stream);
}

Ptr<IsqlMonitor>
IsqlQueueDisc::GetMonitor() const
{
    return m_monitor;
}

} // namespace ns3
