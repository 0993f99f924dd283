// SPDX-License-Identifier: GPL-2.0-only

#include "path-replay.h"

#include "path-run.h"

#include "ns3/ns3-internals.h"
#include "ns3/number-text.h"
#include "ns3/random-streams.h"
#include "ns3/rare-event-error.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/shell-command.h"
#include "ns3/simulator.h"

#include <csignal>
#include <fstream>
#include <iostream>

namespace ns3::rare
{
namespace
{

bool g_prepared = false; //!< Whether PrepareReplay() has been called
bool g_replayed = false; //!< See HasReplayed()

/// Refuse to stop a debugger that is not there, which would end the process.
void
RequireDebugger()
{
    std::ifstream status("/proc/self/status");
    for (std::string line; std::getline(status, line);)
    {
        if (line == "TracerPid:\t0")
        {
            Refuse("--break (the attribute Break) stops a debugger, but none is running the "
                   "program; put 'gdb --args' before the command");
        }
    }
}

/// Refuse a replay that this process cannot make. Otherwise say, once, when the event comes.
void
Admit(const SavedPath& path, bool breaks)
{
    path.RequireOwnProgram();
    if (breaks)
    {
        RequireDebugger();
    }
    static bool said = false;
    if (!std::exchange(said, true))
    {
        std::fprintf(stderr, "%s\n", path.Announcement().c_str());
    }
}

/// Its name tells the user of a debugger where the program is.
[[gnu::noinline]] void
TheRareEventIsNext()
{
    std::cout << std::flush;
    std::cerr
        << "The next event of the simulator is the rare one. Set your breakpoints, and continue."
        << std::endl;
    std::raise(SIGTRAP);
}

/// @return an event's node, in words
std::string
PlaceText(const PathCourse::Mark& mark)
{
    return mark.context == Simulator::NO_CONTEXT ? "" : Text(" of node ", mark.context);
}

/// The run of a replay.
class ReplayRun : public PathRun
{
  public:
    /// @param path must outlive the simulation
    /// @param measure looks for the path's event
    /// @param breaks see Replay()
    ReplayRun(const SavedPath& path, std::shared_ptr<Measure> measure, bool breaks)
        : PathRun(*measure, path.target, path.course),
          m_path(path),
          m_measure(std::move(measure)),
          m_breaks(breaks),
          m_agreed(Now()),
          m_run(RngSeedManager::GetRun()),
          m_retimings(m_path.course.retimings)
    {
        for (const PathCourse::Setting& setting : m_course.settings)
        {
            Want(setting.stream);
        }
    }

    /// After the run: refuse it if it has not had the event.
    void Conclude() const
    {
        if (!m_happened)
        {
            Now() < m_course.event.tick
                ? Diverge(Now(), "the simulation ends there, before the event")
                : DivergeAtEvent();
        }
    }

  private:
    /// Refuse to go on. @param tick where the run has left the path @param how in what way
    [[noreturn]] void Diverge(int64_t tick, const std::string& how) const
    {
        SavedPath own;
        own.IdentifyProgram();
        std::string differences =
            own.arguments != m_path.arguments
                ? " It was saved with " +
                      (m_path.arguments.empty()
                           ? "no arguments"
                           : "the arguments " + ShellCommand(m_path.arguments)) +
                      "."
                : "";
        differences += own.digest != m_path.digest ? " The program has been changed since." : "";
        differences += m_run != m_path.run && m_path.setUp == SavedPath::AS_USUAL
                           ? Text(" It was saved with RngRun ", m_path.run, ".")
                           : "";
        Refuse("the run leaves the path '",
               m_path.file,
               "' at ",
               m_path.TimeOf(tick),
               ": ",
               how,
               m_marked == 0 ? "." : Text(". They agreed until ", m_path.TimeOf(m_agreed), "."),
               Printable(differences),
               " Give the program the arguments and the input that it had, or save new paths");
    }

    /// Refuse a run that had all but the event.
    [[noreturn]] void DivergeAtEvent() const
    {
        Diverge(m_course.event.tick, "it does not have the event there");
    }

    void Steer(int64_t tick, bool between) override
    {
        for (; m_set < m_course.settings.size(); ++m_set)
        {
            const PathCourse::Setting& setting = m_course.settings[m_set];
            RandomVariableStream* stream = StreamOf(setting.stream);
            if (!stream || setting.tick > tick || (setting.discards && !between) ||
                (!setting.isFirst && setting.after != PlaceOf(GeneratorOf(*stream))))
            {
                return;
            }
            Apply(setting);
        }
    }

    int64_t Retime(const Scheduler::EventKey& key) override
    {
        const auto tick = static_cast<int64_t>(key.m_ts);
        const auto timer =
            std::find_if(m_retimings.begin(), m_retimings.end(), [&](const auto& own) {
                return own.from == tick && own.to >= Now();
            });
        if (timer != m_retimings.end() && m_moved.emplace(key.m_uid, timer->to).second)
        {
            m_retimings.erase(timer);
        }
        return m_moved.count(key.m_uid) != 0 ? m_moved[key.m_uid] : tick;
    }

    void Before(const PathCourse::Mark& event, const std::type_info& type) override
    {
        const bool isSet = m_set == m_course.settings.size();
        const bool isMissed = !isSet && m_course.settings[m_set].tick < event.tick;
        if (m_happened)
        {
            if (isSet || isMissed)
            {
                Release();
            }
            return;
        }
        Check(event, isMissed);
        const PathCourse::Mark& rare = m_course.event;
        if (event.tick == rare.tick && event.context == rare.context && !OnlyLooksOn(type) &&
            m_rank++ == m_course.rank && m_breaks)
        {
            TheRareEventIsNext();
        }
    }

