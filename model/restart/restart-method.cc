// SPDX-License-Identifier: GPL-2.0-only

#include "forcing-tuner.h"
#include "token-debt.h"

#include "ns3/log.h"
#include "ns3/number-text.h"
#include "ns3/rare-event-error.h"
#include "ns3/study-method.h"

#include <cmath>
#include <iomanip>

namespace ns3::rare
{

NS_LOG_COMPONENT_DEFINE("RareEventRestart");

namespace
{

using Tail = std::vector<PilotStates::TailPoint>;

/// The logarithm of the factor between two thresholds (Villen-Altamirano; Goerg et al., eq. 30)
constexpr double SPACING = 2;
constexpr double ENOUGH_ROOTS = 50;       //!< Excursions to the top region that end a step
constexpr double ENOUGH_HITS = 20;        //!< Effective excursions to the goal that end the climb
constexpr double LEAST_TAIL = 1e-40;      //!< Where the climb gives up
constexpr uint64_t STEP_REPLICATIONS = 3; //!< In a step, as its length is chosen
constexpr uint64_t MOST_STEP_REPLICATIONS = 3 * STEP_REPLICATIONS;
constexpr int MOST_STALLS = 3; //!< Steps that get no higher, each with more effort than the last
constexpr double STALL_EFFORT = 2.5; //!< The factor on the length after such a step
constexpr int MOST_REFITS = 2; //!< Further steps at the goal, while the importance still improves
constexpr double PILOT_SAMPLES = 6000; //!< In a replication of a step, as its stride is chosen

/// Of the main trial's, in one threshold's retrials, in M/D/1
constexpr double THRESHOLD_WORK = 0.4;

constexpr double MOST_SURPLUS = 4; //!< The factor by which retrials may exceed what a step asks for

/// RESTART needs about SPLIT_COST * ln(1 / chance) * (2 / precision)^2 * (events of a tilted path)
/// events. The factor is fitted to the bottleneck and tandem examples.
constexpr double SPLIT_COST = 3;

/// A tuned replication has a dozen hits, and beyond a few it is the set-ups that make the variance.
/// So its length is spread over this many of them.
constexpr double SET_UPS_PER_LENGTH = 4;

/// The share of its weight that a round gets while the importance function is still being learned
constexpr double TUNING_WEIGHT = 0.5;

const Round::Estimator SPLIT{
    "split",
    "Whenever the simulation nears the event, it is copied and each copy goes on with fresh random "
    "numbers and a share of the weight (RESTART). The interval comes from independent repeats."};

const Round::Estimator FORCED{
    "split",
    "Copies of the simulation are made to take the unlikely draws that can cause the event, and "
    "further ones start whenever it nears the event (RESTART). Each has its share of the weight. "
    "The interval comes from independent repeats."};

/// @return thresholds about SPACING apart, down to a tail
Thresholds
ThresholdsOf(const Tail& points, double leastTail)
{
    Thresholds thresholds;
    for (auto point = points.begin(); point != points.end();)
    {
        const auto stepTo = [&](const auto& other) {
            return -std::log(other.tail * thresholds.cumulative.back());
        };
        auto next = std::find_if(point + 1, points.end(), [&](const auto& other) {
            return stepTo(other) >= SPACING;
        });
        // Of the two points around the spacing the nearer, unless it is hardly a step.
        const double shorter = stepTo(*(next - 1));
        if (shorter > SPACING / 2 &&
            (next == points.end() || SPACING - shorter < stepTo(*next) - SPACING))
        {
            --next;
        }
        if (next == points.end() || next->tail < leastTail)
        {
            break;
        }
        thresholds.Add((next->value + next->below) / 2, std::exp(stepTo(*next)));
        point = next;
    }
    return thresholds;
}

/// Add thresholds beyond those that were seen, spaced as the last few are.
void
Extend(Thresholds& thresholds, double leastTail)
{
    const std::size_t count = thresholds.levels.size();
    if (count < 2)
    {
        return;
    }
    const std::size_t span = std::min<std::size_t>(count - 1, 4);
    const double step = (thresholds.levels.back() - thresholds.levels[count - 1 - span]) /
                        static_cast<double>(span);
    const double factor =
        std::pow(thresholds.cumulative[count] / thresholds.cumulative[count - span],
                 1 / static_cast<double>(span));
    for (std::size_t i = 0; i <= count / 4 && thresholds.cumulative.back() * factor * leastTail < 1;
         ++i)
    {
        thresholds.Add(thresholds.levels.back() + step, factor);
    }
}

/// @return the least tail for which a threshold still pays: that of the region of most hits
double
TailOfHits(const Counters& counters, const Thresholds& thresholds, std::size_t goal)
{
    std::size_t region = 0;
    for (double below = 0; region < thresholds.levels.size(); ++region)
    {
        below += counters.regions[region].hits;
        if (below >= counters.above[goal].sum * 0.6)
        {
            break;
        }
    }
    // Hits in the top region may come from anywhere above it.
    return std::exp(-SPACING * (region == thresholds.levels.size() ? 1.6 : 0.6)) *
           thresholds.TailOf(region);
}

/// The pilot runs under one set of thresholds.
struct Step
{
    /// @return the effective excursions to the goal; more if many are, however unequal, as the
    /// replications will even that out at no greater cost
    double Hits(const RestartPlan& plan) const
    {
        const Contributions parts = plan.HasGoal() ? counters->above[plan.goal] : Contributions{};
        return std::clamp(parts.count / 2, parts.Effective(), 4 * parts.Effective());
    }

