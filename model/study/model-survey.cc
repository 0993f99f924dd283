// SPDX-License-Identifier: GPL-2.0-only

#include "model-survey.h"

#include "survey-run.h"

#include "ns3/log.h"
#include "ns3/number-text.h"

namespace ns3::rare
{

NS_LOG_COMPONENT_DEFINE("RareEventSurvey");

namespace
{

/// The events of a replication: so many dwarf the start of a worker.
constexpr double REPLICATION_EVENTS = 20000;

constexpr double MOST_RUNS = 1000;     //!< The most runs in a replication
constexpr uint64_t SHORT_SET_UPS = 10; //!< Further set-ups, where one run shows little

using Course = SurveyPart::Course;

/// Gathers the jobs of a survey.
class SurveyMaker
{
  public:
    SurveyMaker(const std::vector<TrialPlan>& plans,
                const StudySettings& settings,
                StudyRunner& runner)
        : m_runner(runner),
          m_seen(plans.size()),
          m_attached(settings.program.carryOn != nullptr)
    {
        m_task.plans = plans;
        m_task.givenWarmUp = settings.warmUp.GetTimeStep();
        m_survey.fresh = runner.workforce.setUp == Workforce::FRESH;
        m_survey.horizon = plans[0].horizon;
        for (const TrialPlan& plan : plans)
        {
            MeasureSurvey& own = m_survey.measures.emplace_back();
            own.capacity = plan.measure->Capacity();
            own.counts = std::make_shared<Round>(Round::PLAIN, plan, m_survey.fresh);
        }
    }

    /// @return the survey
    ModelSurvey Make()
    {
        m_runner.status = "making the first ordinary runs";
        m_task.shortensSecond = !m_survey.fresh;
        RunJobs(2, 1);
        m_task.shortensSecond = false;
        if (m_needsSecond && !m_runner.Stop())
        {
            RunJobs(1, 1);
        }
        const bool alike = !m_survey.draws && !m_survey.fresh;
        const double runs = std::min(std::ceil(REPLICATION_EVENTS / m_survey.runEvents), MOST_RUNS);
        if (m_survey.horizon && runs > 1 && !alike && !m_runner.Stop())
        {
            m_survey.length = m_survey.fresh ? 1 : runs;
            RunJobs(m_survey.fresh ? SHORT_SET_UPS : 2, m_survey.length);
        }
        m_survey.complete = m_jobs > 0 && m_worst.outcome != Course::CUT_SHORT;
        for (std::size_t i = 0; i < m_seen.size(); ++i)
        {
            Judge(*m_task.plans[i].measure, m_seen[i], m_survey.measures[i]);
        }
        const double gap = m_survey.Gap();
        m_survey.events =
            m_survey.horizon ? m_survey.runEvents * m_survey.length : REPLICATION_EVENTS;
        m_survey.length =
            m_survey.horizon
                ? m_survey.length
                : std::max(static_cast<double>(m_survey.warmUp),
                           std::isinf(gap) ? 1 : SurveyRun::WINDOW_GAPS * gap / SecondsOf(1));
        NS_LOG_INFO("Surveyed " << m_survey.seconds << " s in " << m_jobs << " jobs: "
                                << (m_survey.horizon ? "a horizon" : "no end") << ", warm-up "
                                << SecondsOf(m_survey.warmUp) << " s, length " << m_survey.length);
        return m_survey;
    }

  private:
    /// What the jobs so far have shown of a measure, beyond its MeasureSurvey.
    struct Seen
    {
        uint64_t hash{0};        //!< SurveyPart::hash of the first job
        uint64_t earlyHash{0};   //!< SurveyPart::earlyHash of the latest job
        uint64_t mostPackets{0}; //!< The most packets in one job
        bool filled{true};       //!< Whether its queue was full in each job that overloaded it
        double load{0};          //!< The highest overload
        std::optional<Diagnostic> doubt;   //!< Its probe's first doubt
        std::optional<Diagnostic> remark;  //!< Its probe's first remark
        std::optional<Diagnostic> silence; //!< Its probe's remark on a run that counted nothing
    };

