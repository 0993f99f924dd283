// SPDX-License-Identifier: GPL-2.0-only

#include "stream-rehearsal.h"

#include "wait-search.h"

#include "ns3/random-streams.h"
#include "ns3/shared-memory.h"
#include "ns3/simulator.h"

namespace ns3::rare
{
namespace
{

constexpr double FINAL_CLIMBS = 20;    //!< The events of a final run, in climbs
constexpr double LEAST_VARIATE = 1e-9; //!< The least exponential variate of a decoy
constexpr double MOST_VARIATE = 22;    //!< The highest: -ln of the least uniform

/// A late timer is waited for so many times as long as it took when it was found.
constexpr uint64_t TIMER_PATIENCE = 2;

/// What one run leaves for the next.
struct Record
{
    uint64_t events;                     //!< Its events; for the silence, its changes
    uint64_t course;                     //!< A hash of all its events
    uint64_t signature;                  //!< See MeasureSignature
    int64_t end;                         //!< The tick at which it ended
    std::size_t count;                   //!< The entries of the array below
    std::array<int64_t, 1 << 20> delays; //!< Of its waits
};

/// @return whether a law has silenced timers
bool
Silences(const WaitLaw& law)
{
    return law.otherGroup == WaitLaw::SILENCED ||
           std::count(law.groups.begin(), law.groups.end(), WaitLaw::SILENCED) > 0;
}

/// The runs of a rehearsal. Each begins in the same state, and leaves only what is shared.
class Rehearser
{
  public:
    Rehearser(const Rehearsal& task, Rehearsed& found, uint64_t seed)
        : m_task(task),
          m_plan(task.plan),
          m_found(found),
          m_trajectory({&m_plan}, {&found}, std::nullopt),
          m_stepper(m_trajectory.Stepper()),
          m_seed(seed)
    {
    }

    /// Make all the runs.
    void Run()
    {
        m_trajectory.WithCheckpoints([this](Checkpoints& checkpoints) {
            checkpoints.Push();
            if (m_task.triesPurity)
            {
                TryPurity(checkpoints);
            }
            m_found.silent = true;
            if (std::any_of(m_plan.laws.begin(), m_plan.laws.end(), Silences))
            {
                checkpoints.Try([this] { RunUnsilenced(); });
                checkpoints.Try([this] { RunSilenced(); });
            }
        });
    }

  private:
    /// Try the purity of all classes together and, if that fails, of each.
    void TryPurity(Checkpoints& checkpoints)
    {
        checkpoints.Try([this] {
            const uint64_t draws = CountDraws(false);
            m_found.setUpIsWaits =
                (new StockWaits(m_plan.laws, m_roster, m_stepper))->Adopt() == draws;
        });
        checkpoints.Try([this] { RunRecorded(); });
        checkpoints.Try([this] { m_found.pure = RunWithDecoys(std::nullopt); });
        for (std::size_t i = 0; !m_found.pure && i < m_plan.laws.size(); ++i)
        {
            const uint64_t key = m_plan.laws[i].key;
            if (i < Rehearsed::MOST_CLASSES && (i == 0 || m_plan.laws[i - 1].key != key))
            {
                checkpoints.Try([&] {
                    m_found.pureKeys[m_found.pureCount] = key;
                    m_found.pureCount += RunWithDecoys(key) ? 1 : 0;
                });
            }
        }
    }

    /// Begin a run. @param laws of its waits @return what takes those over
    StockWaits& Begin(const std::vector<WaitLaw>& laws)
    {
        m_trajectory.Reseed(m_seed);
        m_roster.NoteAll();
        if (m_plan.horizon)
        {
            m_trajectory.BeginRun(0);
        }
        StockWaits& waits = *new StockWaits(laws, m_roster, m_stepper);
        waits.rehearse = [this](const WaitLaw& law, StreamRoster::Member& member, int64_t) {
            TiltNext(law, member);
            return std::nullopt;
        };
        return waits;
    }