    /// Refuse to run an event that shows the run to be off the path.
    /// @param event the next one
    /// @param isMissed whether a setting is overdue
    void Check(const PathCourse::Mark& event, bool isMissed)
    {
        if (!m_retimings.empty())
        {
            Diverge(Now(), "it starts with no timer for " + m_path.TimeOf(m_retimings[0].from));
        }
        const PathCourse::Mark* mark =
            m_marked < m_course.marks.size() ? &m_course.marks[m_marked] : nullptr;
        if (mark && mark->tick < event.tick &&
            !(isMissed && m_course.settings[m_set].tick < mark->tick))
        {
            Diverge(mark->tick,
                    Text("it does not have the path's event", PlaceText(*mark), " there"));
        }
        if (isMissed)
        {
            const PathCourse::Setting& setting = m_course.settings[m_set];
            Diverge(setting.tick,
                    Text("random variable number ",
                         setting.stream,
                         StreamOf(setting.stream) ? " has not made the path's draws by then"
                                                  : " does not exist"));
        }
        if (mark && mark->tick == event.tick && mark->context == event.context)
        {
            m_agreed = mark->tick;
            ++m_marked;
        }
        if (event.tick > m_course.event.tick && !m_mayShift)
        {
            DivergeAtEvent();
        }
    }

    void After(bool hit) override
    {
        if (hit && !m_happened && Now() >= (m_mayShift ? m_course.buildUp : m_course.event.tick))
        {
            m_happened = true;
            std::cout << std::flush;
            std::cerr << "The event has happened, at " << m_path.TimeOf(Now()) << "." << std::endl;
        }
    }

    const SavedPath& m_path;                   //!< The path
    const PathCourse& m_course{m_path.course}; //!< Its course
    const std::shared_ptr<Measure> m_measure;  //!< Looks for its event
    /// A packet that has vanished is given up in whichever event comes next, an onlooker's too
    const bool m_mayShift{m_measure->Traits().endToEnd};
    const bool m_breaks;                           //!< See Replay()
    int64_t m_agreed;                              //!< The tick of the latest mark that was met
    const uint64_t m_run;                          //!< The program's RngRun
    std::vector<PathCourse::Retiming> m_retimings; //!< That have found no timer yet
    std::map<uint32_t, int64_t> m_moved;           //!< The ticks of those that were found, by uid
    std::size_t m_set{0};                          //!< The settings that were applied
    std::size_t m_marked{0};                       //!< The marks that were met
    uint32_t m_rank{0};                            //!< See PathCourse
    bool m_happened{false};                        //!< Whether the event has
};

ReplayRun* g_running = nullptr; //!< Inside Replay()

/// @return a copy of the one of a program's measures that a path is of
std::shared_ptr<Measure>
MeasureFor(const SavedPath& path, const MeasureList& measures)
{
    std::shared_ptr<Measure> found;
    for (const auto& measure : measures)
    {
        // The search for a buffer size is made of losses.
        if (Utf8(measure->Subject()) == path.subject &&
            (path.buffer || Utf8(measure->name) == path.measure) &&
            (!found || measure->number == path.number))
        {
            found = measure;
        }
    }
    if (!found || (path.buffer && !found->fluid && found->queues.empty()))
    {
        Refuse("the path '",
               path.file,
               "' leads to ",
               Printable(path.eventName),
               ", which this run does not measure; give the program the arguments that it had, or "
               "save new paths");
    }
    found = found->Clone();
    found->buffer = path.buffer;
    return found;
}

} // namespace

void
PrepareReplay(const SavedPath& path, bool isProgram, bool breaks)
{
    g_prepared = true;
    if (isProgram)
    {
        Admit(path, breaks);
    }
    if (path.setUp == SavedPath::RESTARTED)
    {
        PinRun(path.setUpSeed);
    }
}

void
Replay(const SavedPath& path, const std::function<MeasureList(bool)>& build, bool breaks)
{
    g_replayed = true;
    if (!g_prepared && path.setUp == SavedPath::RESTARTED)
    {
        Refuse("the path '",
               path.file,
               "' has a set-up of its own, which must be drawn from the program's start on; use "
               "rare-event-attach --replay=FILE -- PROGRAM");
    }
    if (Seconds(1).GetDouble() != path.ticksPerSecond)
    {
        Refuse("the path '",
               path.file,
               "' has ",
               path.ticksPerSecond,
               " ticks in a second, and this run ",
               Seconds(1).GetDouble(),
               "; set the resolution of Time as it was");
    }
    Admit(path, breaks);
    RngSeedManager::SetSeed(path.seed);
    if (path.setUp == SavedPath::REBUILT)
    {
        PinRun(path.setUpSeed);
    }
    auto* run = new ReplayRun(*new SavedPath(path),
                              MeasureFor(path, build(path.setUp == SavedPath::REBUILT)),
                              breaks);
    if (const Time left = TimeStep(static_cast<uint64_t>(path.course.end)) - Simulator::Now();
        !path.target.horizon)
    {
        Simulator::Stop(std::max(left, Time(0)));
    }
    g_running = run;
    try
    {
        run->Run();
    }
    catch (...)
    {
        g_running = nullptr;
        throw;
    }
    ConcludeReplay();
}

void
ConcludeReplay()
{
    if (ReplayRun* run = std::exchange(g_running, nullptr))
    {
        run->Finish();
        run->Conclude();
    }
}

bool
HasReplayed()
{
    return g_replayed;
}

} // namespace ns3::rare
