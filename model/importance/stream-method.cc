// SPDX-License-Identifier: GPL-2.0-only

#include "run-segments.h"
#include "stream-forcing.h"
#include "stream-tuner.h"
#include "tilt-trust.h"

#include "ns3/log.h"
#include "ns3/number-text.h"
#include "ns3/rare-causes.h"
#include "ns3/rare-event-error.h"
#include "ns3/token-buckets.h"

namespace ns3::rare
{

NS_LOG_COMPONENT_DEFINE("RareEventStreamTilt");

namespace
{

/// The least climbs in a replication. The fewest replications then give a precision of about 10%.
constexpr double CLIMBS = 30;
constexpr double COPY_WORK = 12; //!< The events of copies, over those of the root's window
/// The least events of copies for each of the root's, where a run is cut into segments
constexpr double WHOLE_RUN_WORK = 0.07;
constexpr double WORK_BOUND = 300; //!< StreamPlan::workBound, over the events of a mean trial

constexpr double JOB_EVENTS = 100000; //!< Events in a job that dwarf the start of a worker
constexpr double MOST_PARTS = 6;      //!< Replications in a job; few, so that all cores have work

constexpr std::size_t LEAST_JUDGED = 24; //!< Replications that show what a trial costs

/// The most events in a warm-up and a cycle of phases, which each round of the tuning must run
constexpr double PHASE_EVENTS = 100000;

const Round::Estimator FORCED_TILT{
    "tilt",
    "Copies of the simulation run with sources that make the event common, or are made to take the "
    "unlikely draws that can cause it. What they count is weighted by how much less likely that is "
    "in truth (importance sampling). The interval comes from independent repeats."};

// A segment must be so long that its ends matter little, and that no draw decides a whole run.
constexpr double SEGMENT_EVENTS = 15000; //!< Its least events
constexpr double SEGMENT_CLIMBS = 50;    //!< Its least length, in climbs to the event
constexpr double SEGMENT_DRAWS = 50;     //!< Its least draws for each use of a stream

/// Importance sampling of the program's own streams, with splitting where that is not enough.
class StreamMethod : public Method
{
  public:
    explicit StreamMethod(const Brief& brief)
        : Method(brief),
          m_plan(m_runs.plan)
    {
        static_cast<TrialPlan&>(m_plan) = brief.model.PlanOf(brief.measure, brief.survey);
        const std::vector<double> given = brief.rows.GivenGrid();
        m_plan.grid = brief.rows.Aim() > 0 ? brief.rows.OpenGrid() : given;
        m_plan.goal =
            given.empty() ? m_plan.grid.size() : m_plan.IndexOf(given[brief.measure.Goal(given)]);
        m_plan.adopts = brief.model.fresh;
        const MeasureTraits traits = brief.measure.Traits();
        const std::string forced = UnsuitedCause(brief);
        const std::string common = ObjectionToTilt(brief, ForcesErrors(), CoversPhases());
        objection = !common.empty()   ? common
                    : !forced.empty() ? "unlikely draws of " + forced + " have a part in it"
                    : traits.lossesInARow && traits.endToEnd
                        ? "no tilt aims at a flow's misses in a row"
                    : HasTokenBucket(brief.measure.queues) ? "the queue has a token bucket"
                    : brief.settings.tiltFrom == RareEvent::THEORY || traits.reweights ||
                            traits.lossesInARow || brief.measure.fluid || brief.survey.identical ||
                            m_plan.grid.empty()
                        ? UNSUITED
                        : "";
    }

    void Advance(const GoOn& goOn) override
    {
        if (!Production())
        {
            Tune();
            return;
        }
        Produce(m_runs, [&] { return goOn() && !SegmentsDepend(); });
        if (SegmentsDepend())
        {
            NS_LOG_INFO("The segments of a run are not independent; whole runs follow");
            rounds.clear();
            Finish(false);
        }
    }

    std::string Merit() const override
    {
        return "trials have found a tilt of the program's own random variables that leads to the "
               "event";
    }

    std::optional<Diagnostic> Doubt(double level, double /* ordinaryHits */) const override
    {
        const Round* round = Production();
        const auto index = round ? round->Find(level) : std::nullopt;
        if (index && m_runs.segmentEvents > 0 &&
            (round->Count() < 2 * SEGMENTS || SegmentsDepend()))
        {
            return {{Diagnostic::NOT_READY,
                     "Too few runs were made to show that the parts of one are independent. Allow "
                     "more time."}};
        }
        return index ? DoubtOfWeights(*round,
                                      *index,
                                      true,
                                      m_brief.settings.Chooses() ? "" : " Use the method 'split'.")
                     : TiltNotReady();
    }

    bool IsQuick() const override
    {
        return true;
    }

