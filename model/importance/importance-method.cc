// SPDX-License-Identifier: GPL-2.0-only

#include "cross-entropy-tuner.h"
#include "tilt-fitness.h"
#include "tilt-trust.h"
#include "tilt-tuner.h"

#include "ns3/log.h"
#include "ns3/rare-causes.h"
#include "ns3/rare-event-error.h"
#include "ns3/study-method.h"

namespace ns3::rare
{

NS_LOG_COMPONENT_DEFINE("RareEventImportance");

namespace
{

/// With so many runs in a replication, each is so short that a trial is a whole run.
constexpr double SHORT_RUNS = 20;
constexpr std::size_t LEAST_JUDGED = 24; //!< Replications before a rival queue ends the study
constexpr double FORCING_EFFORT = 1;  //!< The events of forced copies, over those of other trials
constexpr double PILOT_WEIGHT = 0.25; //!< A pilot's tilt ends too late, which adds variance

constexpr const char* LEARNED = "learned tilt"; //!< Names such replications in a resume file

/// Importance sampling, under theta* or under a change of measure that cross-entropy learns.
class ImportanceMethod : public Method
{
  public:
    explicit ImportanceMethod(const Brief& brief)
        : Method(brief),
          m_settings(brief.settings),
          m_traits(brief.measure.Traits())
    {
        static_cast<TrialPlan&>(m_plan) = brief.model.PlanOf(brief.measure, brief.survey);
        m_plan.grid = brief.rows.GivenGrid();
        m_plan.goal = brief.measure.Goal(m_plan.grid);
        m_plan.varied = brief.model.fresh ? m_plan.varied : brief.model.varied;
        m_plan.usualPackets = brief.model.usualPackets;
        m_plan.spread = brief.survey.traffic.spread;
        m_plan.shortRuns = brief.model.horizon && brief.model.length >= SHORT_RUNS;
        if (!m_settings.Chooses())
        {
            return;
        }
        const std::string common = ObjectionToTilt(brief);
        objection = !common.empty() ? common
                    : !ForcedStream().empty()
                        ? "unlikely draws of " + ForcedStream() + " have a part in it"
                    : CountsRunsOfFlow() ? "no tilt aims at a flow's misses in a row"
                    : brief.model.fresh  ? "the set-ups differ, and a tilt suits only one"
                                         : CauseBeyondTilt(brief.measure);
    }

    void Advance(const GoOn& goOn) override
    {
        if (!Production())
        {
            Tune();
            return;
        }
        Produce(m_plan, [&] { return goOn() && !MustLearn(); });
        if (MustLearn() && !m_brief.runner.Stop())
        {
            NS_LOG_INFO("The weights under theta* have no variance; trying cross-entropy");
            m_triedLearning = true;
            // If that finds nothing, the untrusted rounds stand.
            if (ImportancePlan learned = m_plan; !Learn(learned))
            {
                m_plan = learned;
                rounds.clear();
                Finish({LEARNED});
            }
        }
    }

    std::string Merit() const override
    {
        return "all that leads to the event can be tilted, and its weights promise fewer events "
               "than a split needs";
    }

    std::optional<Diagnostic> Doubt(double level, double ordinaryHits) const override
    {
        constexpr double FIRST_HITS = 0.5;   // One of an ordinary run shows that counting can do.
        constexpr double BOUNDING_HITS = 30; // With so many, weights up to 1 show their variance.
        auto doubt = DoubtOfTrials(level);
        // No weight is over 1, so the main trials can count what a tilt does not make common.
        if (!doubt || doubt->kind != Diagnostic::WEIGHTS || m_settings.Chooses() ||
            ordinaryHits < FIRST_HITS)
        {
            return doubt;
        }
        if (ordinaryHits >= BOUNDING_HITS)
        {
            return std::nullopt;
        }
        return {{Diagnostic::NOT_READY,
                 "The tilt does not make the event common, so it rests on the few times that it "
                 "came by itself. Allow more time, or use the method 'auto'."}};
    }

    bool KnowsAllCauses() const override
    {
        return true;
    }

    double EventsPerPath() const override
    {
        const Round* round = Production();
        return round && round->Count() >= LEAST_JUDGED
                   ? round->Total().climbs.events / std::max(round->Total().climbs.count, 1.0)
                   : 0;
    }

    bool HasStored() const override
    {
        return HasStoredUnder({TILT.name, LEARNED}) && !HasStoredUnder({"split"});
    }

