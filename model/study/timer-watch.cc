// SPDX-License-Identifier: GPL-2.0-only

#include "timer-watch.h"

#include "ns3/arp-cache.h"
#include "ns3/event-stepper.h"
#include "ns3/ipv4-interface.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/node-list.h"
#include "ns3/node.h"
#include "ns3/ns3-internals.h"

#include <algorithm>
#include <typeindex>

namespace ns3::rare
{

namespace
{

using Ticks = std::vector<int64_t>;

/// A wait of so many mean gaps is long. The longest of a million exponential ones is 14.
constexpr double LONG_GAPS = 20;

constexpr std::size_t MOST_FIRINGS = 1 << 15; //!< Firings kept: under a megabyte

/// Only so many of the latest firings of a timer are compared, so that its start may be irregular.
constexpr std::size_t LATEST_FIRINGS = 64;

/// The most firings of one timer in a cycle. More are a link's packets.
constexpr std::size_t MOST_IN_A_CYCLE = 16;

/// The longest exact cycle, in waits of its timer. A longer cycle has a longer wait, which finds
/// it.
constexpr int64_t MOST_WAITS = 16;

/// A loose timer's waits are at least this share of its longest one.
constexpr double ALIKE_WAITS = 0.7;

/// The most by which a loose timer's cycles differ, as a factor.
constexpr double LOOSE_JITTER = 1.25;

/// The longest loose cycle, in waits of its timer. With more, chance would make such timers.
constexpr int64_t MOST_LOOSE_WAITS = 4;

/// Events before the first look at the ARP caches. No survey is so short.
constexpr double FIRST_ARP_LOOK = 1000;

/// The factor on the events from one look at the ARP caches to the next, so that few looks find an
/// old entry.
constexpr double ARP_GROWTH = 1.25;

/// @return the latest of the different ticks at which some events ran
template <typename Iterator>
Ticks
TicksOf(Iterator begin, Iterator end)
{
    Ticks ticks;
    for (; begin != end; ++begin)
    {
        ticks.push_back(begin->tick);
    }
    std::sort(ticks.begin(), ticks.end());
    ticks.erase(std::unique(ticks.begin(), ticks.end()), ticks.end());
    ticks.erase(ticks.begin(),
                ticks.end() - static_cast<std::ptrdiff_t>(std::min(ticks.size(), LATEST_FIRINGS)));
    return ticks;
}

/// @return the cycle in which the ticks of one wait repeat exactly until now; 0 if there is none
int64_t
ExactCycle(const Ticks& ticks, int64_t wait, int64_t now)
{
    for (std::size_t step = 1; step <= MOST_IN_A_CYCLE && 2 * step <= ticks.size(); ++step)
    {
        const int64_t cycle = ticks[step] - ticks[0];
        bool repeats = cycle >= wait && cycle / MOST_WAITS <= wait && now - ticks.back() <= cycle;
        for (std::size_t i = step; repeats && i < ticks.size(); ++i)
        {
            repeats = ticks[i] - ticks[i - step] == cycle;
        }
        if (repeats)
        {
            // Two equal waits may well be two states, such as on and off.
            return cycle == wait ? 2 * cycle : cycle;
        }
    }
    return 0;
}

/// @return the cycle in which the ticks of about one wait repeat roughly; 0 if there is none
int64_t
LooseCycle(const Ticks& ticks, int64_t wait, int64_t now)
{
    if (ticks.size() < 3)
    {
        return 0;
    }
    int64_t shortest = INT64_MAX;
    int64_t longest = now - ticks.back();
    for (std::size_t i = 1; i < ticks.size(); ++i)
    {
        shortest = std::min(shortest, ticks[i] - ticks[i - 1]);
        longest = std::max(longest, ticks[i] - ticks[i - 1]);
    }
    return static_cast<double>(longest) <= LOOSE_JITTER * static_cast<double>(shortest) &&
                   longest >= wait && longest / MOST_LOOSE_WAITS <= wait
               ? longest
               : 0;
}

/// @return the ticks since the stalest ARP entry was confirmed, and its lifetime; zeros for none
std::pair<int64_t, int64_t>
StalestArpEntry(int64_t now)
{
    std::pair<int64_t, int64_t> stalest{0, 0};
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        const auto ip = (*node)->GetObject<Ipv4L3Protocol>();
        for (uint32_t i = 0; ip && i < ip->GetNInterfaces(); ++i)
        {
            const Ptr<ArpCache> cache = ip->GetInterface(i)->GetArpCache();
            if (const auto confirmed = cache ? OldestEntryOf(*cache) : std::nullopt)
            {
                stalest = std::max(
                    stalest,
                    {now - confirmed->GetTimeStep(), cache->GetAliveTimeout().GetTimeStep()});
            }
        }
    }
    return stalest;
}

} // namespace

