// SPDX-License-Identifier: GPL-2.0-only

#include "survey-run.h"

#include "other-losses.h"
#include "survey-sums.h"

#include "ns3/on-off-adapter.h"
#include "ns3/random-streams.h"
#include "ns3/trajectory.h"

namespace ns3::rare
{
namespace
{

constexpr uint64_t ENOUGH_PACKETS = 4000; //!< Packets for a first look at a queue
constexpr uint64_t ENOUGH_EVENTS = 20000; //!< Events for one where there is no queue

/// Events before the survey stops waiting for traffic, or for a doubtful load to become clear.
constexpr uint64_t PATIENT_EVENTS = 300000;

constexpr uint64_t MOST_EVENTS = 4000000; //!< Events before giving up on a steady state

/// The most events that are run to wait for a timer, which may be the end of the traffic.
constexpr double MOST_WAITED_EVENTS = 2e8;

/// The least warm-up in arrivals, for time scales that the survey cannot see.
constexpr double WARM_UP_GAPS = 1000;

constexpr double FULL_LOAD = 0.995; //!< No run can tell a higher load from 1

using Course = SurveyPart::Course;

/// Makes the ordinary runs of one job, and decides when a steady state has been found.
class Surveyor
{
  public:
    Surveyor(SurveyRun& task, SurveyPart* parts, Trajectory& trajectory)
        : m_task(task),
          m_parts(parts),
          m_course(parts->course),
          m_events(parts->counters.events),
          m_trajectory(trajectory),
          m_stepper(trajectory.Stepper()),
          m_start(m_stepper.Now()),
          m_sums(task.plans, parts, trajectory)
    {
        for (const Observer& observer : trajectory.Observers())
        {
            PartOf(observer).capacity = observer.plan.measure->Capacity().value_or(0);
            if (const Measure& measure = *observer.plan.measure;
                !m_otherLosses && measure.Traits().countsDrops && !measure.fluid &&
                measure.queues[0]->device)
            {
                m_otherLosses.emplace();
            }
        }
    }

    /// @param shortens see SurveyRun::shortensSecond @return whether the run came to its end
    bool RunHorizon(bool shortens)
    {
        MarkStreams();
        m_trajectory.BeginRun(1);
        while (Step())
        {
            if (shortens && m_events > PATIENT_EVENTS && m_course.elapsed < m_course.stop / 2 &&
                m_sums.HasEarlyHashes())
            {
                return false;
            }
        }
        Conclude(1);
        return true;
    }

    /// Run until the steady state is found, and count a window of it; or find that there is none.
    void FindSteadyState()
    {
        MarkStreams();
        TimerWatch timers(m_stepper);
        std::optional<Course::Outcome> outcome;
        while (!outcome)
        {
            timers.BeforeEvent();
            outcome = !Step() ? Course::FINITE : m_sums.IsFull() ? Judge() : std::nullopt;
        }
        Conclude(*outcome == Course::FINITE ? 1 : 0);
        if (*outcome == Course::STEADY)
        {
            m_course.timers = timers.Find(m_sums.BusiestGap());
            const auto [since, due] = m_stepper.OldestPending(IdleTimers());
            m_course.timers.unseen = since - m_start < m_course.elapsed / 4 ? due : 0;
            m_course.eventsPerTick =
                static_cast<double>(m_events) / static_cast<double>(m_course.elapsed + 1);
            CountWindow();
        }
        // An end that the survey meets itself is no surprise, unless the counts were reset.
        m_parts->ended = m_parts->ended && *outcome == Course::STEADY;
        m_course.outcome = *outcome;
    }

  private:
    /// @return the findings of an observer's measure
    SurveyPart& PartOf(const Observer& observer) const
    {
        return m_parts[observer.place];
    }

    /// Run an event that counts with some weight. @return whether the run goes on
    bool StepTrajectory(double weight)
    {
        const bool goesOn = m_trajectory.Step(weight);
        if (m_otherLosses)
        {
            m_otherLosses->Settle();
        }
        return goesOn;
    }

