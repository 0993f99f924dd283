// SPDX-License-Identifier: GPL-2.0-only

#include "rare-event-simulator-impl.h"

#include "attached-study.h"
#include "first-rank.h"
#include "launcher-link.h"
#include "whole-study.h"

#include "ns3/classic-locale.h"
#include "ns3/config.h"
#include "ns3/double.h"
#include "ns3/log.h"
#include "ns3/program-exit.h"
#include "ns3/program-restarter.h"
#include "ns3/rank-link.h"
#include "ns3/rare-event-error.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <csetjmp>
#include <iostream>
#include <unistd.h>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("RareEventSimulatorImpl");

NS_OBJECT_ENSURE_REGISTERED(RareEventSimulatorImpl);

using rare::LauncherLink;

namespace
{

/// A worker waits so many seconds for the program to come from one run to the next.
constexpr unsigned LOOK_AHEAD_SECONDS = 5;

// These outlast Simulator::Destroy(), after which a program gets another simulator.
uint32_t g_calls = 0;        //!< Of Simulator::Run(), by the program
bool g_attached = false;     //!< Whether Run() is now the ordinary one, as the workers need it
bool* g_runsAgain = nullptr; //!< In a worker that has let the program go on: its flag
std::jmp_buf g_program;      //!< Where the program called Run()

/// In a worker whose run has ended: return to the program, to see whether it runs another.
void
CarryOn(bool& runsAgain)
{
    if (rare::ProgramExit::HasHappened())
    {
        return;
    }
    g_runsAgain = &runsAgain;
    alarm(LOOK_AHEAD_SECONDS);
    std::atexit([] { _exit(0); }); // The exit handlers, such as MPI's, are the caller's.
    // No destructor may run on the way: the simulation's trace sources point into the study.
    std::longjmp(g_program, 1);
}

/// Call a function with the name and value of each attribute that the launcher has handed over.
template <typename Set>
void
ForEachFlag(const char* whose, const Set& set)
{
    if (const rare::Json& handover = LauncherLink::Handover(); !handover.is_null())
    {
        const rare::ClassicLocale classic;
        for (const std::string name : handover.at(whose))
        {
            set(name, StringValue(LauncherLink::ValueOf(name)));
        }
    }
}

} // namespace

TypeId
RareEventSimulatorImpl::GetTypeId()
{
    using Self = RareEventSimulatorImpl;
    const auto withQuestion = [](TypeId type) {
        for (const Part& part : Parts())
        {
            std::string Self::*text = part.text;
            type.AddAttribute(part.Attribute(),
                              rare::Text(part.help, "."),
                              StringValue(part.text == &Question::measure ? "loss" : ""),
                              MakeStringAccessor(text),
                              MakeStringChecker());
        }
        return type;
    };
    static TypeId tid =
        withQuestion(TypeId("ns3::RareEventSimulatorImpl").SetParent<DefaultSimulatorImpl>())
            .SetGroupName("RareEvent")
            .AddConstructor<Self>()
            .AddAttribute("Call",
                          "Which call of Simulator::Run() to study. Those before it run as usual.",
                          UintegerValue(1),
                          MakeUintegerAccessor(&Self::m_call),
                          MakeUintegerChecker<uint32_t>(1))
            .AddAttribute("Json",
                          "A file for the report, if any.",
                          StringValue(""),
                          MakeStringAccessor(&Self::m_json),
                          MakeStringChecker())
            .AddAttribute("Csv",
                          "A file for the estimates, if any.",
                          StringValue(""),
                          MakeStringAccessor(&Self::m_csv),
                          MakeStringChecker())
            .AddAttribute("Plot",
                          "A file for their plot, if any.",
                          StringValue(""),
                          MakeStringAccessor(&Self::m_plot),
                          MakeStringChecker())
            .AddAttribute("Html",
                          "A file for the report as a page, if any.",
                          StringValue(""),
                          MakeStringAccessor(&Self::m_html),
                          MakeStringChecker());
    return tid;
}