    /// @return whether these are ordinary runs of which so many hit that nothing makes them
    /// commoner
    bool IsCommon(const RestartPlan& plan) const
    {
        // Over a horizon a whole run may be one contribution, however many packets it loses.
        return plan.HasGoal() && plan.thresholds.levels.empty() && plan.horizon &&
               counters->above[plan.goal].count >= std::max(2.0, 0.4 * replications * plan.length);
    }

    PilotStates states;                                               //!< What they passed through
    std::unique_ptr<Counters> counters{std::make_unique<Counters>()}; //!< What they counted
    double replications{0};                                           //!< How many there were
    Round* round{nullptr}; //!< In which they count, if they do
};

/// @return the length under which a replication would be mostly its start
double
LeastLength(const RestartPlan& plan)
{
    return plan.horizon ? 1
                        : std::max(static_cast<double>(std::max(plan.warmUp, plan.stagger)),
                                   1000 * plan.gap / SecondsOf(1));
}

/**
 * Put new thresholds in the plan, with the length and the work that the step suggests for it.
 * @param effort a further factor on the length
 * @param rootEvents see RestartMethod::RootEvents()
 */
void
Replan(RestartPlan& plan,
       const Step& step,
       const Thresholds& thresholds,
       double effort,
       double rootEvents)
{
    const Thresholds& old = plan.thresholds;
    const double growth =
        static_cast<double>(thresholds.cumulative.size()) /
        (static_cast<double>(old.cumulative.size()) + std::log(old.spared) / SPACING);
    const double got = std::max({static_cast<double>(step.counters->topRoots) / ENOUGH_ROOTS,
                                 step.Hits(plan) / (2 * ENOUGH_HITS),
                                 0.3});
    const double least = effort > 1 ? 1 : plan.horizon && plan.length == 1 ? 0.1 : 0.5;
    const double wanted =
        plan.length / old.spared * effort *
        std::clamp(growth * step.replications / STEP_REPLICATIONS / got, least, 3.0);
    const double length = std::max(wanted, LeastLength(plan));
    // One long run may hold far more excursions than a replication needs, but must be run whole.
    // Its commonest are then left unsplit.
    double spared = rootEvents > 0 && !thresholds.levels.empty() ? length / wanted : 1;
    const double warmUp =
        rootEvents * (static_cast<double>(plan.warmUp) + static_cast<double>(plan.stagger) / 2);
    if (warmUp > 0)
    {
        // Retrials cost little while they are less work than the main trial, with its warm-up.
        const double even = THRESHOLD_WORK * static_cast<double>(thresholds.levels.size()) /
                            (1 + warmUp / (rootEvents * length));
        spared = std::clamp(even, std::max(spared / MOST_SURPLUS, 1.0), spared);
    }
    const double events = std::max(
        (static_cast<double>(step.counters->events) / step.replications - warmUp) / plan.length,
        plan.horizon ? 0 : rootEvents);
    const double retrials = std::max(events * growth - rootEvents, 0.0) * old.spared / spared;
    const double all = (std::min(rootEvents, events * growth) + retrials) * length;
    plan.length = plan.horizon ? std::ceil(length) : length;
    plan.stride = static_cast<uint32_t>(std::clamp(all / PILOT_SAMPLES, 1.0, 1e9));
    plan.workBound = std::max(2 * all, 1e5);
    plan.thresholds = thresholds.Sparing(spared);
}

/// @return why the climb ends at a point
Diagnostic
Obstacle(const RestartPlan& plan, const PilotStates::TailPoint& top)
{
    const std::string height =
        Amount(top.value) +
        (plan.measure->unit == Measure::NONE ? "" : " " + plan.measure->UnitName());
    if (top.tail < LEAST_TAIL)
    {
        return {Diagnostic::OUT_OF_RANGE,
                "The chance of reaching even " + height +
                    " is under about 1e-40, where the study gives up. Ask for a lower level, or "
                    "use a smaller buffer."};
    }
    return {Diagnostic::UNREACHABLE,
            "No trial got there, and more effort took the trials no further than " + height +
                ". The model may not allow it, or it takes a cause that the backlog does not show: "
                "name that with AddGuide(), or count for longer with the method 'plain'."};
}

/// @return the numbers, with commas between them
std::string
ListOf(const std::vector<double>& numbers)
{
    std::string list;
    for (const double number : numbers)
    {
        list += Text(list.empty() ? "" : ",", number);
    }
    return list;
}

/**
 * RESTART. Each step of its tuning is a round under the thresholds so far, whose states give the
 * next thresholds and a better importance function. It climbs first to the highest level that was
 * given, and then, for a distribution, to the level of a probability.
 */
class RestartMethod : public Method
{
  public:
    explicit RestartMethod(const Brief& brief)
        : Method(brief),
          m_forcing(brief.measure.Traits().branches ||
                            brief.settings.strategy == RareEvent::STEP_BY_STEP
                        ? nullptr
                        : brief.survey.causes.get())
    {
        static_cast<TrialPlan&>(m_plan) = brief.model.PlanOf(brief.measure, brief.survey);
        const std::vector<double> given = brief.rows.GivenGrid();
        m_plan.grid = brief.rows.Aim() > 0 ? brief.rows.OpenGrid() : given;
        m_plan.goal =
            given.empty() ? m_plan.grid.size() : m_plan.IndexOf(given[brief.measure.Goal(given)]);
        m_plan.queues = brief.model.varied;
        m_plan.importance.secondsPerByte = brief.measure.Traits().isAge ? m_plan.secondsPerByte : 0;
        m_plan.stride = static_cast<uint32_t>(
            std::clamp(RootEvents() * m_plan.length / PILOT_SAMPLES, 2.0, 1e9));
        m_plan.importance.summit = TokenDebt::SummitOf(m_plan, brief.survey.capacity);
        for (std::size_t i = 0; i < brief.settings.thresholds.size(); ++i)
        {
            m_plan.thresholds.Add(brief.settings.thresholds[i], brief.settings.factors[i]);
        }
        m_plan.forcing = m_forcing.Plan();
        m_plan.stride *= Forces() ? static_cast<uint32_t>(1 + ForcingTuner::EFFORT) : 1;
        if (brief.settings.Chooses() && brief.survey.identical && !Forces())
        {
            objection = "its trials would not differ";
        }
    }