    /// Run an event and add it to the sums. @return whether the run goes on
    bool Step()
    {
        const std::size_t batch = m_sums.NextBatch();
        const int64_t before = m_stepper.Now();
        const bool goesOn = StepTrajectory(1);
        const double seconds = SecondsOf(m_stepper.Now() - before);
        m_course.elapsed = std::max(m_course.elapsed, m_stepper.Now() - m_start);
        m_sums.AddEvent(batch, seconds);
        m_trajectory.CloseExcursions();
        m_sums.AddBacklogs(batch);
        return goesOn;
    }

    /// @return the uids of the long timers of OnOffHelper::SetConstantRate(), which change nothing
    std::set<uint32_t> IdleTimers() const
    {
        std::set<uint32_t> uids;
        for (const ListedSource& listed : m_trajectory.Sources())
        {
            if (const auto* onOff = dynamic_cast<const OnOffAdapter*>(listed.source.get()))
            {
                uids.insert(onOff->IdleSwitch());
            }
        }
        return uids;
    }

    /// When all batches are full: @return how the search ends, unless it goes on
    std::optional<Course::Outcome> Judge()
    {
        const bool given = m_task.givenWarmUp >= 0;
        const bool patient = m_events < PATIENT_EVENTS;
        const int64_t elapsed = m_course.elapsed;
        const auto [since, due] = m_stepper.OldestPending(IdleTimers());
        if (given ? elapsed < m_task.givenWarmUp
                  : since - m_start < elapsed / 4 || elapsed < 4 * m_stepper.LongestWait())
        {
            m_course.due = due;
            const double needed = static_cast<double>(m_events) *
                                  static_cast<double>(due - m_start) /
                                  static_cast<double>(elapsed + 1);
            const bool waits = given || m_events < MOST_EVENTS ||
                               std::max(needed, static_cast<double>(m_events)) < MOST_WAITED_EVENTS;
            return waits ? std::nullopt : std::optional(Course::WAITING);
        }
        const auto transient = given ? std::optional(0.0) : m_sums.Transient();
        // The warm-up is twice each time scale that was seen.
        double seconds =
            given ? 0 : 2 * std::max(transient.value_or(0), SecondsOf(m_stepper.LongestWait()));
        bool ready = transient.has_value();
        bool growing = false;
        for (const Observer& observer : m_trajectory.Observers())
        {
            SurveyPart& part = PartOf(observer);
            const double firstDrop = m_sums.FirstDrop(observer);
            const auto [load, error] = m_sums.Load(observer, true);
            const bool full = load - (patient ? 3 * error : 0) > FULL_LOAD;
            const bool seen =
                observer.probe->Queues().empty()
                    ? m_events >= ENOUGH_EVENTS
                    : part.counters.packets >= ENOUGH_PACKETS && part.counters.denominator > 0;
            part.traffic.load = full ? load : 0;
            part.filled = firstDrop > 0 && firstDrop < SecondsOf(elapsed) / 4;
            growing = growing || (full && firstDrop == 0 && !patient);
            ready =
                ready && (full ? part.filled : !patient || (seen && load + 3 * error <= FULL_LOAD));
            seconds =
                std::max({seconds, 2 * m_sums.LongestBusy(observer), full ? 4 * firstDrop : 0});
        }
        seconds = std::max(seconds, WARM_UP_GAPS * m_sums.BusiestGap());
        m_course.warmUp = std::max(m_task.givenWarmUp,
                                   static_cast<int64_t>(std::min(seconds / SecondsOf(1), 0x1p60)));
        return ready                                ? std::optional(Course::STEADY)
               : growing || m_events >= MOST_EVENTS ? std::optional(Course::DRIFTING)
                                                    : std::nullopt;
    }

    /// Forget the counts so far, which hold the transient, and count a window after the warm-up.
    void CountWindow()
    {
        while (m_trajectory.IsBefore(static_cast<double>(m_start + m_course.warmUp)) &&
               StepTrajectory(0))
        {
        }
        const double length = SurveyRun::WINDOW_GAPS * m_sums.BusiestGap() / SecondsOf(1);
        const double end =
            static_cast<double>(std::max(m_stepper.Now(), m_start + m_course.warmUp)) + length;
        for (const Observer& observer : m_trajectory.Observers())
        {
            Counters& counters = observer.replication.counters;
            const auto kept = std::tuple(counters.events, counters.packets, counters.points);
            counters = {};
            std::tie(counters.events, counters.packets, counters.points) = kept;
            counters.exposure = length;
        }
        while (!m_parts->ended && m_trajectory.IsBefore(end) && StepTrajectory(1))
        {
            m_trajectory.CloseExcursions();
        }
        m_trajectory.CloseAll();
    }