    double EventsPerPath() const override
    {
        // The cost of a split is known only for a build-up alone.
        return Production() && Production()->Count() >= LEAST_JUDGED && !Forces()
                   ? m_tuned.trialEvents
                   : 0;
    }

    void Describe(const AddParameter& add) const override
    {
        std::size_t tilted = 0;
        for (const StreamMode& mode : m_plan.modes)
        {
            tilted = std::max(tilted, mode.Tilted());
        }
        const Counters& total = rounds.back()->Total();
        add("tiltFrom", "streams");
        add("tuningRounds", static_cast<double>(m_tuned.rounds));
        add("tiltedParameters", static_cast<double>(tilted));
        add("tiltModes", static_cast<double>(m_plan.modes.size()));
        add("timersTakenOver", static_cast<double>(m_plan.laws.size()));
        add("silencedStreams", static_cast<double>(m_survey.silenced));
        add("segmentsPerRun", static_cast<double>(m_runs.segmentEvents > 0 ? SEGMENTS : 1));
        add("tiltedTrials", total.climbs.count);
        add("effectiveTrials", total.above[m_plan.goal].Effective());
        add("tailIndex", std::min(total.largest.TailIndex(), 99.0));
    }

    std::string Caveat() const override
    {
        std::string text = "The tilt was learned from trials; a way to the event that none of them "
                           "met would be missed.";
        if (!m_plan.laws.empty())
        {
            text +=
                " Trials drew the program's exponential timers anew. Runs with the same random "
                "numbers showed that it uses those draws for nothing else, as far as they went.";
        }
        if (m_survey.silenced > 0)
        {
            text += Text(" The traffic of ",
                         Amount(static_cast<double>(m_survey.silenced)),
                         " random variables was left out, as a run without it did the very same "
                         "at what is measured. A part that it has only in rare runs would be "
                         "missed.");
        }
        if (m_runs.segmentEvents > 0)
        {
            text += Text(" The interval is from ",
                         SEGMENTS,
                         " parts of each of ",
                         rounds.back()->Count() / SEGMENTS,
                         " runs, which were tested for independence.");
        }
        return text;
    }

  private:
    /// @return whether unlikely draws are forced beside the tilt
    bool Forces() const
    {
        return m_brief.survey.causes && !m_brief.survey.causes->FirstFor(Causes::ALL).empty();
    }

    /// @return whether those of an error model are among them
    bool ForcesErrors() const
    {
        const auto& causes = m_brief.survey.causes;
        return Forces() && std::any_of(causes->bands.begin(),
                                       causes->bands.end(),
                                       std::mem_fn(&Causes::Band::ofErrors));
    }

    /// @return whether each round of the tuning can afford to pass through all phases of the model
    bool CoversPhases() const
    {
        const ModelSurvey& model = m_brief.model;
        return static_cast<double>(model.warmUp + model.stagger) * model.eventsPerTick <=
               PHASE_EVENTS;
    }

    /// Leave the classes that are forced to that. @return false if the tilt needs one of them
    bool LeaveForcedClasses()
    {
        for (const StreamClass& forced : m_brief.survey.causes->frame.classes)
        {
            auto& keys = m_plan.drawKeys;
            keys.erase(std::remove(keys.begin(), keys.end(), forced.key), keys.end());
            const auto isForced = [&](const WaitLaw& law) { return law.key == forced.key; };
            if (std::any_of(m_plan.laws.begin(), m_plan.laws.end(), isForced))
            {
                return false;
            }
        }
        return true;
    }

    /// Find the tilt, check it, and open the final round; or else give up.
    void Tune()
    {
        StudyRunner& runner = m_brief.runner;
        m_survey = StreamSurvey::Make(m_plan, m_brief.model.varied, runner);
        if (Forces() && !LeaveForcedClasses())
        {
            objection = "unlikely draws of a timer have a part in it";
            return;
        }
        const auto tuned = runner.Stop() || (m_plan.laws.empty() && m_plan.drawKeys.empty())
                               ? std::nullopt
                               : TuneStreams(m_plan, m_survey, m_brief, NegligibleRarity(m_brief));
        const auto failure =
            tuned ? m_survey.Confirm(m_plan, runner)
                  : Diagnostic{Diagnostic::NOT_TILTABLE,
                               "Trials found no tilt of the program's random variables that leads "
                               "to the event. The model may not allow it; if it does, use the "
                               "method 'split'."};
        if (runner.Stop())
        {
            return;
        }
        if (failure || !tuned)
        {
            GiveUpFrom(-INFINITY, failure.value_or(Diagnostic()));
            return;
        }
        m_tuned = *tuned;
        if (m_brief.rows.Aim() > 0)
        {
            Span(m_plan, m_tuned.top, NAME, true);
            m_plan.top = INFINITY;
        }
        m_plan.byLevel = m_plan.grid.size() <= Measure::MAX_POINTS;
        m_plan.workBound = WORK_BOUND * m_tuned.trialEvents;
        Finish(MayCutRuns());
    }

