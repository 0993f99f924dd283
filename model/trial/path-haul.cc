// SPDX-License-Identifier: GPL-2.0-only

#include "path-haul.h"

namespace ns3::rare
{
namespace
{

constexpr std::size_t MOST_PICKS = 8; //!< Of one measure and cause

PathHaul* g_current = nullptr; //!< See PathHaul::Current()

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
    ran = true;
    job = own;
    m_random.state = Mixed(own.seed, OWN_STREAM);
    for (std::size_t i = 0; i < std::min(aims.size(), MOST_MEASURES); ++i)
    {
        parts[i].aim = aims[i];
    }
    DrawJournal::Begin(m_journal.data(), m_journal.size(), m_mostJournal);
}

void
PathHaul::End()
{
    Compact();
    const auto clear = [](DrawJournal::Entry* entries, std::size_t count) {
        std::memset(static_cast<void*>(entries), 0, count * sizeof(*entries));
    };
    clear(m_entries.data() + m_entryCount, m_mostEntries - m_entryCount);
    clear(m_journal.data(), m_mostJournal);
}

template <typename Drops>
void
PathHaul::Drop(const Drops& drops)
{
    pickCount = static_cast<std::size_t>(
        std::remove_if(picks.data(), picks.data() + pickCount, drops) - picks.data());
}

void
PathHaul::Compact()
{
    m_entryCount = 0;
    for (std::size_t i = 0; i < pickCount; ++i)
    {
        std::memmove(static_cast<void*>(m_entries.data() + m_entryCount),
                     m_entries.data() + picks[i].first,
                     picks[i].count * sizeof(DrawJournal::Entry));
        picks[i].first = static_cast<uint32_t>(m_entryCount);
        m_entryCount += picks[i].count;
    }
}

void
PathHaul::Offer(Pick pick, std::size_t to)
{
    Part& part = parts[pick.measure];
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
    for (std::size_t i = 0; i < pickCount; ++i)
    {
        rivals += isRival(picks[i]) ? 1 : 0;
        least = isRival(picks[i]) ? std::min(least, picks[i].key) : least;
    }
    const bool isFull = rivals >= MOST_PICKS;
    part.least = isFull && pick.cause == 0 ? least : part.least;
    const std::size_t most = DrawJournal::Current()->MostEntries();
    if ((isFull ? pick.key <= least : pickCount == picks.size()) || most > m_entries.size())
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
        picks[pickCount++] = pick;
    }
}

std::vector<DrawJournal::Entry>
PathHaul::Entries(const Pick& pick) const
{
    return {m_entries.data() + pick.first, m_entries.data() + pick.first + pick.count};
}

std::size_t
PathHaul::Used() const
{
    return static_cast<std::size_t>(reinterpret_cast<const char*>(m_entries.data() + m_entryCount) -
                                    reinterpret_cast<const char*>(this));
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
    const std::size_t size = m_task->Count() * m_task->Stride();
    return (size + alignof(PathHaul) - 1) / alignof(PathHaul) * alignof(PathHaul);
}

std::size_t
HaulingTask::Count() const
{
    return Offset() + sizeof(PathHaul);
}

std::size_t
HaulingTask::Used(const void* results) const
{
    return Offset() + HaulOf(results).Used();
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
    haul.End();
}

const PathHaul&
HaulingTask::HaulOf(const void* results) const
{
    return *reinterpret_cast<const PathHaul*>(static_cast<const char*>(results) + Offset());
}

} // namespace ns3::rare
