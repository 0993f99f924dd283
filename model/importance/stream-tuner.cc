// SPDX-License-Identifier: GPL-2.0-only

#include "stream-tuner.h"

#include "mode-fit.h"

#include "ns3/log.h"
#include "ns3/number-text.h"
#include "ns3/rare-event-error.h"

namespace ns3::rare
{

NS_LOG_COMPONENT_DEFINE("RareEventStreamTuner");

namespace
{

constexpr double FIRST_CLIMBS = 2000;    //!< Climbs in a job with no tilt, where most end at once
constexpr double CLIMBS = 100;           //!< Climbs in a job with a tilt
constexpr double COPY_WORK = 6;          //!< The events of copies, over those of the root
constexpr double COVERED_EVENTS = 40000; //!< Events of a run over a horizon that each job covers
constexpr uint64_t MOST_JOBS = 6;        //!< Jobs in a round

constexpr double ENOUGH_CLIMBS = 12;   //!< Effective climbs past a step that allow a fit
constexpr double ENOUGH_PASSAGES = 5;  //!< Effective trials past a step that tell its rarity
constexpr double CLIMBS_PER_MODE = 15; //!< Effective climbs that the final fit is to rest on
constexpr double KEPT_LESSONS = 0.8;   //!< The weight of earlier rounds that got as high

constexpr int MOST_ROUNDS = 14;         //!< Rounds of one ascent
constexpr int MOST_ARRIVALS = 3;        //!< Further rounds at the aim, while the fit is rough
constexpr int MOST_STALLS = 2;          //!< Rounds in a row that get no higher, or tilt nothing
constexpr double BLIND_EVENTS = 500000; //!< The most events in all rounds that find no tilt

constexpr double FIRST_SPREADS = 10; //!< Standard deviations above the mean, of the first aim
constexpr double REACH = 3;          //!< A round aims up to so many times as high as the last got
constexpr double QUEUE_RARITY = 16;  //!< A queue's tilt hardly changes beyond this rarity
constexpr double LEAST_QUEUE_RARITY = 7; //!< A queue that gets no further than this gives no mode

/// Climbs leave plain copies from this much under the rarity of the lowest row.
constexpr double EARLY_LEAD = 3;
/// The least share of a delay's rarity that comes from the arrivals, and not from slow service
constexpr double EARLY_SHARE_OF_DELAY = 0.5;

/// Towards a delay, the starts that are spread evenly over the modes, for each one that was seen
constexpr double SPARE_STARTS_OF_DELAY = 0.1;
/// Other measures get more, as few climbs show what a queue upstream adds to a backlog.
constexpr double SPARE_STARTS = 0.7;

/// What the jobs of one round have counted together.
struct PilotRound
{
    /// @return the index of the highest step, or HIT, that enough trials of some kind have passed
    std::optional<std::size_t> Highest(Contributions Passages::*kind, double enough) const
    {
        for (std::size_t i = sum->passages.size(); i-- > 0;)
        {
            if ((sum->passages[i].*kind).Effective() >= enough)
            {
                return i;
            }
        }
        return std::nullopt;
    }

    /// @param index of a step, or HIT @return see StreamPlan::rarities
    double RarityAt(std::size_t index) const
    {
        return std::log(sum->counters.climbs.starts / sum->passages[index].all.sum);
    }

    std::unique_ptr<StreamPilot> sum{std::make_unique<StreamPilot>()}; //!< The counts of all jobs
};

/// @return the tilts of some modes, for the log
std::string
Shown(const std::vector<StreamMode>& modes)
{
    std::string text;
    for (const StreamMode& mode : modes)
    {
        text += Text("; start ", mode.start, ", drift ", mode.drift, ", stop ", mode.stop);
        for (std::size_t i = 0; i < mode.waits.size(); ++i)
        {
            text += mode.waits[i] == 1 ? "" : Text(", wait ", i, " * ", mode.waits[i]);
        }
        for (std::size_t i = 0; i < mode.draws.size(); ++i)
        {
            const DrawTilt& tilt = mode.draws[i];
            text += tilt.IsPlain() ? "" : Text(", draw ", i, " ", tilt.a, " / ", tilt.edge);
        }
    }
    return text;
}

/// Climbs to one aim, round by round: the event, or the backlog of one queue.
class Ascent
{
  public:
    /**
     * @param plan is tuned; it has its queue and its low level
     * @param limit the highest level that it is worth aiming at
     * @param enough the rarity at which it may end before that
     * @param runEvents those of the root over a horizon or a slow cycle; else 0
     * @param brief of the measure
     * @param tuned takes what the rounds find, beside the plan
     */
    Ascent(StreamPlan& plan,
           double limit,
           double enough,
           double runEvents,
           const Method::Brief& brief,
           StreamTuned& tuned)
        : m_plan(plan),
          m_limit(limit),
          m_enough(enough),
          m_whole(!plan.queue.empty() || brief.measure.HasWholeValues()),
          m_spareStarts(brief.measure.Traits().isAge ? SPARE_STARTS_OF_DELAY : SPARE_STARTS),
          m_runEvents(runEvents),
          m_brief(brief),
          m_tuned(tuned)
    {
    }

