// SPDX-License-Identifier: GPL-2.0-only

#include "whole-study.h"

#include "first-rank.h"

#include "ns3/buffer-curve.h"
#include "ns3/buffer-search.h"
#include "ns3/callers-surroundings.h"
#include "ns3/estimate-making.h"
#include "ns3/log.h"
#include "ns3/model-identity.h"
#include "ns3/ns3-internals.h"
#include "ns3/number-text.h"
#include "ns3/path-saving.h"
#include "ns3/private-files.h"
#include "ns3/process-memory.h"
#include "ns3/processor-count.h"
#include "ns3/random-streams.h"
#include "ns3/resume-file.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/study-round.h"

#include <ctime>

namespace ns3::rare
{

NS_LOG_COMPONENT_DEFINE("RareEventWholeStudy");

namespace
{

using Clock = WorkerPool::Clock;

/// One call of RareEventHelper::Run(), on one rank.
class WholeStudy
{
  public:
    WholeStudy(std::vector<MeasureSpec> specs,
               const StudySettings& settings,
               WorkerPool& pool,
               const CallersSurroundings& caller,
               RareEventReport& report)
        : m_specs(std::move(specs)),
          m_settings(settings),
          m_deadline(DeadlineOf(settings.program, settings.maxSeconds)),
          m_workforce(pool, settings.program),
          m_progress(settings.program.began),
          m_surroundings(m_workforce, settings, MeasuresOf(m_specs), caller),
          m_common{m_workforce,
                   settings,
                   m_progress,
                   m_surroundings,
                   Mixed(report.seed, report.run)},
          m_report(report),
          m_caller(caller)
    {
        m_workforce.fork = settings.checkpoints == RareEvent::FORK;
    }

    /**
     * Fill in the report.
     * @param team the other ranks, if there are any
     * @return the accounts of the paths, which are to end its summary
     */
    std::vector<std::string> Run(RankTeam* team)
    {
        for (const MeasureSpec& spec : m_specs)
        {
            if (spec.VariesBuffer())
            {
                LeastBufferSize(spec); // Refuses early.
            }
        }
        // Done once here, these three would cost each worker a copy of pages all over the heap.
        FixTimeResolution();
        GatherGenerators();
        const FilledHoles filled;
        Identify(team);
        std::optional<PathFolder> folder;
        if (!m_settings.paths.empty() && !m_report.silent)
        {
            folder.emplace(m_settings.paths);
        }
        if (m_settings.program.dropsIdleQueues)
        {
            m_common.onSurvey = [this](const MeasureList& used) { KeepOnly(used); };
        }
        else
        {
            OpenResumeFile();
        }
        auto parts = StudyAll();
        if (m_surroundings.TurnToOrdinaryRuns(m_draws > 0))
        {
            m_common.doubt.reset();
            m_workforce.pool.deadline = m_deadline;
            IdentifyFresh();
            parts = StudyAll();
        }
        std::size_t number = 0;
        for (const auto& part : parts)
        {
            Append(part.second, Text("measure", ++number, "."), m_report);
        }
        Conclude();
        return m_settings.paths.empty() ? std::vector<std::string>()
                                        : SavePaths(folder ? &*folder : nullptr);
    }

  private:
    /// @param folder as for rare::SavePaths() @return likewise
    std::vector<std::string> SavePaths(const PathFolder* folder)
    {
        // The paths have time of their own, so that asking for them takes none from the estimates.
        ProgramControl late;
        late.began = std::max(late.began, m_deadline);
        m_workforce.pool.deadline = DeadlineOf(late, std::max(m_settings.maxSeconds / 10, 2.0));
        m_workforce.pool.onWait = [this] {
            m_progress.Show("checking the paths to the event", {});
        };
        auto accounts =
            rare::SavePaths(m_common, m_used.value_or(MeasuresOf(m_specs)), folder, m_report);
        m_workforce.pool.onWait = nullptr;
        m_workforce.Dismiss();
        return accounts;
    }

