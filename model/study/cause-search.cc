// SPDX-License-Identifier: GPL-2.0-only

#include "rare-causes.h"
#include "set-up-causes.h"
#include "study-rows.h"

#include "ns3/draw-band.h"
#include "ns3/log.h"

namespace ns3::rare
{

NS_LOG_COMPONENT_DEFINE("RareEventCauses");

namespace
{

constexpr double BLOCK_GAPS = 100;          //!< Least arrivals for which a forced draw is watched
constexpr double MOST_BLOCK_GAPS = 1000;    //!< Most such arrivals, whatever the memory
constexpr double RESTORE_EVENTS = 6;        //!< The cost of a save and a restore, in events
constexpr double STUDIED_REPLICATIONS = 24; //!< The fewest replications of a study
constexpr double MARGIN_PROMISE = 0.3;      //!< A margin's promise, over its neighbour's
constexpr double COMMON_TIME = 0.01; //!< Episodes that take this share of the time need a warm-up

// Within an episode few copies start, and all that is counted is one contribution.
constexpr double MOST_TIME = 0.5;        //!< Most share of time in episodes of a forced band
constexpr double MOST_MARGIN_TIME = 0.1; //!< The same limit for a margin

/// @return what a screening has looked at and what not, in sentences
std::string
ScopeOf(const ScreenPart::Model& model, bool horizon)
{
    const bool alike = std::any_of(model.classes.begin(),
                                   model.classes.end(),
                                   [](const auto& seen) { return seen.streams > 1; });
    return Text(
        "The random variables that ordinary runs use were tried at a few moments with unlikely "
        "draws, down to the least that ns-3 can give",
        alike ? ", a few standing for others that are made alike" : "",
        ". Not looked for: a rare outcome in the middle of a variable's range, one that "
        "only some states of the program allow, one that takes several unlikely draws of which "
        "the first shows nothing, one that shows nothing for 100 arrivals and sets no timer, and "
        "a brief strain that looks like ordinary traffic.",
        horizon ? "" : " Nor are draws that only the start of a run makes.",
        model.skipsUses
            ? " One variable is drawn from in so many places, or so often in one event, that only "
              "the first of those draws were tried; give a rare outcome a variable of its own."
            : "");
}

/// Add margins: the band before each that matters, and all bands beyond it. A few looks may have
/// missed their effect.
void
AddMargins(std::vector<ScreenedBand>& bands)
{
    for (std::size_t i = 0; i < bands.size(); ++i)
    {
        const DrawBand own = DrawBand::From(bands[i].band);
        for (const std::size_t depth : {own.depth - 1, own.depth + 1})
        {
            ScreenedBand margin = bands[i];
            margin.outcome = margin.band = DrawBand{own.end, depth}.Index();
            margin.reach = ScreenedBand::MARGIN;
            margin.promise *= MARGIN_PROMISE;
            const auto isSame = [&](const ScreenedBand& other) {
                return other.streams == margin.streams && other.band == margin.band;
            };
            // The commonest bands would put most of the time into episodes.
            const bool wanted = depth == own.depth + 1
                                    ? bands[i].reach <= ScreenedBand::MARGIN
                                    : bands[i].reach == ScreenedBand::FOLLOWED && depth >= 2;
            if (wanted && depth < DrawBand::DepthsOf(own.end) &&
                bands.size() < ForcingPlan::MAX_BANDS &&
                std::none_of(bands.begin(), bands.end(), isSame))
            {
                bands.push_back(margin);
            }
        }
    }
}

/// @return the causes of one measure, from what the screening found
Causes
CausesOf(const ScreenPart::Model& model, const ScreenPart& part, const ModelSurvey& survey)
{
    Causes causes;
    causes.scope = ScopeOf(model, survey.horizon);
    causes.frame.ordinary = part.ordinary;
    causes.frame.quiet = part.quiet;
    causes.hit = std::max(part.denominator / std::max(model.events, 1.0), 1.0);
    if (model.overflows || part.overflows)
    {
        causes.failure = {Diagnostic::RARE_CAUSE,
                          "The program has too many kinds of random variable for all to be tried "
                          "with unlikely draws, and one of those may cause the event. Make alike "
                          "variables in one loop or function."};
    }
    for (std::size_t i = 0; i < model.classCount && !model.overflows; ++i)
    {
        causes.rarestUses[model.classes[i].key] = model.classes[i].fewestDraws / model.runs;
    }
    std::vector<ScreenedBand> found(part.bands.begin(), part.bands.begin() + part.bandCount);
    AddMargins(found);
    std::map<std::size_t, std::size_t> indices;
    for (const ScreenedBand& screened : found)
    {
        const ScreenedClass& seen = model.classes[screened.streams];
        const auto [entry, isNew] = indices.try_emplace(screened.streams, indices.size());
        // A forced draw may lead to another from the same class: BurstErrorModel's coin does, to
        // the size of the burst.
        const bool together =
            seen.together || std::any_of(found.begin(), found.end(), [&](const auto& other) {
                return other.streams == screened.streams && other.together;
            });
        if (isNew)
        {
            causes.frame.classes.push_back(
                {seen.key,
                 seen.polar,
                 together,
                 seen.made,
                 seen.draws / seen.visits,
                 {seen.kinds.begin(), seen.kinds.begin() + seen.kindCount}});
        }
        const double draws =
            DrawBand::From(screened.band).Chance() * seen.draws / (seen.polar ? 2 : 1);
        const double tries =
            std::max(together ? seen.kindEvents * static_cast<double>(seen.streams) / seen.visits
                              : seen.kindEvents / seen.events,
                     1.0);
        const double time = draws * screened.events / model.events; // The share in its episodes
        const bool counts = screened.reach == ScreenedBand::FOLLOWED;
        Causes::Band& band = causes.bands.emplace_back(Causes::Band{
            screened,
            draws / std::max(part.denominator, 1e-300),
            screened.events + (RESTORE_EVENTS + 1) * tries,
            (model.events + (survey.horizon ? RESTORE_EVENTS * model.runs : 0)) / seen.events,
            time > (counts ? MOST_TIME : MOST_MARGIN_TIME)});
        band.streams = entry->second;
        causes.frame.keepsWaits = causes.frame.keepsWaits || (counts && band.movesWait);
        if (counts && !survey.horizon && time >= COMMON_TIME)
        {
            causes.warmUp = std::max(causes.warmUp, band.lag);
        }
        NS_LOG_INFO(band.name.data()
                    << ": band " << band.band << ", reach " << band.reach << ", lag "
                    << SecondsOf(band.lag) << " s" << (band.timers > 0 ? " after its timer" : "")
                    << (band.lingers ? ", lingers" : "") << ", " << band.events
                    << " events, counted " << band.counted.amounts[0]);
    }
    return causes;
}

/// @return the plan with which a measure is screened
TrialPlan
PlanOf(const Measure& measure,
       const ModelSurvey& model,
       const MeasureSurvey& own,
       const StudySettings& settings)
{
    const StudyRows rows(measure, settings.minProbability, own.capacity);
    const std::vector<double> given = rows.GivenGrid();
    TrialPlan plan = model.PlanOf(measure, own);
    plan.stagger = 0;
    plan.grid = rows.OpenGrid();
    plan.goal = given.empty() ? plan.grid.size() : plan.IndexOf(given[measure.Goal(given)]);
    return plan;
}

/// @return the causes of each plan of a task; none if the runner was stopped
std::vector<Causes>
Screen(const ScreenRun& task, const ModelSurvey& model, StudyRunner& runner)
{
    std::vector<Causes> causes;
    runner.status = "trying the random variables with unlikely draws";
    runner.Run(task, 1, [&](const ScreenPart& first) {
        for (std::size_t i = 0; first.model.complete && i < task.plans.size(); ++i)
        {
            causes.push_back(CausesOf(first.model, (&first)[i], model));
            causes.back().frame.block = task.block;
            causes.back().events = static_cast<double>(first.counters.events);
        }
        NS_LOG_INFO("Screened " << first.model.classCount << " classes in " << first.counters.events
                                << " events, with blocks of " << SecondsOf(task.block) << " s");
        return true;
    });
    return causes;
}

/**
 * Screen, and screen again after a crash or if long waits turn out to matter.
 * @param task the first screening
 * @param model the survey
 * @param runner of the survey, which this charges, and halts if a screening is stopped
 * @param seed of each screening
 * @param failure gets the reason for such a stop
 * @return the causes of each plan; none if no screening gave any
 */
std::vector<Causes>
ScreenWithRetries(ScreenRun task,
                  const ModelSurvey& model,
                  StudyRunner& runner,
                  uint64_t seed,
                  std::optional<Diagnostic>& failure)
{
    std::vector<Causes> causes;
    // A crash that a forced draw causes must not end the study, so each try has its own runner.
    for (bool again = !runner.workforce.ordinaryOnly; again && !runner.Stop();)
    {
        StudyRunner own(runner.workforce, seed);
        try
        {
            causes = Screen(task, model, own);
        }
        catch (const RareEventError& error)
        {
            own.Halt({Diagnostic::WORKER_CRASHED, error.what()});
            if (task.guarded)
            {
                throw;
            }
        }
        runner.packets += own.packets;
        const auto& stop = own.Stop();
        if (stop && stop->kind == Diagnostic::WORKER_CRASHED && !task.guarded)
        {
            task.guarded = true;
            continue;
        }
        if (stop)
        {
            failure = stop;
            runner.surprise = own.surprise;
            runner.Halt(*stop);
        }
        // A plan that keeps waits does not redraw them at a split, so long waits need screening.
        again = !task.longWaits && std::any_of(causes.begin(), causes.end(), [](const Causes& own) {
            return own.frame.keepsWaits;
        });
        task.longWaits = true;
    }
    return causes;
}

} // namespace

void
Causes::Find(ModelSurvey& model,
             const MeasureList& measures,
             const StudySettings& settings,
             StudyRunner& runner,
             uint64_t seed)
{
    ScreenRun task;
    std::vector<MeasureSurvey*> surveys;
    const MeasureSurvey* busiest = nullptr;
    bool isCounted = true;
    for (std::size_t i = 0; i < measures.size(); ++i)
    {
        if (MeasureSurvey& own = model.measures[i]; !own.verdict)
        {
            surveys.push_back(&own);
            const TrialPlan& plan =
                task.plans.emplace_back(PlanOf(*measures[i], model, own, settings));
            isCounted = isCounted && plan.HasGoal() &&
                        RoundPool({own.counts}).ValueAt(plan.grid[plan.goal]) > 0;
            busiest = busiest && busiest->packets >= own.packets ? busiest : &own;
        }
    }
    if (!busiest)
    {
        return;
    }
    const auto& traffic = busiest->traffic;
    const double memory = std::isfinite(traffic.memory) ? 2 * traffic.memory : 0;
    task.block = static_cast<int64_t>(
        std::clamp(memory, BLOCK_GAPS * traffic.gap, MOST_BLOCK_GAPS * traffic.gap) / SecondsOf(1));
    task.studied = STUDIED_REPLICATIONS * model.events;
    task.runEvents = model.runEvents;
    if (model.fresh)
    {
        const auto found =
            SetUpCauses::Find(model, task.plans, task.block, isCounted, runner, ~seed);
        for (std::size_t i = 0; i < surveys.size(); ++i)
        {
            surveys[i]->setUpCauses = std::make_shared<SetUpCauses>(found[i]);
        }
    }
    if (!model.draws)
    {
        return;
    }

    Causes none;
    none.scope = "The random variables could not be tried with unlikely draws, so the values hold "
                 "only the causes that ordinary runs have met.";
    const std::vector<Causes> causes = ScreenWithRetries(task, model, runner, seed, none.failure);
    for (std::size_t i = 0; i < surveys.size(); ++i)
    {
        surveys[i]->causes = std::make_shared<Causes>(causes.empty() ? none : causes[i]);
        if (settings.warmUp.IsStrictlyNegative())
        {
            model.warmUp = std::max(model.warmUp, surveys[i]->causes->warmUp);
        }
    }
    model.length =
        model.horizon ? model.length : std::max(model.length, static_cast<double>(model.warmUp));
}

} // namespace ns3::rare
