// SPDX-License-Identifier: GPL-2.0-only

#include "forcing-tuner.h"
#include "threshold-placing.h"
#include "token-debt.h"
#include "tuning-step.h"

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

constexpr double LEAST_TAIL = 1e-40; //!< The chance under which the climb gives up
constexpr int MOST_STALLS = 3; //!< Steps that get no higher, each with more effort than the last
constexpr double STALL_EFFORT = 2.5; //!< The factor on the length after such a step
constexpr int MOST_REFITS = 2; //!< Further steps at the goal, while the importance still improves

/// RESTART needs about SPLIT_COST * ln(1 / chance) * (2 / precision)^2 * (events of a tilted path)
/// events. The factor is fitted to the bottleneck and tandem examples.
constexpr double SPLIT_COST = 3;

/// A tuned replication has a dozen hits, and beyond a few it is the set-ups that make the variance.
/// So its length is spread over this many of them.
constexpr double SET_UPS_PER_LENGTH = 4;

// The first replications are cut to so many events, as far as that leaves each a few hits.
constexpr double FIRST_EVENTS = 100000; //!< A second or less
constexpr double MOST_PARTS = 3;        //!< Into which a tuned length is cut

/// The share of its weight that a round gets while the importance function is still being learned
constexpr double TUNING_WEIGHT = 0.5;
/// The share that it gets while it may still miss what a build-up adds
constexpr double LAGGING_WEIGHT = 0.01;

const Round::Estimator SPLIT{
    "split",
    "Whenever the simulation nears the event, it is copied and each copy goes on with fresh random "
    "numbers and a share of the weight (RESTART). The interval comes from independent repeats."};

const Round::Estimator FORCED{
    "split",
    "Copies of the simulation are made to take the unlikely draws that can cause the event, and "
    "further ones start whenever it nears the event (RESTART). Each has its share of the weight. "
    "The interval comes from independent repeats."};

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

