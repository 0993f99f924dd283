// SPDX-License-Identifier: GPL-2.0-only

#include "trajectory.h"

#include "path-haul.h"

#include "ns3/random-streams.h"
#include "ns3/simulator.h"
#include "ns3/worker-isolation.h"

#include <unistd.h>

namespace ns3::rare
{

Trajectory::Trajectory(const std::vector<const TrialPlan*>& plans,
                       const std::vector<Replication*>& replications,
                       std::optional<uint64_t> seed)
    : m_plan(*plans.at(0)),
      m_first(*replications.at(0)),
      m_stepper(EventStepper::Install()),
      m_start(m_stepper.Now()),
      m_sources(ListSources()),
      m_waits(ListWaits(m_sources))
{
    m_step.haul = PathHaul::Current();
    for (std::size_t i = 0; i < plans.size(); ++i)
    {
        if (plans[i]->measure)
        {
            m_observers.emplace_back(*plans[i], *replications[i], m_step, m_sources).place = i;
        }
    }
    m_undecided = m_observers.size();
    ListTiltableVariables();
    if (!m_plan.forcing.bands.empty())
    {
        m_step.forced = new ForcedDraws(m_plan, m_first, m_stepper);
    }
    if (seed)
    {
        m_first.random.state = *seed;
        Reseed(m_first.random.Next());
    }
}

Trajectory::Trajectory(const TrialPlan& plan, Replication& replication, uint64_t seed)
    : Trajectory(std::vector{&plan}, std::vector{&replication}, seed)
{
}

bool
Trajectory::WarmUp()
{
    while (!m_stepper.IsEmpty() && m_stepper.NextTime() < WindowStart() && Step(0))
    {
    }
    return !m_first.ended;
}

void
Trajectory::WithCheckpoints(const Checkpoints::User& user)
{
    if (m_plan.fork)
    {
        WithForkCheckpoints([&](Checkpoints& checkpoints) {
            m_checkpoints = &checkpoints;
            user(checkpoints);
        });
        return;
    }
    WithRewindCheckpoints([&](Checkpoints& checkpoints) {
        constexpr int REHEARSED_EVENTS = 200;
        std::array<uint64_t, 2> hashes{};
        checkpoints.Push();
        for (uint64_t& hash : hashes)
        {
            checkpoints.Try([&] {
                // The rehearsal leaves no mark, so that both kinds of checkpoint count the same.
                m_rehearsing = true;
                for (int i = 0; i < REHEARSED_EVENTS && Step(0); ++i)
                {
                    hash = Mixed(hash,
                                 static_cast<uint64_t>(m_stepper.Now()) + Simulator::GetContext());
                }
            });
        }
        checkpoints.Pop();
        if (hashes[0] != hashes[1])
        {
            _exit(CANNOT_REWIND);
        }
        m_checkpoints = &checkpoints;
        user(checkpoints);
    });
}

void
Trajectory::Reseed(uint64_t seed)
{
    ReseedStreams(seed);
    if (m_step.forced)
    {
        m_step.forced->Reseed(seed);
    }
    RedrawWaits(Mixed(seed, 1));
}

void
Trajectory::Diverge(uint64_t seed)
{
    m_step.forced ? m_step.forced->Diverge(seed) : ReseedStreams(seed);
    if (!m_plan.forcing.keepsWaits)
    {
        RedrawWaits(Mixed(seed, 1));
    }
}

std::vector<int64_t>
Trajectory::WaitEnds() const
{
    std::vector<int64_t> ends;
    ends.reserve(m_waits.size());
    for (PendingDraw* wait : m_waits)
    {
        const EventId* event = wait->GetWait().event;
        ends.push_back(event ? static_cast<int64_t>(event->GetTs()) : 0);
    }
    return ends;
}

void
Trajectory::RedrawWaits(uint64_t seed)
{
    SplitMix random{seed};
    for (PendingDraw* wait : m_waits)
    {
        Redraw(*wait, random);
    }
}

void
Trajectory::Redraw(PendingDraw& owner, SplitMix& random)
{
    if (const PendingDraw::Wait wait = owner.GetWait(); wait.event)
    {
        Move(wait, -std::log(1 - random.Uniform()) / wait.rate / SecondsOf(1));
    }
}

void
Trajectory::Move(const PendingDraw::Wait& wait, double ticks)
{
    const auto due = static_cast<int64_t>(wait.event->GetTs());
    const int64_t since = m_stepper.Move(*wait.event, ticks);
    if (DrawJournal* journal = DrawJournal::Current())
    {
        journal->NoteWait(wait, since, due);
    }
}

std::vector<double>
Trajectory::WaitRates() const
{
    std::vector<double> rates;
    rates.reserve(m_waits.size());
    for (PendingDraw* wait : m_waits)
    {
        rates.push_back(wait->GetWait().rate);
    }
    return rates;
}

void
Trajectory::StretchWaits(const std::vector<double>& ratesBefore)
{
    for (std::size_t i = 0; i < m_waits.size(); ++i)
    {
        if (const auto wait = m_waits[i]->GetWait(); wait.event && wait.rate != ratesBefore[i])
        {
            const auto left = static_cast<int64_t>(wait.event->GetTs()) - m_stepper.Now();
            Move(wait, static_cast<double>(left) * ratesBefore[i] / wait.rate);
        }
    }
}

void
Trajectory::BeginRun(double weight)
{
    m_step.region = 0;
    m_step.weight = weight;
    for (const Observer& observer : m_observers)
    {
        observer.probe->BeginRun();
    }
}

bool
Trajectory::Step(double weight, std::size_t region)
{
    m_step.weight = weight;
    m_step.region = region;
    m_step.hit = false;
    m_step.hits = 0;
    const int64_t before = m_stepper.Now();
    const bool goesOn = m_stepper.Step();
    if (m_step.weigher)
    {
        m_step.weigher->AfterEvent();
    }
    const int64_t now = m_stepper.Now();
    const double seconds = SecondsOf(now - before);
    for (Observer* observer : m_step.awake)
    {
        if (!observer->decided && !observer->probe->AfterEvent(now, seconds))
        {
            observer->decided = true;
            --m_undecided;
        }
        if (!goesOn && !observer->decided)
        {
            observer->probe->EndRun();
        }
        observer->replication.counters.packets += m_rehearsing ? 0 : observer->TakeOffered();
    }
    if (!m_rehearsing)
    {
        ++m_first.counters.events;
        m_first.ended |= !goesOn && !m_plan.horizon && !(m_step.forced && m_step.forced->IsCopy());
        m_first.counters.until = std::max(m_first.counters.until, SecondsOf(now));
    }
    if (goesOn && !m_step.branching.empty())
    {
        RunBranches();
    }
    const bool lives =
        !m_step.forced || m_step.forced->AfterEvent(Probe(), region, m_step.hit, m_step.hits);
    if (!m_step.finds.empty())
    {
        OfferFinds();
    }
    return goesOn && lives && m_undecided > 0;
}

void
Trajectory::OfferFinds()
{
    PathHaul::Pick pick{};
    pick.ticks = m_stepper.Now() - m_start;
    if (const auto band = m_step.forced ? m_step.forced->Cause() : std::nullopt)
    {
        pick.cause = static_cast<uint32_t>(m_plan.forcing.bands[*band].streams + 1);
        pick.band = static_cast<uint32_t>(*band);
    }
    for (const auto& [measure, bin, weight] : m_step.finds)
    {
        pick.measure = static_cast<uint32_t>(measure);
        pick.weight = weight;
        // An earlier find of this event may have raised the level.
        if (m_step.haul->Wants(measure, 0, bin))
        {
            m_step.haul->Offer(pick, bin);
        }
    }
    m_step.finds.clear();
}

void
Trajectory::CloseExcursions()
{
    const uint64_t events = m_first.counters.events;
    const auto fallsAsleep = [&](Observer* observer) {
        if (observer->replication.IsOpen())
        {
            if (events - observer->opened < SHORTEST_EXCURSION ||
                observer->probe->Progress() > observer->plan.typical)
            {
                return false;
            }
            observer->replication.CloseExcursion();
            observer->opened = events;
        }
        observer->awake =
            m_observers.size() == 1 || !observer->maySleep || observer->probe->IsBusy();
        return !observer->awake;
    };
    m_step.awake.erase(std::remove_if(m_step.awake.begin(), m_step.awake.end(), fallsAsleep),
                       m_step.awake.end());
}

void
Trajectory::CloseAll()
{
    for (const Observer& observer : m_observers)
    {
        observer.replication.CloseExcursion();
    }
}

void
Trajectory::RunBranches()
{
    NS_ASSERT(m_checkpoints && m_observers.size() == 1);
    Observer& observer = m_observers.front();
    m_checkpoints->Push();
    const double weight = m_step.Weight();
    for (const std::size_t point : m_step.branching)
    {
        m_checkpoints->Try([&] {
            LikelihoodRatio::Sources().inForce = LikelihoodRatio::Servers().inForce = false;
            if (const uint64_t seed = m_first.random.Next();
                !m_step.weigher || !m_step.weigher->BeginBranch())
            {
                Reseed(seed);
            }
            const double weighted =
                weight *
                observer.probe->RunBranch(point, m_stepper, m_plan.branchStride, m_first.random);
            m_first.openAt[point] += weighted;
            observer.NoteFind(point, point + 1, weighted);
            OfferFinds();
            m_first.counters.packets += observer.TakeOffered();
        });
    }
    m_checkpoints->Pop();
    m_step.branching.clear();
}

} // namespace ns3::rare
