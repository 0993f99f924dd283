// SPDX-License-Identifier: GPL-2.0-only

#include "path-run.h"

#include "ns3/ns3-internals.h"
#include "ns3/random-streams.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/simulator.h"

namespace ns3::rare
{

PathRun::PathRun(const Measure& measure, const PathTarget& target, const PathCourse& course)
    : m_course(course)
{
    m_plan.measure = &measure;
    m_plan.horizon = target.horizon;
    m_plan.secondsPerByte = target.secondsPerByte;
    m_plan.memory = target.memory;
    m_plan.byLevel = measure.Traits().byPoint;
    m_plan.grid = m_plan.byLevel ? measure.Grid(measure.levels) : std::vector{target.level};
    m_plan.goal = m_plan.IndexOf(target.level);
    m_step.weight = 1;
}

int64_t
PathRun::Now()
{
    return Simulator::Now().GetTimeStep();
}

void
PathRun::Want(uint32_t number)
{
    m_streams[number];
}

RandomVariableStream*
PathRun::StreamOf(uint32_t number) const
{
    return PeekPointer(m_streams.at(number));
}

void
PathRun::Apply(const PathCourse::Setting& setting) const
{
    RandomVariableStream& stream = *StreamOf(setting.stream);
    GeneratorOf(stream) = GeneratorIn(setting.state);
    if (setting.discards)
    {
        stream.GetValue();
    }
}

void
PathRun::Run()
{
    // A program that has gained a stream while it is built still has the others in their places.
    for (const auto& [number, stream] : NumberedStreams())
    {
        if (number < m_course.streams && m_streams.count(number) != 0)
        {
            m_streams[number] = stream;
        }
    }
    m_made = m_course.streams;
    m_ownRun = RngSeedManager::GetRun();
    m_observed = Now();
    m_sources = ListSources();
    m_observer.emplace(m_plan, m_counts, m_step, m_sources);
    for (PendingDraw* wait : ListWaits(m_sources))
    {
        // The owner of a timer that is moved must know when it fires.
        if (EventId* id = wait->GetWait().event; id && !id->IsExpired())
        {
            const int64_t tick = Retime({id->GetTs(), id->GetUid(), id->GetContext()});
            *id = EventId(id->PeekEventImpl(),
                          static_cast<uint64_t>(tick),
                          id->GetContext(),
                          id->GetUid());
        }
    }
    WatchedScheduler::Install(this);
    FollowStreams([this](Ptr<RandomVariableStream> stream, uint64_t) { OnMade(stream); });
    AfterTiltableDraw() = [this] { Steer(Now(), false); };
    m_steers = true;
    SeedNextStream();
    if (m_plan.horizon)
    {
        m_observer->probe->BeginRun();
    }
    try
    {
        Simulator::Run();
    }
    catch (...)
    {
        Release(); // Simulator::Destroy() takes the remaining events from the scheduler.
        throw;
    }
    Finish();
}

void
PathRun::Finish()
{
    if (m_steers && m_hasRun)
    {
        Observe(true);
    }
    Release();
}

void
PathRun::Release()
{
    if (std::exchange(m_steers, false))
    {
        WatchedScheduler::Install(nullptr);
        AfterTiltableDraw() = nullptr;
        RngSeedManager::SetRun(m_ownRun);
    }
}

void
PathRun::SeedNextStream()
{
    const std::vector<PathCourse::Seeding>& seedings = m_course.seedings;
    for (; m_seeded < seedings.size() && seedings[m_seeded].first <= m_made; ++m_seeded)
    {
        SeedNewStreams(seedings[m_seeded].seed);
    }
}

void
PathRun::OnMade(Ptr<RandomVariableStream> stream)
{
    if (!m_steers)
    {
        return;
    }
    const auto wanted = m_streams.find(m_made++);
    SeedNextStream();
    if (wanted != m_streams.end())
    {
        wanted->second = stream;
        Steer(Now(), false);
    }
}

void
PathRun::OnInsert(Scheduler::EventKey& key)
{
    if (m_steers)
    {
        Steer(Now(), false);
    }
    else
    {
        key.m_ts = static_cast<uint64_t>(Retime(key));
    }
}

void
PathRun::Observe(bool isLast)
{
    const int64_t now = Now();
    const double seconds = SecondsOf(now - std::exchange(m_observed, now));
    m_observer->decided = m_observer->decided || !m_observer->probe->AfterEvent(now, seconds);
    if (isLast && !m_observer->decided)
    {
        m_observer->probe->EndRun();
    }
    After(std::exchange(m_step.hit, false));
}

void
PathRun::BeforeEvent(const Scheduler::Event& next)
{
    if (std::exchange(m_hasRun, true))
    {
        Observe(false);
    }
    if (!m_steers)
    {
        return;
    }
    const auto tick = static_cast<int64_t>(next.key.m_ts);
    const std::vector<PathCourse::Seeding>& seedings = m_course.seedings;
    for (; m_renumbered < m_seeded && seedings[m_renumbered].tick <= tick; ++m_renumbered)
    {
        RngSeedManager::SetRun(seedings[m_renumbered].run);
    }
    Steer(tick, true);
    const EventImpl& event = *next.impl;
    Before({tick, next.key.m_context}, typeid(event));
}

} // namespace ns3::rare