    /// Fill in the findings. @param runs 1 if a whole run over a horizon has ended, otherwise 0
    void Conclude(double runs)
    {
        m_trajectory.CloseAll();
        m_course.draws |= DrewSinceMark();
        for (const Observer& observer : m_trajectory.Observers())
        {
            observer.replication.counters.exposure += runs;
            m_sums.DescribeTraffic(observer, runs > 0);
            SurveyPart& part = PartOf(observer);
            part.doubt.Keep(observer.probe->Doubt());
            part.remark.Keep(observer.probe->Remark());
            part.chanceOfErrors = std::max(part.chanceOfErrors, observer.probe->ChanceOfErrors());
            if (m_otherLosses && observer.plan.measure->Traits().countsDrops &&
                !observer.plan.measure->fluid)
            {
                m_otherLosses->AddTo(*observer.plan.measure, part.elsewhere);
            }
            for (const QueueWatch& watch : observer.probe->Queues())
            {
                // A queue whose disc changes has no one capacity that bounds its levels.
                part.capacity *= watch.reshaped ? 0 : 1;
            }
        }
        m_sums.RankQueues();
    }

    SurveyRun& m_task;                        //!< The plans
    SurveyPart* m_parts;                      //!< Take the findings
    Course& m_course;                         //!< The course of the job, in the first part
    const uint64_t& m_events;                 //!< Events so far, in all runs
    Trajectory& m_trajectory;                 //!< The simulation
    const EventStepper& m_stepper;            //!< Its events
    const int64_t m_start;                    //!< The tick at which each run begins
    SurveySums m_sums;                        //!< What the runs have shown so far
    std::optional<OtherLosses> m_otherLosses; //!< If a measure is the loss at a device
};

} // namespace

void
SurveyPart::Finding::Keep(const std::optional<Diagnostic>& diagnostic)
{
    if (diagnostic && message[0] == '\0')
    {
        kind = diagnostic->kind;
        diagnostic->message.copy(message.data(), message.size() - 1);
    }
}

std::optional<Diagnostic>
SurveyPart::Finding::Kept() const
{
    return message[0] == '\0' ? std::nullopt : std::optional(Diagnostic{kind, message.data()});
}

void
SurveyRun::Work(const Job& job, SurveyPart* parts)
{
    EventStepper& stepper = EventStepper::Install();
    const auto stop = plans[0].length > 1 ? std::nullopt : stepper.PendingStop();
    parts->course.stop = stop ? *stop - stepper.Now() : 0;
    for (TrialPlan& plan : plans)
    {
        plan.horizon = plan.horizon || stop;
    }
    Trajectory& trajectory = NewTrajectory(plans, job, parts);
    Surveyor& surveyor = *new Surveyor(*this, parts, trajectory);
    if (!plans[0].horizon)
    {
        surveyor.FindSteadyState();
        return;
    }
    if (plans[0].length <= 1)
    {
        const bool ended = surveyor.RunHorizon(shortensSecond && job.number == 1);
        parts->course.outcome = ended ? Course::FINITE : Course::BEGUN;
        return;
    }
    trajectory.WithCheckpoints([&](Checkpoints& checkpoints) {
        checkpoints.Push();
        for (uint64_t run = 0; static_cast<double>(run) < plans[0].length; ++run)
        {
            checkpoints.Try([&] {
                trajectory.Reseed(parts->random.Next());
                surveyor.RunHorizon(false);
            });
        }
    });
    parts->course.outcome = Course::FINITE;
}

bool*
SurveyRun::LaterRunFlag(const Job& job, void* results) const
{
    Course& course = static_cast<SurveyPart*>(results)->course;
    return job.number == 0 && plans[0].length <= 1 && course.outcome == Course::FINITE
               ? &course.runsAgain
               : nullptr;
}

} // namespace ns3::rare