    /// @param reach the level at which the first round ends its climbs @return whether it got there
    bool Run(double reach)
    {
        int stalls = 0;
        int arrivals = 0;
        double highest = m_plan.low;
        PlaceSteps(reach, {});
        for (int number = 0; number < MOST_ROUNDS && stalls <= MOST_STALLS && MayGoOn(0); ++number)
        {
            const PilotRound round = RunRound(stalls);
            const auto events = static_cast<double>(round.sum->counters.events);
            const auto known = round.Highest(&Passages::all, ENOUGH_PASSAGES);
            if (m_brief.runner.Stop() || (!known && ++stalls > MOST_STALLS))
            {
                return false;
            }
            const auto fitted = round.Highest(&Passages::climbs, ENOUGH_CLIMBS);
            if (known)
            {
                Learn(round, fitted);
            }
            m_tuned.blindEvents += IsBlind() ? events : 0;
            if (!known)
            {
                // Too few trials passed even the lowest step, so the steps must be finer.
                PlaceSteps(m_plan.low + (m_plan.steps.back() - m_plan.low) / REACH / REACH, {});
                continue;
            }
            const bool isThere = IsThere(round, *known);
            const double level = LevelOf(round);
            NS_LOG_INFO(events << " events for '" << m_plan.queue << "' reached " << level
                               << " at a rarity of " << round.RarityAt(*known)
                               << Shown(m_plan.modes));
            const bool higher = level > highest + (highest - m_plan.low) / 20;
            stalls = (higher || isThere) && !IsBlind() ? 0 : stalls + 1;
            highest = std::max(highest, level);
            m_rarity = round.RarityAt(*known);
            const double next =
                isThere ? level : m_plan.low + (Extrapolated(round, highest) - m_plan.low);
            PlaceSteps(next, RaritiesOf(round));
            if (isThere)
            {
                NoteArrival(round, *known);
                const bool sure = fitted && IsThere(round, *fitted);
                if (!IsBlind() &&
                    (arrivals >= MOST_ARRIVALS ||
                     (sure &&
                      m_lessons.climbs >=
                          CLIMBS_PER_MODE * static_cast<double>(m_plan.modes.size()) &&
                      (arrivals > 0 || IsEven(round, *known)))))
                {
                    return true;
                }
            }
            arrivals += isThere ? 1 : 0;
        }
        return !m_plan.queue.empty() && m_rarity >= LEAST_QUEUE_RARITY && !IsBlind();
    }

  private:
    using Rarities = std::vector<std::pair<double, double>>; //!< Levels with their rarities

    /// @return whether no tilt has been found yet
    bool IsBlind() const
    {
        return m_plan.modes[0].Tilted() == 0;
    }

    /// @param events of a round so far @return whether the search for a first tilt is not over
    bool MayGoOn(uint64_t events) const
    {
        return !IsBlind() || m_tuned.blindEvents + static_cast<double>(events) < BLIND_EVENTS;
    }