    /// @return the events of the root in one run over a horizon
    double RunEvents() const
    {
        return m_brief.model.runEvents * m_survey.keptShare;
    }

    /// @return whether a run is so long, and its draws so frequent, that its parts are replications
    bool MayCutRuns() const
    {
        const double least = std::max(SEGMENT_EVENTS, SEGMENT_CLIMBS * m_plan.climbEvents);
        const auto& causes = m_brief.survey.causes;
        if (!m_plan.horizon || RunEvents() < SEGMENTS * least || !causes ||
            causes->rarestUses.empty() || (m_brief.model.fresh && !m_survey.setUpIsWaits) ||
            m_brief.measure.Traits().needsHorizon)
        {
            return false;
        }
        const double longest = m_brief.model.seconds / SecondsOf(1) / SEGMENTS / SEGMENT_DRAWS;
        return std::all_of(causes->rarestUses.begin(), causes->rarestUses.end(), [&](auto& use) {
            // The first wait of a sender is a use of its own, and is soon over.
            const auto isOwn = [&](const WaitLaw& law) { return law.key == use.first; };
            const auto isLong = [&](const WaitLaw& law) {
                return isOwn(law) && law.mean > longest;
            };
            return use.second >= SEGMENTS * SEGMENT_DRAWS ||
                   (std::any_of(m_plan.laws.begin(), m_plan.laws.end(), isOwn) &&
                    std::none_of(m_plan.laws.begin(), m_plan.laws.end(), isLong));
        });
    }

    /// @return whether the runs so far show that their segments are no replications
    bool SegmentsDepend() const
    {
        return m_runs.segmentEvents > 0 && AreSegmentsDependent(*Production(), m_plan.goal);
    }

    /// Size the replications, and open the final round. @param cutsRuns whether they are segments
    void Finish(bool cutsRuns)
    {
        const double trial = std::max(m_tuned.trialEvents, 1.0);
        const double wanted =
            std::max(CLIMBS * trial / COPY_WORK, CLIMBS / StreamPlan::HIGHEST_CHANCE);
        double root = RunEvents() / SEGMENTS;
        double warmUp = 0;
        if (!m_plan.horizon)
        {
            warmUp = static_cast<double>(m_plan.warmUp) * m_tuned.eventsPerTick;
            m_plan.length = std::max(std::max(wanted, warmUp / 2) / m_tuned.eventsPerTick,
                                     static_cast<double>(m_plan.stagger));
            root = m_plan.length * m_tuned.eventsPerTick;
        }
        else
        {
            m_plan.length = cutsRuns ? 1 : std::ceil(wanted / RunEvents());
            root = cutsRuns ? root : m_plan.length * RunEvents();
        }
        const double climbs =
            std::max(CLIMBS, (cutsRuns ? WHOLE_RUN_WORK : 0.5) * (root + warmUp) / trial);
        m_plan.chance = std::min(climbs / root, StreamPlan::HIGHEST_CHANCE);
        if (Forces() && m_plan.forcing.bands.empty() &&
            !TuneForcing(m_plan, cutsRuns ? RunEvents() : root, m_brief))
        {
            objection = "both unlikely draws and a deep build-up have a part in it";
            return;
        }
        const double events = root + warmUp + climbs * trial;
        m_runs.segmentEvents = cutsRuns ? root : 0;
        // A network with many nodes has too much state to go back to its start cheaply.
        m_runs.parts =
            cutsRuns ? SEGMENTS
            : m_brief.model.fresh || m_survey.silenced > 0
                ? 1
                : static_cast<std::size_t>(std::clamp(JOB_EVENTS / events, 1.0, MOST_PARTS));
        m_runs.plan.branches = false;
        PlanBranches(m_runs, m_plan);
        NS_LOG_INFO(climbs << " climbs of " << trial << " events from a root of " << root
                           << ", in each of " << m_runs.parts << " parts");
        OpenProduction(Forces() ? FORCED_TILT : TILT,
                       m_plan,
                       TiltWeights(m_brief.counts, m_plan.chance),
                       {Text(NAME, " in ", m_runs.parts, cutsRuns ? " segments" : "")});
    }

    static constexpr const char* NAME = "tilted streams"; //!< Of its replications in a resume file

    StreamRuns m_runs;     //!< The final task
    StreamPlan& m_plan;    //!< Its plan, as tuned so far
    StreamSurvey m_survey; //!< Of the streams
    StreamTuned m_tuned;   //!< What the tuning has found
};

const MethodKind g_kind("tilt", 15, &MethodKind::Of<StreamMethod>);

} // namespace
} // namespace ns3::rare
