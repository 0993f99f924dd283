// SPDX-License-Identifier: GPL-2.0-only

#include "wait-search.h"

#include "ns3/simulator.h"

namespace ns3::rare
{
namespace
{

// A short run ends when it has both the least events and the least changes, or the most events.
constexpr uint64_t LEAST_EVENTS = 10000; //!< Several runs over a short horizon count together
constexpr uint64_t LEAST_CHANGES = 1500; //!< Changes of the measure; some hundreds of packets
constexpr uint64_t MOST_EVENTS = 300000; //!< However few changes they bring

constexpr std::size_t CLASS_SAMPLES = 2048; //!< Draws that are kept of a class of streams
constexpr std::size_t LEAST_SAMPLES = 6;    //!< Draws kept of each stream, however large its class
constexpr std::size_t OPENING_DRAWS = 30;   //!< Draws with which a stream is well under way
constexpr uint32_t WAITING_PACKETS = 3;     //!< A queue that never holds so many delays nothing

/// The draws of a larger class are not tilted, as each stream is looked at after every event.
constexpr std::size_t MOST_STREAMS = 256;

/// Finds the queues that the packets have passed before they reach a measured one.
class Upstream : private QueueListener
{
  public:
    /// @param plan has the measure @param varied the indices of the queues that may be such
    Upstream(const TrialPlan& plan, const std::vector<std::size_t>& varied)
    {
        const QueueList& measured = plan.measure->queues;
        const QueueList all =
            measured.empty() || varied.empty() ? QueueList() : QueueAdapter::All();
        for (const std::size_t index : varied)
        {
            const auto isSame = [&](const QueuePtr& queue) {
                return queue->name == all[index]->name;
            };
            if (index < all.size() && all[index]->holdsPackets &&
                std::none_of(measured.begin(), measured.end(), isSame))
            {
                m_watches.emplace_back(all[index],
                                       m_watches.size(),
                                       static_cast<QueueListener&>(*this));
            }
        }
        if (!m_watches.empty())
        {
            m_watches.emplace_back(measured[0],
                                   m_watches.size(),
                                   static_cast<QueueListener&>(*this));
        }
    }

    /// To be called after each event.
    void Settle()
    {
        std::for_each(m_watches.begin(), m_watches.end(), std::mem_fn(&QueueWatch::Settle));
    }

    QueueList queues; //!< Those so far, in the packets' order

  private:
    void OnArrival(std::size_t hop, const QueuePacket& packet, bool /* accepted */) override
    {
        QueueList& passed = m_passed[packet.packet.GetUid()];
        if (hop + 1 < m_watches.size())
        {
            passed.push_back(m_watches[hop].queue);
            return;
        }
        auto place = queues.begin();
        for (const QueuePtr& queue : passed)
        {
            const auto known = std::find(queues.begin(), queues.end(), queue);
            place = (known == queues.end() ? queues.insert(place, queue) : known) + 1;
        }
    }

    std::deque<QueueWatch> m_watches;       //!< The last is of the measured queue
    std::map<uint64_t, QueueList> m_passed; //!< By the uid of a packet
};

/// Notes the timers of each event, and matches them with its draws.
class TimerSampler : private EventStepper::Claimant
{
  public:
    TimerSampler(WaitSamples& found,
                 Trajectory& trajectory,
                 StreamRoster& roster,
                 Upstream& upstream)
        : m_found(found),
          m_trajectory(trajectory),
          m_roster(roster),
          m_upstream(upstream)
    {
        trajectory.Stepper().SetClaimant(*this);
    }