    /// @return a round under the plan. @param stalls rounds in a row that got no further
    PilotRound RunRound(int stalls)
    {
        StreamTuning task;
        const double climbs = IsBlind() ? FIRST_CLIMBS : CLIMBS;
        const double covered =
            m_plan.horizon
                ? std::max(COVERED_EVENTS,
                           StreamPlan::PILOT_OPENINGS * static_cast<double>(m_plan.opening))
                : INFINITY;
        task.rootEvents = std::max({climbs * m_trialEvents / COPY_WORK,
                                    climbs / StreamPlan::HIGHEST_CHANCE,
                                    std::min(m_runEvents, covered)});
        task.mostEvents = task.rootEvents + 30 * climbs * m_trialEvents;
        if (IsBlind())
        {
            task.mostEvents = std::min(task.mostEvents, BLIND_EVENTS / 2 / std::exp2(stalls));
        }
        m_plan.chance = climbs / task.rootEvents;
        m_plan.workBound = task.mostEvents / 10;
        task.plan = m_plan;
        task.plan.length = m_plan.horizon ? std::ceil(task.rootEvents / m_runEvents) : 1;
        m_brief.runner.status =
            Text("learning the tilt, at the level ", Amount(m_plan.steps.back()));
        PilotRound round;
        const auto take = [&](const StreamPilot& pilot) {
            round.sum->Add(pilot);
            const auto fitted = round.Highest(&Passages::climbs, ENOUGH_CLIMBS);
            if (!MayGoOn(round.sum->counters.events))
            {
                return false;
            }
            if (!fitted)
            {
                return true;
            }
            if (!IsBlind())
            {
                // More jobs are worth their cost while the highest steps are passed too seldom.
                return 2 * (LevelAt(*fitted) - m_plan.low) < LevelOf(round) - m_plan.low;
            }
            // With no tilt yet, the round ends as soon as its climbs would give one.
            Lessons lessons;
            lessons.Add(round.sum->passages[*fitted], 0);
            std::vector<StreamMode> modes = m_plan.modes;
            FitModes(lessons, m_spareStarts, modes);
            return modes[0].Tilted() == 0;
        };
        m_brief.runner.Run(task, MOST_JOBS, take, std::exp2(stalls));
        ++m_tuned.rounds;
        return round;
    }

    /// @return the level of a step, or of the event
    double LevelAt(std::size_t index) const
    {
        return m_plan.steps[std::min(index, m_plan.steps.size() - 1)];
    }

    /// @return the highest step whose rarity a round knows
    double LevelOf(const PilotRound& round) const
    {
        const Rarities rarities = RaritiesOf(round);
        return rarities.empty() ? m_plan.steps[0] : rarities.back().first;
    }

    /// @return the rarities of the steps, as far as a round knows them
    Rarities RaritiesOf(const PilotRound& round) const
    {
        Rarities rarities;
        for (std::size_t i = 0; i < m_plan.steps.size(); ++i)
        {
            if (round.sum->passages[i].all.Effective() >= ENOUGH_PASSAGES)
            {
                rarities.emplace_back(m_plan.steps[i], round.RarityAt(i));
            }
        }
        return rarities;
    }

    /// @return the first level of the grid at which a distribution may end, if a round has seen it
    std::optional<double> EndOfDistribution(const PilotRound& round) const
    {
        const Counters& counters = round.sum->counters;
        for (std::size_t i = 0; i < m_plan.grid.size() && m_plan.grid[i] <= LevelOf(round); ++i)
        {
            if (counters.above[i].sum <= m_brief.rows.Aim() * counters.denominator &&
                counters.above[i].count > 0)
            {
                return m_plan.grid[i];
            }
        }
        return std::nullopt;
    }

    /// @return whether a step, or the event, is as far as the ascent need go
    bool IsThere(const PilotRound& round, std::size_t index) const
    {
        if (!m_plan.queue.empty())
        {
            return LevelAt(index) + 1 > m_limit || round.RarityAt(index) >= m_enough;
        }
        if (m_brief.rows.Aim() > 0)
        {
            const auto end = EndOfDistribution(round);
            return (end && LevelAt(index) >= *end &&
                    (!m_plan.HasGoal() || index == StreamPilot::HIT)) ||
                   LevelAt(index) >= m_limit;
        }
        return index == StreamPilot::HIT || round.RarityAt(index) >= m_enough;
    }

    /// @return whether the weights at a step leave a further round little to gain
    static bool IsEven(const PilotRound& round, std::size_t index)
    {
        return round.sum->passages[index].all.Effective() >= round.sum->counters.climbs.count / 5;
    }

    /// @return the level at which the next round is to end, given the highest so far
    double Extrapolated(const PilotRound& round, double highest) const
    {
        const Rarities rarities = RaritiesOf(round);
        const double wanted = m_plan.queue.empty() && m_brief.rows.Aim() > 0 && !m_plan.HasGoal()
                                  ? 3 - std::log(m_brief.rows.Aim()) + rarities.front().second
                                  : m_enough + 1;
        double factor = REACH;
        if (rarities.size() > 1 && rarities.back().second > rarities.front().second)
        {
            factor = std::clamp((wanted - rarities.front().second) /
                                    (rarities.back().second - rarities.front().second),
                                1.25,
                                REACH);
        }
        return m_plan.low + factor * std::max(highest - m_plan.low, m_whole ? 2.0 : 0.0);
    }