    void Advance(const GoOn& goOn) override
    {
        if (!Production() && !m_brief.settings.thresholds.empty() && m_brief.rows.Aim() == 0 &&
            !Forces())
        {
            Finish({});
        }
        Production() ? Produce(m_plan, goOn) : Tune(goOn);
    }

    std::optional<Diagnostic> Doubt(double /* level */) const override
    {
        if (!Forces() || (Production() && Production()->Count() >= STEP_REPLICATIONS))
        {
            return std::nullopt;
        }
        return {{Diagnostic::NOT_READY,
                 "Forced draws have caused the event, but the trials have not yet shown what "
                 "ordinary build-up adds. Allow more time."}};
    }

    std::string AdviceOnFewTrials() const override
    {
        return " If that does not help, the event has a cause that the splitting cannot see "
               "coming, such as one long burst: name it with AddGuide().";
    }

    double EventsAhead() const override
    {
        // The stride is chosen from the events that a replication is expected to have.
        return Production() ? 0 : 2 * PILOT_SAMPLES * m_plan.stride;
    }

    double Guess(double chance, double eventsPerPath, double precision) const override
    {
        const double rarity = chance > 0 ? std::max(-std::log(chance), 3.0) : 20;
        return SPLIT_COST * rarity * std::pow(2 / precision, 2) * eventsPerPath;
    }