    void Describe(const AddParameter& add) const override
    {
        const ChangeOfMeasure& tilt = m_plan.tilt;
        add("tiltFrom", tilt.IsLearned() ? "cross-entropy" : "theory");
        if (tilt.table)
        {
            add("tuningRounds", static_cast<double>(tilt.rounds));
            add("tiltedParameters", static_cast<double>(tilt.table->parameters.size()));
            add("tiltStates", static_cast<double>(tilt.table->States()));
        }
        if (tilt.decay > 0)
        {
            add("decayPerSecondOfWork", tilt.decay);
            // Sources whose waits a learned table scales have moved from the list to that table.
            std::size_t sources = tilt.sources.size();
            for (std::size_t i = 0; tilt.table && i < tilt.table->parameters.size(); ++i)
            {
                sources += tilt.table->parameters[i].members.size();
            }
            add("tiltedSources", static_cast<double>(sources));
            add("trialsStartAt", tilt.atCycles ? "busy cycles" : "any event");
            add("tiltFraction", tilt.fraction);
            add("minCycleSeconds", tilt.minCycle < 0 ? -1 : SecondsOf(tilt.minCycle));
            add("earlyStop", tilt.earlyTo > tilt.earlyFrom ? "on" : "off");
        }
        const Counters& total = rounds.back()->Total();
        add("commonRandomNumbers", tilt.common ? "on" : "off");
        add("tiltedTrials", total.climbs.count);
        add("effectiveTrials", total.above[m_plan.goal].Effective());
        add("tailIndex", std::min(total.largest.TailIndex(), 99.0));
    }

  private:
    /// @return why the tilted trials cannot be believed at a level, if so
    std::optional<Diagnostic> DoubtOfTrials(double level) const
    {
        const Round* round = Production();
        const auto found = round ? round->Find(level) : std::nullopt;
        if (!found)
        {
            return TiltNotReady();
        }
        const std::size_t index = *found;
        const std::string remedy = m_settings.Chooses() ? "" : " Use the method 'split'.";
        if (auto doubt = DoubtOfTokens(m_brief.measure, remedy))
        {
            return doubt;
        }
        if (m_plan.tilt.HasRival(level) && round->Count() >= LEAST_JUDGED)
        {
            return {{Diagnostic::WEIGHTS,
                     "Two queues of the path are nearly equally likely to cause the event. A tilt "
                     "favours one of them, and its weights then have no variance that can be "
                     "believed: the value is most likely too low." +
                         remedy}};
        }
        const auto doubt = DoubtOfWeights(*round, index, m_plan.tilt.IsLearned(), remedy);
        return doubt || !m_plan.tilt.HasRival(level) ? doubt : TiltNotReady();
    }

    /// @return the name of a stream whose unlikely draws matter and are not tilted; empty if none
    std::string ForcedStream() const
    {
        return m_brief.survey.causes ? m_brief.survey.causes->FirstFor(Causes::UNTILTABLE) : "";
    }

    /// @return whether the measure is of a flow's misses in a row, which may lie in several cycles
    bool CountsRunsOfFlow() const
    {
        return m_traits.endToEnd && m_traits.lossesInARow;
    }

    /// @return whether the tilted packets pass a random server, which may help to cause the event
    bool IsBehindRandomServer() const
    {
        return m_plan.tilt.transit > 0 && HasRandomServerElsewhere(m_plan);
    }

    /// @return whether cross-entropy can serve the measure
    bool MayLearn() const
    {
        return m_settings.tiltFrom != RareEvent::THEORY && m_brief.rows.Aim() == 0 &&
               m_plan.grid.size() <= Measure::MAX_POINTS && !m_traits.lossesInARow &&
               !m_brief.model.fresh &&
               (!m_traits.isAge || m_settings.tiltFrom == RareEvent::CROSS_ENTROPY);
    }

    /// @return whether the weights of theta* will never pass, and cross-entropy may do better
    bool MustLearn() const
    {
        const auto doubt = DoubtOfTrials(m_plan.grid[m_plan.goal]);
        // A tilt that is learned in ordinary times hides what follows a draw with a lasting effect,
        // and its weights look even.
        const auto& forced = m_plan.forcing.bands;
        return doubt && doubt->kind == Diagnostic::WEIGHTS && !m_plan.tilt.IsLearned() &&
               !m_triedLearning && MayLearn() &&
               std::none_of(forced.begin(), forced.end(), std::mem_fn(&ForcedBand::lingers));
    }

    /// @param plan gets a learned change of measure @return why there is none, if there is none
    std::optional<Diagnostic> Learn(ImportancePlan& plan) const
    {
        if (!MayLearn())
        {
            Refuse("TiltFrom 'cross-entropy' cannot serve the measure ",
                   m_brief.measure.name,
                   "; it needs at most 32 levels that are given, one fixed set-up, and no quantile "
                   "or consecutive loss");
        }
        plan.branches = false;
        plan.forcing = {};
        return LearnTilt(plan, m_settings, m_brief.runner);
    }

    /// @param plan of a round @param share of a final round's weight @return its weights
    Weights WeightsOf(const ImportancePlan& plan, double share) const
    {
        return TiltWeights(m_brief.counts, share * plan.tilt.chance);
    }

