// SPDX-License-Identifier: GPL-2.0-only

#include "end-search.h"

#include "ns3/event-stepper.h"
#include "ns3/log.h"
#include "ns3/node-list.h"
#include "ns3/node.h"
#include "ns3/process-memory.h"
#include "ns3/random-streams.h"
#include "ns3/slow-change.h"
#include "ns3/token-buckets.h"

namespace ns3::rare
{

NS_LOG_COMPONENT_DEFINE("RareEventEndSearch");

namespace
{

/// Events of the first run: some 250,000 packets over one link, in about a second.
constexpr uint64_t NEAR_EVENTS = 1000000;

constexpr uint64_t FAR_EVENTS = 10000000; //!< Events of a run whose end is all but certain

/// The most events of a run. No study could afford windows for a slower change.
constexpr uint64_t MOST_EVENTS = 16000000;

/// The factor on the events from one pair of runs to the next
constexpr uint64_t GROWTH = 4;

/// Events between two looks at the queues. A prime does not fall into step with the traffic.
constexpr uint64_t LOOK_EVERY = 13;

constexpr int64_t FIRST_SHARE = 3;    //!< A first run may take a third of the time left
constexpr int64_t SECOND_SHARE = 2;   //!< A second may take half, and so gets as far
constexpr std::size_t BATCHES = 2048; //!< Batches of time, merged in pairs when full

/// Queues that are looked at. The looks cost as much as a tenth of the events.
constexpr std::size_t MAX_QUEUES = 4;

/// What a long run saw. It is up to date even if the run is cut short, but for the timers.
struct LongRecord
{
    /// What the run saw in one batch of time.
    struct Batch
    {
        double events; //!< Events that ran
        double looks;  //!< Looks at the buckets and the queues
        /// Summed over the looks: the share of tokens spent, and the logarithm of each backlog
        std::array<double, 1 + MAX_QUEUES> states;
    };

    /// @return the events and each of the states, in the first so many batches
    std::vector<SlowChange::Series> Series(std::size_t count) const
    {
        std::vector<SlowChange::Series> series(2 + MAX_QUEUES);
        for (std::size_t i = 0; i < count; ++i)
        {
            series[0].push_back(batches[i].events);
            for (std::size_t state = 0; state < batches[i].states.size(); ++state)
            {
                series[1 + state].push_back(batches[i].states[state] /
                                            std::max(batches[i].looks, 1.0));
            }
        }
        return series;
    }

    /// Halve the number of batches.
    void Merge()
    {
        for (std::size_t i = 1; i < BATCHES; ++i)
        {
            const Batch batch = std::exchange(batches[i], {});
            Batch& into = batches[i / 2];
            into.events += batch.events;
            into.looks += batch.looks;
            for (std::size_t state = 0; state < batch.states.size(); ++state)
            {
                into.states[state] += batch.states[state];
            }
        }
        batchTicks *= 2;
        full /= 2;
    }

    bool ended;                         //!< Whether the simulation came to an end
    bool whole;                         //!< Whether the run was not cut short
    int64_t elapsed;                    //!< The ticks that were simulated
    int64_t batchTicks;                 //!< The length of a batch
    std::size_t full;                   //!< The batches that are over
    Timers timers;                      //!< Its timers, if the run is whole
    std::array<Batch, BATCHES> batches; //!< From the end of the warm-up on
};

/// Runs the simulation with no probe.
struct LongRun : TaskOf<LongRun, LongRecord>
{
    void Transfer(PlanArchive& archive) override
    {
        archive(events, mostBatches, warmUp, batchTicks, gap, queues, measures);
    }

    void Work(const Job& job, LongRecord* record) const
    {
        EventStepper& stepper = EventStepper::Install();
        ReseedStreams(job.seed);
        for (const Measure* measure : measures)
        {
            if (measure)
            {
                measure->ApplyBuffer();
            }
        }
        const QueueList all = QueueAdapter::All();
        const std::vector<TokenBucket> buckets = TokenBucket::In(all);
        TimerWatch timers(stepper);
        const int64_t start = stepper.Now();
        record->batchTicks = batchTicks;
        for (uint64_t event = 0; event < events && !record->ended; ++event)
        {
            timers.BeforeEvent();
            record->ended = !stepper.Step();
            record->elapsed = stepper.Now() - start;
            const int64_t late = record->elapsed - warmUp;
            while (late - static_cast<int64_t>(record->full) * record->batchTicks >=
                       record->batchTicks &&
                   record->full < mostBatches)
            {
                if (++record->full == BATCHES)
                {
                    record->Merge();
                }
            }
            if (record->full == mostBatches)
            {
                break;
            }
            LongRecord::Batch& batch = record->batches[record->full];
            batch.events += late >= 0 ? 1 : 0;
            if (late >= 0 && event % LOOK_EVERY == 0)
            {
                Look(all, buckets, batch);
            }
        }
        record->timers = timers.Find(gap);
        record->whole = true;
    }

