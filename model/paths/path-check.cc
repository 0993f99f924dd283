// SPDX-License-Identifier: GPL-2.0-only

#include "path-check.h"

#include "path-run.h"
#include "path-timeline.h"
#include "stream-script.h"

#include "ns3/ns3-internals.h"
#include "ns3/program-exit.h"
#include "ns3/random-streams.h"
#include "ns3/simulator.h"

#include <list>

namespace ns3::rare
{
namespace
{

/// Keeps the first events of a run, the latest, and some that are evenly spread between those.
class MarkLog
{
  public:
    /// @param event a further one @param type its class
    void Add(const PathCourse::Mark& event, const std::type_info& type)
    {
        if (m_latest.size() == 2 * SOME)
        {
            m_latest.pop_front();
        }
        m_latest.push_back({m_count++, event, &type});
        const auto isSpread = [this](const Entry& entry) {
            return entry.number < SOME || entry.number % m_stride == 0;
        };
        if (isSpread(m_latest.back()))
        {
            m_spread.push_back(m_latest.back());
        }
        if (m_spread.size() > 5 * SOME)
        {
            m_stride *= 2;
            m_spread.erase(std::remove_if(m_spread.begin(), m_spread.end(), std::not_fn(isSpread)),
                           m_spread.end());
        }
    }

    /// @return those before the last, but for any that a replay may lack
    std::vector<PathCourse::Mark> Marks() const
    {
        std::vector<Entry> all;
        std::copy_if(m_spread.begin(),
                     m_spread.end(),
                     std::back_inserter(all),
                     [this](const Entry& entry) { return entry.number < m_latest.front().number; });
        all.insert(all.end(), m_latest.begin(), m_latest.end() - 1);
        std::vector<PathCourse::Mark> marks;
        for (const Entry& entry : all)
        {
            if (!OnlyLooksOn(*entry.type))
            {
                marks.push_back(entry.event);
            }
        }
        return marks;
    }

  private:
    static constexpr std::size_t SOME = 12; //!< The first events that are all kept

    /// An event.
    struct Entry
    {
        std::size_t number;         //!< How many came before it
        PathCourse::Mark event;     //!< Its time and node
        const std::type_info* type; //!< Its class
    };

    std::size_t m_count{0};      //!< Of all events
    std::size_t m_stride{1};     //!< Between those that are spread
    std::vector<Entry> m_spread; //!< With the first
    std::deque<Entry> m_latest;  //!< The latest
};

/// The run of one attempt.
class CheckRun : public PathRun
{
  public:
    /// @param attempt the work @param checked takes what is found; both must outlive the simulation
    CheckRun(const PathCheck::Attempt& attempt, CheckedPath& checked)
        : PathRun(*attempt.measure, attempt.target, checked.course),
          m_attempt(attempt),
          m_checked(checked),
          m_course(checked.course),
          m_due(Now() + attempt.ticks)
    {
        std::vector<DrawJournal::Entry> journal(attempt.journal.size() /
                                                sizeof(DrawJournal::Entry));
        attempt.journal.copy(reinterpret_cast<char*>(journal.data()), attempt.journal.size());
        for (auto& [number, script] : StreamScript::AllOf(journal))
        {
            Want(number);
            m_scripts.push_back({number, nullptr, std::move(script)});
        }
        for (const DrawJournal::Entry& entry : journal)
        {
            if (const auto* seeding = std::get_if<DrawJournal::NewStreams>(&entry))
            {
                m_course.seedings.push_back({*seeding});
            }
            else if (const auto* timer = std::get_if<DrawJournal::Timer>(&entry))
            {
                m_timers[timer->uid] = timer->tick;
            }
        }
        m_course.streams = StreamsMade();
    }

    /// After the run: fill in the rest of what was found.
    void Conclude()
    {
        if (!m_attempt.queues.empty())
        {
            const PathTimeline::Moment end = m_timeline.End();
            m_checked.story = m_timeline.Tell({end, end}, end, {}, m_attempt.queues);
        }
        else if (m_burst)
        {
            m_checked.hit = true;
            const QueueList path = Probe().Path();
            PathTimeline::BuildUp buildUp{m_burst->rise, m_burst->end};
            buildUp =
                m_attempt.measure->Traits().isAge ? m_timeline.OfBacklog(buildUp, path) : buildUp;
            m_checked.story = m_timeline.Tell(buildUp, m_burst->end, path, {});
            m_checked.story.place = m_burst->place;
            m_course.marks = m_burst->marks.Marks();
            m_course.buildUp = buildUp.from.tick;
            // What follows the event lasts about as long as what led to it, or some dozen events.
            const int64_t earlier =
                m_course.marks.empty()
                    ? 0
                    : m_course
                          .marks[m_course.marks.size() -
                                 std::min<std::size_t>(m_course.marks.size(), 20)]
                          .tick;
            m_course.end =
                m_latestHit + 2 * (m_course.event.tick - std::min(m_course.buildUp, earlier)) + 1;
        }
    }

  private:
    /// A stream with its script.
    struct Scripted
    {
        uint32_t number;              //!< See NumberedStreams()
        RandomVariableStream* stream; //!< Null until it is made
        StreamScript script;          //!< What it is to give
    };

    /// Hits with no low level between them. The first is the path's event.
    struct Burst
    {
        PathTimeline::Moment rise; //!< See PathTimeline::BuildUp
        PathTimeline::Moment end;  //!< After the first hit
        MarkLog marks;             //!< Up to it
        std::string place;         //!< See PathStory
    };

