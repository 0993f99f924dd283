// SPDX-License-Identifier: GPL-2.0-only

#include "survey-run.h"

#include "other-losses.h"

#include "ns3/on-off-adapter.h"
#include "ns3/random-streams.h"
#include "ns3/trajectory.h"
#include "ns3/warm-up-rule.h"

#include <numeric>

namespace ns3::rare
{
namespace
{

constexpr uint64_t ENOUGH_PACKETS = 4000;   //!< For a first look at a queue
constexpr uint64_t ENOUGH_EVENTS = 20000;   //!< The same, where there is no queue
constexpr uint64_t PATIENT_EVENTS = 300000; //!< Before giving up on traffic, or on a doubtful load
constexpr uint64_t MOST_EVENTS = 4000000;   //!< Before giving up on a steady state
constexpr uint64_t EARLY_ARRIVALS = 2000;   //!< In SurveyPart::earlyHash
constexpr double MOST_WAITED_EVENTS = 2e8;  //!< For a timer, which may be the end of the traffic
constexpr double WARM_UP_GAPS = 1000;       //!< The least warm-up, for time scales that hide
constexpr double FULL_LOAD = 0.995;         //!< No run can tell a higher load from 1
constexpr std::size_t BATCHES = 128;        //!< In which the transient is looked for
constexpr std::size_t MAX_RANKED = 4096;    //!< Queues whose backlogs are compared
constexpr std::size_t MAX_HOPS = 64;        //!< Of a measure, whose load is checked

using Course = SurveyPart::Course;
using Series = std::array<double, BATCHES>; //!< A sum in each batch of events

/// Sums over all events, of one measure. They are shared, to outlast the runs over a horizon.
struct MeasureSums
{
    /// The traffic of one of its queues.
    struct Hop
    {
        double busy;         //!< Seconds with a packet present
        double offered;      //!< Packets
        double offeredBytes; //!< Their bytes
        double sent;         //!< Packets
    };

    using Hops = std::array<Hop, MAX_HOPS>; //!< In the packets' order

    double progress;       //!< Summed over the events
    double squares;        //!< Of the progress
    double activeSeconds;  //!< From each run's first arrival to its last
    double longestBusy;    //!< Seconds of the longest busy period that ended
    double firstDrop;      //!< Seconds until a packet was dropped; 0 if none was
    double sameSize;       //!< Arrivals that had the size of the one before
    double size;           //!< That size, when it was last repeated
    Series progressSeries; //!< The progress
    Series packetSeries;   //!< The packets offered to the first queue
    Hops hops;             //!< So far
    Hops atHalf;           //!< At the end of the first half of the batches
};

/// The same, of the whole simulation.
struct ModelSums
{
    uint64_t batchEvents; //!< In a full batch; they are merged in pairs when all are full
    double looks;         //!< At all queues
    Series seconds;       //!< The simulated time
    Series backlog;       //!< Of all queues, summed over the looks
    /// Of each queue, over the looks: its packets, its backlog, and the square of that
    std::array<std::array<double, 3>, MAX_RANKED> moments;
};

/// The latest state of one measure, in one run.
struct MeasureState
{
    /// That of one of its queues.
    struct Hop
    {
        double busyFor{0};       //!< Seconds of the present busy period
        bool busy{false};        //!< Whether there is one
        MeasureSums::Hop seen{}; //!< The counts of its QueueWatch
    };

