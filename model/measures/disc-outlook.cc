// SPDX-License-Identifier: GPL-2.0-only

#include "disc-outlook.h"

#include "study-measure.h"

#include "ns3/data-rate.h"
#include "ns3/simulator.h"

#include <cmath>

namespace ns3::rare
{

bool
DiscOutlook::Covers(const std::string& source)
{
    return source == "SojournTime" || source == "PacketsInQueue" || source == "BytesInQueue";
}

DiscOutlook::DiscOutlook(Ptr<QueueDisc> disc, const QueueAdapter& queue)
    : m_disc(disc)
{
    for (const Ptr<Object>& part : queue.Parts())
    {
        if (const auto below = DynamicCast<QueueBase>(part))
        {
            m_below.push_back(below);
        }
    }
    if (DataRateValue rate; queue.device && queue.device->GetAttributeFailSafe("DataRate", rate) &&
                            rate.Get().GetBitRate() > 0)
    {
        secondsPerByte = 8 / static_cast<double>(rate.Get().GetBitRate());
    }
    m_disc->TraceConnectWithoutContext("Enqueue", MakeCallback(&DiscOutlook::OnEnqueue, this));
    m_disc->TraceConnectWithoutContext("Dequeue", MakeCallback(&DiscOutlook::OnDequeue, this));
}

DiscOutlook::~DiscOutlook()
{
    m_disc->TraceDisconnectWithoutContext("Enqueue", MakeCallback(&DiscOutlook::OnEnqueue, this));
    m_disc->TraceDisconnectWithoutContext("Dequeue", MakeCallback(&DiscOutlook::OnDequeue, this));
}

void
DiscOutlook::OnEnqueue(Ptr<const QueueDiscItem> item)
{
    m_waiting.push_back({PeekPointer(item), Simulator::Now().GetTimeStep(), item->GetSize()});
}

void
DiscOutlook::OnDequeue(Ptr<const QueueDiscItem> item)
{
    const auto entry = std::find_if(m_waiting.begin(), m_waiting.end(), [&](const Waiting& one) {
        return one.item == PeekPointer(item);
    });
    if (entry != m_waiting.end())
    {
        m_waiting.erase(entry);
    }
}

bool
DiscOutlook::IsBusy() const
{
    return !m_waiting.empty() || std::any_of(m_below.begin(), m_below.end(), [](const auto& queue) {
        return !queue->IsEmpty();
    });
}

double
DiscOutlook::LeastRoom(bool whenEmpty) const
{
    double least = m_below.empty() ? 0 : INFINITY;
    for (const auto& queue : m_below)
    {
        const QueueSize limit = queue->GetMaxSize();
        const double left = static_cast<double>(limit.GetValue()) -
                            (whenEmpty ? 0 : queue->GetCurrentSize().GetValue());
        least =
            std::min(least, limit.GetUnit() == QueueSizeUnit::BYTES ? left : left * PLACE_BYTES);
    }
    return least;
}

double
DiscOutlook::Depth() const
{
    return LeastRoom(true);
}

double
DiscOutlook::Room() const
{
    return m_waiting.empty() ? LeastRoom(false) : 0;
}

double
DiscOutlook::Age(int64_t now) const
{
    return m_waiting.empty() ? 0 : SecondsOf(now - m_waiting.front().entered);
}

MainTerm
DiscOutlook::Longest(int64_t now, double worth) const
{
    double ahead = Depth() - Room();
    MainTerm term{0, static_cast<float>(ahead)};
    double best = -1;
    for (const Waiting& packet : m_waiting)
    {
        ahead += packet.bytes;
        if (const double age = SecondsOf(now - packet.entered); age + worth * ahead > best)
        {
            best = age + worth * ahead;
            term = {static_cast<float>(age), static_cast<float>(ahead)};
        }
    }
    return term;
}

} // namespace ns3::rare
