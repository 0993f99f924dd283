// SPDX-License-Identifier: GPL-2.0-only

#include "screen-run.h"

#include "scouted-draws.h"
#include "stream-owner.h"
#include "tail-screen.h"

#include "ns3/source-list.h"

namespace ns3::rare
{
namespace
{

constexpr double SCOUTED_EVENTS = 10000; //!< Short runs are repeated up to so many events
constexpr uint64_t MOST_RUNS = 400;      //!< The most such repeats
constexpr int64_t SCOUTED_BLOCKS = 30;   //!< Blocks of a steady state that are scouted

/// Once the screening has taken this share of a study's events, each use of a class is screened at
/// one site only.
constexpr double SHARE_OF_STUDY = 0.1;

constexpr double MET_BY_CHANCE = 30; //!< Draws in a band that a study has without forcing any

/// A run of so many events is not made twice: its states are saved on the way.
constexpr double LONG_RUN = 200000;

constexpr double SAVED_STATES = 32;   //!< The states that are saved of a long run
constexpr std::size_t LAST_START = 2; //!< The depth at which screening begins at the latest

/// The time scales of the scouted runs.
struct ScoutedTimes
{
    int64_t longestWait; //!< See EventStepper::LongestWait()
    double ticks;        //!< The length of all scouted runs together
};

/**
 * Does the job of a ScreenRun, in two passes. The first *scouts*: it makes ordinary runs, and has
 * ScoutedDraws keep a few draws of each class of streams. The second repeats those runs up to each
 * kept draw, and has ScreenTail() force both of its tails there.
 */
class Screener
{
  public:
    Screener(const ScreenRun& task, ScreenPart* parts, Trajectory& trajectory, DrawWatch& watch)
        : m_task(task),
          m_parts(parts),
          m_model(parts->model),
          m_horizon(task.plans[0].horizon),
          m_trajectory(trajectory),
          m_stepper(trajectory.Stepper()),
          m_watch(watch),
          m_draws(*parts, m_stepper, watch),
          m_memory(task.plans.size() * sizeof(OrdinaryBlocks)),
          m_blocks(static_cast<OrdinaryBlocks*>(m_memory.Data())),
          m_looker(task, parts, trajectory, watch, m_blocks),
          m_seed(parts->random.Next())
    {
    }

    /// Skip the start of a steady state. Half the warm-up still holds a round of each timer.
    void Settle() const
    {
        const int64_t start = m_trajectory.WindowStart() - m_task.plans[0].warmUp / 2;
        while (!m_horizon && m_trajectory.IsBefore(static_cast<double>(start)) &&
               m_trajectory.Step(0))
        {
            m_watch.EndEvent();
        }
    }

    /// @param checkpoints for the runs and the looks
    void Run(Checkpoints& checkpoints) const
    {
        checkpoints.Push();
        if (m_horizon && m_task.runEvents >= LONG_RUN)
        {
            checkpoints.Try([&] { ScoutAndReturn(BeginScouting(0), checkpoints); });
            m_model.complete = true;
            return;
        }
        uint64_t runs = 0;
        for (; runs < (m_horizon ? MOST_RUNS : 1) && m_model.events < SCOUTED_EVENTS; ++runs)
        {
            checkpoints.Try([&] { Scout(BeginScouting(runs), UINT64_MAX); });
        }
        Summarize(runs);
        for (uint64_t run = 0; run < runs && !m_parts->ended; ++run)
        {
            checkpoints.Try([&] {
                Begin(run);
                Revisit(run, 0, UINT64_MAX, checkpoints);
            });
        }
        m_model.complete = true;
    }

  private:
    /// A scouted run that is under way.
    struct Scouting
    {
        uint64_t run;                     //!< Its number
        uint64_t event;                   //!< The events so far
        int64_t began;                    //!< Its first tick
        double end;                       //!< The tick at which it ends, if the simulation does not
        std::map<uint64_t, double> kinds; //!< Its events of each kind
        BlockWatch blocks;                //!< Its blocks
    };

    /// Begin one of the scouted runs.
    void Begin(uint64_t run) const
    {
        m_trajectory.Reseed(Mixed(m_seed, run));
        m_watch.Resync();
        if (m_horizon)
        {
            m_trajectory.BeginRun(1);
        }
    }

    /// Begin a run to scout it. @return its state, on the heap, where checkpoints restore it
    Scouting& BeginScouting(uint64_t run) const
    {
        Begin(run);
        const int64_t length = std::max(m_task.plans[0].warmUp / 2, SCOUTED_BLOCKS * m_task.block);
        return *new Scouting{run,
                             0,
                             m_stepper.Now(),
                             m_horizon ? INFINITY : static_cast<double>(m_stepper.Now() + length),
                             {},
                             BlockWatch(m_trajectory, m_task.plans.size(), m_task.block)};
    }