void
RareEventSimulatorImpl::Run()
{
    if (g_runsAgain)
    {
        *g_runsAgain = true;
        _exit(0);
    }
    if (!g_attached)
    {
        ForEachFlag("own", [this](const std::string& name, const StringValue& value) {
            SetAttribute(name, value);
        });
        if (++g_calls < m_call)
        {
            LauncherLink::Tell(LauncherLink::RUNS);
        }
    }
    // The path of a program's own study leaves all its other runs as they are.
    if (g_attached || g_calls < m_call || (LauncherLink::Replays() && !HasSubject()))
    {
        DefaultSimulatorImpl::Run();
        return;
    }
    NS_LOG_FUNCTION(this);
    g_attached = true;
    if (setjmp(g_program) != 0)
    {
        return;
    }
    try
    {
        rare::ProgramControl program;
        program.restartable = program.restartsByDefault = true;
        program.carryOn = &CarryOn;
        program.call = m_call;
        ForEachFlag("study", [](const std::string& name, const StringValue& value) {
            Config::SetDefault("ns3::RareEventHelper::" + name, value);
        });
        StringValue path;
        RareEventHelper().GetAttribute("Replay", path);
        if (!path.Get().empty())
        {
            if (!HasSubject())
            {
                rare::Refuse(
                    "Replay needs the question that the path was saved for; set the same "
                    "attributes of RareEventSimulatorImpl, or use rare-event-attach --replay");
            }
            rare::AttachedStudy(Asked()).Run(queue, program);
            return;
        }
        LauncherLink::Begin(program);
        Attach(program);
    }
    catch (const rare::EchoedError&)
    {
        NS_LOG_INFO("The first rank has the message, and the exit status.");
    }
    catch (const RareEventError& error)
    {
        LauncherLink::Fail(error.what());
    }
    // What follows Run() in the program would sum up a simulation that never ran.
    rare::DisconnectRanks();
    LauncherLink::Tell(LauncherLink::DONE);
    _exit(0);
}

std::optional<rare::ReportFiles>
RareEventSimulatorImpl::StepAside(RareEventHelper& study, rare::ProgramControl& program)
{
    const bool attached = std::exchange(g_attached, true);
    if (LauncherLink::Handover().is_null())
    {
        return std::nullopt;
    }
    ForEachFlag("study", [&](const std::string& name, const StringValue& value) {
        study.SetAttribute(name, value);
    });
    if (attached)
    {
        return std::nullopt;
    }
    program.restartsByDefault = true;
    LauncherLink::Begin(program);
    return {{LauncherLink::ValueOf("Json"),
             LauncherLink::ValueOf("Csv"),
             LauncherLink::ValueOf("Plot"),
             LauncherLink::ValueOf("Html")}};
}

rare::Question
RareEventSimulatorImpl::Asked() const
{
    Question question = *this;
    // The attribute's default says nothing, and so goes with a trace source and with the list.
    question.measure = measure == "loss" ? "" : measure;
    if (!HasSubject())
    {
        // A script may keep these two attributes set while it lists its queues.
        question.measure = question.levels = "";
    }
    return question;
}

void
RareEventSimulatorImpl::Attach(const rare::ProgramControl& program) const
{
    const rare::AttachedStudy study(Asked());
    const rare::ReportFiles files{m_json, m_csv, m_plot, m_html};
    if (!rare::RestartedJob::Own())
    {
        rare::CheckOnFirstRank([&] { files.Check(); });
    }
    RareEventReport report;
    std::string table;
    if (!HasSubject())
    {
        if (rare::IsLaterRank())
        {
            return; // The first rank lists the queues by itself.
        }
        rare::RequireCheckPassed();
        // The launcher lets these two pass, for a program that asks its own question.
        if (!m_html.empty() || !LauncherLink::ValueOf("Paths").empty())
        {
            RefuseWithoutSubject(m_html.empty() ? "--paths" : "--html");
        }
        DoubleValue maxSeconds;
        RareEventHelper().GetAttribute("MaxSeconds", maxSeconds);
        const auto listing = rare::QueueListing::Make(program, maxSeconds.Get());
        report = listing.Report();
        if (listing.runsAgain || m_call > 1)
        {
            report.Warn(rare::SeveralRuns(m_call, listing.runsAgain));
        }
        table = listing.Table();
    }
    else
    {
        report = study.Run(queue, program);
    }
    if (const auto failure = LauncherLink::GuardFailure())
    {
        report.Warn(*failure);
    }
    if (HasSubject())
    {
        files.Publish(report);
        return;
    }
    rare::ReportFiles{m_json, "", "", ""}.Write(report);
    RareEventReport warnings;
    warnings.warnings = report.warnings;
    std::cout << table << warnings << std::flush;
}

} // namespace ns3
