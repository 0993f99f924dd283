// SPDX-License-Identifier: GPL-2.0-only

#include "end-search.h"

#include "ns3/event-stepper.h"
#include "ns3/process-memory.h"
#include "ns3/random-streams.h"

namespace ns3::rare
{
namespace
{

constexpr uint64_t NEAR_EVENTS = 1000000; //!< Some 250,000 packets over one link, in about a second
constexpr uint64_t FAR_EVENTS = 10000000; //!< Where an end is all but certain

/// Runs the simulation with no probe.
struct LongRun : TaskOf<LongRun, EndSearch>
{
    void Transfer(PlanArchive& archive) override
    {
        archive(events);
    }

    void Work(const Job& job, EndSearch* search) const
    {
        EventStepper& stepper = EventStepper::Install();
        ReseedStreams(job.seed);
        const int64_t start = stepper.Now();
        for (uint64_t event = 0; event < events && !search->ended; ++event)
        {
            search->ended = !stepper.Step();
            search->elapsed = stepper.Now() - start;
        }
    }

    uint64_t events{0}; //!< After which it gives up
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

} // namespace

EndSearch
EndSearch::Make(Workforce& workforce, const ProgramControl& program)
{
    LongRun task;
    task.events = EventsFor(program);
    EndSearch found{};
    JobSeries series = workforce.SeriesOf(task, 1, {}, workforce.setUp);
    series.end = task.events > 0 ? 1 : 0;
    series.salvages = true;
    series.take = [&](const void* search) {
        found = *static_cast<const EndSearch*>(search);
        return false;
    };
    const auto now = WorkerPool::Clock::now();
    const auto deadline = workforce.pool.deadline;
    workforce.pool.deadline = now + (deadline - now) / 3;
    workforce.NoteCutOff(workforce.Run(series), series);
    workforce.pool.deadline = deadline;
    return found;
}

} // namespace ns3::rare
