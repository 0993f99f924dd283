// SPDX-License-Identifier: GPL-2.0-only

#include "flow-outlook.h"

#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>

namespace ns3::rare
{
namespace
{

/// Of a flow, so many of the oldest packets are taken through the recursion, which bounds its cost.
constexpr int MOST_FLIGHTS = 300;

} // namespace

FlowOutlook::FlowOutlook(const FlowTracker& tracker)
    : m_tracker(tracker),
      m_queues(tracker.Queues().size())
{
}

void
FlowOutlook::Accept(Flight& flight, const Packet& packet)
{
    const std::size_t index = flight.Hop().queue;
    std::unique_ptr<PathQueue>& queue = m_queues[index];
    if (!queue)
    {
        queue = std::make_unique<PathQueue>(m_tracker.Queues()[index]);
    }
    queue->Accept(packet, flight.bytes);
    flight.due =
        flight.seen + static_cast<int64_t>(queue->Work(flight.seen) * queue->TicksPerByte());
}

double
FlowOutlook::Pass(std::size_t first, double time, double bytes, double& nearness) const
{
    double waits = 0;
    for (std::size_t i = first; i < m_stages.size(); ++i)
    {
        Stage& stage = m_stages[i];
        time = std::max(time + stage.transit, stage.at);
        const double work = std::max(stage.work - stage.drain * (time - stage.at), 0.0);
        if (stage.refuses && work + bytes > stage.limit)
        {
            return INFINITY;
        }
        nearness = std::max(nearness, work / stage.limit);
        waits += work * stage.ticksPerByte;
        stage.work = work + bytes;
        stage.at = time;
        time += stage.work * stage.ticksPerByte;
    }
    return waits;
}

void
FlowOutlook::Add(const TrackedFlow& flow, double worth, bool alone, Forecast& forecast) const
{
    const int64_t tick = Simulator::Now().GetTimeStep();
    const auto now = static_cast<double>(tick);
    m_stages.clear();
    int64_t left = 0;
    for (const FlowHop& hop : flow.hops)
    {
        Stage& stage = m_stages.emplace_back(Stage{0, now, 0, 0, 0, INFINITY});
        if (const PathQueue* queue = m_queues[hop.queue].get())
        {
            const double ticksPerByte = queue->TicksPerByte();
            const double share = alone ? 1
                                       : static_cast<double>(hop.bytes) /
                                             static_cast<double>(queue->watch.offeredBytes);
            stage = {queue->Work(tick),
                     now,
                     ticksPerByte > 0 ? share / ticksPerByte : 0,
                     ticksPerByte,
                     static_cast<double>(std::max<int64_t>(hop.leastIn - left, 0)),
                     queue->Limit(),
                     alone && queue->watch.queue->IsDropTail()};
        }
        left = hop.leastOut;
    }
    const auto offer = [&](double delay, double ahead) {
        forecast.longest = std::max(forecast.longest, delay);
        if (delay + worth * ahead > forecast.delay + worth * forecast.ahead)
        {
            forecast.delay = delay;
            forecast.ahead = ahead;
        }
    };
    const auto shortest = static_cast<double>(flow.shortest);
    auto doomed = static_cast<std::size_t>(
        std::find_if(forecast.doomed.begin(),
                     forecast.doomed.end(),
                     [&](const Flight* flight) { return flight->flow == &flow; }) -
        forecast.doomed.begin());
    int count = 0;
    for (const Flight& flight : flow.flights)
    {
        if (++count > MOST_FLIGHTS)
        {
            break;
        }
        const bool isDoomed =
            !alone && doomed < forecast.doomed.size() && forecast.doomed[doomed] == &flight;
        doomed += isDoomed ? 1 : 0;
        // Most likely it is lost, and its age would lead the splitting astray.
        if (!flight.held && (flight.overtaken > 0 || !flight.suspected.empty()))
        {
            forecast.doomed.insert(forecast.doomed.end(), alone ? 1 : 0, &flight);
            continue;
        }
        const auto age = static_cast<double>(tick - flight.sent);
        auto lag = static_cast<double>(flight.lag);
        auto leaves = static_cast<double>(flight.seen);
        double ahead = 0;
        if (flight.held)
        {
            const PathQueue& queue = *m_queues[flight.Hop().queue];
            const auto leastOut = static_cast<double>(flight.Hop().leastOut);
            const double waited = now - leaves;
            // Each failed attempt doubles the backoff, so that as much again is to come.
            leaves =
                std::max(static_cast<double>(flight.due), now + (flight.retries > 0 ? waited : 0));
            lag = std::max(lag, age - leastOut);
            ahead = std::max(age + leaves - now - leastOut - lag, 0.0);
            forecast.nearness =
                std::max({forecast.nearness,
                          waited / queue.lifetime,
                          flight.retries > 0
                              ? flight.retries / static_cast<double>(queue.watch.queue->Attempts())
                              : 0});
        }
        ahead += Pass(flight.hop < 0 ? 0 : static_cast<std::size_t>(flight.hop) + 1,
                      leaves,
                      flight.bytes,
                      forecast.nearness);
        const double delay = std::max(age, shortest + lag);
        if (alone && (std::isinf(ahead) || delay + ahead > m_deadline))
        {
            forecast.doomed.push_back(&flight);
        }
        else if (!isDoomed)
        {
            offer(delay, ahead);
        }
    }
    offer(shortest, Pass(0, now, flow.packetBytes, forecast.nearness));
    if (flow.stream && !flow.stream->Undelivered().empty())
    {
        offer(static_cast<double>(tick - flow.stream->Undelivered().front().written), 0);
    }
}

FlowOutlook::Forecast
FlowOutlook::Now(double worth) const
{
    Forecast forecast;
    for (const TrackedFlow* flow : m_tracker.Busy())
    {
        // TCP sends again what is lost, so its deadlines are not those of its packets.
        if (m_deadline && (!flow->stream || std::isinf(*m_deadline)))
        {
            Forecast alone;
            Add(*flow, worth, true, alone);
            forecast.doomed.insert(forecast.doomed.end(), alone.doomed.begin(), alone.doomed.end());
        }
        Add(*flow, worth, false, forecast);
    }
    // A doomed packet must not count once more, by the work that it seems to add.
    forecast.nearness =
        forecast.doomed.empty() ? forecast.nearness : std::min(forecast.nearness, 1.0);
    return forecast;
}

double
FlowOutlook::ErrorsOf(const TrackedFlow& flow, uint32_t inARow) const
{
    if (flow.sent < inARow)
    {
        return 0;
    }
    double errors = 0;
    for (const FlowHop& hop : flow.hops)
    {
        if (const PathQueue* queue = m_queues[hop.queue].get())
        {
            errors += static_cast<double>(hop.packets) * queue->ChanceOfError(inARow);
        }
    }
    const auto sent = static_cast<double>(flow.sent);
    return (sent + 1 - inARow) * std::pow(std::min(errors / sent, 1.0), inARow);
}

} // namespace ns3::rare
