// SPDX-License-Identifier: GPL-2.0-only

#include "forced-look.h"

#include "ns3/packet.h"
#include "ns3/worker-isolation.h"

#include <numeric>

namespace ns3::rare
{
namespace
{

constexpr double MOST_EVENTS = 300000; //!< Events after which a look is cut off
constexpr double MOST_BLOCKS = 1000;   //!< Blocks after which a look is cut off

/// After a hit, a look goes on for this multiple of the time that the hit took.
constexpr int64_t WAIT_FOR_HITS = 4;

constexpr unsigned GUARDED_SECONDS = 20; //!< Seconds until a guarded look has failed

} // namespace

Looker::Looker(const ScreenRun& task,
               ScreenPart* parts,
               Trajectory& trajectory,
               DrawWatch& watch,
               const OrdinaryBlocks* blocks)
    : m_task(task),
      m_parts(parts),
      m_trajectory(trajectory),
      m_watch(watch),
      m_blocks(blocks),
      m_memory(task.plans.size() * sizeof(Look::Effect)),
      m_effects(static_cast<Look::Effect*>(m_memory.Data()))
{
}

Look
Looker::Take(Checkpoints& checkpoints,
             const DrawWatch::Order& order,
             uint64_t seed,
             const Patience& patience) const
{
    TakeCounts();
    *m_course = {};
    for (std::size_t i = 0; i < m_task.plans.size(); ++i)
    {
        m_effects[i] = {-INFINITY, 0, 0, false, false, m_blocks[i].Test(), 0, 0, {}};
    }
    // The heap is part of the state, and holds the earlier looks.
    checkpoints.Push();
    checkpoints.Try([&] {
        if (!m_task.guarded)
        {
            Run(order, seed, patience);
            return;
        }
        const pid_t child = ForkChild();
        if (child == 0)
        {
            close(STDERR_FILENO);
            alarm(GUARDED_SECONDS);
            [&]() noexcept { Run(order, seed, patience); }();
            _exit(0);
        }
        int status = 0;
        WaitForChild(child, status);
    });
    checkpoints.Pop();
    TakeCounts();
    m_parts->ended = false; // A forced draw may end the simulation; ordinary runs did not.
    return {*m_course, {m_effects, m_effects + m_task.plans.size()}};
}

void
Looker::Run(const DrawWatch::Order& order, uint64_t seed, const Patience& patience) const
{
    Look::Course& course = *m_course;
    const EventStepper& stepper = m_trajectory.Stepper();
    const auto offered = [this] {
        return std::accumulate(m_parts,
                               m_parts + m_task.plans.size(),
                               0.0,
                               [](double sum, const ScreenPart& part) {
                                   return sum + static_cast<double>(part.counters.packets);
                               });
    };
    const double before = offered();
    m_watch.Resync();
    m_watch.Force(order);
    const uint64_t uid = Packet().GetUid();
    const bool goesOn = m_trajectory.Step(1);
    course.made = static_cast<uint32_t>(Packet().GetUid() - uid - 1); // The upper half is the rank.
    std::tie(course.draws, course.allDraws) = TakeDraws(order.key);
    course.packets = offered() - before;
    const std::vector<int64_t> timers = stepper.Timers();
    std::partial_sort_copy(timers.begin(),
                           timers.end(),
                           course.timers.begin(),
                           course.timers.end(),
                           std::greater<>());
    for (const int64_t end : m_trajectory.WaitEnds())
    {
        course.waits += static_cast<double>(std::max<int64_t>(end - stepper.Now(), 0));
    }

    ReseedGenerators(seed);
    if (patience.wholeClass)
    {
        DrawWatch::Order all = order;
        all.ordinal.reset();
        m_watch.Resync();
        m_watch.Force(all);
        m_watch.EndEvent();
    }
    for (const Observer& observer : m_trajectory.Observers())
    {
        Look::Effect& effect = m_effects[observer.place];
        effect.peak = observer.probe->Progress();
        effect.drains = course.made >= LEAST_BATCH;
        effect.hit = observer.replication.openTop > observer.plan.goal;
        course.hash = (Digest{course.hash} << effect.peak << effect.hit).value;
    }
    if (goesOn)
    {
        Follow(order.key, patience);
    }
    m_trajectory.CloseAll();
    course.ran = true;
}

std::pair<std::size_t, std::size_t>
Looker::TakeDraws(uint64_t key) const
{
    m_watch.Look();
    std::size_t draws = 0;
    std::size_t all = 0;
    for (const std::size_t index : m_watch.drawn)
    {
        const DrawWatch::Member& member = m_watch.members[index];
        all += member.draws;
        if (member.key == key)
        {
            m_course->together = m_course->together || draws > 0;
            draws += member.draws;
        }
    }
    m_watch.EndEvent();
    return {draws, all};
}

void
Looker::Follow(uint64_t key, const Patience& patience) const
{
    Look::Course& course = *m_course;
    const EventStepper& stepper = m_trajectory.Stepper();
    const int64_t began = stepper.Now();
    int64_t least = patience.least + patience.delay;
    BlockWatch blocks(m_trajectory, m_task.plans.size(), m_task.block);
    bool lasting = patience.whileHigh;
    bool waits = patience.delay > 0;
    double blockCount = 0;
    for (bool goesOn = true, high = false; goesOn && (high || lasting || course.ticks < least);)
    {
        course.cut = course.events >= MOST_EVENTS || blockCount >= MOST_BLOCKS;
        if (course.cut)
        {
            return;
        }
        goesOn = m_trajectory.Step(1);
        if (patience.wholeClass)
        {
            TakeDraws(key);
        }
        ++course.events;
        course.ticks = stepper.Now() - began;
        high = false;
        for (const Observer* observer : m_trajectory.Latest().awake)
        {
            const std::size_t index = observer->place;
            Look::Effect& effect = m_effects[index];
            const double progress = observer->probe->Progress();
            const bool hit = observer->HasHit();
            effect.peakAt = progress > effect.peak ? course.ticks : effect.peakAt;
            effect.hitAt = hit ? course.ticks : effect.hitAt;
            effect.peak = std::max(effect.peak, progress);
            effect.hit = effect.hit || hit;
            // A delay shows a batch only after a while.
            effect.drains = effect.drains &&
                            (progress > observer->plan.typical || 2 * course.ticks < m_task.block);
            high = high || (!observer->decided &&
                            m_blocks[index].RarityOf(progress) > 2 * OrdinaryBlocks::PEAK_RARITY);
            if (hit)
            {
                const int64_t age = course.ticks - (waits ? 0 : patience.delay);
                least = std::max(least,
                                 course.ticks + std::min(WAIT_FOR_HITS * age,
                                                         m_blocks[index].Quiet(m_task.block)));
            }
            if (course.ticks < patience.least)
            {
                course.hash = (Digest{course.hash} << course.ticks << progress << hit).value;
            }
        }
        bool wanted = false;
        const auto take = [&](std::size_t index, const BlockWatch::Summary& block) {
            wanted = TakeBlock(index, block, patience) || wanted;
        };
        if (blocks.AfterEvent(false, take))
        {
            lasting = wanted;
            ++blockCount;
        }
        m_trajectory.CloseExcursions();
        if (waits && course.ticks >= patience.delay)
        {
            // What the timer starts is judged without the time before it.
            waits = false;
            lasting = true;
            blocks.Begin();
            for (std::size_t i = 0; i < m_task.plans.size(); ++i)
            {
                LastingRise& rise = m_effects[i].rise;
                rise = rise.WasSeen() ? rise : m_blocks[i].Test();
            }
        }
    }
}

bool
Looker::TakeBlock(std::size_t index,
                  const BlockWatch::Summary& block,
                  const Patience& patience) const
{
    Look::Effect& effect = m_effects[index];
    // A batch that the event itself has sent is no surge, though a link upstream brings it later.
    const Look::Course& course = *m_course;
    const double own =
        course.ticks < 2 * m_task.block ? static_cast<double>(course.made) - course.packets : 0;
    const double surge = m_blocks[index].SurgeOf(block.packets - std::max(own, 0.0));
    const bool surges = surge >= LEAST_SURGE;
    effect.surge = std::max(effect.surge, surge);
    // An episode lasts until its batch has drained anyway, and only what follows can linger.
    effect.drains = effect.drains && block.mean > effect.rise.usual;
    const bool rises = !effect.drains && effect.rise.Add(block.mean);
    effect.riseUntil = rises || surges ? course.ticks : effect.riseUntil;
    return (patience.whileHigh && effect.rise.GoesOn()) ||
           (patience.whileRaised && (surges || (effect.rise.sum > 0 && effect.rise.GoesOn())));
}

void
Looker::TakeCounts() const
{
    for (const Observer& observer : m_trajectory.Observers())
    {
        observer.replication.CloseExcursion();
        auto& above = observer.replication.counters.above;
        std::size_t top = observer.plan.grid.size();
        for (; top > 0 && above[top - 1].sum == 0; --top)
        {
        }
        ForcedAmounts& counted = m_effects[observer.place].counted;
        for (std::size_t i = 0; top > 0 && i < counted.levels.size(); ++i)
        {
            const std::size_t index = (top - 1) * i / (counted.levels.size() - 1);
            counted.levels[i] = observer.plan.grid[index];
            counted.amounts[i] = above[index].sum;
        }
        std::fill_n(above.begin(), top, Contributions{});
    }
}

} // namespace ns3::rare
