// SPDX-License-Identifier: GPL-2.0-only

#include "survey-sums.h"

#include "ns3/warm-up-rule.h"

#include <numeric>

namespace ns3::rare
{
namespace
{

constexpr uint64_t EARLY_ARRIVALS = 2000; //!< Arrivals in SurveyPart::earlyHash

} // namespace

SurveySums::SurveySums(std::vector<TrialPlan>& plans,
                       SurveyPart* parts,
                       const Trajectory& trajectory)
    : m_plans(plans),
      m_parts(parts),
      m_course(parts->course),
      m_events(parts->counters.events),
      m_trajectory(trajectory),
      m_all(QueueAdapter::All()),
      m_lookEvery(7 + m_all.size() / 2),
      m_memory(plans.size() * sizeof(MeasureSums)),
      m_sums(static_cast<MeasureSums*>(m_memory.Data())),
      m_states(plans.size())
{
    m_all.resize(std::min(m_all.size(), MAX_RANKED));
    m_model->batchEvents = m_lookEvery;
    for (const Observer& observer : trajectory.Observers())
    {
        m_states[observer.place].hops.resize(std::min(observer.probe->Queues().size(), MAX_HOPS));
    }
}

bool
SurveySums::IsFull() const
{
    return m_events == m_model->batchEvents * BATCHES;
}

std::size_t
SurveySums::NextBatch()
{
    if (IsFull())
    {
        MergeBatches();
    }
    return m_events / m_model->batchEvents;
}

void
SurveySums::MergeBatches()
{
    const auto merge = [](Series& series) {
        for (std::size_t i = 0; i < BATCHES; ++i)
        {
            const double sum = std::exchange(series[i], 0);
            series[i / 2] += sum;
        }
    };
    merge(m_model->seconds);
    merge(m_model->backlog);
    for (std::size_t i = 0; i < m_states.size(); ++i)
    {
        merge(m_sums[i].progressSeries);
        merge(m_sums[i].packetSeries);
        m_sums[i].atHalf = m_sums[i].hops;
    }
    m_model->batchEvents *= 2;
}

void
SurveySums::AddEvent(std::size_t batch, double seconds)
{
    m_model->seconds[batch] += seconds;
    for (const Observer* observer : m_trajectory.Latest().awake)
    {
        AddMeasure(*observer, batch, seconds);
    }
}

void
SurveySums::AddMeasure(const Observer& observer, std::size_t batch, double seconds)
{
    const std::size_t index = observer.place;
    MeasureSums& sums = m_sums[index];
    MeasureState& state = m_states[index];
    const MeasureSums::Hop before = sums.hops[0];
    for (std::size_t i = 0; i < state.hops.size(); ++i)
    {
        AddHop(observer.probe->Queues()[i], seconds, state.hops[i], sums, sums.hops[i]);
    }
    const double arrivals = sums.hops[0].offered - before.offered;
    const double progress = observer.probe->Progress();
    sums.progress += progress;
    sums.squares += progress * progress;
    sums.progressSeries[batch] += progress;
    sums.packetSeries[batch] += arrivals;
    m_plans[index].typical = sums.progress / static_cast<double>(m_events);
    const int64_t now = m_trajectory.Stepper().Now();
    // A flow that is sent at fixed times may still differ on its way.
    const bool atArrivals = !state.hops.empty() && observer.probe->Queues()[0].queue->hasLoad;
    if (atArrivals ? arrivals > 0 : progress != state.progress)
    {
        m_parts[index].hash = (Digest{m_parts[index].hash} << now << progress).value;
        if (++state.hashed == EARLY_ARRIVALS)
        {
            m_parts[index].earlyHash = m_parts[index].hash;
        }
    }
    if (state.hops.empty() || arrivals > 0)
    {
        sums.activeSeconds += state.lastArrival < 0 ? 0 : SecondsOf(now - state.lastArrival);
        state.lastArrival = now;
    }
    if (const double size = (sums.hops[0].offeredBytes - before.offeredBytes) / arrivals;
        arrivals > 0 && std::exchange(state.lastSize, size) == size)
    {
        sums.sameSize += arrivals;
        sums.size = size;
    }
    state.progress = progress;
}

void
SurveySums::AddHop(const QueueWatch& watch,
                   double seconds,
                   MeasureState::Hop& state,
                   MeasureSums& sums,
                   MeasureSums::Hop& hop) const
{
    const MeasureSums::Hop now{0,
                               static_cast<double>(watch.offered),
                               static_cast<double>(watch.offeredBytes),
                               static_cast<double>(watch.sent)};
    hop.busy += state.busy ? seconds : 0;
    hop.offered += now.offered - state.seen.offered;
    hop.offeredBytes += now.offeredBytes - state.seen.offeredBytes;
    hop.sent += now.sent - state.seen.sent;
    state = {state.busy ? state.busyFor + seconds : 0, watch.Packets() > 0, now};
    sums.longestBusy = std::max(sums.longestBusy, state.busy ? 0 : state.busyFor);
    if (watch.dropped > 0 && sums.firstDrop == 0)
    {
        sums.firstDrop = SecondsOf(m_course.elapsed + 1);
    }
}

void
SurveySums::AddBacklogs(std::size_t batch)
{
    if (m_events % m_lookEvery == 0)
    {
        ++m_model->looks;
        for (std::size_t i = 0; i < m_all.size(); ++i)
        {
            const double packets = m_all[i]->Packets();
            const double backlog = m_all[i]->Bytes() + packets;
            m_model->backlog[batch] += backlog;
            m_model->moments[i][0] += packets;
            m_model->moments[i][1] += backlog;
            m_model->moments[i][2] += backlog * backlog;
        }
    }
}

bool
SurveySums::HasEarlyHashes() const
{
    const auto isEarly = [](const MeasureState& own) { return own.hashed < EARLY_ARRIVALS; };
    return std::none_of(m_states.begin(), m_states.end(), isEarly);
}

std::size_t
SurveySums::Busiest() const
{
    const auto fewer = [](const MeasureSums& one, const MeasureSums& other) {
        return one.hops[0].offered < other.hops[0].offered;
    };
    return static_cast<std::size_t>(std::max_element(m_sums, m_sums + m_states.size(), fewer) -
                                    m_sums);
}

double
SurveySums::Gap(std::size_t index) const
{
    const double arrivals = m_states[index].hops.empty() ? static_cast<double>(m_events)
                                                         : m_sums[index].hops[0].offered;
    return std::max(m_sums[index].activeSeconds / std::max(arrivals, 1.0), SecondsOf(1));
}

double
SurveySums::BusiestGap() const
{
    return Gap(Busiest());
}

std::optional<double>
SurveySums::Transient() const
{
    const MeasureSums& busiest = m_sums[Busiest()];
    std::size_t first = 0;
    for (const Series* series :
         {&busiest.progressSeries, &busiest.packetSeries, &std::as_const(m_model->backlog)})
    {
        first = std::max(first, WarmUpBatches({series->begin(), series->end()}));
    }
    const double seconds =
        std::accumulate(m_model->seconds.begin(), m_model->seconds.begin() + first, 0.0);
    return first > BATCHES * 3 / 8 ? std::nullopt : std::optional(seconds);
}

std::pair<double, double>
SurveySums::Load(const Observer& observer, bool lately) const
{
    const MeasureSums& sums = m_sums[observer.place];
    lately = lately && sums.atHalf[0].offered > 0;
    const double seconds =
        lately
            ? std::accumulate(m_model->seconds.begin() + BATCHES / 2, m_model->seconds.end(), 0.0)
            : sums.activeSeconds;
    std::pair<double, double> highest{0, 0};
    for (std::size_t i = 0; i < m_states[observer.place].hops.size(); ++i)
    {
        const MeasureSums::Hop& hop = sums.hops[i];
        const MeasureSums::Hop earlier = lately ? sums.atHalf[i] : MeasureSums::Hop{};
        const double offered = hop.offered - earlier.offered;
        if (const QueueWatch& watch = observer.probe->Queues()[i];
            offered > 0 && seconds > 0 && !watch.sawTcp && watch.queue->hasLoad &&
            !observer.plan.measure->Traits().countedOnly)
        {
            const double load = offered * (hop.busy - earlier.busy) /
                                std::max(hop.sent - earlier.sent, 1.0) / seconds;
            highest = std::max(highest, {load, load * std::sqrt(2 / offered)});
        }
    }
    return highest;
}

double
SurveySums::FirstDrop(const Observer& observer) const
{
    return m_sums[observer.place].firstDrop;
}

double
SurveySums::LongestBusy(const Observer& observer) const
{
    return m_sums[observer.place].longestBusy;
}

void
SurveySums::DescribeTraffic(const Observer& observer, bool ended) const
{
    const std::size_t index = observer.place;
    const MeasureSums& sums = m_sums[index];
    MeasureSurvey::Traffic& traffic = m_parts[index].traffic;
    const auto& queues = observer.probe->Queues();
    const double events = std::max(static_cast<double>(m_events), 1.0);
    traffic.gap = Gap(index);
    traffic.typical = sums.progress / events;
    traffic.spread =
        std::sqrt(std::max(sums.squares / events - traffic.typical * traffic.typical, 0.0));
    traffic.memory = std::max(sums.longestBusy / 2, 10 * traffic.gap);
    traffic.secondsPerByte = 0;
    for (std::size_t i = 0; i < m_states[index].hops.size(); ++i)
    {
        if (const MeasureSums::Hop& hop = sums.hops[i]; hop.sent > 0 && hop.offered > 0)
        {
            const double service = std::max(hop.busy / hop.sent, queues[i].queue->SecondsPerCell());
            traffic.secondsPerByte =
                std::max(traffic.secondsPerByte, service * hop.offered / hop.offeredBytes);
            // TCP remembers for longer than the queue does.
            traffic.memory = queues[i].sawTcp ? INFINITY : traffic.memory;
        }
    }
    if (sums.sameSize > 0.98 * sums.hops[0].offered)
    {
        traffic.packetBytes = sums.size - queues[0].queue->BytesBelowTop();
    }
    // A short burst may come faster than it is sent, and still be lost only rarely.
    if (const auto [load, error] = Load(observer, false); ended)
    {
        traffic.load =
            load - 3 * error > 1 && queues[0].dropped * 100 > queues[0].offered ? load : 0;
    }
}

void
SurveySums::RankQueues() const
{
    const auto variance = [&](std::size_t queue) {
        const auto [packets, sum, squares] = m_model->moments[queue];
        return squares * m_model->looks - sum * sum;
    };
    std::vector<std::size_t> ranked(m_all.size());
    std::iota(ranked.begin(), ranked.end(), 0);
    std::stable_sort(ranked.begin(), ranked.end(), [&](std::size_t one, std::size_t other) {
        return variance(one) > variance(other);
    });
    m_course.variedCount = 0;
    for (const std::size_t queue : ranked)
    {
        if (variance(queue) > 0 && m_course.variedCount < m_course.varied.size())
        {
            m_course.usualPackets[m_course.variedCount] =
                m_model->moments[queue][0] / m_model->looks;
            m_course.varied[m_course.variedCount++] = queue;
        }
    }
}

} // namespace ns3::rare