    /**
     * Go on with an ordinary run, and note its draws and its blocks.
     * @param scouting the run
     * @param until the number of the event before which it pauses
     * @return whether it has paused, and not ended
     */
    bool Scout(Scouting& scouting, uint64_t until) const
    {
        const BlockWatch::Take take = [this](std::size_t i, const BlockWatch::Summary& block) {
            m_blocks[i].Add(block);
        };
        for (bool goesOn = true; goesOn; ++scouting.event)
        {
            if (scouting.event == until)
            {
                return true;
            }
            goesOn = m_trajectory.Step(1) && m_trajectory.IsBefore(scouting.end);
            ++m_model.events;
            ++scouting.kinds[m_stepper.Kind()];
            scouting.blocks.AfterEvent(!goesOn, take);
            // A draw shows its effect best while there is traffic.
            const auto last = scouting.blocks.LastPacket();
            const double weight = last && m_stepper.Now() <= *last + m_task.block ? 1 : 1e-3;
            m_draws.Note({weight, scouting.run, scouting.event, 0});
            m_trajectory.CloseExcursions();
        }
        m_trajectory.CloseAll();
        m_times->ticks += static_cast<double>(m_stepper.Now() - scouting.began);
        m_times->longestWait = std::max(m_times->longestWait, m_stepper.LongestWait());
        m_draws.EndRun(scouting.kinds);
        return false;
    }

    /// Scout the rest of a long run, and then screen its draws from the states saved on the way.
    void ScoutAndReturn(Scouting& scouting, Checkpoints& checkpoints) const
    {
        const uint64_t from = scouting.event;
        const uint64_t until =
            from + std::max(static_cast<uint64_t>(m_task.runEvents / SAVED_STATES), from / 8);
        checkpoints.Push();
        checkpoints.Try(
            [&] { Scout(scouting, until) ? ScoutAndReturn(scouting, checkpoints) : Summarize(1); });
        checkpoints.Try([&] { Revisit(0, from, until, checkpoints); });
        checkpoints.Pop();
    }

    /// Enter what so many scouted runs have shown of each measure.
    void Summarize(uint64_t runs) const
    {
        m_model.runs = static_cast<double>(runs);
        for (std::size_t i = 0; i < m_task.plans.size(); ++i)
        {
            const Counters& counters = m_parts[i].counters;
            m_parts[i].denominator = std::max(counters.denominator, counters.denominators[0]);
            m_parts[i].ordinary = m_blocks[i].Test();
            m_parts[i].quiet = m_blocks[i].Quiet(m_task.block);
            m_blocks[i].hit =
                m_task.plans[i].HasGoal() && counters.above[m_task.plans[i].goal].sum > 0;
        }
    }

    /// Make a scouted run again from its present event on, and screen the draws that were kept.
    void Revisit(uint64_t run, uint64_t event, uint64_t until, Checkpoints& checkpoints) const
    {
        for (const auto& [at, draw] : m_draws.KeptIn(run, event, until))
        {
            const auto [index, use, ordinal] = draw;
            const double spent = static_cast<double>(m_parts->counters.events) - 2 * m_model.events;
            if (use->screened && spent > SHARE_OF_STUDY * m_task.studied)
            {
                continue;
            }
            for (; event < at; ++event)
            {
                m_trajectory.Step(0);
                m_trajectory.CloseExcursions();
                m_watch.EndEvent();
            }
            Screen(index,
                   {m_model.classes[index].key, ordinal, use->position, {}, true},
                   !std::exchange(use->screened, true),
                   checkpoints);
        }
    }

    /// @return the depth of the first band of a class that a study would not meet often by chance
    std::size_t FirstDepthOf(const ScreenedClass& streams) const
    {
        const double draws = streams.visits / m_model.events * m_task.studied;
        std::size_t depth = 0;
        while (depth < LAST_START &&
               DrawBand{DrawBand::LOW, depth}.Edge() * draws >= 10 * MET_BY_CHANCE)
        {
            ++depth;
        }
        return depth;
    }

    /// @return the ticks in which most streams of a class draw, if it has several; otherwise 0
    int64_t RoundOf(const ScreenedClass& streams) const
    {
        constexpr double DRAWS_OF_EACH = 3;

        const double blocks = DRAWS_OF_EACH * static_cast<double>(streams.streams) *
                              m_times->ticks / streams.visits / static_cast<double>(m_task.block);
        return streams.streams > 1
                   ? static_cast<int64_t>(std::min<double>(blocks, TailToScreen::MOST_BLOCKS) *
                                          static_cast<double>(m_task.block)) +
                         1
                   : 0;
    }