    /// Take the mode and the lengths from a round. @param fitted the step that they are fitted to
    void Learn(const PilotRound& round, std::optional<std::size_t> fitted)
    {
        const Counters::Climbs& climbs = round.sum->counters.climbs;
        m_tuned.trialEvents = climbs.events / std::max(climbs.count, 1.0);
        m_tuned.eventsPerTick = climbs.starts / std::max(round.sum->rootTicks, 1.0);
        if (fitted)
        {
            const Passages& passages = round.sum->passages[*fitted];
            // The climbs to a lower step, under another tilt, tell less of the right one.
            const double height = std::max(LevelAt(*fitted) - m_plan.low, 0.0);
            const double ratio = height > m_fittedHeight ? m_fittedHeight / height : 1;
            m_lessons.Add(passages, KEPT_LESSONS * std::pow(ratio, 2));
            m_fittedHeight = height;
            FitModes(m_lessons, m_spareStarts, m_plan.modes);
            m_plan.climbEvents = std::max(passages.sums.events / passages.climbs.sum, 10.0);
            m_plan.lowEnd = std::min(1 / m_plan.climbEvents, m_plan.lowEnd);
        }
        m_trialEvents = std::max(m_tuned.trialEvents, m_plan.climbEvents);
    }

    /// Spread the steps up to some level, with the rarities that are known.
    void PlaceSteps(double reach, const Rarities& known)
    {
        reach = std::min(reach, m_limit);
        m_plan.top =
            reach < m_limit || !m_plan.queue.empty() || !m_plan.HasGoal() ? reach : INFINITY;
        m_plan.steps.clear();
        m_plan.rarities.clear();
        for (std::size_t i = 1; i <= StreamPlan::MAX_STEPS; ++i)
        {
            const double even =
                m_plan.low + (reach - m_plan.low) * static_cast<double>(i) / StreamPlan::MAX_STEPS;
            const double step = m_whole ? std::floor(even + 1e-9) : even;
            if (!m_plan.steps.empty() && step <= m_plan.steps.back())
            {
                continue;
            }
            m_plan.steps.push_back(step);
            if (!known.empty() && step <= known.back().first * (1 + 1e-9))
            {
                m_plan.rarities.push_back(
                    std::max(Interpolated(known, step),
                             m_plan.rarities.empty() ? 0 : m_plan.rarities.back()));
            }
        }
        if (m_plan.queue.empty())
        {
            m_plan.earlyFrom = EarlyFrom(known);
        }
    }

    /// @return the rarity of a level, from those of some others; the nearest outside their range
    static double Interpolated(const Rarities& known, double level)
    {
        const auto above = std::lower_bound(known.begin(), known.end(), std::pair(level, 0.0));
        if (above == known.begin() || above == known.end())
        {
            return (above == known.end() ? known.back() : known.front()).second;
        }
        const auto& [below, rarity] = *std::prev(above);
        return rarity + (above->second - rarity) * (level - below) / (above->first - below);
    }

    /// @return the log likelihood ratio from which paths to the lowest row may have left the tilt
    double EarlyFrom(const Rarities& known) const
    {
        const MeasureTraits traits = m_brief.measure.Traits();
        const double lowest = m_brief.rows.Aim() > 0                                ? m_plan.low
                              : traits.isTail || traits.perCycle || traits.branches ? m_plan.grid[0]
                                                                                    : INFINITY;
        const double rarity = known.empty() ? 0 : Interpolated(known, lowest);
        const double first = known.empty() ? 0 : known.front().second;
        // What is sent while the event is on its way only adds noise to the weight.
        const double onItsWay =
            static_cast<double>(m_plan.lag) * m_tuned.eventsPerTick / m_plan.climbEvents * rarity;
        return std::max((traits.isAge ? EARLY_SHARE_OF_DELAY : 1) * rarity - EARLY_LEAD -
                            std::min(onItsWay, rarity / 2),
                        std::max(first, 2.0) + 1);
    }

    /// A round has got to the aim: note how high that is. @param known its highest step
    void NoteArrival(const PilotRound& round, std::size_t known)
    {
        if (!m_plan.queue.empty())
        {
            return;
        }
        const auto end = m_brief.rows.Aim() > 0 ? EndOfDistribution(round) : std::nullopt;
        m_tuned.top = {end.value_or(LevelOf(round)), !end};
        m_plan.eventRarity = round.RarityAt(known);
        m_plan.top = m_brief.rows.Aim() > 0 || known != StreamPilot::HIT ? m_plan.top : INFINITY;
        // A climb to a delay would go on long after the packet has come that is to be late.
        m_plan.earlyTo = m_brief.measure.Traits().isAge ? round.RarityAt(known) + 2 : INFINITY;
    }

