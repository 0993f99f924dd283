// SPDX-License-Identifier: GPL-2.0-only

#include "block-watch.h"

namespace ns3::rare
{

BlockWatch::BlockWatch(const Trajectory& trajectory, std::size_t measures, int64_t ticks)
    : m_trajectory(trajectory),
      m_ticks(ticks),
      m_blocks(measures)
{
    Begin();
}

void
BlockWatch::Begin()
{
    for (const Observer& observer : m_trajectory.Observers())
    {
        const uint64_t packets = observer.replication.counters.packets;
        m_blocks[observer.place] = {-INFINITY, 0, 0, packets, packets};
    }
    m_events = 0;
    m_end = m_trajectory.Stepper().Now() + m_ticks;
}

bool
BlockWatch::AfterEvent(bool isLast, const Take& take)
{
    const int64_t now = m_trajectory.Stepper().Now();
    ++m_events;
    for (const Observer* observer : m_trajectory.Latest().awake)
    {
        Block& block = m_blocks[observer->place];
        const double progress = observer->probe->Progress();
        block.peak = std::max(block.peak, progress);
        block.sum += progress;
        block.hits += observer->HasHit() ? 1 : 0;
        const uint64_t packets = observer->replication.counters.packets;
        m_lastPacket = std::exchange(block.seen, packets) < packets ? now : m_lastPacket;
    }
    if (now < m_end && !(isLast && m_isFirst))
    {
        return false;
    }
    for (const Observer& observer : m_trajectory.Observers())
    {
        const Block& block = m_blocks[observer.place];
        take(observer.place,
             {block.peak,
              block.sum / m_events,
              static_cast<double>(block.seen - block.before),
              block.hits,
              std::min(1 - static_cast<double>(m_end - now) / static_cast<double>(m_ticks), 1.0),
              block.seen == block.before && !observer.probe->Queues().empty()});
    }
    m_isFirst = false;
    Begin();
    return true;
}

} // namespace ns3::rare