    /**
     * Screen both tails of a draw of the next event.
     * @param index of its class
     * @param draw which draw
     * @param isFirst whether it is the first of its use to be screened, and so is watched longer
     * @param checkpoints keep the present state
     */
    void Screen(std::size_t index,
                const DrawWatch::Order& draw,
                bool isFirst,
                Checkpoints& checkpoints) const
    {
        const ScreenedClass& streams = m_model.classes[index];
        for (const bool second : {false, true})
        {
            const std::vector<TailFinding> findings =
                ScreenTail({m_task,
                            m_looker,
                            checkpoints,
                            m_blocks,
                            draw,
                            streams.polar ? DrawBand::POLAR
                            : second      ? DrawBand::HIGH
                                          : DrawBand::LOW,
                            second,
                            FirstDepthOf(streams),
                            isFirst ? m_times->longestWait : 0,
                            isFirst ? RoundOf(streams) : 0,
                            m_parts->random.Next()});
            for (auto [measure, band] : findings)
            {
                band.streams = index;
                Keep(band, draw, m_parts[measure]);
            }
        }
    }

    /// @return whether a tilt makes the draws in a band of a stream common
    bool IsTiltable(const RandomVariableStream& stream, const ScreenedBand& band) const
    {
        const std::vector<PendingDraw*> owners = ListWaits(m_trajectory.Sources());
        return std::any_of(owners.begin(), owners.end(), [&](const PendingDraw* owner) {
            return owner->TiltReaches(stream, band.movesWait);
        });
    }

    /// Add a band to those of a measure. If another site has found it too, merge the two findings.
    void Keep(ScreenedBand band, const DrawWatch::Order& draw, ScreenPart& part) const
    {
        const auto member =
            std::find_if(m_watch.members.begin(), m_watch.members.end(), [&](const auto& other) {
                return other.key == draw.key && other.ordinal == draw.ordinal;
            });
        const bool exists = member != m_watch.members.end();
        band.tiltable = exists && IsTiltable(*member->stream, band);
        const auto end = part.bands.begin() + part.bandCount;
        const auto same = std::find_if(part.bands.begin(), end, [&](const ScreenedBand& other) {
            return other.streams == band.streams && other.band == band.band;
        });
        if (same != end)
        {
            same->reach = std::max(same->reach, band.reach);
            same->tiltable = same->tiltable && band.tiltable;
            same->movesWait = same->movesWait || band.movesWait;
            same->outcome = same->outcome == band.outcome ? band.outcome : band.band;
            same->lingers = same->lingers || band.lingers;
            same->together = same->together || band.together;
            same->timers = std::max(same->timers, band.timers);
            same->promise = std::max(same->promise, band.promise);
            same->lag = std::max(same->lag, band.lag);
            same->events = std::max(same->events, band.events);
            same->counted =
                band.counted.amounts[0] > same->counted.amounts[0] ? band.counted : same->counted;
            return;
        }
        if (end == part.bands.end())
        {
            part.overflows = true;
            return;
        }
        const StreamOwner owner = exists ? StreamOwner::Of(member->stream)
                                         : StreamOwner{"a variable that an event makes"};
        band.ofErrors = owner.isErrorModel;
        owner.name.copy(band.name.data(), band.name.size() - 1);
        part.bands[part.bandCount++] = band;
    }

    const ScreenRun& m_task;       //!< The plans
    ScreenPart* m_parts;           //!< Take the findings
    ScreenPart::Model& m_model;    //!< The findings on the simulation, in the first part
    const bool m_horizon;          //!< Whether the simulation has an end
    Trajectory& m_trajectory;      //!< The simulation
    const EventStepper& m_stepper; //!< Its events
    DrawWatch& m_watch;            //!< Of all streams
    const ScoutedDraws m_draws;    //!< The draws that are to be screened
    Shared<ScoutedTimes> m_times;  //!< The time scales of the scouted runs
    SharedBytes m_memory;          //!< Holds m_blocks
    OrdinaryBlocks* m_blocks;      //!< Of each plan
    const Looker m_looker;         //!< Forces the draws
    const uint64_t m_seed;         //!< Of the scouted runs
};

} // namespace

double
ForcedAmounts::At(double level) const
{
    double amount = amounts[0];
    for (std::size_t i = 0; i < levels.size() && levels[i] <= level; ++i)
    {
        amount = amounts[i];
    }
    return level > levels.back() ? 0 : amount;
}

void
ScreenRun::Work(const Job& job, ScreenPart* parts)
{
    for (TrialPlan& plan : plans)
    {
        plan.fork = guarded;
    }
    DrawWatch& watch = *new DrawWatch({});
    Trajectory& trajectory = NewTrajectory(plans, job, parts);
    const Screener& screener = *new Screener(*this, parts, trajectory, watch);
    screener.Settle();
    if (!parts->ended)
    {
        trajectory.WithCheckpoints([&](Checkpoints& checkpoints) { screener.Run(checkpoints); });
    }
}

} // namespace ns3::rare