    /// Add the present state of the queues and the buckets to a batch.
    void Look(const QueueList& all,
              const std::vector<TokenBucket>& buckets,
              LongRecord::Batch& batch) const
    {
        ++batch.looks;
        for (const TokenBucket& bucket : buckets)
        {
            batch.states[0] += bucket.Spent();
        }
        for (std::size_t i = 0; i < queues.size(); ++i)
        {
            // A set-up that draws its topology may have fewer queues.
            const uint32_t packets = queues[i] < all.size() ? all[queues[i]]->Packets() : 0;
            batch.states[1 + i] += packets > 0 ? std::log(1.0 + packets) : 0;
        }
    }

    uint64_t events{0};                   //!< The most events of the run
    std::size_t mostBatches{BATCHES};     //!< The most batches; BATCHES for no limit
    int64_t warmUp{0};                    //!< Ticks before the first batch
    int64_t batchTicks{1};                //!< The length of a batch, at first
    double gap{0};                        //!< See TimerWatch::Find()
    std::vector<std::size_t> queues;      //!< Indices in QueueAdapter::All() to look at
    std::vector<const Measure*> measures; //!< Those that give their queue another buffer
};

/// @return the events in which to look for the end of a program
uint64_t
EventsFor(const ProgramControl& program)
{
    const std::array ends{"_ZN3ns39Simulator4StopEv",
                          "_ZN3ns39Simulator4StopERKNS_4TimeE",
                          "exit",
                          "_exit",
                          "_Exit",
                          "quick_exit"};
    const bool stops = std::any_of(ends.begin(), ends.end(), &ProgramCalls);
    // A program that calls Simulator::Run() itself expects that to end.
    if (program.carryOn)
    {
        return stops ? FAR_EVENTS : NEAR_EVENTS;
    }
    // One that leaves all events to its models has been written for the steady state.
    const std::array schedules{
        "_ZN3ns39Simulator10DoScheduleERKNS_4TimeEPNS_9EventImplE",
        "_ZN3ns39Simulator19ScheduleWithContextEjRKNS_4TimeEPNS_9EventImplE"};
    return stops || std::any_of(schedules.begin(), schedules.end(), &ProgramCalls) ? NEAR_EVENTS
                                                                                   : 0;
}

/// @return whether the model has state that may drift with no event of its own
bool
MayDrift()
{
    TypeId mobility;
    const bool isLinked = TypeId::LookupByNameFailSafe("ns3::MobilityModel", &mobility);
    for (auto node = NodeList::Begin(); isLinked && node != NodeList::End(); ++node)
    {
        if (const auto model = (*node)->GetObject<Object>(mobility);
            model && model->GetInstanceTypeId().GetName() != "ns3::ConstantPositionMobilityModel")
        {
            return true;
        }
    }
    return HasTokenBucket(QueueAdapter::All());
}

/// @return a run that looks at the measured queues, and then at those that vary most
LongRun
LongRunOf(const ModelSurvey& model, const MeasureList& measures)
{
    LongRun task;
    task.warmUp = model.warmUp;
    task.gap = model.Gap();
    const QueueList all = QueueAdapter::All();
    double memory = static_cast<double>(model.timers.longestWait) / 2;
    std::vector<std::size_t> wanted;
    for (std::size_t i = 0; i < measures.size(); ++i)
    {
        if (model.measures[i].verdict)
        {
            continue;
        }
        if (measures[i]->buffer)
        {
            task.measures.push_back(measures[i].get());
        }
        memory = std::max(memory, model.measures[i].traffic.memory / SecondsOf(1));
        for (const QueuePtr& queue : measures[i]->queues)
        {
            const auto found = std::find_if(all.begin(), all.end(), [&](const QueuePtr& other) {
                return other->name == queue->name;
            });
            wanted.push_back(static_cast<std::size_t>(found - all.begin()));
        }
    }
    wanted.insert(wanted.end(), model.varied.begin(), model.varied.end());
    for (const std::size_t queue : wanted)
    {
        if (task.queues.size() < MAX_QUEUES && queue < all.size() &&
            std::count(task.queues.begin(), task.queues.end(), queue) == 0)
        {
            task.queues.push_back(queue);
        }
    }
    // A batch hides what the survey has seen already: the queues' memory, and a timer's cycle.
    const Cycle& cycle = model.timers.cycles[0];
    const int64_t unit = cycle.exact ? cycle.ticks : 1;
    const auto least =
        static_cast<int64_t>(std::min(memory, static_cast<double>(model.warmUp) / 3));
    task.batchTicks = (least / unit + 1) * unit;
    return task;
}

/// Makes the long runs of a search.
class Searcher
{
  public:
    /// @param workforce runs the jobs @param task a run, but for its events
    Searcher(Workforce& workforce, LongRun task)
        : m_workforce(workforce),
          m_task(std::move(task))
    {
    }

