// SPDX-License-Identifier: GPL-2.0-only

#include "leaky-bucket-queue-disc.h"

#include "ns3/drop-tail-queue.h"
#include "ns3/log.h"
#include "ns3/rare-event-compat.h"
#include "ns3/rare-event-error.h"
#include "ns3/simulator.h"
#include "ns3/uinteger.h"

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("LeakyBucketQueueDisc");
NS_OBJECT_ENSURE_REGISTERED(LeakyBucketQueueDisc);

TypeId
LeakyBucketQueueDisc::GetTypeId()
{
    using Self = LeakyBucketQueueDisc;
    static TypeId tid =
        TypeId("ns3::LeakyBucketQueueDisc")
            .SetParent<QueueDisc>()
            .SetGroupName("RareEvent")
            .AddConstructor<Self>()
            .AddAttribute("Interval",
                          "The time between two decrements of the counter.",
                          TimeValue(MilliSeconds(1)),
                          MakeTimeAccessor(&Self::m_interval),
                          MakeTimeChecker())
            .AddAttribute("Limit",
                          "The most that the counter reaches.",
                          UintegerValue(10),
                          MakeUintegerAccessor(&Self::m_limit),
                          MakeUintegerChecker<uint32_t>())
            .AddAttribute("Action",
                          "What happens to a packet that finds the counter at its limit.",
                          EnumValue(DROP),
                          rare::MakeEnumMemberAccessor<Action>(&Self::m_action),
                          MakeEnumChecker(DROP, "drop", MARK, "mark"))
            .AddAttribute("MaxSize",
                          "The room for packets that have passed, and wait for the device.",
                          QueueSizeValue(QueueSize("1000p")),
                          MakeQueueSizeAccessor(&QueueDisc::SetMaxSize, &QueueDisc::GetMaxSize),
                          MakeQueueSizeChecker())
            .AddTraceSource("Police",
                            "A packet has been judged, and counted if it conforms.",
                            MakeTraceSourceAccessor(&Self::m_policeTrace),
                            "ns3::LeakyBucketQueueDisc::PoliceCallback")
            .AddTraceSource("Leak",
                            "The counter has gone down.",
                            MakeTraceSourceAccessor(&Self::m_leakTrace),
                            "ns3::TracedValueCallback::Void");
    return tid;
}

LeakyBucketQueueDisc::LeakyBucketQueueDisc()
    : QueueDisc(QueueDiscSizePolicy::SINGLE_INTERNAL_QUEUE)
{
    NS_LOG_FUNCTION(this);
}

uint32_t
LeakyBucketQueueDisc::GetCounter() const
{
    return m_counter;
}

void
LeakyBucketQueueDisc::DoDispose()
{
    NS_LOG_FUNCTION(this);
    m_leak.Cancel();
    QueueDisc::DoDispose();
}

bool
LeakyBucketQueueDisc::DoEnqueue(Ptr<QueueDiscItem> item)
{
    NS_LOG_FUNCTION(this << item);
    // At equal times the decrement comes first.
    if (m_counter > 0 && Simulator::GetDelayLeft(m_leak).IsZero())
    {
        m_leak.Cancel();
        Leak();
    }
    const bool conforms = m_counter < m_limit;
    if (conforms && ++m_counter == 1)
    {
        m_leak = Simulator::Schedule(m_interval, &LeakyBucketQueueDisc::Leak, this);
    }
    m_policeTrace(item, conforms);
    if (!conforms && !(m_action == MARK && Mark(item, VIOLATION)))
    {
        DropBeforeEnqueue(item, VIOLATION);
        return false;
    }
    if (GetCurrentSize() + item > GetMaxSize())
    {
        DropBeforeEnqueue(item, LIMIT_EXCEEDED_DROP);
        return false;
    }
    return GetInternalQueue(0)->Enqueue(item);
}

void
LeakyBucketQueueDisc::Leak()
{
    if (--m_counter > 0)
    {
        m_leak = Simulator::Schedule(m_interval, &LeakyBucketQueueDisc::Leak, this);
    }
    m_leakTrace();
}

Ptr<QueueDiscItem>
LeakyBucketQueueDisc::DoDequeue()
{
    return GetInternalQueue(0)->Dequeue();
}

bool
LeakyBucketQueueDisc::CheckConfig()
{
    if (!m_interval.IsStrictlyPositive() || m_limit == 0)
    {
        rare::Refuse("the leaky bucket's Interval is ",
                     m_interval.GetSeconds(),
                     " s and its Limit ",
                     m_limit,
                     "; give positive ones");
    }
    if (GetNQueueDiscClasses() > 0 || GetNPacketFilters() > 0 || GetNInternalQueues() > 1)
    {
        rare::Refuse("a LeakyBucketQueueDisc takes no classes or filters, and one queue; leave the "
                     "others out");
    }
    if (GetNInternalQueues() == 0)
    {
        AddInternalQueue(
            CreateObjectWithAttributes<DropTailQueue<QueueDiscItem>>("MaxSize",
                                                                     QueueSizeValue(GetMaxSize())));
    }
    return true;
}

void
LeakyBucketQueueDisc::InitializeParams()
{
}

} // namespace ns3
