// SPDX-License-Identifier: GPL-2.0-only

#include "isql-monitor.h"

#include "indirect-accessor.h"
#include "online-answers.h"
#include "online-report.h"
#include "queue-tap.h"

#include "ns3/double.h"
#include "ns3/integer.h"
#include "ns3/log.h"
#include "ns3/number-list.h"
#include "ns3/rare-event-compat.h"
#include "ns3/rare-event-error.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("IsqlMonitor");

NS_OBJECT_ENSURE_REGISTERED(IsqlMonitor);

namespace
{

/// @return the bytes of a level
double
BytesOf(QueueSize level)
{
    if (level.GetUnit() != QueueSizeUnit::BYTES)
    {
        rare::Refuse("the backlog level ", level, " is in packets; give it in bytes, like 2000B");
    }
    return level.GetValue();
}

/// Refuse a probability of 0, 1 or beyond.
void
CheckProbability(double probability)
{
    if (!(probability > 0 && probability < 1))
    {
        rare::Refuse("the probability is ", probability, "; give one between 0 and 1, like 1e-9");
    }
}

} // namespace

TypeId
IsqlMonitor::GetTypeId()
{
    const auto applied = [](Ptr<const AttributeAccessor> accessor) {
        return Create<rare::IndirectAccessor>(accessor, [](ObjectBase* monitor) {
            static_cast<IsqlMonitor*>(monitor)->m_attributesChanged = true;
            return monitor;
        });
    };
    static TypeId tid =
        TypeId("ns3::IsqlMonitor")
            .SetParent<Object>()
            .SetGroupName("RareEvent")
            .AddConstructor<IsqlMonitor>()
            .AddAttribute(
                "Backlog",
                "What counts as the backlog.",
                EnumValue(Isql::WORK),
                applied(rare::MakeEnumMemberAccessor<Isql::Backlog>(&IsqlMonitor::m_backlog)),
                MakeEnumChecker(Isql::WORK,
                                "work",
                                Isql::WAITING,
                                "waiting",
                                Isql::DEPARTURE,
                                "departure"))
            .AddAttribute(
                "Estimator",
                "Where the estimates come from. 'published' is biased, and only for comparison.",
                EnumValue(Isql::AUTO),
                applied(rare::MakeEnumMemberAccessor<Isql::Estimator>(&IsqlMonitor::m_estimator)),
                MakeEnumChecker(Isql::AUTO,
                                "auto",
                                Isql::MEASURED,
                                "measured",
                                Isql::EXACT,
                                "exact-counter",
                                Isql::PEAK_FIT,
                                "peak-fit",
                                Isql::PUBLISHED,
                                "published"))
            .AddAttribute("Confidence",
                          "The confidence of the intervals.",
                          DoubleValue(0.95),
                          MakeDoubleAccessor(&IsqlMonitor::m_confidence),
                          MakeDoubleChecker<double>(0.5, 0.999999))
            .AddAttribute("LinkRate",
                          "The constant rate that serves the queue. Zero reads it from the device.",
                          DataRateValue(DataRate(0)),
                          applied(MakeDataRateAccessor(&IsqlMonitor::m_linkRate)),
                          MakeDataRateChecker())
            .AddAttribute("Overhead",
                          "Bytes that the link adds to each packet of the watched queue. -1 reads "
                          "them from the device.",
                          IntegerValue(-1),
                          applied(MakeIntegerAccessor(&IsqlMonitor::m_overhead)),
                          MakeIntegerChecker<int32_t>(-1, 65535))
            .AddAttribute("Theta",
                          "The tilt of the counters, per byte. Zero learns it from the traffic.",
                          DoubleValue(0),
                          applied(MakeDoubleAccessor(&IsqlMonitor::m_theta)),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("PacketSizes",
                          "The sizes on the link, in bytes, such as '128,256'. Empty learns them.",
                          StringValue(""),
                          applied(MakeStringAccessor(&IsqlMonitor::m_packetSizes)),
                          MakeStringChecker())
            .AddAttribute("ByteRates",
                          "Bytes per second on the link, for each of PacketSizes.",
                          StringValue(""),
                          applied(MakeStringAccessor(&IsqlMonitor::m_byteRates)),
                          MakeStringChecker())
            .AddAttribute("Window",
                          "Traffic older than this is forgotten; at least the latest half of it "
                          "is remembered. Zero forgets nothing.",
                          TimeValue(Seconds(0)),
                          applied(MakeTimeAccessor(&IsqlMonitor::m_window)),
                          MakeTimeChecker(Seconds(0)))
            .AddAttribute("UpdateInterval",
                          "Packets between two firings of the trace source Update.",
                          UintegerValue(10000),
                          MakeUintegerAccessor(&IsqlMonitor::m_updateInterval),
                          MakeUintegerChecker<uint64_t>(1))
            .AddTraceSource("Update",
                            "Another UpdateInterval packets have been seen.",
                            MakeTraceSourceAccessor(&IsqlMonitor::m_update),
                            "ns3::IsqlMonitor::UpdateTracedCallback");
    return tid;
}

IsqlMonitor::IsqlMonitor()
    : m_tap(std::make_unique<rare::QueueTap>())
{
    NS_LOG_FUNCTION(this);
}

IsqlMonitor::~IsqlMonitor()
{
    NS_LOG_FUNCTION(this);
}

template <typename Watched, typename Item>
void
IsqlMonitor::Observe(Watched& queue, const Item& packet, bool dropped)
{
    if (m_attributesChanged)
    {
        ApplyAttributes();
    }
    m_tap->Add(queue, packet, dropped);
    if (++m_sinceUpdate >= m_updateInterval)
    {
        m_sinceUpdate = 0;
        m_update(this);
    }
}

template void IsqlMonitor::Observe(QueueDisc&, const QueueDiscItem&, bool);
template void IsqlMonitor::Observe(Queue<Packet>&, const Packet&, bool);

void
IsqlMonitor::ApplyAttributes()
{
    rare::TapSettings settings;
    settings.backlog = m_backlog;
    settings.linkRate = m_linkRate;
    settings.overhead = m_overhead;
    settings.theta = m_theta;
    settings.sizes = rare::ParseNumbers("PacketSizes", m_packetSizes);
    settings.byteRates = rare::ParseNumbers("ByteRates", m_byteRates);
    settings.window = m_window;
    settings.published = m_estimator == Isql::PUBLISHED;
    m_tap->Configure(settings);
    m_attributesChanged = false;
}

rare::OnlineAnswers
IsqlMonitor::Answers()
{
    ApplyAttributes();
    const rare::TrafficRecord& record = m_tap->Record();
    return {record,
            m_estimator,
            m_confidence,
            m_tap->Unfit(),
            m_tap->Replays().Doubts(record, m_tap->Rate())};
}

RareEventEstimate
IsqlMonitor::GetTail(QueueSize level)
{
    NS_LOG_FUNCTION(this << level);
    return Answers().Tail(BytesOf(level));
}

RareEventEstimate
IsqlMonitor::GetLevel(double probability)
{
    NS_LOG_FUNCTION(this << probability);
    CheckProbability(probability);
    return Answers().Level(probability);
}

RareEventEstimate
IsqlMonitor::GetLossRatio(QueueSize capacity)
{
    NS_LOG_FUNCTION(this << capacity);
    if (capacity.GetValue() == 0)
    {
        rare::Refuse("the capacity is ", capacity, "; give a positive one, like 20p or 8000B");
    }
    return Answers().LossRatio(capacity.GetValue(), capacity.GetUnit() == QueueSizeUnit::PACKETS);
}

std::vector<RareEventEstimate>
IsqlMonitor::GetCurve()
{
    NS_LOG_FUNCTION(this);
    return Answers().Curve();
}

IsqlAdmission
IsqlMonitor::CheckAdmission(const std::vector<IsqlFlowPart>& flow, QueueSize level, double epsilon)
{
    NS_LOG_FUNCTION(this << level << epsilon);
    CheckProbability(epsilon);
    std::vector<double> sizes;
    std::vector<double> byteRates;
    for (const IsqlFlowPart& part : flow)
    {
        sizes.push_back(part.size);
        byteRates.push_back(static_cast<double>(part.rate.GetBitRate()) / 8);
    }
    const rare::OnlineAnswers answers = Answers();
    const auto tail =
        answers.TailWith(rare::MixOf(sizes, byteRates, m_tap->Rate()), BytesOf(level));
    return {tail.trusted && tail.upper.value_or(1) <= epsilon, tail};
}

RareEventReport
IsqlMonitor::GetReport(const std::vector<QueueSize>& levels)
{
    NS_LOG_FUNCTION(this);
    const rare::OnlineAnswers answers = Answers();
    RareEventReport report = rare::DescribeWatch(*m_tap, answers);
    report.confidence = m_confidence;
    for (const QueueSize& level : levels)
    {
        report.Add(answers.Tail(BytesOf(level)));
    }
    if (levels.empty())
    {
        for (const RareEventEstimate& estimate : answers.Curve())
        {
            report.Add(estimate);
        }
    }
    return report;
}

void
IsqlMonitor::Reset()
{
    NS_LOG_FUNCTION(this);
    m_sinceUpdate = 0;
    m_tap->Restart();
}

int64_t
IsqlMonitor::AssignStreams(int64_t stream)
{
    NS_LOG_FUNCTION(this << stream);
    m_tap->SetStream(stream);
    return 1;
}

} // namespace ns3
