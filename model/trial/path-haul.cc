// SPDX-License-Identifier: GPL-2.0-only

#include "path-haul.h"

namespace ns3::rare
{
namespace
{

constexpr std::size_t MOST_PICKS = 8; //!< Of one measure and cause

PathHaul* g_current = nullptr; //!< See PathHaul::Current()

/// @return some bytes, with as many more as put what follows them in line
std::size_t
Aligned(std::size_t bytes)
{
    return (bytes + alignof(PathHaul) - 1) / alignof(PathHaul) * alignof(PathHaul);
}

} // namespace

PathHaul*
PathHaul::Current()
{
    return g_current;
}

void
PathHaul::Begin(const std::vector<std::size_t>& aims, const Job& own)
{
    constexpr uint64_t OWN_STREAM = 6;
    g_current = this;
    m_job = own;
    m_measures = std::min(aims.size(), MOST_MEASURES);
    m_random.state = Mixed(own.seed, OWN_STREAM);
    for (std::size_t i = 0; i < m_measures; ++i)
    {
        m_parts[i].aim = aims[i];
    }
    DrawJournal::Begin(m_journal.data(), m_journal.size(), m_mostJournal);
}

void
PathHaul::End(Catch* to)
{
    Compact();
    *to = {m_job, m_measures, m_pickCount, m_entryCount};
    std::copy_n(m_parts.data(), m_measures, const_cast<Part*>(to->Parts()));
    std::copy_n(m_picks.data(), m_pickCount, const_cast<Pick*>(to->Picks()));
    std::copy_n(m_entries.data(), m_entryCount, const_cast<DrawJournal::Entry*>(to->Entries()));
    // A lasting worker has the same memory for its next job.
    const auto clear = [](auto* items, std::size_t count) {
        std::memset(static_cast<void*>(items), 0, count * sizeof(*items));
    };
    clear(m_parts.data(), std::exchange(m_measures, 0));
    clear(m_picks.data(), std::exchange(m_mostPicks, 0));
    clear(m_entries.data(), std::exchange(m_mostEntries, 0));
    clear(m_journal.data(), std::exchange(m_mostJournal, 0));
    clear(&m_job, 1);
    m_random.state = m_pickCount = m_entryCount = 0;
}

template <typename Drops>
void
PathHaul::Drop(const Drops& drops)
{
    m_pickCount = static_cast<std::size_t>(
        std::remove_if(m_picks.data(), m_picks.data() + m_pickCount, drops) - m_picks.data());
}

void
PathHaul::Compact()
{
    m_entryCount = 0;
    for (std::size_t i = 0; i < m_pickCount; ++i)
    {
        std::memmove(static_cast<void*>(m_entries.data() + m_entryCount),
                     m_entries.data() + m_picks[i].first,
                     m_picks[i].count * sizeof(DrawJournal::Entry));
        m_picks[i].first = static_cast<uint32_t>(m_entryCount);
        m_entryCount += m_picks[i].count;
    }
}

void
PathHaul::Offer(Pick pick, std::size_t to)
{
    Part& part = m_parts[pick.measure];
    if (const std::size_t top = std::min(to, part.aim); top > part.top)
    {
        part = {part.aim, top, 0, {}};
        Drop([&](const Pick& other) { return other.measure == pick.measure; });
    }
    part.weights[pick.cause] += pick.weight;
    pick.key = pick.weight / -std::log1p(-m_random.Uniform());
    if (pick.cause == 0 && pick.key <= part.least)
    {
        return;
    }
    const auto isRival = [&](const Pick& other) {
        return other.measure == pick.measure && other.cause == pick.cause;
    };
    std::size_t rivals = 0;
    double least = INFINITY;
    for (std::size_t i = 0; i < m_pickCount; ++i)
    {
        rivals += isRival(m_picks[i]) ? 1 : 0;
        least = isRival(m_picks[i]) ? std::min(least, m_picks[i].key) : least;
    }
    const bool isFull = rivals >= MOST_PICKS;
    part.least = isFull && pick.cause == 0 ? least : part.least;
    const std::size_t most = DrawJournal::Current()->MostEntries();
    if ((isFull ? pick.key <= least : m_pickCount == m_picks.size()) || most > m_entries.size())
    {
        return;
    }
    Drop([&](const Pick& other) { return isFull && isRival(other) && other.key == least; });
    // Pages that were never touched cost nothing, so the gaps are closed long before the end.
    if (m_entryCount + most > std::min(m_entries.size(), 2 * MOST_PICKS * most + m_mostEntries / 2))
    {
        Compact();
    }
    if (m_entryCount + most <= m_entries.size())
    {
        pick.first = static_cast<uint32_t>(m_entryCount);
        pick.count =
            static_cast<uint32_t>(DrawJournal::Current()->Copy(m_entries.data() + m_entryCount));
        m_entryCount += pick.count;
        m_mostEntries = std::max(m_mostEntries, m_entryCount);
        m_picks[m_pickCount++] = pick;
        m_mostPicks = std::max(m_mostPicks, m_pickCount);
    }
}

HaulingTask::HaulingTask(StudyTask& task, std::vector<std::size_t> aims)
    : m_task(&task),
      m_aims(std::move(aims))
{
}

void
HaulingTask::Transfer(PlanArchive& archive)
{
    std::string kind = m_task ? m_task->Kind() : "";
    archive(kind, m_aims);
    // The simulation's trace sources point into a worker's task until the worker exits.
    m_task = m_task ? m_task : Create(kind).release();
    archive(*m_task);
}

std::size_t
HaulingTask::Offset() const
{
    return Aligned(m_task->Count() * m_task->Stride()) + sizeof(PathHaul);
}

std::size_t
HaulingTask::Count() const
{
    return Offset() + sizeof(PathHaul);
}

std::size_t
HaulingTask::Used(const void* results) const
{
    return static_cast<std::size_t>(CatchOf(results).End() - static_cast<const char*>(results));
}

bool
HaulingTask::SharesWorkers() const
{
    return m_task->SharesWorkers();
}

void
HaulingTask::Work(const Job& job, char* results)
{
    auto& haul = *reinterpret_cast<PathHaul*>(results + Offset());
    haul.Begin(m_aims, job);
    m_task->Run(job, results);
    haul.End(const_cast<PathHaul::Catch*>(&CatchOf(results)));
}

const PathHaul::Catch&
HaulingTask::CatchOf(const void* results) const
{
    return *reinterpret_cast<const PathHaul::Catch*>(static_cast<const char*>(results) +
                                                     Aligned(m_task->Used(results)));
}

} // namespace ns3::rare