    bool HasStored() const override
    {
        return !Forces() && HasStoredUnder({SPLIT.name});
    }

    void Describe(const AddParameter& add) const override
    {
        const Thresholds& thresholds = m_plan.thresholds;
        if (thresholds.levels.empty())
        {
            return;
        }
        std::string function =
            !m_brief.measure.Traits().isAge ? "level"
            : m_brief.measure.Traits().endToEnd
                ? Text("time so far + ",
                       m_plan.importance.secondsPerByte / std::max(m_plan.secondsPerByte, 1e-300),
                       " * time ahead")
                : Text("age + ", m_plan.importance.secondsPerByte, " * bytes ahead");
        const std::vector<std::string> names = GuideNames(m_plan);
        for (std::size_t i = 0; i < names.size(); ++i)
        {
            const double weight = m_plan.importance.weights[i];
            function += weight == 0
                            ? ""
                            : Text(weight < 0 ? " - " : " + ", std::abs(weight), " * ", names[i]);
        }
        function += HasTokenBucket(m_brief.measure.queues) ? " + a term for the tokens spent" : "";
        std::vector<double> factors;
        for (std::size_t i = 1; i < thresholds.cumulative.size(); ++i)
        {
            factors.push_back(thresholds.cumulative[i] / thresholds.cumulative[i - 1]);
        }
        add("importance", function);
        add("thresholds", ListOf(thresholds.levels));
        add("splittingFactors", ListOf(factors));
    }

  private:
    /// @return the ordinary events in a unit of length, where runs or windows must be whole; else 0
    double RootEvents() const
    {
        return m_plan.horizon             ? m_brief.model.runEvents
               : m_brief.model.slowPhases ? m_brief.model.eventsPerTick
                                          : 0;
    }

    /// @return what the replications of the plan are
    const Round::Estimator& Estimator() const
    {
        return Forces() ? FORCED : m_plan.thresholds.levels.empty() ? Round::PLAIN : SPLIT;
    }

    /// @return whether the plan forces draws
    bool Forces() const
    {
        return !m_plan.forcing.bands.empty();
    }

    /**
     * With m thresholds below a level, R times as many trials get there, and each threshold adds
     * about as much variance as the first.
     * @param share of that weight
     * @return the weight of a round under the plan, by the value so far
     */
    Weights WeightsOf(double share) const
    {
        // Only the final plan is known to make all causes common.
        return
            [share,
             most = Forces() && share == 1 ? 1 / LEAST_TAIL : m_plan.thresholds.cumulative.back(),
             spared = m_plan.thresholds.spared](double /* level */, double value) {
                const double factor = std::clamp(1 / (value * spared), 1.0, most);
                return share * factor / (1 + std::log(factor) / SPACING);
            };
    }

