// SPDX-License-Identifier: GPL-2.0-only

#include "traffic-watch.h"

#include <cmath>

namespace ns3::rare
{

TrafficWatch::TrafficWatch(const OnlineSettings& settings, const std::vector<uint32_t>& seed)
{
    Seed(seed);
    Restart(settings);
}

void
TrafficWatch::Seed(const std::vector<uint32_t>& seed)
{
    std::seed_seq sequence(seed.begin(), seed.end());
    m_random.engine.seed(sequence);
}

void
TrafficWatch::Restart(const OnlineSettings& settings)
{
    m_older = std::make_unique<TrafficRecord>(settings);
    m_newer.reset();
    m_age = 0;
}

void
TrafficWatch::Add(OnlineArrival arrival)
{
    m_queue.Serve(arrival.gap, [this](uint32_t size, double) {
        m_older->Depart(size, m_queue);
        if (m_newer)
        {
            m_newer->Depart(size, m_queue);
        }
    });
    if (m_older->settings.window > 0)
    {
        Forget(arrival.gap);
        m_age = m_older->packets == 0 ? 0 : m_age + arrival.gap;
    }
    arrival.dropped = arrival.dropped || m_queue.Packets() == ByteFifo::MAX_PACKETS;
    m_older->Arrive(arrival, m_queue, m_random.engine);
    if (m_newer)
    {
        m_newer->Arrive(arrival, m_queue, m_random.engine);
    }
    if (!arrival.dropped)
    {
        m_queue.Push(arrival.size);
    }
}

void
TrafficWatch::Forget(double silence)
{
    const double half = m_older->settings.window / 2;
    while (half > 0 && m_older->packets > 0 && m_age + silence >= half)
    {
        m_age -= half;
        if (m_newer)
        {
            m_older = std::move(m_newer);
        }
        m_newer = std::make_unique<TrafficRecord>(m_older->settings);
    }
    if (m_older->packets == 0)
    {
        m_newer.reset();
    }
}

void
TrafficWatch::NoteOverflow()
{
    ++m_older->overflows;
    if (m_newer)
    {
        ++m_newer->overflows;
    }
}

const TrafficRecord&
TrafficWatch::Record(double silence)
{
    Forget(silence);
    return *m_older;
}

} // namespace ns3::rare