    /// Run some jobs, each of so many runs.
    void RunJobs(uint64_t jobs, double runs)
    {
        for (TrialPlan& plan : m_task.plans)
        {
            plan.horizon = m_survey.horizon;
            plan.length = runs;
        }
        const auto take = [this](const SurveyPart& first) { return Take(&first); };
        m_runner.Run(m_task, jobs, take, 1, m_jobs == 0);
    }

    /// Add the findings of a job. @return whether they are of use
    bool Take(const SurveyPart* parts)
    {
        const Course& course = parts->course;
        if (course.outcome == Course::BEGUN)
        {
            // A whole second run would only show whether all runs are the same, or overloaded.
            for (std::size_t i = 0; i < m_seen.size(); ++i)
            {
                m_needsSecond |= m_seen[i].earlyHash == parts[i].earlyHash ||
                                 m_seen[i].earlyHash == 0 || m_seen[i].load > 0;
            }
            return true;
        }
        const bool ends = course.outcome == Course::FINITE || course.stop > 0;
        // Counts of the steady state and counts over a horizon must not mix.
        const bool needsHorizon =
            std::any_of(m_task.plans.begin(), m_task.plans.end(), [](const TrialPlan& plan) {
                return plan.measure->Traits().needsHorizon && !plan.horizon;
            });
        if ((m_jobs > 0 && ends != m_survey.horizon && !m_task.plans[0].horizon) ||
            (ends && course.stop == 0 && needsHorizon))
        {
            m_runner.surprise.ended = true;
            return false;
        }
        m_survey.horizon = m_survey.horizon || ends;
        m_survey.seconds = std::max(m_survey.seconds, SecondsOf(course.elapsed));
        m_survey.warmUp = m_survey.horizon ? 0 : std::max(m_survey.warmUp, course.warmUp);
        m_survey.timers.Add(course.timers);
        m_survey.eventsPerTick = std::max(m_survey.eventsPerTick, course.eventsPerTick);
        m_survey.draws |= course.draws;
        m_survey.runsAgain |= course.runsAgain;
        if (course.variedCount >= m_survey.varied.size())
        {
            m_survey.varied.assign(course.varied.begin(),
                                   course.varied.begin() + course.variedCount);
            m_survey.usualPackets.assign(course.usualPackets.begin(), course.usualPackets.end());
        }
        m_worst = m_jobs == 0 || course.outcome > m_worst.outcome ? course : m_worst;
        m_survey.runEvents =
            std::max(m_survey.runEvents,
                     static_cast<double>(parts->counters.events) / m_task.plans[0].length);
        for (std::size_t i = 0; i < m_seen.size(); ++i)
        {
            TakePart(parts[i], parts->counters.events, m_seen[i], m_survey.measures[i]);
        }
        ++m_jobs;
        return true;
    }