    void Steer(int64_t tick, bool between) override
    {
        Scripted* own = nullptr;
        const auto note = [&](const RngStream& state, bool isFirst, bool discards) {
            m_course.settings.push_back({discards ? tick : Now(),
                                         own->number,
                                         isFirst,
                                         PlaceOf(GeneratorOf(*own->stream)),
                                         discards,
                                         WordsOf(state)});
            Apply(m_course.settings.back());
        };
        const StreamScript::Set set = std::cref(note);
        const auto isOver = [&](Scripted& scripted) {
            own = &scripted;
            own->stream = own->stream ? own->stream : StreamOf(own->number);
            if (own->stream)
            {
                own->script.Follow(GeneratorOf(*own->stream),
                                   between ? std::optional(tick) : std::nullopt,
                                   set);
            }
            return own->script.IsOver();
        };
        m_scripts.remove_if(isOver);
    }

    int64_t Retime(const Scheduler::EventKey& key) override
    {
        const auto tick = static_cast<int64_t>(key.m_ts);
        const auto timer = m_timers.find(key.m_uid);
        if (timer == m_timers.end())
        {
            return tick;
        }
        if (m_retimed.insert(key.m_uid).second)
        {
            m_course.retimings.push_back({tick, timer->second});
        }
        return timer->second;
    }

    void Before(const PathCourse::Mark& event, const std::type_info& type) override
    {
        // The run is only near the trial, and a lost packet may be given up somewhat later.
        constexpr int64_t LATEST_SHARE = 20;
        if (event.tick - m_due > m_attempt.ticks / LATEST_SHARE + DRIFT)
        {
            End();
            return;
        }
        if (std::exchange(m_event, event).tick != event.tick)
        {
            m_sameTick.clear();
        }
        m_sameTick.emplace_back(event.context, &type);
        m_marks.Add(event, type);
        m_before = {m_timeline.End().records, event.tick};
        m_checked.events += 1;
    }

    void After(bool hit) override
    {
        const double progress = Probe().Progress();
        m_timeline.Settle(progress);
        m_rise = m_isLow ? m_before : m_rise;
        if (hit && m_attempt.queues.empty() && !std::exchange(m_inBurst, true))
        {
            m_burst = {m_rise, m_timeline.End(), m_marks, Probe().PlaceOfLoss()};
            m_course.event = m_event;
            m_course.rank = static_cast<uint32_t>(
                std::count_if(m_sameTick.begin(), m_sameTick.end() - 1, [this](const auto& other) {
                    return other.first == m_event.context && !OnlyLooksOn(*other.second);
                }));
        }
        m_latestHit = hit ? m_event.tick : m_latestHit;
        m_isLow = progress <= m_attempt.typical;
        m_inBurst = m_inBurst && !m_isLow;
        if (hit && m_burst && m_event.tick >= m_due - DRIFT)
        {
            End();
        }
    }

    /// Have the run end.
    void End()
    {
        Release();
        Simulator::Stop();
    }

    static constexpr int64_t DRIFT = 1000; //!< Ticks by which the run may differ from the trial

    const PathCheck::Attempt& m_attempt;  //!< The work
    CheckedPath& m_checked;               //!< Takes what is found
    PathCourse& m_course;                 //!< Its course
    const int64_t m_due;                  //!< The tick of the trial's hit
    std::list<Scripted> m_scripts;        //!< That are not over
    std::map<uint32_t, int64_t> m_timers; //!< The ticks of those that were moved, by uid
    std::set<uint32_t> m_retimed;         //!< Those that are in the course
    PathTimeline m_timeline;              //!< Of the run
    MarkLog m_marks;                      //!< Likewise
    PathCourse::Mark m_event{-1, 0};      //!< The latest
    std::vector<std::pair<uint32_t, const std::type_info*>>
        m_sameTick;                  //!< Nodes and classes of its tick's
    PathTimeline::Moment m_before{}; //!< The place before it, and its time
    PathTimeline::Moment m_rise{};   //!< The same of the event after the latest low level
    int64_t m_latestHit{0};          //!< The tick of the latest hit
    bool m_isLow{true};              //!< Whether the level is no higher than usual
    bool m_inBurst{false};           //!< Whether it has not been since the latest hit
    std::optional<Burst> m_burst;    //!< The latest
};

} // namespace

void
PathCheck::Transfer(PlanArchive& archive)
{
    archive(attempts);
}

std::size_t
PathCheck::Used(const void* results) const
{
    return sizeof(CheckedBytes::size) + static_cast<const CheckedBytes*>(results)->size;
}

SetUpDraws
PathCheck::SetUpOf(const Job& job) const
{
    const Attempt& attempt = attempts[job.number];
    return {attempt.queues.empty() ? attempt.setUpSeed : job.SetUpSeed(), false, std::nullopt, 0};
}

void
PathCheck::Work(const Job& job, CheckedBytes* result) const
{
    const Attempt& attempt = attempts[job.number];
    if (!attempt.measure)
    {
        return;
    }
    if (!attempt.queues.empty())
    {
        ReseedStreams(job.seed);
    }
    CheckedPath& checked = *new CheckedPath;
    auto* run = new CheckRun(attempt, checked);
    ProgramExit::Catch([](void* own) { static_cast<CheckRun*>(own)->Run(); }, run);
    run->Finish();
    run->Conclude();
    PlanArchive archive;
    archive(checked);
    if (archive.bytes.size() <= result->bytes.size())
    {
        result->size = archive.bytes.copy(result->bytes.data(), result->bytes.size());
    }
}

CheckedPath
PathCheck::Unpack(const void* result)
{
    const auto& written = *static_cast<const CheckedBytes*>(result);
    CheckedPath checked;
    if (written.size > 0)
    {
        const MeasureList none;
        PlanArchive archive({written.bytes.data(), written.size}, none);
        archive(checked);
    }
    return checked;
}

} // namespace ns3::rare
