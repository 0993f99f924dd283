// SPDX-License-Identifier: GPL-2.0-only

#include "stock-waits.h"

#include <algorithm>
#include <cmath>

namespace ns3::rare
{
namespace
{

using Pending = EventStepper::Pending;

constexpr uint32_t LAST_ORDINAL = (1U << StockWaits::ORDINAL_BITS) - 1; //!< That an origin can hold

/// @return the kind of a pending event
uint64_t
KindOf(const Pending& pending, const EventStepper& stepper)
{
    const EventImpl& event = *pending.impl;
    return stepper.KindOf(typeid(event));
}

} // namespace

bool
WaitLaw::Explains(uint64_t output, int64_t ticks) const
{
    // A program rounds the delay to a tick, and the mean was found from such delays.
    const double variate = ExponentialOf(output, mirrored);
    return std::abs(static_cast<double>(ticks) - mean * variate) <= 2 + variate;
}

StockWaits::StockWaits(const std::vector<WaitLaw>& laws,
                       StreamRoster& roster,
                       EventStepper& stepper)
    : m_laws(laws),
      m_roster(roster),
      m_stepper(stepper)
{
    for (std::size_t i = 0; i < laws.size(); ++i)
    {
        m_byKind[laws[i].kind][laws[i].key].push_back(i);
    }
    m_factors.fill(1);
    stepper.SetClaimant(*this);
}

uint32_t
StockWaits::OriginOf(std::size_t law, uint32_t ordinal)
{
    return static_cast<uint32_t>(law) << ORDINAL_BITS | std::min(ordinal, LAST_ORDINAL);
}

std::size_t
StockWaits::Adopt()
{
    std::size_t adopted = 0;
    for (std::size_t index = 0; index < m_laws.size(); ++index)
    {
        const WaitLaw& law = m_laws[index];
        // The id of such a timer has its true time, so it is left alone if the program keeps that.
        std::multimap<int64_t, std::pair<const Scheduler::EventKey, Pending>*> timers;
        for (auto& event : m_stepper.Events())
        {
            if (event.second.origin == Pending::NONE &&
                event.second.impl->GetReferenceCount() == 1 &&
                KindOf(event.second, m_stepper) == law.kind)
            {
                timers.emplace(static_cast<int64_t>(event.first.m_ts) - m_stepper.Now(), &event);
            }
        }
        for (const StreamRoster::Member& member : m_roster.classes[law.key].members)
        {
            // One stream may have given the first waits of many senders.
            for (RngStream past = member.Generator();; Outputs::Undo(past), ++adopted)
            {
                const uint64_t output = Outputs::Latest(past);
                const double variate = ExponentialOf(output, law.mirrored);
                const auto timer =
                    timers.lower_bound(static_cast<int64_t>(law.mean * variate - 1 - variate));
                if (timer == timers.end() || !law.Explains(output, timer->first))
                {
                    break;
                }
                auto& [key, pending] = *timer->second;
                pending.origin = OriginOf(index, member.ordinal);
                if (const uint8_t group = law.GroupOf(member.ordinal); group != WaitLaw::SILENCED)
                {
                    pending.claim = Claim({key, pending.impl, law.mean, group});
                }
                timers.erase(timer);
            }
        }
    }
    return adopted;
}

std::optional<std::pair<std::size_t, StreamRoster::Member*>>
StockWaits::Recognize(uint64_t kind, int64_t ticks)
{
    const auto ofKind = m_byKind.find(kind);
    for (const auto& [key, laws] : ofKind == m_byKind.end() ? m_noLaws : ofKind->second)
    {
        auto law = laws.end();
        const auto gave = [&, &laws = laws](StreamRoster::Member& member) {
            if (!member.HasMovedOnce())
            {
                if (member.HasMoved())
                {
                    member.Note();
                }
                return false;
            }
            law = std::find_if(laws.begin(), laws.end(), [&](std::size_t index) {
                return Explains(index, member, ticks);
            });
            return law != laws.end();
        };
        StreamRoster::Class& streams = m_roster.classes[key];
        // Most often it is the stream whose timer is running.
        if (auto* own = streams.Find(m_stepper.Origin() & LAST_ORDINAL); own && gave(*own))
        {
            return {{*law, own}};
        }
        if (const auto other = std::find_if(streams.members.rbegin(), streams.members.rend(), gave);
            other != streams.members.rend())
        {
            return {{*law, &*other}};
        }
    }
    return std::nullopt;
}

bool
StockWaits::Explains(std::size_t law, StreamRoster::Member& member, int64_t ticks)
{
    constexpr double LEAST_VARIATE = 0.5; // From which a delay tells its mean to within two ticks
    const uint64_t output = Outputs::Latest(member.Generator());
    if (!m_laws[law].isFree)
    {
        return m_laws[law].Explains(output, ticks);
    }
    const double variate = ExponentialOf(output, m_laws[law].mirrored);
    const auto delay = static_cast<double>(ticks);
    double& mean = m_freeMeans[OriginOf(law, member.ordinal)];
    if (mean > 0 && std::abs(delay - mean * variate) <= 2 + variate / LEAST_VARIATE)
    {
        return true;
    }
    mean = variate >= LEAST_VARIATE ? delay / variate : mean;
    member.Note();
    return false;
}

void
StockWaits::OnSchedule(Scheduler::EventKey& key, Pending& pending)
{
    const int64_t ticks = static_cast<int64_t>(key.m_ts) - m_stepper.Now();
    const auto found = Recognize(KindOf(pending, m_stepper), ticks);
    if (!found)
    {
        return;
    }
    const auto [law, member] = *found;
    member->Note();
    pending.origin = OriginOf(law, member->ordinal);
    const uint8_t group = m_laws[law].GroupOf(member->ordinal);
    if (group == WaitLaw::SILENCED)
    {
        pending.impl->Cancel();
        return;
    }
    if (rehearse)
    {
        const auto delay = rehearse(m_laws[law], *member, ticks);
        if (!delay)
        {
            return;
        }
        key.m_ts = static_cast<uint64_t>(m_stepper.Now() + *delay);
    }
    else if (m_factors[group] != 1)
    {
        key.m_ts = m_stepper.TickAfter(static_cast<double>(ticks) / m_factors[group]);
    }
    const double mean = m_laws[law].isFree ? m_freeMeans[pending.origin] : m_laws[law].mean;
    Running wait{key, pending.impl, mean, group, m_stepper.Now()};
    if (const DrawJournal* journal = DrawJournal::Current())
    {
        wait.source = journal->Latest(*member->stream, m_laws[law].mirrored);
    }
    if (m_factors[group] != 1)
    {
        NoteMoved(wait);
    }
    pending.claim = Claim(wait);
}

void
StockWaits::NoteMoved(const Running& wait)
{
    if (DrawJournal* journal = DrawJournal::Current())
    {
        const int64_t ticks = static_cast<int64_t>(wait.key.m_ts) - wait.since;
        journal->NoteWait(wait.key, wait.source, static_cast<double>(ticks) / wait.mean);
    }
}

uint32_t
StockWaits::Claim(const Running& wait)
{
    if (m_free.empty())
    {
        m_free.push_back(static_cast<uint32_t>(m_running.size()));
        m_running.emplace_back();
    }
    const uint32_t claim = m_free.back();
    m_free.pop_back();
    m_running[claim] = wait;
    m_rates[wait.group] += 1 / wait.mean;
    return claim;
}

Scheduler::EventKey
StockWaits::OnRemove(uint32_t claim)
{
    Running& wait = m_running[claim];
    m_rates[wait.group] -= 1 / std::exchange(wait.mean, 0);
    m_free.push_back(claim);
    return wait.key;
}

void
StockWaits::EndCancelled()
{
    constexpr std::size_t LOOKS = 4;
    for (std::size_t i = 0; i < std::min(LOOKS, m_running.size()); ++i)
    {
        m_looked = m_looked + 1 < m_running.size() ? m_looked + 1 : 0;
        if (Running& wait = m_running[m_looked]; wait.mean > 0 && wait.event->IsCancelled())
        {
            // Its event must come at the same time under every tilt.
            m_stepper.Move(wait.key, 0);
            OnRemove(std::exchange(m_stepper.Events().at(wait.key).claim, Pending::NONE));
        }
    }
}

std::optional<std::size_t>
StockWaits::BeforeEvent()
{
    const uint32_t claim = m_stepper.IsEmpty() ? Pending::NONE : m_stepper.Next().second.claim;
    if (claim == Pending::NONE)
    {
        return std::nullopt;
    }
    OnRemove(claim);
    return m_running[claim].group;
}

void
StockWaits::Tilt(const WaitFactors& factors, SplitMix& random, bool all)
{
    for (Running& wait : m_running)
    {
        if (wait.mean > 0 && (all || factors[wait.group] != m_factors[wait.group]))
        {
            m_stepper.Move(wait.key,
                           -std::log1p(-random.Uniform()) * wait.mean / factors[wait.group]);
            NoteMoved(wait);
        }
    }
    m_factors = factors;
}

} // namespace ns3::rare