/// @return the importance function of a plan, as the report gives it
std::string
FormulaOf(const RestartPlan& plan)
{
    const MeasureTraits traits = plan.measure->Traits();
    std::string function =
        !traits.isAge ? "level"
        : traits.endToEnd
            ? Text("time so far + ",
                   plan.importance.secondsPerByte / std::max(plan.secondsPerByte, 1e-300),
                   " * time ahead")
            : Text("age + ", plan.importance.secondsPerByte, " * bytes ahead");
    const std::vector<std::string> names = GuideNames(plan);
    for (std::size_t i = 0; i < names.size(); ++i)
    {
        const double weight = plan.importance.weights[i];
        function +=
            weight == 0 ? "" : Text(weight < 0 ? " - " : " + ", std::abs(weight), " * ", names[i]);
    }
    function += HasTokenBucket(plan.measure->queues) ? " + a term for the tokens spent" : "";
    return function;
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
            std::clamp(RootEvents() * m_plan.length / TuningStep::SAMPLES, 2.0, 1e9));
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

    std::optional<Diagnostic> Doubt(double /* level */, double /* ordinaryHits */) const override
    {
        if (m_plan.stepByStep && !m_plan.thresholds.buildUp.empty() &&
            m_brief.survey.chanceOfErrors > 0)
        {
            return {
                {Diagnostic::RARE_CAUSE,
                 "Both error models and a build-up can cause the event, and the Strategy "
                 "'step-by-step' follows only one of them. Leave the Strategy at its default."}};
        }
        if (Production() && m_buildUpGoesOn &&
            m_forcing.resolution > std::exp(2 * SPACING) * m_forcing.buildUpTail)
        {
            return {{Diagnostic::RARE_CAUSE,
                     "Unlikely draws have caused the event, but the trials could not climb far "
                     "enough to show what ordinary build-up adds. Name what leads to a build-up "
                     "with AddGuide(), or use the method 'auto'."}};
        }
        if ((!Forces() && !m_buildUpLags) ||
            (Production() && Production()->Count() >= TuningStep::REPLICATIONS))
        {
            return std::nullopt;
        }
        return {{Diagnostic::NOT_READY,
                 "Unlikely draws have caused the event, but the trials have not yet shown what "
                 "ordinary build-up adds. Allow more time."}};
    }

    std::string AdviceOnFewTrials() const override
    {
        return " If that does not help, the event has a cause that the splitting cannot see "
               "coming, such as one long burst: name it with AddGuide().";
    }

    double UnseenError() const override
    {
        // Beside forced draws the thresholds stop short of the event, unless no build-up gets as
        // far. The few losses of one trial above them may then be still to come.
        constexpr double HITS_OF_A_TRIAL = 3;
        const Thresholds& thresholds = m_plan.thresholds;
        const double weight = 1 / thresholds.Cumulative(true).back();
        const bool stopsShort =
            weight / thresholds.spared <= std::exp(2 * SPACING) * m_forcing.buildUpTail;
        return Forces() && stopsShort ? HITS_OF_A_TRIAL * m_forcing.Hit() * weight : 0;
    }

    double EventsAhead() const override
    {
        // The stride is chosen from the events that a replication is expected to have.
        return Production() ? 0 : 2 * TuningStep::SAMPLES * m_plan.stride;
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
        std::vector<double> factors;
        for (std::size_t i = 1; i < thresholds.cumulative.size(); ++i)
        {
            factors.push_back(thresholds.cumulative[i] / thresholds.cumulative[i - 1]);
        }
        add("importance", FormulaOf(m_plan));
        add("thresholds", ListOf(thresholds.levels));
        add("splittingFactors", ListOf(factors));
    }

  private:
    /// @return the ordinary events in a unit of length, where runs or windows must be whole; else 0
    double RootEvents() const
    {
        return m_plan.horizon ? m_brief.model.runEvents
               : m_brief.model.slowPhases || (Forces() && m_brief.survey.causes->warmUp > 0)
                   ? m_brief.model.eventsPerTick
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
        return m_forcing.Forces();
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

    /**
     * A step that knew no value has the weight of all its thresholds, though some may lie beyond
     * the level. Its few replications would then outweigh hundreds of the final ones.
     * @return the weight of a round under the final plan, which is no less than that of any step
     */
    Weights FinalWeights() const
    {
        return [this, own = WeightsOf(1)](double level, double value) {
            double weight = own(level, value);
            for (const auto& step : rounds)
            {
                const auto index = step->Find(level);
                weight = std::max(weight, index ? step->weights[*index] : 0);
            }
            return weight;
        };
    }

    /// Go on with the present step, or begin one. @return the step, once it is whole
    std::unique_ptr<TuningStep> RunStep(const GoOn& goOn)
    {
        StudyRunner& runner = m_brief.runner;
        runner.status = Text("tuning split, at chances near ",
                             std::setprecision(1),
                             m_plan.thresholds.TailOf(m_plan.thresholds.levels.size()));
        if (!m_step)
        {
            m_step = std::make_unique<TuningStep>(TuningStep{PilotStates(m_plan)});
            m_step->buildUpLags = m_buildUpLags;
            // Until its branches are run, a curve counts only how often each size is reached.
            if (!m_brief.measure.Traits().branches)
            {
                m_step->round =
                    &OpenRound(Estimator(),
                               m_plan,
                               WeightsOf(m_buildUpLags ? LAGGING_WEIGHT : TUNING_WEIGHT));
            }
        }
        TuningStep& step = *m_step;
        const auto take = [&](const RestartReplication& replication) {
            if (step.round)
            {
                step.round->Add(replication.counters, replication.counters.events);
            }
            step.Add(replication);
            return !step.IsWhole(m_plan, RootEvents()) && goOn();
        };
        const auto left = TuningStep::MOST_REPLICATIONS - static_cast<uint64_t>(step.replications);
        const auto orders =
            step.round ? PathOrders(step.round->grid, tuningPaths) : std::vector<PathPool::Order>();
        return runner.Run(m_plan, left, take, 1, false, orders) &&
                       step.IsWhole(m_plan, RootEvents())
                   ? std::move(m_step)
                   : nullptr;
    }

    /// Go on with the tuning; at the end of a step, plan the next.
    void Tune(const GoOn& goOn)
    {
        const std::unique_ptr<TuningStep> step = RunStep(goOn);
        if (!step)
        {
            return;
        }
        m_forcing.NoteStep(m_plan, *step->counters, step->states);
        const double resolution = m_forcing.resolution;
        const Tail progress = m_forcing.Resolved(step->states.ProgressTail(PilotStates::ALL));
        const auto top = progress.empty() ? PilotStates::TailPoint{0, 0, 1} : progress.back();
        const double aim = m_brief.rows.Aim();
        const auto deep = std::find_if(progress.begin(), progress.end(), [&](const auto& point) {
            return point.tail <= aim;
        });
        const StudyRows::Top reach{deep != progress.end() ? deep->below : top.below,
                                   deep == progress.end()};
        FollowBuildUp(*step, top);
        // Forced copies are at the top from the start, so the climb is that of the thresholds.
        const bool deeper = m_forcing.deeper || m_buildUpLags;
        // Under forcing the thresholds stop short of the goal, so later steps have no more hits.
        m_hits = step->Hits(m_plan) + (Forces() && step->Hits(m_plan) > 0 ? m_hits : 0);
        const bool hit = m_hits >= TuningStep::ENOUGH_HITS * step->Enough() && !m_buildUpLags &&
                         (resolution <= std::exp(SPACING / 2) * m_forcing.buildUpTail ||
                          (!deeper && !m_buildUpGoesOn));
        step->isLast = hit && Forces();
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

    /// @return the tail down to which a step's hits ask for thresholds; 0 if it has none
    double WantedTail(const TuningStep& step) const
    {
        return step.Hits(m_plan) == 0 ? 0
               : Forces()             ? m_forcing.buildUpTail
                                      : TailOfHits(*step.counters, m_plan.thresholds, m_plan.goal);
    }

    /// See how far the build-up of a step has got. @param top how far any path has
    void FollowBuildUp(TuningStep& step, const PilotStates::TailPoint& top)
    {
        const Tail tail = step.states.ProgressTail(PilotStates::BUILD_UP);
        const PilotStates::TailPoint own = tail.empty() ? top : tail.back();
        m_buildUpLags = own.value < top.value && own.tail < m_buildUpTail / 2 &&
                        own.tail > std::exp(SPACING) * WantedTail(step);
        m_buildUpTail = std::min(m_buildUpTail, own.tail);
        m_buildUpGoesOn = !tail.empty() && own.tail <= m_forcing.resolution;
        step.buildUpLags = m_buildUpLags;
    }

    /**
     * Fit the importance function to a step, and place the thresholds.
     * @param top the highest progress that several of its excursions reached
     * @param hit whether enough of them reached the goal
     * @param atEnd whether the climb can or need go no higher
     * @return whether the climb is over
     */
    bool Climb(const TuningStep& step, const PilotStates::TailPoint& top, bool hit, bool atEnd)
    {
        const double aim = m_plan.HasGoal() ? 0 : m_brief.rows.Aim();
        // Guides that suit a full buffer would leave a run of errors unsplit, and the reverse.
        const bool twoWays =
            m_brief.survey.chanceOfErrors > 0 && m_brief.measure.Traits().lossesInARow;
        const double gain = twoWays ? 0 : step.states.Fit(hit, m_plan.importance);
        const Tail points =
            m_forcing.Resolved(step.states.ImportanceTail(m_plan.importance, PilotStates::ALL));
        const Tail buildUp = step.states.ImportanceTail(m_plan.importance, PilotStates::BUILD_UP);
        const double hits = step.Hits(m_plan);
        const double tailOfHits = WantedTail(step) * (Forces() ? 1 : std::exp(-gain));
        const auto replan = [&](const Thresholds& thresholds, double least, double effort) {
            Replan(m_plan,
                   step,
                   WithBuildUp(thresholds, points, buildUp, least),
                   effort,
                   RootEvents());
        };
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
            const double least = hits > 0 ? tailOfHits : std::max(aim, top.tail / 2);
            replan(ThresholdsOf(points, least), least, 1);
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
        replan(thresholds, least, m_stalls > 0 ? STALL_EFFORT : 1);
        return false;
    }

    /// End the tuning. @param reach how far a distribution goes, if one is wanted
    void Finish(const StudyRows::Top& reach)
    {
        // Replications grow, so a study that needs little precision is over the sooner.
        const double parts =
            m_brief.model.fresh
                ? SET_UPS_PER_LENGTH
                : std::min(TuningStep::SAMPLES * m_plan.stride / FIRST_EVENTS, MOST_PARTS);
        m_plan.stride = 0;
        if (parts > 1)
        {
            const double length = m_plan.length / parts;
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
        OpenProduction(Estimator(),
                       m_plan,
                       FinalWeights(),
                       {Forces() ? "forced split" : SPLIT.name});
    }

    RestartPlan m_plan;                 //!< As tuned so far
    std::unique_ptr<TuningStep> m_step; //!< The step that an earlier turn left unfinished
    int m_stalls{0};                    //!< Steps in a row that got no higher
    int m_refits{0};                    //!< Steps at the goal so far
    double m_highest{-INFINITY};        //!< The highest progress of any step
    double m_buildUpTail{1};   //!< The least that a step has shown of paths without a shortcut
    bool m_buildUpLags{false}; //!< Whether those still climb, and may yet add to the value
    /// Whether the highest build-up of a step with forced draws was as rare as that could show
    bool m_buildUpGoesOn{false};
    double m_hits{0};       //!< Of the latest step; with forced draws, of all in a row
    ForcingTuner m_forcing; //!< Gives the draws that the plan forces
};

const MethodKind g_kind(SPLIT.name, 20, &MethodKind::Of<RestartMethod>);

} // namespace
} // namespace ns3::rare