    /// Have the next wait of a stream follow the mode that is in force, if one is.
    void TiltNext(const WaitLaw& law, const StreamRoster::Member& member) const
    {
        const double factor =
            m_plan.modes[m_climbs % m_plan.modes.size()].waits[law.GroupOf(member.ordinal)];
        if (RngStream ahead = member.Generator(); m_climbing && factor != 1)
        {
            OutputFor(ExponentialOf(Outputs::Next(ahead), law.mirrored) / factor, law.mirrored)
                .Set(member.Generator(), 0);
        }
    }

    /// Run an event. @param[out] changes whether it changed the measure @return as Step() does
    bool Step(StockWaits& waits, bool& changes)
    {
        waits.BeforeEvent();
        const bool goesOn = m_trajectory.Step(0);
        ++m_events;
        m_course = Mixed(m_course, static_cast<uint64_t>(m_stepper.Now()) + m_stepper.Kind());
        changes = m_signature.Changes(m_trajectory.Probe());
        if (const double level = m_trajectory.Probe().Progress(); changes)
        {
            const double top = m_plan.steps.empty() ? INFINITY : m_plan.steps.back();
            const bool over = m_trajectory.Latest().hit || level > 2 * top;
            m_climbs += m_climbing && over ? 1 : 0;
            m_climbing = !over && (m_climbing || level <= m_plan.low);
        }
        return goesOn;
    }

    /// @return whether a short run may end
    bool IsEnough() const
    {
        return m_signature.IsEnough(m_events) && m_events >= m_plan.opening &&
               (!m_task.isFinal ||
                static_cast<double>(m_events) >= FINAL_CLIMBS * m_plan.climbEvents);
    }

    /// The first run of the purity. It also finds what the timers of each stream lead to.
    void RunRecorded()
    {
        std::map<uint32_t, Rehearsed::Origin> origins;
        // Each wait that ends gets an origin of its own, from ENDED on: its stream's, and its tick.
        constexpr uint32_t ENDED = 1U << 31;
        std::vector<std::pair<uint32_t, std::optional<int64_t>>> ends;
        double lags = 0;
        std::map<StreamPlan::TimerUse, std::size_t> lacking; // The waits that each is still to have
        for (const WaitLaw& law : m_plan.laws)
        {
            lacking[{law.key, law.kind}] = StreamPlan::WANTED_DECOYS;
        }
        const auto isOver = [&] {
            return IsEnough() && (lacking.empty() || m_events >= TIMER_PATIENCE * m_plan.lastTimer);
        };
        StockWaits& waits = Begin(m_plan.laws);
        waits.rehearse = [&](const WaitLaw& law, StreamRoster::Member& member, int64_t ticks) {
            if (const auto use = lacking.find({law.key, law.kind});
                use != lacking.end() && --use->second == 0)
            {
                lacking.erase(use);
            }
            const auto index = static_cast<std::size_t>(&law - m_plan.laws.data());
            origins[StockWaits::OriginOf(index, member.ordinal)].waits += 1;
            m_record->delays[m_record->count++ % m_record->delays.size()] = ticks;
            TiltNext(law, member);
            return std::nullopt;
        };
        for (bool goesOn = !m_stepper.IsEmpty(), changes = false;
             goesOn && !isOver() && m_record->count < m_record->delays.size() / 2;)
        {
            if (uint32_t& next = m_stepper.Events().begin()->second.origin; next < ENDED)
            {
                ends.emplace_back(next, m_stepper.NextTime());
                next = ENDED + static_cast<uint32_t>(ends.size() - 1);
            }
            goesOn = Step(waits, changes);
            if (m_stepper.Origin() == EventStepper::Pending::NONE)
            {
                continue;
            }
            auto& [origin, ended] = ends[m_stepper.Origin() - ENDED];
            origins[origin].events += 1;
            origins[origin].changes += changes ? 1 : 0;
            if (changes && ended)
            {
                m_found.lag += static_cast<double>(m_stepper.Now() - *ended);
                lags += 1;
                ended.reset();
            }
        }
        m_found.lag /= std::max(lags, 1.0);
        m_found.events = static_cast<double>(m_events);
        m_record->events = m_events;
        m_record->course = Mixed(m_course, m_signature.hash);
        for (const auto& [origin, own] : origins)
        {
            if (m_found.originCount < m_found.origins.size())
            {
                m_found.origins[m_found.originCount++] = {origin,
                                                          own.waits,
                                                          own.events,
                                                          own.changes};
            }
        }
    }

