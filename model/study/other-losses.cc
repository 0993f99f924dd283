// SPDX-License-Identifier: GPL-2.0-only

#include "other-losses.h"

namespace ns3::rare
{

OtherLosses::OtherLosses()
    : m_tracker({}, nullptr, *this),
      m_outlook(m_tracker)
{
}

void
OtherLosses::OnQueue(Flight& flight, const Packet& packet)
{
    m_outlook.Accept(flight, packet);
}

void
OtherLosses::AddTo(const Measure& measure, MeasureSurvey::Elsewhere& found) const
{
    const QueueAdapter& queue = *measure.queues[0];
    const auto isMeasured = [&](const FlowHop& hop) {
        return m_tracker.Queues()[hop.queue].watch.queue->device == queue.device;
    };
    std::map<std::string, uint64_t> losses;
    for (const TrackedFlow& flow : m_tracker.Flows())
    {
        const auto hop = std::find_if(flow.hops.begin(), flow.hops.end(), isMeasured);
        // A function may look at the packet itself, which a flow does not keep.
        if (hop == flow.hops.end() ||
            (measure.flow && !(measure.flowFilter && measure.flow(flow.ends))))
        {
            continue;
        }
        const std::string own = FlowTracker::PlaceOf(*m_tracker.Queues()[hop->queue].watch.queue);
        found.sent += static_cast<double>(flow.sent);
        found.errors += m_outlook.ErrorsOf(flow);
        for (const auto& [place, count] : flow.losses)
        {
            if (place.rfind(own, 0) != 0)
            {
                losses[place] += count;
                found.lost += static_cast<double>(count);
            }
        }
    }
    if (const auto worst = std::max_element(losses.begin(),
                                            losses.end(),
                                            [](auto& a, auto& b) { return a.second < b.second; });
        worst != losses.end())
    {
        found.place = {};
        worst->first.copy(found.place.data(), found.place.size() - 1);
    }
}

} // namespace ns3::rare