    /// Make a run, or a part of one. @param plan says whether the simulation has an end, or phases
    void Run(const TrialPlan& plan)
    {
        const bool horizon = plan.horizon;
        const int64_t start = m_trajectory.Stepper().Now();
        const double phases =
            plan.stagger > 0 ? static_cast<double>(start + plan.warmUp + plan.stagger) : 0;
        m_trajectory.Reseed(m_found.random.Next());
        m_roster.NoteAll();
        if (horizon)
        {
            m_trajectory.BeginRun(0);
        }
        MeasureSignature signature;
        const uint64_t& events = m_found.counters.events;
        m_began = events;
        // A sender may start late in a run with an end, or in one phase.
        for (bool goesOn = true;
             goesOn && (horizon || m_trajectory.IsBefore(phases) ? events < MOST_EVENTS
                                                                 : !signature.IsEnough(events));)
        {
            m_timers.clear();
            goesOn = m_trajectory.Step(0);
            m_upstream.Settle();
            NoteDraws();
            if (signature.Changes(m_trajectory.Probe()))
            {
                NoteQueues();
            }
        }
        Conclude();
    }

  private:
    /// What a queue of the path has held.
    struct Held
    {
        double sum;    //!< Of its packets, over the looks
        double looks;  //!< How many
        uint32_t most; //!< Packets
    };

    void OnSchedule(Scheduler::EventKey& key, EventStepper::Pending& pending) override
    {
        const EventImpl& event = *pending.impl;
        const EventStepper& stepper = m_trajectory.Stepper();
        m_timers.emplace_back(stepper.KindOf(typeid(event)),
                              static_cast<int64_t>(key.m_ts) - stepper.Now());
    }

    Scheduler::EventKey OnRemove(uint32_t /* claim */) override
    {
        NS_ABORT_MSG("No timer was claimed");
        return {};
    }

    /// Keep the draws of the latest event, each with the first and the last of its timers.
    void NoteDraws()
    {
        constexpr std::size_t TIMERS_AT_EACH_END = 2;
        for (auto& [key, streams] : m_roster.classes)
        {
            for (StreamRoster::Member& member : streams.members)
            {
                if (!member.HasMoved())
                {
                    continue;
                }
                member.Note();
                m_events[key] += 1;
                const std::size_t draws = ++m_kept[{key, member.ordinal}];
                const bool wanted =
                    draws <= std::max(CLASS_SAMPLES / streams.members.size(), LEAST_SAMPLES);
                if (draws == OPENING_DRAWS)
                {
                    m_found.opening = std::max(m_found.opening, m_found.counters.events - m_began);
                }
                for (std::size_t i = 0; wanted && i < m_timers.size(); ++i)
                {
                    if (std::min(i, m_timers.size() - 1 - i) < TIMERS_AT_EACH_END &&
                        m_found.count < m_found.samples.size())
                    {
                        m_found.samples[m_found.count++] = {key,
                                                            m_timers[i].first,
                                                            Outputs::Latest(member.Generator()),
                                                            m_timers[i].second,
                                                            m_found.counters.events - m_began};
                    }
                }
            }
        }
    }

    /// Look at the queues of the measured path.
    void NoteQueues()
    {
        for (const QueuePtr& queue : Path())
        {
            Held& held = m_held[queue];
            held.sum += queue->Packets();
            held.looks += 1;
            held.most = std::max(held.most, queue->Packets());
        }
    }

    /// @return the queues that the measured packets have passed so far
    QueueList Path() const
    {
        QueueList path = m_upstream.queues;
        const QueueList own = m_trajectory.Probe().Path();
        path.insert(path.end(), own.begin(), own.end());
        return path;
    }