    /// Choose what becomes of the set-up's draws, tell the model from others, and meet the ranks.
    void Identify(RankTeam* team)
    {
        const MeasureList measures = MeasuresOf(m_specs);
        // Ranks must come to the same identity, which a time limit could keep one of them from.
        m_workforce.pool.deadline = team ? Clock::time_point::max() : m_deadline;
        m_workforce.hasRanks = team != nullptr;
        m_draws = m_settings.program.draws ? *m_settings.program.draws : CountDraws(false);
        // An exponential service that has begun is drawn again in every trial.
        for (const auto& server : BareServer::GetAll())
        {
            m_draws -= m_draws > 0 && static_cast<PendingDraw&>(*server).GetWait().event ? 1 : 0;
        }
        m_surroundings.BeforeSurvey();
        const bool ordinary = m_surroundings.TurnToOrdinaryRuns(m_draws > 0);
        if (!m_surroundings.Failure())
        {
            m_stored = IdentifyModel(measures,
                                     m_workforce,
                                     ordinary ? Workforce::REPEATED : Workforce::INHERITED,
                                     m_draws > 0);
        }
        if (!m_surroundings.Failure() && !ordinary)
        {
            ChooseSetUp(measures);
        }
        m_stored["measures"] = IdentifyMeasures(m_specs);
        m_report.model = m_stored;
        if (m_workforce.setUp == Workforce::FRESH)
        {
            IdentifyFresh();
        }
        if (team)
        {
            m_workforce.pool.Join(*team,
                                  JsonText({RARE_EVENT_VERSION,
                                            m_report.seed,
                                            m_report.run,
                                            m_report.model,
                                            m_caller.readNothing,
                                            m_settings.changed,
                                            m_settings.precision,
                                            m_settings.confidence,
                                            m_settings.maxSeconds,
                                            m_settings.stoppingRule,
                                            m_settings.checkpoints,
                                            m_settings.paths.empty()}));
        }
    }

    /// Have the report tell the model from others by what all its set-ups have in common.
    void IdentifyFresh()
    {
        m_report.model = IdentifyModel(MeasuresOf(m_specs), m_workforce, Workforce::FRESH, false);
        m_report.model["set-ups"] = "fresh";
        m_report.model["measures"] = m_stored["measures"];
    }

    /// Have a fresh set-up for each replication where that is needed and can be done.
    void ChooseSetUp(const MeasureList& measures)
    {
        const ProgramControl& program = m_settings.program;
        const bool asked = m_settings.setUp == RareEvent::FRESH;
        if (m_settings.setUp == RareEvent::FIXED || (m_draws == 0 && !asked))
        {
            return;
        }
        const bool restarts =
            !program.rebuild && program.restartable && (asked || program.restartsByDefault);
        if (program.rebuild || (restarts && RestartsAlike(measures, m_workforce, m_stored)))
        {
            NS_LOG_INFO("Each replication gets a fresh set-up, after " << m_draws
                                                                       << " draws in this one");
            m_workforce.setUp = Workforce::FRESH;
            return;
        }
        if (m_workforce.pool.Alarm() && restarts)
        {
            // The comparison was cut short, and no further job will run.
            m_workforce.setUp = Workforce::FRESH;
            return;
        }
        if (asked && !restarts)
        {
            Refuse(
                "SetUp is 'fresh', but only a program's first study can start it again; pass the "
                "function that builds the network to RareEventHelper::Run()");
        }
        m_common.doubt = {
            Diagnostic::ONE_SET_UP,
            Text(OneSetUp(),
                 " Ordinary runs would draw them anew, and may give quite another value. ",
                 restarts ? "The program did not build the same network when it was started again, "
                            "as when it is built from what a slow pipe gives: give it such input "
                            "in a file."
                          : "Pass the function that builds the network to Run(), or set SetUp to "
                            "'fresh' to have the program started again for each replication.",
                 " If this one set-up is what you mean, set SetUp to 'fixed' (--setUp=fixed).")};
    }

    /// @return the draws of the set-up, in words
    std::string Draws() const
    {
        return Text(m_draws >= MOST_COUNTED_DRAWS ? "at least " : "",
                    Amount(static_cast<double>(m_draws)),
                    m_draws == 1 ? " random draw" : " random draws");
    }

    /// @return the sentence for a set-up that is held fixed
    std::string OneSetUp() const
    {
        return "The values hold for this one set-up, which was made by " + Draws() +
               " before the simulation ran.";
    }

    /// Leave out the measures whose queues the survey has found idle.
    void KeepOnly(const MeasureList& used)
    {
        m_used = used;
        std::vector<MeasureSpec> kept;
        for (const auto& measure : used)
        {
            kept.push_back({measure});
        }
        m_report.model["measures"] = m_stored["measures"] = IdentifyMeasures(kept);
        if (!m_saved && !kept.empty())
        {
            OpenResumeFile();
        }
    }

    /// Open the resume file, if one is wanted.
    void OpenResumeFile()
    {
        // After Ctrl-C or the time limit, the model may be known only in part.
        if (!m_settings.resumeFile.empty() && !m_report.silent && !m_workforce.pool.Alarm() &&
            !m_surroundings.Failure())
        {
            RareEventReport owner = m_report;
            owner.model = m_stored;
            m_workforce.saved = &m_saved.emplace(m_settings.resumeFile, owner, m_settings.changed);
            PrivateFiles::Ignore(m_settings.resumeFile);
        }
    }

