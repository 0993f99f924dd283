// SPDX-License-Identifier: GPL-2.0-only

#include "guide-values.h"

#include "restart-plan.h"

#include "ns3/application.h"
#include "ns3/node-list.h"
#include "ns3/node.h"
#include "ns3/rare-event-error.h"

#include <climits>
#include <cmath>

namespace ns3::rare
{
namespace
{

/// The built-in observables, in their order.
enum BuiltIn
{
    ARRIVALS = 0, //!< Three decaying sums of the bytes offered
    SENDING = 3,  //!< Two of the bytes that applications send, which show the sources' state
    AVERAGE = 5,  //!< Two averages of the progress, as active queue management keeps
    SERVICE = 7,  //!< The time since the last departure, while there is a packet
    SOURCES = 8,  //!< The rate that the sources' states give
};

/// The memory of each of those that decay, in mean gaps between arrivals
constexpr std::array<int, SERVICE> MEMORY{4, 16, 64, 16, 64, 32, 256};

constexpr double SLOW_CYCLE = 1000; //!< Gaps in a cycle whose phases outlast every memory
constexpr int PHASED_MEMORY = 16;   //!< The longest that is of use then

/**
 * A long memory tells the phase of a slow cycle or a lingering draw, and so would be learned. But
 * the level tells that soon enough, and the memory's noise adds to the cost. A queue that is
 * managed needs it still.
 * @return the longest memory of a guide
 */
int
LongestMemory(const RestartPlan& plan)
{
    const QueueList& queues = plan.measure->queues;
    const bool dropTail =
        !queues.empty() &&
        std::all_of(queues.begin(), queues.end(), std::mem_fn(&QueueAdapter::IsDropTail));
    const std::vector<ForcedBand>& bands = plan.forcing.bands;
    const bool phased = SecondsOf(plan.cycle) >= SLOW_CYCLE * plan.gap ||
                        std::any_of(bands.begin(), bands.end(), std::mem_fn(&ForcedBand::lingers));
    return dropTail && phased ? PHASED_MEMORY : INT_MAX;
}

/// Trace sink of an application's Tx.
void
CountSent(double* bytes, Ptr<const Packet> packet)
{
    *bytes += packet->GetSize();
}

} // namespace

std::vector<std::string>
GuideNames(const RestartPlan& plan)
{
    std::vector<std::string> names;
    for (std::size_t i = 0; i < MEMORY.size(); ++i)
    {
        const std::string what = i < SENDING   ? "bytes offered"
                                 : i < AVERAGE ? "bytes sent by applications"
                                               : "mean level";
        names.push_back(what + " in the last " + std::to_string(MEMORY[i]) + " gaps");
    }
    names.emplace_back("seconds since a departure");
    names.emplace_back("bytes per second of the sources that are on");
    const QueueList all = QueueAdapter::All();
    for (const std::size_t queue : plan.queues)
    {
        names.push_back("bytes at " + all[queue]->name);
    }
    for (const UserGuide& guide : plan.measure->guides)
    {
        names.push_back(guide.name);
    }
    return names;
}

GuideValues::GuideValues(const RestartPlan& plan,
                         const MeasureProbe& probe,
                         const std::vector<ListedSource>& sources)
    : m_plan(plan),
      m_probe(probe),
      m_sources(sources),
      m_longestMemory(LongestMemory(plan))
{
    const QueueList all = plan.queues.empty() ? QueueList() : QueueAdapter::All();
    for (const std::size_t queue : plan.queues)
    {
        // A set-up that draws its topology may have fewer queues.
        m_queues.push_back(all[std::min(queue, all.size() - 1)]);
    }
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        for (uint32_t i = 0; i < (*node)->GetNApplications(); ++i)
        {
            const Ptr<Application> application = (*node)->GetApplication(i);
            TypeId::TraceSourceInformation source;
            if (application->GetInstanceTypeId().LookupTraceSourceByName("Tx", &source) &&
                source.callback == "ns3::Packet::TracedCallback")
            {
                application->TraceConnectWithoutContext(
                    "Tx",
                    MakeBoundCallback(&CountSent, &m_sentBytes));
            }
        }
    }
}

void
GuideValues::Update(double seconds)
{
    double offered = 0;
    if (const auto& queues = m_probe.Queues(); !queues.empty())
    {
        offered = static_cast<double>(queues.front().offeredBytes - m_offeredBytes);
        m_offeredBytes = queues.front().offeredBytes;
        // Bounded, or a negative weight would hide the rare long services that no pilot sees.
        const double serving = std::min(m_values[SERVICE] + seconds, m_plan.gap);
        m_values[SERVICE] = m_busy && queues.back().sent == m_departures ? serving : 0;
        m_departures = queues.back().sent;
        m_busy = queues.back().Packets() > 0;
    }
    const double gaps = seconds / m_plan.gap;
    for (std::size_t i = 0; i < MEMORY.size(); ++i)
    {
        const double z = gaps / MEMORY[i];
        const double kept = 1 / (1 + z + z * z / 2); // near enough to exp(-z)
        m_values[i] = kept * m_values[i] + (i < SENDING   ? offered
                                            : i < AVERAGE ? m_sentBytes
                                                          : (1 - kept) * m_progress);
        m_values[i] = std::abs(m_values[i]) < 1e-30 ? 0 : m_values[i]; // denormals are slow
    }
    m_sentBytes = 0;
    m_progress = m_probe.Progress();
}

double
GuideValues::Value(std::size_t index) const
{
    if (index == SOURCES)
    {
        double rate = 0;
        for (const ListedSource& listed : m_sources)
        {
            rate += listed.source->PresentRate();
        }
        return rate;
    }
    if (index < MEMORY.size() && MEMORY[index] > m_longestMemory)
    {
        return 0;
    }
    if (index < m_values.size())
    {
        return m_values[index];
    }
    index -= m_values.size();
    if (index < m_queues.size())
    {
        // Empty packets count too.
        return m_queues[index]->Bytes() + m_queues[index]->Packets();
    }
    const UserGuide& guide = m_plan.measure->guides.at(index - m_queues.size());
    const double value = guide.value();
    if (!(std::abs(value) < 1e30))
    {
        Refuse("the guide ", guide.name, " returned ", value, "; keep it finite");
    }
    return value;
}

} // namespace ns3::rare
