// SPDX-License-Identifier: GPL-2.0-only

#include "event-stepper.h"

#include "ns3-internals.h"
#include "private-files.h"
#include "program-exit.h"
#include "worker-isolation.h"

#include "ns3/simulator.h"
#include "ns3/split-mix.h"

#include <algorithm>
#include <cmath>
#include <sys/wait.h>
#include <unistd.h>

namespace ns3::rare
{
namespace
{

EventStepper* g_latest = nullptr; //!< The simulator makes its scheduler, and does not hand it out

/// The time in the EventId of a claimed timer is this tick plus the claim. No run gets so far.
constexpr uint64_t NEVER = uint64_t{3} << 61;

/// Runs an event whose id has expired, as ns-3 has it expire while the event runs.
struct Expiring : EventImpl
{
    /// @param event a claimed one
    static void Run(void* event)
    {
        if (auto* impl = static_cast<EventImpl*>(event); !impl->IsCancelled())
        {
            impl->Cancel();
            (impl->*&Expiring::Notify)();
        }
    }
};

} // namespace

TypeId
EventStepper::GetTypeId()
{
    static TypeId tid = TypeId("ns3::rare::EventStepper")
                            .SetParent<Scheduler>()
                            .SetGroupName("RareEvent")
                            .HideFromDocumentation()
                            .AddConstructor<EventStepper>();
    return tid;
}

EventStepper::EventStepper()
    : m_pause(Create<Pause>()),
      m_now(Simulator::Now().GetTimeStep())
{
    m_pause->simulator = PeekPointer(Simulator::GetImplementation());
    g_latest = this;
}

EventStepper::~EventStepper()
{
    g_latest = g_latest == this ? nullptr : g_latest;
}

EventStepper&
EventStepper::Install()
{
    if (g_latest)
    {
        return *g_latest;
    }
    FixTimeResolution();
    ObjectFactory factory;
    factory.SetTypeId(GetTypeId());
    Simulator::SetScheduler(factory);
    return *g_latest;
}

void
EventStepper::PutFirst(const EventId& event)
{
    auto node = m_events.extract({event.GetTs(), event.GetUid(), event.GetContext()});
    node.key().m_uid = 0;
    m_events.insert(std::move(node));
}

void
EventStepper::Pause::Notify()
{
    const auto invoke = [](void* event) { static_cast<EventImpl*>(event)->Invoke(); };
    const bool exited = ProgramExit::Catch(claimed ? &Expiring::Run : +invoke, inner);
    inner->Unref();
    finished = exited || simulator->IsFinished();
    simulator->Stop();
}

bool
EventStepper::Step()
{
    m_pause->finished = true;
    m_pause->simulator->Run();
    return !m_pause->finished;
}

uint64_t
EventStepper::TickAfter(double ticks) const
{
    // At the present tick, ns-3 would take an event with an older number for expired.
    return static_cast<uint64_t>(m_now) +
           static_cast<uint64_t>(std::clamp(std::round(ticks), 1.0, 0x1p62));
}

int64_t
EventStepper::Move(EventKey& key, double ticks)
{
    auto node = m_events.extract(key);
    node.key().m_ts = key.m_ts = TickAfter(ticks);
    return m_events.insert(std::move(node)).position->second.since;
}

int64_t
EventStepper::Move(EventId& event, double ticks)
{
    EventKey key{event.GetTs(), event.GetUid(), event.GetContext()};
    const int64_t since = Move(key, ticks);
    event = EventId(event.PeekEventImpl(), key.m_ts, key.m_context, key.m_uid);
    return since;
}

uint64_t
EventStepper::KindOf(const std::type_info& type) const
{
    const auto [entry, isNew] = m_kinds.try_emplace(&type);
    if (isNew)
    {
        entry->second = (Digest() << std::string(type.name())).value;
    }
    return entry->second;
}

std::vector<int64_t>
EventStepper::Timers() const
{
    std::vector<int64_t> timers;
    for (const EventKey& key : m_scheduled)
    {
        if (const auto event = m_events.find(key);
            event != m_events.end() && !event->second.impl->IsCancelled())
        {
            timers.push_back(static_cast<int64_t>(key.m_ts) - m_now);
        }
    }
    return timers;
}

int64_t
EventStepper::LongestWait() const
{
    return m_longestWait;
}

std::pair<int64_t, int64_t>
EventStepper::OldestPending(const std::set<uint32_t>& ignored) const
{
    std::pair<int64_t, int64_t> oldest{m_now, m_now};
    for (const auto& [key, pending] : m_events)
    {
        if (!pending.impl->IsCancelled() && pending.since <= oldest.first &&
            ignored.count(key.m_uid) == 0)
        {
            oldest = {pending.since, static_cast<int64_t>(key.m_ts)};
        }
    }
    return oldest;
}

std::vector<int64_t>
EventStepper::DueTicks() const
{
    std::vector<int64_t> ticks;
    ticks.reserve(m_events.size());
    for (const auto& [key, pending] : m_events)
    {
        ticks.push_back(static_cast<int64_t>(key.m_ts));
    }
    return ticks;
}

bool
EventStepper::Stops(EventImpl* event)
{
    constexpr int STOPPED = 42;
    constexpr unsigned TRY_SECONDS = 2; // The event may wait for a thread, which a fork lacks.
    const pid_t child = ForkChild();
    if (child == 0)
    {
        // Out of its turn the event may crash or complain, which only says that it is no stop.
        close(STDERR_FILENO);
        alarm(TRY_SECONDS);
        PrivateFiles::Detach();
        UnshareMemory();
        for (const OpenDescriptor& file : OpenDescriptor::All())
        {
            if (file.IsStream())
            {
                file.Discard(); // What it read of the worker's own pipes would be gone.
            }
        }
        PutFirst(Simulator::ScheduleNow(Ptr<EventImpl>(event)));
        [this]() noexcept { _exit(Step() ? 0 : STOPPED); }();
    }
    int status = 0;
    return waitpid(child, &status, 0) == child && WIFEXITED(status) &&
           WEXITSTATUS(status) == STOPPED;
}

std::optional<int64_t>
EventStepper::PendingStop()
{
    // Each try costs a fork. A stop that is missed here is met when a run gets to it.
    constexpr std::size_t LAST_OF_ANY_TYPE = 4;
    constexpr std::size_t LAST_LIKE_A_STOP = 64;
    const Ptr<EventImpl> stop(MakeEvent(static_cast<void (*)()>(&Simulator::Stop)), false);
    const EventImpl& sample = *stop;
    std::vector<std::pair<uint64_t, EventImpl*>> candidates;
    for (auto event = m_events.rbegin();
         event != m_events.rend() && candidates.size() < LAST_LIKE_A_STOP;
         ++event)
    {
        if (EventImpl* impl = event->second.impl;
            candidates.size() < LAST_OF_ANY_TYPE || typeid(*impl) == typeid(sample))
        {
            candidates.emplace_back(event->first.m_ts, impl);
        }
    }
    const auto first = std::find_if(candidates.rbegin(), candidates.rend(), [&](const auto& event) {
        return Stops(event.second);
    });
    return first == candidates.rend() ? std::nullopt : std::optional<int64_t>(first->first);
}

void
EventStepper::Insert(const Event& event)
{
    EventKey key = event.key;
    Pending pending{event.impl, m_now, m_origin};
    if (m_claimant)
    {
        m_claimant->OnSchedule(key, pending);
    }
    if (pending.claim != Pending::NONE)
    {
        // The simulator makes the EventId from this variable of its own, after the call.
        const_cast<Event&>(event).key.m_ts = NEVER + pending.claim;
    }
    m_events.emplace(key, pending);
    m_scheduled.push_back(key);
}

bool
EventStepper::IsEmpty() const
{
    return m_events.empty();
}

Scheduler::Event
EventStepper::PeekNext() const
{
    return {m_events.begin()->second.impl, m_events.begin()->first};
}

Scheduler::Event
EventStepper::RemoveNext()
{
    const auto [key, pending] = *m_events.begin();
    m_events.erase(m_events.begin());
    m_scheduled.clear();
    m_now = static_cast<int64_t>(key.m_ts);
    const EventImpl& event = *pending.impl;
    m_type = &typeid(event);
    if (m_now - pending.since > m_longestWait && !pending.impl->IsCancelled())
    {
        m_longestWait = m_now - pending.since;
    }
    m_origin = pending.origin;
    m_pause->inner = pending.impl;
    m_pause->claimed = pending.claim != Pending::NONE;
    m_pause->Ref(); // The simulator releases what it is given.
    return {PeekPointer(m_pause), key};
}

void
EventStepper::Remove(const Event& event)
{
    const uint64_t claim = event.key.m_ts - NEVER;
    m_events.erase(m_claimant && claim < Pending::NONE
                       ? m_claimant->OnRemove(static_cast<uint32_t>(claim))
                       : event.key);
}

} // namespace ns3::rare