    /**
     * Study first the measures that can share their ordinary runs, and then each of the others.
     * @return their reports, by their numbers
     */
    std::map<std::size_t, RareEventReport> StudyAll()
    {
        std::vector<std::vector<MeasureSpec>> groups(1);
        for (const MeasureSpec& spec : m_specs)
        {
            (spec.VariesBuffer() || spec.measure->Traits().runsAlone ? groups.emplace_back()
                                                                     : groups[0])
                .push_back(spec);
        }
        std::map<std::size_t, RareEventReport> parts;
        bool steady = false;
        do
        {
            // A later group may find an end that the earlier ones did not; then all start again.
            steady = false;
            std::size_t left = m_specs.size();
            for (const auto& group : groups)
            {
                if (!group.empty() && !(steady && m_common.horizon))
                {
                    StudyGroup(group, std::exchange(left, left - group.size()), parts);
                    steady = steady || !m_common.horizon;
                }
            }
        } while (steady && m_common.horizon);
        return parts;
    }

    /**
     * @param group measures that are studied together, in their share of the time
     * @param left how many measures are still to be studied, with those
     * @param parts gets their reports, by their numbers
     */
    void StudyGroup(const std::vector<MeasureSpec>& group,
                    std::size_t left,
                    std::map<std::size_t, RareEventReport>& parts)
    {
        const auto now = Clock::now();
        StudySession session(m_common,
                             now + (m_deadline - now) / static_cast<int64_t>(left) *
                                       static_cast<int64_t>(group.size()));
        if (const MeasureSpec& spec = group[0]; spec.VariesBuffer())
        {
            parts[spec.measure->number] =
                spec.target > 0 ? StudyBufferSize(spec, session) : StudyBufferCurve(spec, session);
        }
        else
        {
            const StudySession::Result result = session.Study(MeasuresOf(group));
            for (std::size_t i = 0; i < result.reports.size(); ++i)
            {
                parts[result.measures[i]->number] = result.reports[i];
            }
        }
        m_report.packets += session.packets;
    }

    /// Add to the report what holds for all its measures.
    void Conclude()
    {
        m_workforce.Dismiss();
        const bool fresh = m_workforce.setUp == Workforce::FRESH;
        const uint32_t call = m_settings.program.call;
        m_report.parameters.insert(
            m_report.parameters.end(),
            {{"regime", m_common.horizon ? "horizon" : "steady-state"},
             {"checkpoints", m_workforce.HasForked() ? "fork" : "rewind"},
             {"setUp", fresh ? "fresh" : "fixed"},
             {"setUpDraws", static_cast<double>(m_draws)},
             {"repeatedEvents", static_cast<double>(m_surroundings.Events())}});
        if (m_used && m_used->size() < m_specs.size())
        {
            m_report.summary.push_back(
                Text("Queues that got no packet in the first ordinary runs are left out: ",
                     m_specs.size() - m_used->size(),
                     "."));
        }
        if ((fresh && !m_workforce.ordinaryOnly) || m_draws > 0)
        {
            m_report.summary.push_back(fresh
                                           ? "The set-up takes " + Draws() +
                                                 ", so the network was built anew for each "
                                                 "replication, and the values are over all set-ups."
                                           : OneSetUp());
        }
        if (m_caller.sharesMemory)
        {
            m_report.summary.emplace_back(
                "The program has shared memory, or a mapped file. Each trial had a copy of it, and "
                "saw nothing that another process wrote there meanwhile.");
        }
        if (m_common.foreign && !m_common.foreign->remark.empty())
        {
            m_report.summary.push_back(m_common.foreign->remark);
        }
        if (m_common.doubt)
        {
            m_report.Warn(*m_common.doubt);
        }
        if (const auto failure = m_surroundings.Failure())
        {
            for (RareEventEstimate& estimate : m_report.estimates)
            {
                estimate.trusted = true; // This cause goes before any other.
                Distrust(estimate, failure);
            }
            m_report.Warn(*failure);
        }
        if (m_surroundings.remark)
        {
            m_report.Warn(*m_surroundings.remark);
        }
        if (m_common.runsAgain || call > 1)
        {
            m_report.Warn(SeveralRuns(call, m_common.runsAgain));
        }
        if (m_workforce.HasForked() && m_settings.checkpoints != RareEvent::FORK &&
            !m_workforce.ordinaryOnly)
        {
            m_report.Warn(Diagnostic{
                Diagnostic::SLOW_CHECKPOINTS,
                "The simulation starts a command or a thread, reads what it has written, or does "
                "something else that a rewind "
                "cannot undo, or this system does not allow one. Each trial was therefore forked, "
                "which gives the same values but is far slower."});
        }
        if (const auto failure = m_saved ? m_saved->Failure() : std::nullopt)
        {
            m_report.Warn(*failure);
        }
        m_report.summary.push_back(
            m_common.horizon
                ? "The simulation comes to an end, so the values are over that horizon."
            : m_common.unsettled || (m_common.phases && m_common.phases->Doubt())
                ? Text("The simulation came to no end in the ",
                       Amount(m_common.secondsSeen),
                       " s that were seen.")
                : Text("The simulation has no end in the ",
                       Amount(m_common.secondsSeen),
                       " s that were looked at, so the values are those of its steady state."));
        if (!m_common.horizon && m_common.phases)
        {
            m_report.summary.push_back(m_common.phases->Span(m_common.secondsCounted));
        }
    }