    /// Add what a job of so many events found of one measure.
    void TakePart(const SurveyPart& part, uint64_t events, Seen& seen, MeasureSurvey& own) const
    {
        if (m_worst.outcome == Course::CUT_SHORT)
        {
            const auto closed = std::make_unique<Replication>(part);
            closed->CloseExcursion();
            own.counts->Add(closed->counters, events);
        }
        else
        {
            own.counts->Add(part.counters, events);
        }
        own.packets += part.counters.packets;
        own.chanceOfErrors = std::max(own.chanceOfErrors, part.chanceOfErrors);
        own.elsewhere = {own.elsewhere.sent + part.elsewhere.sent,
                         own.elsewhere.lost + part.elsewhere.lost,
                         own.elsewhere.errors + part.elsewhere.errors,
                         part.elsewhere.lost >= own.elsewhere.lost ? part.elsewhere.place
                                                                   : own.elsewhere.place};
        seen.doubt = seen.doubt ? seen.doubt : part.doubt.Kept();
        auto& remark = part.remark.kind == Diagnostic::NO_TRAFFIC ? seen.silence : seen.remark;
        remark = remark ? remark : part.remark.Kept();
        own.capacity = own.capacity == part.capacity ? own.capacity : std::nullopt;
        own.identical = m_jobs == 1 ? seen.hash == part.hash : own.identical;
        seen.earlyHash = part.earlyHash;
        seen.hash = m_jobs == 0 ? part.hash : seen.hash;
        seen.filled = seen.filled && (part.filled || part.traffic.load == 0);
        // Over a horizon, one run may lose much by chance, though loss is rare.
        const bool byChance = m_survey.horizon && m_jobs > 0 && seen.load * part.traffic.load == 0;
        seen.load = byChance ? 0 : std::max(seen.load, part.traffic.load);
        if (part.counters.packets >= seen.mostPackets)
        {
            seen.mostPackets = part.counters.packets;
            own.traffic = part.traffic;
        }
    }

    /// @return why the counts of a survey that was cut short say little
    std::optional<Diagnostic> CutShort() const
    {
        if (m_jobs == 0 || !m_survey.horizon || m_survey.seconds == 0)
        {
            return m_runner.Stop();
        }
        const double stop = SecondsOf(m_worst.stop);
        return {
            {Diagnostic::PART_OF_HORIZON,
             Text("No run came to its end in the time allowed. The values are what was counted "
                  "in the first ",
                  Amount(m_survey.seconds),
                  " s of one run",
                  stop > 0 ? Text(", which is ",
                                  Percent(m_survey.seconds / stop),
                                  " of its horizon of ",
                                  Amount(stop),
                                  " s")
                           : "",
                  m_attached
                      ? ". Whether the program calls Simulator::Run() again after it was not seen"
                      : "",
                  ". Raise MaxSeconds (--maxSeconds), or shorten the simulation.")}};
    }

    /// Give a measure its verdict or remark, if it needs one.
    void Judge(const Measure& measure, const Seen& seen, MeasureSurvey& own) const
    {
        const std::string counted = Text(" The values are what was counted in the first ",
                                         Amount(m_survey.seconds),
                                         " s. ");
        own.traffic.load = seen.load;
        own.remark = measure.Obstacle();
        if (seen.load > 0)
        {
            own.remark = {Diagnostic::OVERLOADED,
                          Text("The offered load is ",
                               Percent(seen.load),
                               " of what the queue can send, so it fills, and loss and delay are "
                               "no rare events. They were counted in ordinary runs.")};
        }
        const bool overloaded = own.remark && own.remark->kind == Diagnostic::OVERLOADED;
        if (!m_survey.complete)
        {
            own.verdict = CutShort();
        }
        else if (own.remark && !overloaded)
        {
            own.verdict = own.remark;
        }
        else if (seen.doubt)
        {
            own.verdict = seen.doubt;
        }
        else if (m_survey.horizon && measure.Traits().steadyStateOnly)
        {
            own.verdict = {Diagnostic::NOT_STATIONARY,
                           "Against() and Indirectly() are for the steady state, but the "
                           "simulation has an end. Leave out Simulator::Stop() and the "
                           "applications' stop times."};
        }
        else if (m_worst.outcome == Course::WAITING)
        {
            own.verdict = {Diagnostic::NOT_STATIONARY,
                           Text("The model has timers, such as one due at ",
                                Amount(SecondsOf(m_worst.due)),
                                " s, that are too slow to wait out, and may change the traffic.",
                                counted,
                                "Stop the simulator at a horizon, or set WarmUp if they do not "
                                "matter.")};
        }
        else if (overloaded && !m_survey.horizon && (measure.fluid || !seen.filled))
        {
            own.verdict = {Diagnostic::OVERLOADED,
                           Text(own.remark->message,
                                " No steady state was found.",
                                counted,
                                "Lower the load, or stop the simulator at a horizon.")};
        }
        else if (m_worst.outcome == Course::DRIFTING)
        {
            own.verdict = {Diagnostic::NOT_STATIONARY,
                           "The backlogs did not settle: some queue may be overloaded, or the "
                           "traffic changes slowly." +
                               counted +
                               "Stop the simulator at a horizon, or set WarmUp if you know it."};
        }
        else if (!measure.fluid && own.counts->Total().denominator == 0 &&
                 (own.packets == 0 || m_survey.horizon ||
                  static_cast<double>(own.packets) > SurveyRun::WINDOW_GAPS) &&
                 !m_survey.fresh)
        {
            own.verdict = seen.silence.value_or(NoTraffic(measure, own.packets));
        }
        else if (!m_survey.draws && !m_survey.fresh && m_jobs > 1 && own.identical)
        {
            own.verdict = {Diagnostic::NO_RANDOMNESS,
                           "The simulation draws none of ns-3's random numbers while it runs, so "
                           "every run gives what was counted here, and nothing is rare. If it has "
                           "a generator of its own, such as std::mt19937, the values are those of "
                           "one seed: draw from ns-3's random variables instead."};
        }
        own.remark = own.remark ? own.remark : seen.remark;
    }