void
Timers::Add(Cycle cycle)
{
    for (Cycle& kept : cycles)
    {
        if (cycle.ticks == kept.ticks)
        {
            return;
        }
        if (cycle.ticks > kept.ticks)
        {
            std::swap(cycle, kept);
        }
    }
}

void
Timers::Add(const Timers& other)
{
    for (const Cycle& cycle : other.cycles)
    {
        Add(cycle);
    }
    longestWait = std::max(longestWait, other.longestWait);
    arpExpiry = std::max(arpExpiry, other.arpExpiry);
    unseen = std::max(unseen, other.unseen);
}

TimerWatch::TimerWatch(const EventStepper& stepper)
    : m_stepper(stepper),
      m_start(stepper.Now()),
      m_nextArpLook(FIRST_ARP_LOOK)
{
}

void
TimerWatch::BeforeEvent()
{
    if (m_stepper.IsEmpty())
    {
        return;
    }
    if (m_events >= m_nextArpLook)
    {
        m_nextArpLook = ARP_GROWTH * m_events;
        m_stalest = std::max(m_stalest, StalestArpEntry(m_stepper.Now()));
    }
    const auto& [key, pending] = m_stepper.Next();
    const auto tick = static_cast<int64_t>(key.m_ts);
    const int64_t wait = tick - pending.since;
    // The gap between events stands for that between packets, which is not known yet.
    if (static_cast<double>(wait) * ++m_events < LONG_GAPS * static_cast<double>(tick - m_start) ||
        wait <= m_floor || pending.impl->IsCancelled())
    {
        return;
    }
    const EventImpl& event = *pending.impl;
    m_firings.push_back({&typeid(event), key.m_context, wait, tick});
    if (m_firings.size() == MOST_FIRINGS)
    {
        const auto median = m_firings.begin() + MOST_FIRINGS / 2;
        std::nth_element(m_firings.begin(), median, m_firings.end(), [](auto& one, auto& other) {
            return one.wait > other.wait;
        });
        m_floor = median->wait;
        const auto isShort = [this](const Firing& firing) { return firing.wait <= m_floor; };
        m_firings.erase(std::remove_if(m_firings.begin(), m_firings.end(), isShort),
                        m_firings.end());
    }
}

Timers
TimerWatch::Find(double gap) const
{
    const int64_t now = m_stepper.Now();
    Timers timers{};
    timers.longestWait = m_stepper.LongestWait();
    // An entry that traffic in the other direction renews stays young.
    const auto [age, lifetime] = std::max(m_stalest, StalestArpEntry(now));
    timers.arpExpiry = age > std::min((now - m_start) / 4, lifetime / 2) ? lifetime : 0;
    std::vector<Firing> firings;
    std::copy_if(m_firings.begin(),
                 m_firings.end(),
                 std::back_inserter(firings),
                 [&](const Firing& firing) {
                     return TimeStep(static_cast<uint64_t>(firing.wait)).GetSeconds() >=
                                LONG_GAPS * gap &&
                            firing.tick - firing.wait > m_start;
                 });
    const auto timerOf = [](const Firing& firing) {
        return std::pair(std::type_index(*firing.kind), firing.node);
    };
    std::sort(firings.begin(), firings.end(), [&](const Firing& one, const Firing& other) {
        return std::pair(timerOf(one), other.wait) < std::pair(timerOf(other), one.wait);
    });
    for (auto longest = firings.begin(); longest != firings.end();)
    {
        const auto end = std::find_if(longest, firings.end(), [&](const Firing& firing) {
            return timerOf(firing) != timerOf(*longest);
        });
        int64_t exact = 0;
        for (auto first = longest; first != end;)
        {
            const auto next = std::find_if(first, end, [&](const Firing& firing) {
                return firing.wait != first->wait;
            });
            const int64_t cycle = ExactCycle(TicksOf(first, next), first->wait, now);
            timers.Add(Cycle{cycle, true});
            exact = std::max(exact, cycle);
            first = next;
        }
        const auto unlike = std::find_if(longest, end, [&](const Firing& firing) {
            return static_cast<double>(firing.wait) <
                   ALIKE_WAITS * static_cast<double>(longest->wait);
        });
        if (exact < longest->wait)
        {
            timers.Add(Cycle{LooseCycle(TicksOf(longest, unlike), longest->wait, now), false});
        }
        longest = end;
    }
    return timers;
}

} // namespace ns3::rare