    /// Enter the classes and the queues, unless an earlier run has found more.
    void Conclude()
    {
        for (const auto& [key, streams] : m_roster.classes)
        {
            const auto end = m_found.classes.begin() + m_found.classCount;
            const auto own = std::find_if(m_found.classes.begin(), end, [key = key](auto& other) {
                return other.key == key;
            });
            if (!streams.polar && streams.members.size() <= MOST_STREAMS &&
                own != m_found.classes.end())
            {
                m_found.classCount += own == end ? 1 : 0;
                *own = {key, own->events + m_events[key]};
            }
        }
        std::stable_sort(
            m_found.classes.begin(),
            m_found.classes.begin() + m_found.classCount,
            [](const auto& one, const auto& other) { return one.events > other.events; });
        QueueList path = Path();
        uint32_t most = 0;
        for (const QueuePtr& queue : path)
        {
            most = std::max(most, m_held[queue].most);
        }
        const auto isIdle = [&](const QueuePtr& queue) {
            return m_held[queue].most < most &&
                   m_held[queue].most < std::max(most / 3, WAITING_PACKETS);
        };
        path.erase(std::remove_if(path.begin(), path.end(), isIdle), path.end());
        // The last is the one that is measured.
        path.erase(path.begin(),
                   path.end() -
                       static_cast<std::ptrdiff_t>(std::min(path.size(), m_found.path.size())));
        for (std::size_t i = 0; path.size() >= m_found.queueCount && i < path.size(); ++i)
        {
            const Held& held = m_held[path[i]];
            m_found.path[i] = {{},
                               held.sum / std::max(held.looks, 1.0),
                               static_cast<double>(path[i]->Capacity().value_or(0))};
            path[i]->name.copy(m_found.path[i].name.data(), m_found.path[i].name.size() - 1);
        }
        m_found.queueCount = std::max(m_found.queueCount, path.size());
    }

    WaitSamples& m_found;                               //!< Takes the findings
    Trajectory& m_trajectory;                           //!< The simulation
    StreamRoster& m_roster;                             //!< Its streams
    Upstream& m_upstream;                               //!< Of the measured queues
    uint64_t m_began{0};                                //!< The events before this run
    std::vector<std::pair<uint64_t, int64_t>> m_timers; //!< Of this event: kinds and delays
    std::map<uint64_t, double> m_events;                //!< That drew from each class
    std::map<std::pair<uint64_t, uint32_t>, std::size_t> m_kept; //!< The same of each stream
    std::map<QueuePtr, Held> m_held;                             //!< Of each queue of the path
};

} // namespace

bool
MeasureSignature::Changes(const MeasureProbe& probe)
{
    double state = probe.Queues().empty() ? probe.Progress() : probe.Backlog();
    for (const QueueWatch& watch : probe.Queues())
    {
        state += M_PI * static_cast<double>(watch.offered) + M_E * static_cast<double>(watch.sent);
    }
    if (std::exchange(m_state, state) == state)
    {
        return false;
    }
    hash = (Digest{hash} << Simulator::Now().GetTimeStep() << state << probe.Progress()).value;
    ++changes;
    return true;
}

bool
MeasureSignature::IsEnough(uint64_t events) const
{
    return events >= (changes >= LEAST_CHANGES ? LEAST_EVENTS : MOST_EVENTS);
}

std::size_t
WaitSearch::Used(const void* results) const
{
    const auto& found = *static_cast<const WaitSamples*>(results);
    return static_cast<std::size_t>(
        reinterpret_cast<const char*>(found.samples.data() + found.count) -
        static_cast<const char*>(results));
}

void
WaitSearch::Work(const Job& job, WaitSamples* found)
{
    if (!plan.measure)
    {
        return;
    }
    job.Adapt(plan);
    StreamRoster& roster = *new StreamRoster;
    Trajectory& trajectory = *new Trajectory(plan, *found, job.seed);
    TimerSampler& sampler =
        *new TimerSampler(*found, trajectory, roster, *new Upstream(plan, varied));
    if (!plan.horizon || plan.length <= 1)
    {
        sampler.Run(plan);
        return;
    }
    trajectory.WithCheckpoints([&](Checkpoints& checkpoints) {
        checkpoints.Push();
        for (uint64_t run = 0;
             static_cast<double>(run) < plan.length && found->counters.events < LEAST_EVENTS;
             ++run)
        {
            checkpoints.Try([&] { sampler.Run(plan); });
        }
    });
}

} // namespace ns3::rare
