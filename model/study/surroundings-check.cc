// SPDX-License-Identifier: GPL-2.0-only

#include "surroundings-check.h"

#include "ns3/log.h"
#include "ns3/number-text.h"
#include "ns3/simulator.h"

#include <iomanip>

namespace ns3::rare
{

NS_LOG_COMPONENT_DEFINE("RareEventSurroundings");

namespace
{

constexpr uint64_t FIRST_EVENTS = 100000; //!< Of the check that goes before the survey

/// @return when and where an event comes, in words
std::string
Place(const Repetition::Event& event)
{
    return event.tick < 0
               ? "never, as the run has ended"
               : Text("at ",
                      std::setprecision(12),
                      SecondsOf(event.tick),
                      " s",
                      event.context == Simulator::NO_CONTEXT ? ""
                                                             : Text(" on node ", event.context));
}

/// @return how a trial differed from an ordinary run, in a sentence
std::string
Difference(const Repetition& found)
{
    if (found.outcome == Repetition::STALLED)
    {
        return Text("A trial has none of the program's other threads, and got no further than "
                    "event ",
                    Amount(static_cast<double>(found.events)),
                    ", ",
                    Place(found.trial),
                    ".");
    }
    const auto first = static_cast<double>(found.events + 1);
    return Text("A trial with the same random numbers did not repeat an ordinary run. The first "
                "event that differs is number ",
                Amount(first),
                found.stride > 1
                    ? Text(" or one of the next ", found.stride - 1, ", the last of which")
                    : ", which",
                " comes ",
                Place(found.ordinary),
                found.owner[0] != 0 ? Text(" (", found.owner.data(), ")") : "",
                " in the ordinary run, and ",
                Place(found.trial),
                " in the trial.");
}

} // namespace

SurroundingsCheck::SurroundingsCheck(Workforce& workforce,
                                     const StudySettings& settings,
                                     const MeasureList& measures,
                                     const CallersSurroundings& caller)
    : m_workforce(workforce),
      m_settings(settings),
      m_threads(caller.threads)
{
    if (caller.unwatched)
    {
        m_failure = {Diagnostic::UNWATCHED,
                     "The program has a pipe or a socket, and this system does not let a study see "
                     "whether the simulation reads it. Give it its input from a file, or none, as "
                     "with < /dev/null."};
    }
    for (const auto& measure : measures)
    {
        m_task.measures.push_back(measure.get());
    }
}

void
SurroundingsCheck::BeforeSurvey()
{
    if (m_threads > 0)
    {
        Cover(FIRST_EVENTS);
    }
}

JobSeries::End
SurroundingsCheck::Run(Workforce::SetUp network)
{
    m_found = {};
    m_series = m_workforce.SeriesOf(m_task, 1, {}, network);
    m_series.end = 1;
    m_series.take = [this](const void* found) {
        m_found = *static_cast<const Repetition*>(found);
        return false;
    };
    return m_workforce.Run(m_series);
}

std::optional<Diagnostic>
SurroundingsCheck::Cover(uint64_t events)
{
    if (Failure() || m_workforce.ordinaryOnly || (Events() > 0 && m_found.whole) ||
        Events() >= events)
    {
        return Failure();
    }
    m_task.events = events;
    // A new start has what a fork loses. It would also make all earlier calls of Run() again.
    const ProgramControl& program = m_settings.program;
    bool restarted = program.restartable && !program.rebuild &&
                     (m_threads > 0 || (program.restartsByDefault && program.call == 1));
    JobSeries::End end = Run(restarted ? Workforce::REPEATED : m_workforce.setUp);
    if (restarted && (end == JobSeries::CRASHED || end == JobSeries::CUT_OFF))
    {
        NS_LOG_INFO("A new start of the program failed: " << m_series.cause);
        restarted = false;
        end = Run(m_workforce.setUp);
    }
    m_workforce.NoteCutOff(end, m_series);
    if (end != JobSeries::DONE)
    {
        return Failure() ? Failure()
                         : StopOf(end, "checking that a trial repeats an ordinary run", m_series);
    }
    if (m_found.outcome != Repetition::SAME)
    {
        m_failure = {
            Diagnostic::NOT_REPEATED,
            Difference(m_found) +
                (m_threads > 0 || m_found.threads > 1
                     ? " Have the simulation do without the program's threads, or let the program "
                       "be started again: that needs its first study, without SetUp 'fixed'."
                     : " So the simulation depends on something that a trial does not have, or "
                       "cannot restore, such as the wall clock, std::random_device, a signal, the "
                       "addresses of objects, or memory that it shares with another process. Have "
                       "it depend only on its input and on ns-3's random variables.")};
    }
    else if (m_threads > 0 && !restarted)
    {
        m_failure = {Diagnostic::THREADS,
                     "The program has other threads, which no trial has. It could not be started "
                     "again to see whether they change the simulation. End them before the study, "
                     "or start them after it."};
    }
    return m_failure;
}

std::optional<Diagnostic>
SurroundingsCheck::Failure() const
{
    return m_workforce.cutOff ? m_workforce.cutOff : m_failure;
}

bool
SurroundingsCheck::TurnToOrdinaryRuns(bool drawn)
{
    const ProgramControl& program = m_settings.program;
    const bool asked = m_settings.method == "plain" && m_workforce.cutOff;
    const bool threaded = m_failure && m_failure->kind == Diagnostic::NOT_REPEATED &&
                          (m_threads > 0 || m_found.threads > 1);
    if ((!asked && !threaded) || m_workforce.ordinaryOnly || !program.restartable ||
        program.rebuild || (drawn && m_settings.setUp == RareEvent::FIXED))
    {
        return false;
    }
    remark = {Diagnostic::ORDINARY_RUNS,
              (asked ? "The simulation talks to a live peer." : Difference(m_found)) +
                  " The program was therefore started again for each run, with its threads and "
                  "peers, and the values were only counted: nothing rarer than that can be found."};
    m_failure.reset();
    m_workforce.cutOff.reset();
    m_workforce.rights.meetsPeers = asked;
    m_workforce.ordinaryOnly = true;
    m_workforce.setUp = Workforce::FRESH;
    return true;
}

} // namespace ns3::rare