    std::vector<Hop> hops;   //!< In the packets' order
    double progress{0};      //!< After the latest event
    int64_t lastArrival{-1}; //!< Its tick, if there was one
    double lastSize{0};      //!< Its bytes
    uint64_t hashed{0};      //!< The arrivals in SurveyPart::hash
};

/// Watches ordinary runs.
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
          m_all(QueueAdapter::All()),
          m_lookEvery(7 + m_all.size() / 2),
          m_memory(task.plans.size() * sizeof(MeasureSums)),
          m_sums(static_cast<MeasureSums*>(m_memory.Data())),
          m_states(task.plans.size())
    {
        m_all.resize(std::min(m_all.size(), MAX_RANKED));
        m_model->batchEvents = m_lookEvery;
        for (const Observer& observer : trajectory.Observers())
        {
            m_states[IndexOf(observer)].hops.resize(
                std::min(observer.probe->Queues().size(), MAX_HOPS));
            m_parts[IndexOf(observer)].capacity = observer.plan.measure->Capacity().value_or(0);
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
        const auto isEarly = [](const MeasureState& own) { return own.hashed < EARLY_ARRIVALS; };
        while (Step())
        {
            if (shortens && m_events > PATIENT_EVENTS && m_course.elapsed < m_course.stop / 2 &&
                std::none_of(m_states.begin(), m_states.end(), isEarly))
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
            outcome = !Step()                                      ? Course::FINITE
                      : m_events == m_model->batchEvents * BATCHES ? Judge()
                                                                   : std::nullopt;
        }
        Conclude(*outcome == Course::FINITE ? 1 : 0);
        if (*outcome == Course::STEADY)
        {
            m_course.timers = timers.Find(Gap(Busiest()));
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
    /// @return the index of an observer's plan
    std::size_t IndexOf(const Observer& observer) const
    {
        return static_cast<std::size_t>(&observer.plan - m_task.plans.data());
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
        if (m_events == m_model->batchEvents * BATCHES)
        {
            MergeBatches();
        }
        const std::size_t batch = m_events / m_model->batchEvents;
        const int64_t before = m_stepper.Now();
        const bool goesOn = StepTrajectory(1);
        const double seconds = SecondsOf(m_stepper.Now() - before);
        m_course.elapsed = std::max(m_course.elapsed, m_stepper.Now() - m_start);
        m_model->seconds[batch] += seconds;
        for (const Observer* observer : m_trajectory.Latest().awake)
        {
            AddMeasure(*observer, batch, seconds);
        }
        m_trajectory.CloseExcursions();
        if (m_events % m_lookEvery == 0)
        {
            ++m_model->looks;
            for (std::size_t i = 0; i < m_all.size(); ++i)
            {
                const double packets = m_all[i]->Packets();
                const double backlog = m_all[i]->Bytes() + packets;
                m_model->backlog[batch] += backlog;
                m_model->moments[i][0] += packets;
                m_model->moments[i][1] += backlog;
                m_model->moments[i][2] += backlog * backlog;
            }
        }
        return goesOn;
    }

    /// Add what a measure saw in an event, and in the seconds before it.
    void AddMeasure(const Observer& observer, std::size_t batch, double seconds)
    {
        const std::size_t index = IndexOf(observer);
        MeasureSums& sums = m_sums[index];
        MeasureState& state = m_states[index];
        const MeasureSums::Hop before = sums.hops[0];
        for (std::size_t i = 0; i < state.hops.size(); ++i)
        {
            AddHop(observer.probe->Queues()[i], seconds, state.hops[i], sums, sums.hops[i]);
        }
        const double arrivals = sums.hops[0].offered - before.offered;
        const double progress = observer.probe->Progress();
        sums.progress += progress;
        sums.squares += progress * progress;
        sums.progressSeries[batch] += progress;
        sums.packetSeries[batch] += arrivals;
        m_task.plans[index].typical = sums.progress / static_cast<double>(m_events);
        const int64_t now = m_stepper.Now();
        // A flow that is sent at fixed times may still differ on its way.
        const bool atArrivals = !state.hops.empty() && observer.probe->Queues()[0].queue->hasLoad;
        if (atArrivals ? arrivals > 0 : progress != state.progress)
        {
            m_parts[index].hash = (Digest{m_parts[index].hash} << now << progress).value;
            if (++state.hashed == EARLY_ARRIVALS)
            {
                m_parts[index].earlyHash = m_parts[index].hash;
            }
        }
        if (state.hops.empty() || arrivals > 0)
        {
            sums.activeSeconds += state.lastArrival < 0 ? 0 : SecondsOf(now - state.lastArrival);
            state.lastArrival = now;
        }
        if (const double size = (sums.hops[0].offeredBytes - before.offeredBytes) / arrivals;
            arrivals > 0 && std::exchange(state.lastSize, size) == size)
        {
            sums.sameSize += arrivals;
            sums.size = size;
        }
        state.progress = progress;
    }

    /// Add what a queue did in an event, and in the seconds before it.
    void AddHop(const QueueWatch& watch,
                double seconds,
                MeasureState::Hop& state,
                MeasureSums& sums,
                MeasureSums::Hop& hop) const
    {
        const MeasureSums::Hop now{0,
                                   static_cast<double>(watch.offered),
                                   static_cast<double>(watch.offeredBytes),
                                   static_cast<double>(watch.sent)};
        hop.busy += state.busy ? seconds : 0;
        hop.offered += now.offered - state.seen.offered;
        hop.offeredBytes += now.offeredBytes - state.seen.offeredBytes;
        hop.sent += now.sent - state.seen.sent;
        state = {state.busy ? state.busyFor + seconds : 0, watch.Packets() > 0, now};
        sums.longestBusy = std::max(sums.longestBusy, state.busy ? 0 : state.busyFor);
        if (watch.dropped > 0 && sums.firstDrop == 0)
        {
            sums.firstDrop = SecondsOf(m_course.elapsed + 1);
        }
    }

    /// Halve the number of batches.
    void MergeBatches()
    {
        const auto merge = [](Series& series) {
            for (std::size_t i = 0; i < BATCHES; ++i)
            {
                const double sum = std::exchange(series[i], 0);
                series[i / 2] += sum;
            }
        };
        merge(m_model->seconds);
        merge(m_model->backlog);
        for (std::size_t i = 0; i < m_states.size(); ++i)
        {
            merge(m_sums[i].progressSeries);
            merge(m_sums[i].packetSeries);
            m_sums[i].atHalf = m_sums[i].hops;
        }
        m_model->batchEvents *= 2;
    }

    /// @return the index of the measure whose first queue has had the most packets
    std::size_t Busiest() const
    {
        const auto fewer = [](const MeasureSums& one, const MeasureSums& other) {
            return one.hops[0].offered < other.hops[0].offered;
        };
        return static_cast<std::size_t>(std::max_element(m_sums, m_sums + m_states.size(), fewer) -
                                        m_sums);
    }

    /// @return the seconds that the full batches take to settle; nothing if they do not
    std::optional<double> Transient() const
    {
        const MeasureSums& busiest = m_sums[Busiest()];
        std::size_t first = 0;
        for (const Series* series :
             {&busiest.progressSeries, &busiest.packetSeries, &std::as_const(m_model->backlog)})
        {
            first = std::max(first, WarmUpBatches({series->begin(), series->end()}));
        }
        const double seconds =
            std::accumulate(m_model->seconds.begin(), m_model->seconds.begin() + first, 0.0);
        return first > BATCHES * 3 / 8 ? std::nullopt : std::optional(seconds);
    }

    /**
     * TCP fills a link by design and still settles, so a queue that carries it has no load here.
     * @param observer of a measure
     * @param lately whether only the second half of the batches counts
     * @return the highest load of one of its queues, and the standard error of that
     */
    std::pair<double, double> Load(const Observer& observer, bool lately) const
    {
        const MeasureSums& sums = m_sums[IndexOf(observer)];
        lately = lately && sums.atHalf[0].offered > 0;
        const double seconds = lately ? std::accumulate(m_model->seconds.begin() + BATCHES / 2,
                                                        m_model->seconds.end(),
                                                        0.0)
                                      : sums.activeSeconds;
        std::pair<double, double> highest{0, 0};
        for (std::size_t i = 0; i < m_states[IndexOf(observer)].hops.size(); ++i)
        {
            const MeasureSums::Hop& hop = sums.hops[i];
            const MeasureSums::Hop earlier = lately ? sums.atHalf[i] : MeasureSums::Hop{};
            const double offered = hop.offered - earlier.offered;
            if (const QueueWatch& watch = observer.probe->Queues()[i];
                offered > 0 && seconds > 0 && !watch.sawTcp && watch.queue->hasLoad &&
                !observer.plan.measure->Traits().countedOnly)
            {
                const double load = offered * (hop.busy - earlier.busy) /
                                    std::max(hop.sent - earlier.sent, 1.0) / seconds;
                highest = std::max(highest, {load, load * std::sqrt(2 / offered)});
            }
        }
        return highest;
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
        const auto transient = given ? std::optional(0.0) : Transient();
        // The warm-up is twice each time scale that was seen.
        double seconds =
            given ? 0 : 2 * std::max(transient.value_or(0), SecondsOf(m_stepper.LongestWait()));
        bool ready = transient.has_value();
        bool growing = false;
        for (const Observer& observer : m_trajectory.Observers())
        {
            SurveyPart& part = m_parts[IndexOf(observer)];
            const MeasureSums& sums = m_sums[IndexOf(observer)];
            const auto [load, error] = Load(observer, true);
            const bool full = load - (patient ? 3 * error : 0) > FULL_LOAD;
            const bool seen =
                observer.probe->Queues().empty()
                    ? m_events >= ENOUGH_EVENTS
                    : part.counters.packets >= ENOUGH_PACKETS && part.counters.denominator > 0;
            part.traffic.load = full ? load : 0;
            part.filled = sums.firstDrop > 0 && sums.firstDrop < SecondsOf(elapsed) / 4;
            growing = growing || (full && sums.firstDrop == 0 && !patient);
            ready =
                ready && (full ? part.filled : !patient || (seen && load + 3 * error <= FULL_LOAD));
            seconds = std::max({seconds, 2 * sums.longestBusy, full ? 4 * sums.firstDrop : 0});
        }
        seconds = std::max(seconds, WARM_UP_GAPS * Gap(Busiest()));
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
        const double length = SurveyRun::WINDOW_GAPS * Gap(Busiest()) / SecondsOf(1);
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

    /// @return the mean seconds between the arrivals of a measure, or else between events
    double Gap(std::size_t index) const
    {
        const double arrivals = m_states[index].hops.empty() ? static_cast<double>(m_events)
                                                             : m_sums[index].hops[0].offered;
        return std::max(m_sums[index].activeSeconds / std::max(arrivals, 1.0), SecondsOf(1));
    }

    /// Fill in the findings. @param runs 1 if a whole run over a horizon has ended, otherwise 0
    void Conclude(double runs)
    {
        m_trajectory.CloseAll();
        m_course.draws |= DrewSinceMark();
        for (const Observer& observer : m_trajectory.Observers())
        {
            observer.replication.counters.exposure += runs;
            DescribeTraffic(observer, runs > 0);
            SurveyPart& part = m_parts[IndexOf(observer)];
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
        const auto variance = [&](std::size_t queue) {
            const auto [packets, sum, squares] = m_model->moments[queue];
            return squares * m_model->looks - sum * sum;
        };
        std::vector<std::size_t> ranked(m_all.size());
        std::iota(ranked.begin(), ranked.end(), 0);
        std::stable_sort(ranked.begin(), ranked.end(), [&](std::size_t one, std::size_t other) {
            return variance(one) > variance(other);
        });
        m_course.variedCount = 0;
        for (const std::size_t queue : ranked)
        {
            if (variance(queue) > 0 && m_course.variedCount < m_course.varied.size())
            {
                m_course.usualPackets[m_course.variedCount] =
                    m_model->moments[queue][0] / m_model->looks;
                m_course.varied[m_course.variedCount++] = queue;
            }
        }
    }

    /// Fill in the traffic of a measure, with its load if the run has ended.
    void DescribeTraffic(const Observer& observer, bool ended) const
    {
        const std::size_t index = IndexOf(observer);
        const MeasureSums& sums = m_sums[index];
        MeasureSurvey::Traffic& traffic = m_parts[index].traffic;
        const auto& queues = observer.probe->Queues();
        const double events = std::max(static_cast<double>(m_events), 1.0);
        traffic.gap = Gap(index);
        traffic.typical = sums.progress / events;
        traffic.spread =
            std::sqrt(std::max(sums.squares / events - traffic.typical * traffic.typical, 0.0));
        traffic.memory = std::max(sums.longestBusy / 2, 10 * traffic.gap);
        traffic.secondsPerByte = 0;
        for (std::size_t i = 0; i < m_states[index].hops.size(); ++i)
        {
            if (const MeasureSums::Hop& hop = sums.hops[i]; hop.sent > 0 && hop.offered > 0)
            {
                const double service =
                    std::max(hop.busy / hop.sent, queues[i].queue->SecondsPerCell());
                traffic.secondsPerByte =
                    std::max(traffic.secondsPerByte, service * hop.offered / hop.offeredBytes);
                // TCP remembers for longer than the queue does.
                traffic.memory = queues[i].sawTcp ? INFINITY : traffic.memory;
            }
        }
        if (sums.sameSize > 0.98 * sums.hops[0].offered)
        {
            traffic.packetBytes = sums.size - queues[0].queue->BytesBelowTop();
        }
        // A short burst may come faster than it is sent, and still be lost only rarely.
        if (const auto [load, error] = Load(observer, false); ended)
        {
            traffic.load =
                load - 3 * error > 1 && queues[0].dropped * 100 > queues[0].offered ? load : 0;
        }
    }

    SurveyRun& m_task;                  //!< The plans
    SurveyPart* m_parts;                //!< Take the findings
    Course& m_course;                   //!< That of the first part
    const uint64_t& m_events;           //!< So far, in all runs
    Trajectory& m_trajectory;           //!< The simulation
    const EventStepper& m_stepper;      //!< Its events
    const int64_t m_start;              //!< The tick at which each run begins
    QueueList m_all;                    //!< The queues that are ranked
    const uint64_t m_lookEvery;         //!< Events between two looks at them, which cost little
    Shared<ModelSums> m_model;          //!< The sums of the whole simulation
    SharedBytes m_memory;               //!< Holds m_sums
    MeasureSums* m_sums;                //!< Of each measure
    std::vector<MeasureState> m_states; //!< Of each measure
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
