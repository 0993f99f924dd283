// SPDX-License-Identifier: GPL-2.0-only

#include "repeat-run.h"

#include "ns3/private-files.h"
#include "ns3/program-exit.h"
#include "ns3/shared-memory.h"
#include "ns3/simulator.h"
#include "ns3/trajectory.h"
#include "ns3/watched-scheduler.h"
#include "ns3/worker-isolation.h"

#include <csignal>
#include <cstring>
#include <cxxabi.h>
#include <poll.h>
#include <sys/wait.h>

namespace ns3::rare
{
namespace
{

constexpr uint64_t MOST_MARKS = 1 << 22; //!< Events that are kept; beyond them, every n-th
constexpr uint64_t DETOURS = 20;         //!< Detours of the trial, spread over its events
constexpr uint64_t DETOUR_EVENTS = 200;  //!< Events in each detour

/// A trial of a program with threads has stalled after so long without an event.
constexpr int STALL_MILLISECONDS = 2000;

using Event = Repetition::Event;

/// The events of a run so far.
struct Course
{
    /// @param next an event that is about to run @return whether it counts
    bool Add(const Scheduler::Event& next)
    {
        // ns-3's progress display sets its timer by the wall clock, and changes nothing else.
        const EventImpl& event = *next.impl;
        const char* type = typeid(event).name();
        if (std::strstr(type, "ShowProgress"))
        {
            return false;
        }
        const uint64_t hash = Mixed(Mixed(latest.hash, next.key.m_ts) + next.key.m_context,
                                    reinterpret_cast<uintptr_t>(type));
        latest = {static_cast<int64_t>(next.key.m_ts),
                  next.key.m_context,
                  static_cast<uint32_t>(hash)};
        latestType = type;
        ++events;
        return true;
    }

    uint64_t events;        //!< How many
    Event latest;           //!< The last of them
    const char* latestType; //!< Its type's mangled name
};

/// What the trial leaves for the ordinary run, in memory that no checkpoint restores.
struct Record
{
    Course course;                       //!< Without the detours
    volatile uint64_t pulse;             //!< Grows with every event, on the detours too
    std::size_t threads;                 //!< The most that it had when it was saved
    bool whole;                          //!< Whether the simulation ended
    std::array<Event, MOST_MARKS> marks; //!< Each event whose number the stride divides
};

/// In a fork: be the trial.
void
RunTrial(const RepeatRun& task, bool forks, uint64_t stride, Record& record)
{
    PrivateFiles::Detach();
    UnshareMemory();
    // As in any trial, the simulation's trace sources point to these until the process exits.
    auto& plans = *new std::vector<TrialPlan>(task.measures.size());
    auto* counts =
        static_cast<Replication*>((new SharedBytes(plans.size() * sizeof(Replication)))->Data());
    std::vector<const TrialPlan*> eachPlan;
    std::vector<Replication*> eachCount;
    for (std::size_t i = 0; i < plans.size(); ++i)
    {
        plans[i].measure = task.measures[i];
        plans[i].grid = task.measures[i] ? task.measures[i]->levels : plans[i].grid;
        plans[i].fork = forks;
        eachPlan.push_back(&plans[i]);
        eachCount.push_back(&counts[i]);
    }
    Trajectory& trajectory = *new Trajectory(eachPlan, eachCount, std::nullopt);
    const auto step = [&] {
        record.pulse = record.pulse + 1;
        counts->ended = false;
        trajectory.Step(0);
        trajectory.CloseExcursions();
        return !counts->ended;
    };
    const uint64_t between = std::max(task.events / DETOURS, 5 * DETOUR_EVENTS);
    trajectory.WithCheckpoints([&](Checkpoints& checkpoints) {
        Course& course = record.course = {};
        record.whole = trajectory.Stepper().IsEmpty();
        while (course.events < task.events && !record.whole)
        {
            const bool counted = course.Add(trajectory.Stepper().PeekNext());
            if (counted && course.events % stride == 0)
            {
                record.marks[course.events / stride - 1] = course.latest;
            }
            record.whole = !step();
            if (counted && !record.whole && course.events % between == 1)
            {
                record.threads = std::max(record.threads, forks ? CountThreads(getpid()) : 1);
                checkpoints.Push();
                checkpoints.Try([&] {
                    trajectory.Reseed(course.events);
                    for (uint64_t i = 0; i < DETOUR_EVENTS && step(); ++i)
                    {
                    }
                });
                checkpoints.Pop();
            }
        }
    });
}

/// @return the status of the trial's process, as from wait(); nothing if it has stalled
std::optional<int>
AwaitTrial(pid_t trial, const Record& record, Repetition& repetition)
{
    int status = 0;
    // Polls are counted, and not the time, which goes on while a job is suspended.
    for (uint64_t still = 0, pulse = 0; waitpid(trial, &status, WNOHANG) == 0; poll(nullptr, 0, 1))
    {
        still = std::exchange(pulse, uint64_t{record.pulse}) == record.pulse ? still + 1 : 0;
        if (still % STALL_MILLISECONDS == STALL_MILLISECONDS - 1)
        {
            repetition.threads =
                std::max({repetition.threads, record.threads, CountThreads(trial)});
            if (repetition.threads > 1)
            {
                kill(trial, SIGKILL);
                WaitForChild(trial, status);
                return std::nullopt;
            }
        }
    }
    return status;
}

/// Shows each event to a function before it runs.
struct EventWatcher : WatchedScheduler::Watcher
{
    void BeforeEvent(const Scheduler::Event& next) override
    {
        look(next);
    }

