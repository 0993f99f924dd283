// SPDX-License-Identifier: GPL-2.0-only

#include "path-timeline.h"

#include "ns3/ipv6-address.h"
#include "ns3/rare-event-error.h"
#include "ns3/simulator.h"

namespace ns3::rare
{
namespace
{

constexpr std::size_t MOST_RECORDS = 2000000; //!< 48 MB; older ones are only added up
constexpr std::size_t MOST_QUEUES = 16;       //!< In a story
constexpr std::size_t MOST_FLOWS = 1024;      //!< Likewise

/// @return a packet's flow in words, such as "10.0.0.1 > 10.0.1.2:9"
std::string
NameOf(const RareEventPacket& packet)
{
    const std::string to = AddressText(packet.destination);
    return Text(AddressText(packet.source),
                " > ",
                packet.destinationPort == 0 ? to
                : Ipv6Address::IsMatchingType(packet.destination)
                    ? Text("[", to, "]:", packet.destinationPort)
                    : Text(to, ":", packet.destinationPort),
                packet.protocol == FlowFilter::TCP ? " (TCP)" : "");
}

/// @return whether a list has a queue; each listing of the queues makes adapters of its own
bool
IsAmong(const QueueAdapter& queue, const QueueList& list)
{
    return std::any_of(list.begin(), list.end(), [&](const QueuePtr& own) {
        return own->name == queue.name;
    });
}

} // namespace

PathTimeline::PathTimeline()
    : m_start(Simulator::Now().GetTimeStep())
{
    for (const QueuePtr& queue : QueueAdapter::All())
    {
        m_busy.insert(m_watches.size());
        m_watches.emplace_back(queue, m_watches.size(), static_cast<QueueListener&>(*this));
    }
    m_packets.resize(m_watches.size());
    m_old.queues.resize(m_watches.size());
}

void
PathTimeline::Log(Record::Kind kind, std::size_t queue, double amount, uint32_t flow)
{
    m_records.push_back({Simulator::Now().GetTimeStep(),
                         kind,
                         static_cast<uint32_t>(queue),
                         flow,
                         static_cast<float>(amount)});
    if (m_records.size() > MOST_RECORDS)
    {
        m_old.Add(m_records.front());
        m_records.pop_front();
        ++m_dropped;
    }
}

void
PathTimeline::OnArrival(std::size_t queue, const QueuePacket& packet, bool /* accepted */)
{
    m_busy.insert(queue);
    uint32_t number = NO_FLOW;
    if (const RareEventPacket parsed = packet.Parse(); !parsed.source.IsInvalid())
    {
        const auto [entry, isNew] = m_numbers.try_emplace(
            {parsed.source, parsed.destination, parsed.protocol, parsed.destinationPort},
            static_cast<uint32_t>(m_flows.size()));
        if (isNew)
        {
            m_flows.push_back({NameOf(parsed), static_cast<uint32_t>(queue), {}});
        }
        Flow& flow = m_flows[entry->second];
        flow.queues.insert(static_cast<uint32_t>(queue));
        number = flow.firstQueue == queue ? entry->second : NO_FLOW;
    }
    Log(Record::ARRIVAL, queue, m_watches[queue].SizeOf(packet), number);
}

void
PathTimeline::OnDrop(std::size_t queue,
                     const QueuePacket& /* packet */,
                     const char* /* reason */,
                     bool /* queued */)
{
    m_busy.insert(queue);
}

void
PathTimeline::OnRetry(std::size_t queue, const Packet& /* packet */)
{
    Log(Record::RETRY, queue);
}

void
PathTimeline::OnLeave(std::size_t queue, const Packet& /* packet */)
{
    m_busy.insert(queue);
    Log(Record::DEPARTURE, queue);
}

void
PathTimeline::Settle(double progress)
{
    for (auto queue = m_busy.begin(); queue != m_busy.end();)
    {
        QueueWatch& watch = m_watches[*queue];
        watch.Settle();
        const uint32_t packets = watch.Packets();
        if (std::exchange(m_packets[*queue], packets) != packets)
        {
            Log(Record::BACKLOG, *queue, packets);
        }
        queue = packets > 0 ? std::next(queue) : m_busy.erase(queue);
    }
    if (std::exchange(m_progress, static_cast<float>(progress)) != static_cast<float>(progress))
    {
        Log(Record::PROGRESS, 0, progress);
    }
}

PathTimeline::Moment
PathTimeline::End() const
{
    return {m_dropped + m_records.size(), Simulator::Now().GetTimeStep()};
}

QueueSums
PathTimeline::State::Queue::At(int64_t tick) const
{
    QueueSums all = sums;
    const auto ticks = static_cast<double>(until < 0 ? 0 : std::max<int64_t>(tick - until, 0));
    all.Add({1, packets > 0 ? 1.0 : 0.0, packets, packets * packets}, ticks);
    return all;
}

void
PathTimeline::State::Add(const Record& record)
{
    if (record.kind == Record::PROGRESS)
    {
        progress = record.amount;
        return;
    }
    Queue& queue = queues[record.queue];
    queue.sums = queue.At(record.tick);
    // The time of a rate begins with a packet, which is therefore not counted.
    queue.sums.arrivals += record.kind == Record::ARRIVAL && queue.until >= 0 ? 1 : 0;
    queue.sums.departures += record.kind == Record::DEPARTURE ? 1 : 0;
    queue.sums.retries += record.kind == Record::RETRY ? 1 : 0;
    queue.packets = record.kind == Record::BACKLOG ? record.amount : queue.packets;
    queue.until = record.tick;
    if (record.flow != NO_FLOW)
    {
        flows.resize(std::max<std::size_t>(flows.size(), record.flow + 1));
        Flow& flow = flows[record.flow];
        flow.packets += flow.since >= 0 ? 1 : 0;
        flow.bytes += flow.since >= 0 ? record.amount : 0;
        flow.since = flow.since >= 0 ? flow.since : record.tick;
    }
}

void
PathTimeline::Advance(State& state, std::size_t& from, std::size_t to) const
{
    state.flows.resize(m_flows.size());
    for (; from < to; ++from)
    {
        state.Add(m_records[from - m_dropped]);
    }
}

PathTimeline::BuildUp
PathTimeline::OfBacklog(const BuildUp& ofDelay, const QueueList& path) const
{
    State state = m_old;
    std::size_t place = m_dropped;
    Advance(state, place, ofDelay.from.records);
    const auto at = [this](std::size_t index) -> const Record& {
        return m_records[index - m_dropped];
    };
    const auto usual = [&](uint32_t queue) {
        return state.queues[queue].At(ofDelay.from.tick).Mean();
    };
    std::optional<std::size_t> peak;
    for (double most = PathStory::LEAST_RISE; place < ofDelay.to.records; ++place)
    {
        const Record& record = at(place);
        if (record.kind == Record::BACKLOG && record.amount - usual(record.queue) >= most &&
            IsAmong(*m_watches[record.queue].queue, path))
        {
            most = record.amount - usual(record.queue);
            peak = place;
        }
    }
    if (!peak)
    {
        return ofDelay;
    }
    const uint32_t queue = at(*peak).queue;
    std::size_t first = *peak;
    for (place = *peak; place-- > m_dropped;)
    {
        if (at(place).kind == Record::BACKLOG && at(place).queue == queue &&
            at(place).amount <= usual(queue))
        {
            break;
        }
        first = at(place).kind == Record::ARRIVAL && at(place).queue == queue ? place : first;
    }
    return {{first, at(first).tick}, {*peak + 1, at(*peak).tick}};
}

PathStory
PathTimeline::Tell(const BuildUp& buildUp,
                   const Moment& event,
                   const QueueList& path,
                   const std::vector<std::string>& wanted) const
{
    const auto& [from, to] = buildUp;
    State before = m_old;
    std::size_t place = m_dropped;
    Advance(before, place, from.records);
    // A rate leaves out the packet with which its time begins, and so does the build-up.
    if (place < to.records && m_records[place - m_dropped].kind == Record::ARRIVAL)
    {
        Advance(before, place, place + 1);
    }
    State after = before;
    std::vector<double> peaks(m_watches.size());
    std::vector<double> leaps(m_watches.size());
    std::vector<std::pair<int64_t, double>> instants(m_watches.size(),
                                                     {-1, 0}); // With their first packets
    while (place < to.records)
    {
        const Record& record = m_records[place - m_dropped];
        if (const uint32_t i = record.queue; record.kind != Record::PROGRESS)
        {
            const double packets =
                record.kind == Record::BACKLOG ? record.amount : after.queues[i].packets;
            instants[i] = instants[i].first == record.tick
                              ? instants[i]
                              : std::pair(record.tick, after.queues[i].packets);
            peaks[i] = std::max({peaks[i], packets, 1.0});
            leaps[i] = std::max(leaps[i], packets - instants[i].second);
        }
        Advance(after, place, place + 1);
    }

    std::vector<std::pair<PathStory::Queue, uint32_t>> told;
    for (uint32_t i = 0; i < m_watches.size(); ++i)
    {
        PathStory::Queue queue;
        queue.name = m_watches[i].queue->name;
        // A measure that names no queue may be about any.
        queue.onPath = path.empty() ? peaks[i] > 0 && !m_watches[i].queue->isClass
                                    : IsAmong(*m_watches[i].queue, path);
        queue.ordinary = before.queues[i].At(from.tick);
        queue.buildUp = after.queues[i].At(to.tick);
        queue.buildUp.Add(queue.ordinary, -1);
        queue.first = before.queues[i].packets;
        queue.peak = std::max(peaks[i], queue.first);
        queue.leap = leaps[i];
        // A class of a queue disc is part of another queue.
        if (wanted.empty() ? queue.onPath || (peaks[i] > 0 && !m_watches[i].queue->isClass)
                           : std::count(wanted.begin(), wanted.end(), queue.name) > 0)
        {
            told.emplace_back(queue, i);
        }
    }
    const auto rank = [](const PathStory::Queue& queue) {
        return queue.peak - queue.ordinary.Mean() + (queue.onPath ? 1 : 0);
    };
    std::stable_sort(told.begin(), told.end(), [&](const auto& one, const auto& other) {
        return rank(one.first) > rank(other.first);
    });
    told.resize(std::min(told.size(), std::max(MOST_QUEUES, wanted.size())));

    PathStory story;
    story.buildUp = static_cast<double>(to.tick - from.tick);
    story.lag = static_cast<double>(event.tick - to.tick);
    std::vector<uint32_t> queues;
    std::vector<uint32_t> flows;
    for (const auto& [queue, number] : told)
    {
        story.queues.push_back(queue);
        queues.push_back(number);
    }
    for (uint32_t i = 0; i < m_flows.size() && flows.size() < MOST_FLOWS; ++i)
    {
        const State::Flow& early = before.flows[i];
        PathStory::Flow flow{
            m_flows[i].name,
            {},
            {early.packets,
             early.bytes,
             static_cast<double>(early.since < 0 ? 0
                                                 : std::max<int64_t>(from.tick - early.since, 0))},
            after.flows[i].bytes - early.bytes,
            {}};
        for (const auto& [queue, number] : told)
        {
            if (m_flows[i].queues.count(number) != 0 && after.flows[i].since >= 0)
            {
                flow.queues.push_back(queue.name);
            }
        }
        if (!flow.queues.empty())
        {
            story.flows.push_back(flow);
            flows.push_back(i);
        }
    }
    if (wanted.empty())
    {
        AddSeries(story, queues, flows, event);
    }
    return story;
}

void
PathTimeline::AddSeries(PathStory& story,
                        const std::vector<uint32_t>& queues,
                        const std::vector<uint32_t>& flows,
                        const Moment& event) const
{
    State last = m_old;
    std::size_t place = m_dropped;
    Advance(last, place, event.records);
    const int64_t start = m_dropped == 0 ? m_start : m_records.front().tick;
    std::size_t lags = 1;
    while (PathStory::LagOf(lags) <= static_cast<double>(event.tick - start))
    {
        ++lags;
    }
    State state = m_old;
    place = m_dropped;
    for (std::size_t index = lags; index-- > 0;)
    {
        const int64_t tick = event.tick - std::llround(PathStory::LagOf(index));
        std::size_t end = place;
        while (end < event.records && m_records[end - m_dropped].tick <= tick)
        {
            ++end;
        }
        Advance(state, place, end);
        const auto note = [&](PathStory::Series& series, double value) {
            series.resize(lags);
            series[index] = static_cast<float>(value);
        };
        note(story.progress, state.progress);
        for (std::size_t i = 0; i < queues.size(); ++i)
        {
            QueueSums sums = last.queues[queues[i]].At(event.tick);
            sums.Add(state.queues[queues[i]].At(tick), -1);
            note(story.queues[i].backlog, state.queues[queues[i]].packets);
            note(story.queues[i].arrivals, sums.arrivals);
            note(story.queues[i].departures, sums.departures);
            note(story.queues[i].busyTicks, sums.busyTicks);
        }
        for (std::size_t i = 0; i < flows.size(); ++i)
        {
            note(story.flows[i].sent, last.flows[flows[i]].bytes - state.flows[flows[i]].bytes);
        }
    }
}

} // namespace ns3::rare