    /// Make a run of so many events, and look only for its end.
    void LookForEnd(uint64_t events)
    {
        m_task.events = events;
        Record(m_task, FIRST_SHARE);
    }

    /// Make a run of so many events and, if it seems to change, a second.
    /// @return whether it seemed to change
    bool LookForChange(uint64_t events)
    {
        m_task.events = events;
        const auto first = Record(m_task, FIRST_SHARE);
        if (first->ended || (search.drifts && !first->whole))
        {
            return search.drifts;
        }
        search.drifts = false;
        const auto series = first->Series(first->full);
        for (std::size_t i = 0; i < series.size(); ++i)
        {
            // One long busy period is a pulse of a backlog, but not of the events.
            search.drifts = search.drifts || SlowChange::IsSuspected(series[i], i == 0);
        }
        if (!search.drifts)
        {
            return false;
        }
        LongRun again = m_task;
        again.events *= GROWTH;
        again.batchTicks = first->batchTicks;
        again.mostBatches = first->full;
        const auto second = Record(again, SECOND_SHARE);
        search.outOfTime = search.outOfTime || !first->whole;
        if (2 * second->full >= first->full)
        {
            Compare(*first, *second);
        }
        return true;
    }

    EndSearch search{}; //!< What the runs so far have shown

  private:
    /// Make a run in one of so many parts of the time that is left. @return its record
    std::unique_ptr<LongRecord> Record(LongRun task, int64_t parts)
    {
        auto record = std::make_unique<LongRecord>();
        JobSeries series = m_workforce.SeriesOf(task, ++m_runs, {}, m_workforce.setUp);
        series.end = 1;
        series.salvages = true;
        series.take = [&](const void* results) {
            *record = *static_cast<const LongRecord*>(results);
            return false;
        };
        const auto now = WorkerPool::Clock::now();
        const auto deadline = m_workforce.pool.deadline;
        m_workforce.pool.deadline = now + (deadline - now) / parts;
        const JobSeries::End end = m_workforce.Run(series);
        m_workforce.NoteCutOff(end, series);
        search.crash = end == JobSeries::CRASHED ? series.cause : search.crash;
        m_workforce.pool.deadline = deadline;
        search.ended = record->ended;
        search.elapsed = std::max(search.elapsed, record->elapsed);
        search.timers.Add(record->timers);
        search.outOfTime = !record->whole;
        return record;
    }

    /// Enter what two runs with the same batches show, of which the second may be shorter.
    void Compare(const LongRecord& first, const LongRecord& second)
    {
        const auto ones = first.Series(second.full);
        const auto others = second.Series(second.full);
        SlowChange change;
        for (std::size_t i = 0; i < ones.size(); ++i)
        {
            change.Add(ones[i], others[i]);
            NS_LOG_INFO("In " << second.full << " batches of " << SecondsOf(first.batchTicks)
                              << " s, up to the series " << i << ": settled " << change.settled
                              << ", period " << change.period << ", memory " << change.memory
                              << (change.open ? ", open" : ""));
        }
        const auto ticks = [&](double batches) {
            return static_cast<int64_t>(batches * static_cast<double>(first.batchTicks));
        };
        search.drifts = change.open;
        if (!change.open)
        {
            search.cycle = {ticks(change.period), change.exact};
            search.settled = change.settled > 0 ? m_task.warmUp + ticks(change.settled) : 0;
            search.memory = ticks(change.memory);
        }
    }

    Workforce& m_workforce; //!< Runs the jobs
    LongRun m_task;         //!< The latest first run
    uint64_t m_runs{0};     //!< Runs so far; each has its number as its seed
};

} // namespace

EndSearch
EndSearch::Make(Workforce& workforce,
                const ProgramControl& program,
                const ModelSurvey& model,
                const MeasureList& measures)
{
    const bool judges = std::any_of(model.measures.begin(),
                                    model.measures.end(),
                                    [](const MeasureSurvey& own) { return !own.verdict; });
    const uint64_t forEnd = EventsFor(program);
    Searcher searcher(workforce, LongRunOf(model, measures));
    const EndSearch& search = searcher.search;
    uint64_t events = 0;
    if (judges && (forEnd > 0 || MayDrift()))
    {
        events = NEAR_EVENTS;
        const bool changes = searcher.LookForChange(events);
        // A run that must be made anyway may show a slower change.
        if (!changes && !search.ended && !search.outOfTime && forEnd > events)
        {
            events = forEnd;
            searcher.LookForChange(events);
        }
        while (search.drifts && !search.ended && !search.outOfTime &&
               events * GROWTH <= MOST_EVENTS)
        {
            events *= GROWTH;
            searcher.LookForChange(events);
        }
    }
    if (forEnd > events && !search.ended && !search.outOfTime)
    {
        searcher.LookForEnd(forEnd);
    }
    return search;
}

} // namespace ns3::rare