    StreamPlan& m_plan;                       //!< As tuned so far
    const double m_limit;                     //!< See the constructor
    const double m_enough;                    //!< See the constructor
    const bool m_whole;                       //!< Whether its levels are whole numbers
    const double m_spareStarts;               //!< See FitModes()
    const double m_runEvents;                 //!< See the constructor
    const Method::Brief& m_brief;             //!< The measure, and the runner
    StreamTuned& m_tuned;                     //!< See the constructor
    double m_trialEvents{m_plan.climbEvents}; //!< Expected of a climb, with its copies
    Lessons m_lessons;                        //!< Of the rounds so far
    double m_fittedHeight{0};                 //!< The step of the latest fit, less the low level
    double m_rarity{0};                       //!< The highest rarity of the latest round
};

/**
 * Climb to a long backlog at each queue of the path. Each tilt that is unlike the others is a mode.
 * @param[in,out] plan gets the modes in the packets' order, with a first guess of their drifts
 * @return whether there is any; if not, the plan is left as it was
 */
bool
LearnQueueModes(StreamPlan& plan,
                const StreamSurvey& survey,
                double runEvents,
                const Method::Brief& brief,
                StreamTuned& tuned)
{
    std::vector<StreamMode> modes;
    double climbEvents = 0;
    // The measured queue is the last, and is the first to be tried.
    for (std::size_t i = survey.path.size(); i-- > 0;)
    {
        const StreamSurvey::Queue& queue = survey.path[i];
        StreamPlan own = plan;
        own.queue = queue.name;
        own.low = queue.usual;
        const auto isAlike = [&](const StreamMode& other) { return AreAlike(own.modes[0], other); };
        if (Ascent(own,
                   queue.capacity.value_or(INFINITY) - 1,
                   QUEUE_RARITY,
                   runEvents,
                   brief,
                   tuned)
                .Run(FIRST_SPREADS * (queue.usual + 1)) &&
            std::none_of(modes.begin(), modes.end(), isAlike))
        {
            modes.insert(modes.begin(), own.modes[0]);
            climbEvents = std::max(climbEvents, own.climbEvents);
        }
    }
    if (modes.empty())
    {
        return false;
    }
    const auto count = static_cast<double>(modes.size());
    for (std::size_t i = 0; i < modes.size(); ++i)
    {
        modes[i].start = (1 / count + (i == 0 ? 1 : 0)) / 2;
        modes[i].drift = i + 1 < modes.size() ? std::min((count - 1) / climbEvents / 2, 0.5) : 0;
        modes[i].stop = i + 1 < modes.size() ? 0.8 : 1;
    }
    plan.modes = modes;
    plan.climbEvents = climbEvents;
    plan.lowEnd = 1 / climbEvents;
    return true;
}

/// @return the highest level that it is worth aiming at, on the way to the event itself
double
LimitOf(const StreamPlan& plan, const Method::Brief& brief)
{
    const MeasureTraits traits = brief.measure.Traits();
    if ((traits.isTail || traits.perCycle) && brief.rows.Aim() == 0)
    {
        return plan.grid[plan.goal];
    }
    if (brief.measure.unit == Measure::PERCENT || traits.lossesInARow)
    {
        return INFINITY;
    }
    return brief.survey.capacity.value_or(INFINITY) - (traits.isTail ? 2 : 1);
}

} // namespace

std::optional<StreamTuned>
TuneStreams(StreamPlan& plan,
            const StreamSurvey& survey,
            const Method::Brief& brief,
            double negligible)
{
    StreamTuned tuned;
    const MeasureTraits traits = brief.measure.Traits();
    const double runEvents =
        survey.keptShare * (plan.horizon ? brief.model.runEvents
                            : brief.model.slowPhases
                                ? brief.model.eventsPerTick * static_cast<double>(plan.stagger)
                                : 0);
    if (traits.isAge || survey.path.size() > 1)
    {
        const bool found = LearnQueueModes(plan, survey, runEvents, brief, tuned);
        if (!found && traits.isAge && !survey.path.empty())
        {
            return std::nullopt;
        }
    }
    const bool whole = brief.measure.HasWholeValues();
    const double limit = LimitOf(plan, brief);
    plan.low = plan.typical;
    const double first =
        plan.low + FIRST_SPREADS * std::max(brief.survey.traffic.spread, whole ? 1.0 : 0.0);
    return limit > plan.low && first > plan.low &&
                   Ascent(plan, limit, negligible, runEvents, brief, tuned).Run(first)
               ? std::optional(tuned)
               : std::nullopt;
}

} // namespace ns3::rare