    /// @return whether a step has reached the top region or the goal often enough, or tried to
    bool IsWhole(const Step& step) const
    {
        return step.replications >= MOST_STEP_REPLICATIONS ||
               (step.replications >= 2 &&
                (step.IsCommon(m_plan) ||
                 static_cast<double>(step.counters->topRoots) >= ENOUGH_ROOTS ||
                 step.Hits(m_plan) >= 2 * ENOUGH_HITS));
    }

    /// Go on with the present step, or begin one. @return the step, once it is whole
    std::unique_ptr<Step> RunStep(const GoOn& goOn)
    {
        StudyRunner& runner = m_brief.runner;
        runner.status = Text("tuning split, at chances near ",
                             std::setprecision(1),
                             m_plan.thresholds.TailOf(m_plan.thresholds.levels.size()));
        if (!m_step)
        {
            m_step = std::make_unique<Step>(Step{PilotStates(m_plan)});
            // Until its branches are run, a curve counts only how often each size is reached.
            if (!m_brief.measure.Traits().branches)
            {
                m_step->round = &OpenRound(Estimator(), m_plan, WeightsOf(TUNING_WEIGHT));
            }
        }
        Step& step = *m_step;
        const auto take = [&](const RestartReplication& replication) {
            if (step.round)
            {
                step.round->Add(replication.counters, replication.counters.events);
            }
            step.states.Add(replication);
            step.counters->Add(replication.counters);
            ++step.replications;
            return !IsWhole(step) && goOn();
        };
        const auto left = MOST_STEP_REPLICATIONS - static_cast<uint64_t>(step.replications);
        return runner.Run(m_plan, left, take) && IsWhole(step) ? std::move(m_step) : nullptr;
    }

    /// Go on with the tuning; at the end of a step, plan the next.
    void Tune(const GoOn& goOn)
    {
        const std::unique_ptr<Step> step = RunStep(goOn);
        if (!step)
        {
            return;
        }
        m_forcing.Note(m_plan, *step->counters, step->states);
        const double resolution = m_forcing.resolution;
        const Tail progress = m_forcing.Resolved(step->states.ProgressTail());
        const auto top = progress.empty() ? PilotStates::TailPoint{0, 0, 1} : progress.back();
        const double aim = m_brief.rows.Aim();
        const auto deep = std::find_if(progress.begin(), progress.end(), [&](const auto& point) {
            return point.tail <= aim;
        });
        const StudyRows::Top reach{deep != progress.end() ? deep->below : top.below,
                                   deep == progress.end()};
        // Forced copies are at the top from the start, so the climb is that of the thresholds.
        const bool deeper = m_forcing.deeper;
        const bool hit = step->Hits(m_plan) >= ENOUGH_HITS &&
                         (resolution <= std::exp(SPACING / 2) * m_forcing.buildUpTail || !deeper);
        const bool stalled =
            !hit && !deeper && top.value <= m_highest + 0.01 * std::abs(m_highest - m_plan.typical);
        m_stalls = stalled ? m_stalls + 1 : 0;
        m_highest = std::max(m_highest, top.value);
        const bool full = !m_plan.HasGoal() && m_brief.survey.capacity &&
                          top.value >= *m_brief.survey.capacity && top.tail > resolution;
        const bool stuck = m_stalls > MOST_STALLS || top.tail < LEAST_TAIL || full;
        NS_LOG_INFO("A step with " << m_plan.thresholds.levels.size() << " thresholds reached "
                                   << top.value << " at " << top.tail << ", with "
                                   << step->Hits(m_plan) << " hits");
        if (aim > 0)
        {
            m_brief.rows.Raise({reach.level, true});
        }
        if (!m_brief.settings.thresholds.empty())
        {
            Finish(reach);
            return;
        }
        const bool over = step->IsCommon(m_plan) ||
                          Climb(*step, top, hit, stuck || (!m_plan.HasGoal() && !reach.bounded));
        m_plan.forcing = m_forcing.Plan();
        if (!over)
        {
            return;
        }
        if (m_plan.HasGoal() && aim > 0 && reach.bounded && !stuck)
        {
            m_plan.goal = m_plan.grid.size();
            m_forcing.Forget();
            m_plan.forcing = m_forcing.Plan();
            return;
        }
        Finish(reach);
    }