    /**
     * The second run of the purity, in which the program draws decoys.
     * @param key of the only class that gets them; otherwise all do
     * @return whether its events are those of the first run
     */
    bool RunWithDecoys(std::optional<uint64_t> key)
    {
        SplitMix random{m_seed};
        std::size_t count = 0;
        StockWaits& waits = Begin(m_plan.laws);
        waits.rehearse = [&](const WaitLaw& law, StreamRoster::Member& member, int64_t) {
            const int64_t delay = m_record->delays[count++ % m_record->delays.size()];
            if (key && law.key != *key)
            {
                TiltNext(law, member);
                return std::optional<int64_t>();
            }
            const double uniform = random.Uniform();
            const std::array decoys{std::pow(LEAST_VARIATE, uniform),
                                    MOST_VARIATE * uniform,
                                    -std::log1p(-uniform)};
            OutputFor(decoys[random.Next() % decoys.size()], law.mirrored)
                .Set(member.Generator(), 0);
            return std::optional(delay);
        };
        for (bool changes = false; Step(waits, changes) && m_events < m_record->events;)
        {
        }
        m_found.ended = false; // A run that differs may end.
        return Mixed(m_course, m_signature.hash) == m_record->course;
    }

    /// The first run of the silence, in which all timers fire.
    void RunUnsilenced()
    {
        auto& laws = *new std::vector<WaitLaw>(m_plan.laws);
        for (WaitLaw& law : laws)
        {
            // The last group is not tilted where any is silenced.
            const uint8_t plain = WaitLaw::GROUPS - 1;
            std::replace(law.groups.begin(), law.groups.end(), WaitLaw::SILENCED, plain);
            law.otherGroup = std::min(law.otherGroup, plain);
        }
        StockWaits& waits = Begin(laws);
        const double end = m_plan.horizon ? INFINITY : m_trajectory.WindowEnd();
        for (bool changes = false;
             (!IsEnough() || (m_task.isFinal && m_trajectory.IsBefore(end))) &&
             Step(waits, changes);)
        {
        }
        // The silenced run must stop at the same change, or come to its end after it.
        m_record->events = m_plan.horizon && m_task.isFinal ? UINT64_MAX : m_signature.changes;
        m_record->signature = m_signature.hash;
        m_record->end = m_stepper.Now();
    }

    /// The second run of the silence, in which the silenced timers never fire.
    void RunSilenced()
    {
        StockWaits& waits = Begin(m_plan.laws);
        for (bool changes = false; m_signature.changes < m_record->events &&
                                   m_stepper.Now() <= m_record->end && Step(waits, changes);)
        {
        }
        m_found.ended = false;
        m_found.silent = m_signature.hash == m_record->signature;
    }

    const Rehearsal& m_task;       //!< What is tried
    const StreamPlan& m_plan;      //!< Its plan
    Rehearsed& m_found;            //!< Takes the findings
    StreamRoster m_roster;         //!< The streams
    Trajectory m_trajectory;       //!< The simulation
    EventStepper& m_stepper;       //!< Its events
    const uint64_t m_seed;         //!< Of every run
    const Shared<Record> m_record; //!< Of the run before
    MeasureSignature m_signature;  //!< Of this run
    uint64_t m_events{0};          //!< The events of this run
    uint64_t m_course{0};          //!< See Record
    bool m_climbing{true};         //!< Whether a mode is in force
    std::size_t m_climbs{0};       //!< That have ended
};

} // namespace

void
Rehearsal::Work(const Job& job, Rehearsed* found)
{
    if (plan.measure)
    {
        job.Adapt(plan);
        (new Rehearser(*this, *found, job.seed))->Run();
    }
}

} // namespace ns3::rare