    StudyRunner& m_runner;     //!< Runs the jobs
    SurveyRun m_task;          //!< Their work
    ModelSurvey m_survey;      //!< So far
    std::vector<Seen> m_seen;  //!< Of each measure
    const bool m_attached;     //!< Whether a run is followed by a look for the next
    Course m_worst{};          //!< The course of the job that found the least
    bool m_needsSecond{false}; //!< Whether a second run that was only begun is not enough
    uint64_t m_jobs{0};        //!< The jobs that were taken
};

} // namespace

Diagnostic
NoTraffic(const Measure& measure, uint64_t packets)
{
    if (measure.Traits().endToEnd)
    {
        return {Diagnostic::NO_TRAFFIC,
                packets == 0
                    ? "No application sent a packet of that flow. rare-event-attach lists "
                      "the flows of a program, if it is given nothing to measure."
                    : "Packets of that flow were sent, but none arrived. Measure its loss, "
                      "or have rare-event-attach list where they went."};
    }
    return {Diagnostic::NO_TRAFFIC,
            packets == 0 ? "No packet reached the measured queue. Check the routes, the "
                           "applications' start times, and that the queue is on the sending side "
                           "of its link."
                         : "Packets reached the measured queue, but none was counted. Check the "
                           "flow filter, and that packets pass the queues of a path in the order "
                           "given."};
}

ModelSurvey
ModelSurvey::Make(const std::vector<TrialPlan>& plans,
                  const StudySettings& settings,
                  StudyRunner& runner)
{
    return SurveyMaker(plans, settings, runner).Make();
}

double
ModelSurvey::Gap() const
{
    double gap = INFINITY;
    for (const MeasureSurvey& own : measures)
    {
        gap = own.packets > 1 || measures.size() == 1 ? std::min(gap, own.traffic.gap) : gap;
    }
    return gap;
}

TrialPlan
ModelSurvey::PlanOf(const Measure& measure, const MeasureSurvey& own) const
{
    TrialPlan plan;
    plan.measure = &measure;
    plan.horizon = horizon;
    plan.warmUp = warmUp;
    plan.stagger = stagger;
    plan.cycle = cycle;
    plan.length = horizon
                      ? length
                      : std::max(length, SurveyRun::WINDOW_GAPS * own.traffic.gap / SecondsOf(1));
    plan.byLevel = measure.Traits().byPoint;
    plan.typical = own.traffic.typical;
    plan.gap = own.traffic.gap;
    plan.secondsPerByte = own.traffic.secondsPerByte;
    plan.memory = static_cast<int64_t>(
        std::min(own.traffic.memory / SecondsOf(1), static_cast<double>(warmUp) / 3));
    return plan;
}

} // namespace ns3::rare
