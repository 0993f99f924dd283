// SPDX-License-Identifier: GPL-2.0-only

// When a FlowTracker takes a packet for lost, and when it doubts its own verdicts.

#include "flow-tracker.h"

#include "ns3/event-stepper.h"
#include "ns3/rare-event-error.h"
#include "ns3/watched-scheduler.h"

#include <algorithm>

namespace ns3::rare
{
namespace
{

constexpr std::size_t KEPT_LOST = 256; //!< Packets that are known again if they arrive after all
constexpr uint32_t OVERTAKEN_BY = 3;   //!< Packets, before reordering is unlikely, as TCP holds
constexpr double QUIET_SECONDS =
    10; //!< After which a packet that has vanished is lost, as FlowMonitor holds
constexpr double QUIET_AT_END_SECONDS = 1; //!< The same at the end of a run: ARP asks again then

} // namespace

void
FlowTracker::Drop(Entry entry, const std::string& place, bool certain)
{
    if (entry == m_index.end())
    {
        return;
    }
    Flight& flight = *entry->second;
    const TrackedFlow& flow = *flight.flow;
    if (certain && !flight.forked && (!flow.toMany || (flight.hop <= 0 && flow.hops.size() <= 1)))
    {
        Lose(entry, place);
    }
    else
    {
        flight.suspected = place;
    }
}

void
FlowTracker::Lose(Entry entry, const std::string& place)
{
    Flight& flight = *entry->second;
    flight.suspected = place;
    ++flight.flow->lost;
    ++flight.flow->losses[place];
    m_listener.OnLoss(flight);
    m_lost.push_back(flight);
    if (m_lost.size() > KEPT_LOST)
    {
        m_lost.pop_front();
    }
    Forget(entry);
}

std::string
FlowTracker::LastPlaceOf(const Flight& flight) const
{
    if (!flight.suspected.empty() || flight.hop < 0)
    {
        return flight.suspected.empty() ? "unknown, before any queue" : flight.suspected;
    }
    const QueueAdapter& queue = *m_queues[flight.Hop().queue].watch.queue;
    return flight.held ? PlaceOf(queue) + "Never sent" : "unknown, after " + queue.path;
}

void
FlowTracker::Sweep(TrackedFlow& flow, bool atEnd)
{
    const int64_t now = Tick();
    // An ordinary run, such as a replay, must not get the scheduler of a trial.
    const Scheduler* ordinary = WatchedScheduler::Current();
    const bool deadCalm = atEnd && (ordinary ? *ordinary : EventStepper::Install()).IsEmpty();
    const int64_t patience =
        std::max(4 * m_longest,
                 Seconds(atEnd ? QUIET_AT_END_SECONDS : QUIET_SECONDS).GetTimeStep());
    for (auto next = flow.flights.begin();
         next != flow.flights.end() && (deadCalm || now - next->sent > 2 * flow.longest);)
    {
        const auto flight = next++;
        const bool doubted = flight->overtaken >= (atEnd ? 1 : OVERTAKEN_BY) ||
                             (!flight->suspected.empty() && flow.arrived > 0);
        if (deadCalm ||
            (!flight->held && now - flight->seen > (doubted ? 2 * flow.longest : patience)))
        {
            Lose(Find(flight->name, [&](const Flight& other) { return &other == &*flight; }),
                 LastPlaceOf(*flight));
        }
    }
}

void
FlowTracker::EndRun()
{
    for (TrackedFlow* flow : m_busy)
    {
        Sweep(*flow, true);
    }
}

std::optional<Diagnostic>
FlowTracker::Doubt() const
{
    constexpr uint64_t MATTERS = 30; // So many times fewer than the losses change no value.
    uint64_t sent = 0;
    uint64_t lost = 0;
    uint64_t missing = 0;
    for (const TrackedFlow& flow : m_flows)
    {
        sent += flow.sent;
        lost += flow.lost;
        for (const Flight& flight : flow.flights)
        {
            missing += !flight.held && Tick() - flight.seen > 4 * m_longest ? 1 : 0;
        }
    }
    for (const Queue& queue : m_queues)
    {
        // What such a queue has lost unseen would stay in flight for ever.
        if (const std::string why = queue.held > 0 ? queue.watch.Miscount() : ""; !why.empty())
        {
            return {{Diagnostic::MISCOUNTED, why}};
        }
    }
    if (m_guessed > 0)
    {
        return {{Diagnostic::MISCOUNTED,
                 "IPv6 packets of a flow have the same content, and a link gives them other uids, "
                 "so they cannot be told apart. Number them, as UdpClient does, or use IPv4."}};
    }
    if (m_misjudged > 1 && m_misjudged * MATTERS > lost)
    {
        return {{Diagnostic::MISCOUNTED,
                 Text(m_misjudged,
                      " packets of an ordinary run were taken for lost, and arrived after all: "
                      "something that is no known queue holds them for long, or sends them again. "
                      "Count their arrivals in the script, with MeasureEvent().")}};
    }
    if (missing > 2 && missing * MATTERS > lost && missing * 1000 > sent)
    {
        return {{Diagnostic::MISCOUNTED,
                 Text(missing,
                      " of the ",
                      sent,
                      " packets of an ordinary run vanished with no trace, too late to tell "
                      "whether they are lost. Stop the simulator at a horizon, and the senders a "
                      "second before it.")}};
    }
    return std::nullopt;
}

} // namespace ns3::rare