    /// Find the change of measure, and open the final round; or else give up.
    void Tune()
    {
        if (CountsRunsOfFlow())
        {
            GiveUpFrom(-INFINITY,
                       {Diagnostic::NOT_TILTABLE,
                        "No tilt aims at a flow's misses in a row. Use the method 'split'."});
            return;
        }
        const std::optional<Diagnostic> failure =
            m_settings.tiltFrom == RareEvent::CROSS_ENTROPY ||
                    (MayLearn() && m_brief.measure.unit == Measure::NONE)
                ? Learn(m_plan)
                : TuneTheory();
        if (m_brief.runner.Stop() || !objection.empty())
        {
            return;
        }
        if (failure)
        {
            rounds.clear();
            GiveUpFrom(-INFINITY, *failure);
            return;
        }
        Finish(m_plan.tilt.IsLearned() ? std::vector<std::string>{LEARNED, TILT.name}
                                       : std::vector<std::string>{TILT.name, LEARNED});
    }

    /**
     * Tune theta*, or turn to cross-entropy where that is known to fail.
     * @return why neither serves
     */
    std::optional<Diagnostic> TuneTheory()
    {
        StudyRunner& runner = m_brief.runner;
        const double aim = m_brief.rows.Aim();
        const double top = m_plan.HasGoal() ? m_plan.grid[m_plan.goal] : 0;
        auto failure = FindTilt(m_plan, m_brief.survey.capacity, m_brief.model.runEvents, runner);
        if (m_settings.Chooses() && !failure)
        {
            objection = !MayLearn() && m_plan.tilt.HasRival(aim > 0 ? 0 : top)
                            ? "two queues of the path are about as likely to cause the event"
                        : IsBehindRandomServer() && m_brief.measure.queues.size() == 1 &&
                                m_settings.tiltFrom != RareEvent::THEORY
                            ? "its packets first pass a server with random times"
                            : TrafficBeyondTilt(m_plan);
        }
        if (runner.Stop() || !objection.empty())
        {
            return failure;
        }
        if (MayLearn() && ((!failure && m_plan.tilt.HasRival(top)) || IsBehindRandomServer()))
        {
            return Learn(m_plan);
        }
        if (failure)
        {
            return failure;
        }
        const StudyRows::Top known = m_brief.rows.top;
        if (aim > 0)
        {
            const auto found = FindTiltedLevel(m_plan, aim, m_brief.survey.capacity, runner);
            Span(m_plan, found.value_or(StudyRows::Top()), TILT.name, true);
        }
        const TiltPilot pilots{runner, [this](const ImportancePlan& plan) {
                                   // Until its branches are run, a curve counts something else.
                                   return m_traits.branches
                                              ? nullptr
                                              : &OpenRound(TILT,
                                                           plan,
                                                           WeightsOf(plan, PILOT_WEIGHT));
                               }};
        const std::size_t reached =
            TuneTilt(m_plan,
                     m_settings,
                     pilots,
                     m_settings.tiltFrom != RareEvent::THEORY && !m_brief.model.fresh)
                .value_or(m_plan.grid.size());
        const Diagnostic missed{
            Diagnostic::UNREACHABLE,
            "No tilted trial got there before its chance fell under 1e-130. The "
            "model may not allow it, as when a link upstream holds the traffic "
            "back, or it has another cause: try the method 'split'."};
        if (reached > 0 && reached < m_plan.grid.size())
        {
            GiveUpFrom(m_plan.grid[reached], missed);
        }
        // Theory knows nothing of the buffer, and may have put the top where no trial gets.
        if (m_brief.rows.IsWhole() && reached < m_plan.grid.size())
        {
            m_brief.rows.top = known;
            Span(m_plan, {reached > 0 ? m_plan.grid[reached - 1] : 0, true}, TILT.name, true);
        }
        return reached == 0 ? std::optional(missed) : std::nullopt;
    }

    /// End the tuning. @param names see OpenProduction()
    void Finish(std::vector<std::string> names)
    {
        NS_LOG_INFO("The change of measure is " << names[0] << ", with a decay of "
                                                << m_plan.tilt.decay);
        PlanBranches(m_plan, m_plan);
        if (!ForcedStream().empty() && !m_traits.branches)
        {
            m_plan.forcing = m_brief.survey.causes->PlanFor(Causes::UNTILTABLE, {}, FORCING_EFFORT);
            names = {"forced " + names[0]};
        }
        OpenProduction(TILT, m_plan, WeightsOf(m_plan, 1), names);
    }

    const StudySettings& m_settings; //!< The attributes
    const MeasureTraits m_traits;    //!< Those of the measure
    ImportancePlan m_plan;           //!< As tuned so far
    bool m_triedLearning{false};     //!< Whether cross-entropy was tried after theta* had failed
};

const MethodKind g_kind("tilt", 10, &MethodKind::Of<ImportanceMethod>);

} // namespace

} // namespace ns3::rare