    std::function<void(const Scheduler::Event&)> look; //!< That function
};

/// @return the class of which an event calls a member, from the name of its type; or nothing
std::string
OwnerOf(const char* type)
{
    const std::unique_ptr<char, void (*)(void*)> plain(
        abi::__cxa_demangle(type, nullptr, nullptr, nullptr),
        &std::free);
    const std::string name = plain ? plain.get() : "";
    const std::size_t end = name.find("::*)");
    const std::size_t begin = name.rfind('(', end) + 1;
    return end == std::string::npos ? "" : name.substr(begin, end - begin);
}

/// Make the ordinary run, and compare it with the trial's record.
void
RunOrdinarily(const Record& record, Repetition& repetition)
{
    constexpr Event ENDED{-1, 0, 0};
    const uint64_t stride = repetition.stride;
    Course course{};
    const auto differ = [&](const Event& ordinary, const Event& trial) {
        repetition.outcome = Repetition::DIFFERS;
        repetition.ordinary = ordinary;
        repetition.trial = trial;
        (ordinary.tick < 0 ? "" : OwnerOf(course.latestType))
            .copy(repetition.owner.data(), repetition.owner.size() - 1);
    };
    EventWatcher watcher;
    watcher.look = [&](const Scheduler::Event& next) {
        if (repetition.outcome != Repetition::UNKNOWN || !course.Add(next))
        {
            return;
        }
        const bool last = course.events == record.course.events;
        if (course.events > record.course.events)
        {
            differ(course.latest, ENDED);
        }
        else if (last || course.events % stride == 0)
        {
            const Event& mark =
                last ? record.course.latest : record.marks[course.events / stride - 1];
            mark.hash == course.latest.hash ? void(repetition.events = course.events)
                                            : differ(course.latest, mark);
        }
        if (repetition.outcome == Repetition::DIFFERS || (last && !record.whole))
        {
            Simulator::Stop();
        }
    };
    WatchedScheduler::Install(&watcher);
    ProgramExit::Catch([](void*) { Simulator::Run(); }, nullptr);
    if (repetition.outcome == Repetition::UNKNOWN && course.events < record.course.events)
    {
        const uint64_t mark = course.events / stride;
        differ(ENDED,
               (mark + 1) * stride <= record.course.events ? record.marks[mark]
                                                           : record.course.latest);
    }
    repetition.outcome =
        repetition.outcome == Repetition::UNKNOWN ? Repetition::SAME : repetition.outcome;
}

} // namespace

void
RepeatRun::Work(const Job& job, Repetition* repetition) const
{
    // Both runs need what the program's own pipes give.
    SpoolOwnInput();
    repetition->threads = CountThreads(getpid());
    repetition->stride = events / MOST_MARKS + 1;
    const Shared<Record> record;
    std::optional<int> status;
    // A study that only counts needs no rewinds, and so is not told if they fail here.
    for (const bool forks : {job.fork, true})
    {
        const pid_t trial = ForkChild();
        if (trial == 0)
        {
            RunTrial(*this, forks, repetition->stride, *record);
            _exit(0);
        }
        status = AwaitTrial(trial, *record, *repetition);
        if (forks || !status || !NeedsFork(*status))
        {
            break;
        }
    }
    if (!status || (repetition->threads > 1 && WIFSIGNALED(*status)))
    {
        repetition->outcome = Repetition::STALLED;
        repetition->events = record->course.events;
        repetition->trial = record->course.latest;
        return;
    }
    if (*status != 0)
    {
        DieAs(*status);
    }
    repetition->whole = record->whole;
    RunOrdinarily(*record, *repetition);
    repetition->threads = std::max(repetition->threads, CountThreads(getpid()));
}

} // namespace ns3::rare