    const std::vector<MeasureSpec> m_specs; //!< What is asked for
    const StudySettings& m_settings;        //!< How
    const Clock::time_point m_deadline;     //!< The time limit
    Workforce m_workforce;                  //!< Runs the jobs
    StudyProgress m_progress;               //!< Shows what is going on
    SurroundingsCheck m_surroundings;       //!< Whether trials are true to the program
    StudySession::Common m_common;          //!< What the sessions share
    RareEventReport& m_report;              //!< So far
    const CallersSurroundings& m_caller;    //!< What the program has around it
    uint64_t m_draws{0};                    //!< That made the caller's own set-up
    ModelIdentity m_stored;                 //!< That set-up, as a resume file knows it
    std::optional<ResumeFile> m_saved;      //!< If one is wanted
    std::optional<MeasureList> m_used; //!< The measures that are left, if idle ones are dropped
};

} // namespace

Diagnostic
SeveralRuns(uint32_t call, bool runsAgain)
{
    return {Diagnostic::SEVERAL_RUNS,
            Text("The program calls Simulator::Run() more than once. These values are for call ",
                 call,
                 " alone",
                 runsAgain ? Text(". For the next one, use --call=", call + 1, ".")
                           : ", after which no other was seen.")};
}

std::vector<MeasureSpec>
Resolved(const std::vector<std::shared_ptr<MeasureSpec>>& specs,
         const std::vector<UserGuide>& guides)
{
    const QueueList queues = QueueAdapter::All();
    std::vector<MeasureSpec> all;
    for (const auto& spec : specs)
    {
        for (const auto& measure : spec->measure->Variants())
        {
            measure->Bind(queues);
            measure->guides = guides;
            measure->number = all.size();
            all.emplace_back(*spec).measure = measure;
        }
    }
    return all;
}

MeasureList
MeasuresOf(const std::vector<MeasureSpec>& specs)
{
    MeasureList measures;
    for (const MeasureSpec& spec : specs)
    {
        measures.push_back(spec.measure);
    }
    return measures;
}

RareEventReport
RunStudy(const std::vector<MeasureSpec>& specs, const StudySettings& settings)
{
    if (const RestartedJob* job = RestartedJob::Own())
    {
        Workforce::Serve(*job, MeasuresOf(specs), settings.program);
    }
    const std::clock_t before = std::clock();
    const CallersSurroundings surroundings(settings.mpi);
    RankLink* link = surroundings.link;
    const auto team = link ? std::make_unique<RankTeam>(*link) : nullptr;
    WorkerPool pool(settings.jobs > 0 ? settings.jobs : Processors(link));
    RareEventReport report;
    report.method = Round::PLAIN.name;
    report.confidence = settings.confidence;
    report.seed = RngSeedManager::GetSeed();
    report.run = RngSeedManager::GetRun();
    report.silent = team && !team->Leads();
    report.command = settings.program.command;
    std::vector<std::string> accounts;
    try
    {
        RequireCheckPassed();
        accounts = WholeStudy(specs, settings, pool, surroundings, report).Run(team.get());
    }
    catch (const std::exception& error)
    {
        if (team)
        {
            team->Close(error.what(), 0);
        }
        throw;
    }
    report.cpuSeconds = settings.program.cpuSeconds + pool.cpuSeconds +
                        static_cast<double>(std::clock() - before) / CLOCKS_PER_SEC;
    report.cpuSeconds += team ? team->Close("", report.cpuSeconds) : 0;
    // A user's own event, or a fluid, has no packets to count.
    const std::string packets =
        report.packets > 0 ? Text(" and ", Amount(static_cast<double>(report.packets)), " packets")
                           : "";
    report.summary.back() += Text(" The study took ",
                                  Amount(std::round(report.cpuSeconds * 10) / 10),
                                  " CPU-seconds",
                                  packets,
                                  ".");
    report.summary.insert(report.summary.end(), accounts.begin(), accounts.end());
    return report;
}

} // namespace ns3::rare
