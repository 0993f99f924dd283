// SPDX-License-Identifier: GPL-2.0-only

#include "traffic-record.h"

namespace ns3::rare
{

TrafficRecord::TrafficRecord(const OnlineSettings& chosen)
    : settings(chosen),
      exact(chosen.backlog, chosen.theta)
{
}

void
TrafficRecord::Arrive(const OnlineArrival& arrival, const ByteFifo& queue, std::mt19937_64& random)
{
    const uint64_t work = queue.Work();
    history.AddArrival(work);
    if (settings.backlog != Isql::DEPARTURE)
    {
        history.AddSample(settings.backlog == Isql::WORK ? work : queue.Waiting());
    }
    overflows += arrival.dropped ? 1 : 0;
    tcpBytes += arrival.tcp ? arrival.size : 0;
    if (!m_published.empty() && !arrival.dropped)
    {
        m_published.back().Enqueue(arrival.size, work == 0);
    }
    if (packets++ == 0)
    {
        return;
    }
    counts.Add(arrival.gap, arrival.size);
    dispersion.Add(arrival.gap, arrival.size);
    clusters.Add(arrival.gap);
    exact.Add(arrival.gap, arrival.size, random);
    if (packets == m_nextTuning)
    {
        Tune();
    }
}

void
TrafficRecord::Depart(uint32_t size, const ByteFifo& queue)
{
    if (settings.backlog == Isql::DEPARTURE)
    {
        history.AddSample(queue.Bytes());
    }
    if (!m_published.empty())
    {
        m_published.back().Dequeue(size);
    }
}

void
TrafficRecord::Tune()
{
    // Four looks while the count doubles, so that a tilt that stops fitting is soon replaced.
    m_nextTuning = packets + packets / 5;
    const auto rates = Rates();
    if (!rates)
    {
        return;
    }
    const bool renew = packets >= m_nextEpoch;
    exact.Tune(*rates, renew);
    if (!renew)
    {
        return;
    }
    m_nextEpoch = 2 * packets;
    if (settings.published)
    {
        if (m_published.size() == 2)
        {
            m_published.erase(m_published.begin());
        }
        m_published.emplace_back(settings.theta > 0 ? settings.theta : rates->theta,
                                 rates->mix.LargestSize());
    }
}

std::optional<ExactCounter::Rates>
TrafficRecord::Rates() const
{
    ExactCounter::Rates rates{settings.given, 0, std::numeric_limits<double>::infinity()};
    if (rates.mix.streams.empty())
    {
        rates.mix = counts.Mix();
        rates.time = counts.Time();
    }
    const auto theta = rates.mix.DecayRate();
    if (!theta)
    {
        return std::nullopt;
    }
    rates.theta = *theta;
    return rates;
}

const PublishedCounter*
TrafficRecord::Published() const
{
    if (m_published.empty())
    {
        return nullptr;
    }
    const bool older = m_published.front().Cycles() > m_published.back().Cycles();
    return older ? &m_published.front() : &m_published.back();
}

} // namespace ns3::rare