    /**
     * Fit the importance function to a step, and place the thresholds.
     * @param top the highest progress that several of its excursions reached
     * @param hit whether enough of them reached the goal
     * @param atEnd whether the climb can or need go no higher
     * @return whether the climb is over
     */
    bool Climb(const Step& step, const PilotStates::TailPoint& top, bool hit, bool atEnd)
    {
        const double aim = m_plan.HasGoal() ? 0 : m_brief.rows.Aim();
        const double gain = step.states.Fit(hit, m_plan.importance);
        const Tail points = m_forcing.Resolved(step.states.ImportanceTail(m_plan.importance));
        const double hits = step.Hits(m_plan);
        const double tailOfHits =
            hits == 0 ? 0
            : Forces()
                ? m_forcing.buildUpTail
                : TailOfHits(*step.counters, m_plan.thresholds, m_plan.goal) * std::exp(-gain);
        if (hit || atEnd)
        {
            if (hits == 0 && m_plan.HasGoal())
            {
                std::size_t missed = m_plan.goal;
                for (; missed > 0 && step.counters->above[missed - 1].sum == 0; --missed)
                {
                }
                GiveUpFrom(m_plan.grid[missed], Obstacle(m_plan, top));
            }
            Replan(m_plan,
                   step,
                   ThresholdsOf(points, hits > 0 ? tailOfHits : std::max(aim, top.tail / 2)),
                   1,
                   RootEvents());
            return !hit || gain < 0.3 || Forces() || ++m_refits > MOST_REFITS;
        }
        // Where hits have begun, going far beyond them would be waste.
        const double least =
            hits >= 3 ? tailOfHits * std::exp(-SPACING / 2) : std::max(aim, LEAST_TAIL) / 10;
        Thresholds thresholds = ThresholdsOf(points, least);
        if (m_stalls == 0 && !Forces())
        {
            Extend(thresholds, least);
        }
        Replan(m_plan, step, thresholds, m_stalls > 0 ? STALL_EFFORT : 1, RootEvents());
        return false;
    }

    /// End the tuning. @param reach how far a distribution goes, if one is wanted
    void Finish(const StudyRows::Top& reach)
    {
        m_plan.stride = 0;
        if (m_brief.model.fresh)
        {
            const double length = m_plan.length / SET_UPS_PER_LENGTH;
            m_plan.length = m_plan.horizon ? std::ceil(length)
                                           : std::clamp(LeastLength(m_plan), length, m_plan.length);
        }
        if (m_brief.rows.Aim() > 0)
        {
            Span(m_plan, reach, Estimator().name, false);
        }
        PlanBranches(m_plan, m_plan);
        m_plan.stepByStep = m_brief.settings.strategy == RareEvent::STEP_BY_STEP;
        // The first release kept ordinary runs under the name "plain", which PlainMethod reads.
        OpenProduction(Estimator(), m_plan, WeightsOf(1), {Forces() ? "forced split" : SPLIT.name});
    }

    RestartPlan m_plan;           //!< As tuned so far
    std::unique_ptr<Step> m_step; //!< The step that an earlier turn left unfinished
    int m_stalls{0};              //!< Steps in a row that got no higher
    int m_refits{0};              //!< Steps at the goal so far
    double m_highest{-INFINITY};  //!< The highest progress of any step
    ForcingTuner m_forcing;       //!< Gives the draws that the plan forces
};

const MethodKind g_kind(SPLIT.name, 20, &MethodKind::Of<RestartMethod>);

} // namespace
} // namespace ns3::rare
