// SPDX-License-Identifier: GPL-2.0-only

#include "study-workforce.h"

#include "ns3/log.h"
#include "ns3/piped-input.h"
#include "ns3/resume-file.h"
#include "ns3/worker-process.h"

namespace ns3::rare
{

NS_LOG_COMPONENT_DEFINE("RareEventWorkforce");

namespace
{

constexpr const char* FORKED = "forked"; //!< Notes in a resume file that rewinding failed

/// @return a task and one of its jobs, as bytes
std::string
RequestOf(StudyTask& task, Job job)
{
    PlanArchive archive;
    std::string kind = task.Kind();
    archive(kind, job, task);
    return archive.bytes;
}

/// Do what RequestOf() wrote, on a network with some measures. @return as LaterRunFlag()
bool*
RunRequest(std::string_view request, const MeasureList& measures, void* results)
{
    PlanArchive archive(request, measures);
    std::string kind;
    Job job;
    archive(kind, job);
    // The simulation's trace sources point into the task until the worker exits.
    StudyTask& task = *StudyTask::Create(kind).release();
    archive(task);
    task.Run(job, results);
    return task.LaterRunFlag(job, results);
}

} // namespace

Workforce::Workforce(WorkerPool& workers, const ProgramControl& program)
    : pool(workers),
      m_program(program)
{
}

JobSeries
Workforce::SeriesOf(StudyTask& task,
                    uint64_t seed,
                    const std::function<double(uint64_t)>& lengthOf,
                    SetUp network)
{
    const auto jobOf = [this, seed, lengthOf](uint64_t number) {
        return Job{number, Mixed(seed, number), lengthOf ? lengthOf(number) : 1, fork};
    };
    const auto drawsOf = [&task, jobOf](uint64_t number) { return task.SetUpOf(jobOf(number)); };
    JobSeries series;
    series.key = (Digest() << seed << RequestOf(task, {}) << static_cast<int>(network)).value;
    series.size = task.Count() * task.Stride();
    series.used = [&task](const void* results) { return task.Used(results); };
    if (network == INHERITED)
    {
        series.work = [&task, jobOf](uint64_t number, void* results) {
            task.Run(jobOf(number), results);
        };
        series.kind = task.SharesWorkers() ? task.Kind() : "";
        series.epilogue = [this, &task, jobOf](uint64_t number, void* results) {
            if (bool* flag = task.LaterRunFlag(jobOf(number), results); flag && m_program.carryOn)
            {
                m_program.carryOn(*flag);
            }
        };
    }
    else if (m_program.rebuild)
    {
        series.work = [this, &task, jobOf, drawsOf](uint64_t number, void* results) {
            const std::string request = RequestOf(task, jobOf(number));
            drawsOf(number).Begin();
            SetSettingUp(true);
            const auto& measures = *new MeasureList(m_program.rebuild());
            SetSettingUp(false);
            RunRequest(request, measures, results);
        };
    }
    else
    {
        series.restarter = m_restarter ? &*m_restarter : &m_restarter.emplace(pool.cpuSeconds);
    }
    series.request = [&task, jobOf, drawsOf, network](uint64_t number) {
        return std::pair(network == FRESH ? std::optional(drawsOf(number)) : std::nullopt,
                         RequestOf(task, jobOf(number)));
    };
    return series;
}

void
Workforce::Serve(const RestartedJob& job,
                 const MeasureList& measures,
                 const ProgramControl& program)
{
    DoJob([&] {
        SetSettingUp(false);
        bool* flag = RunRequest(job.Request(), measures, job.Result());
        RequireInputWasThere();
        job.Finish();
        if (flag && program.carryOn)
        {
            program.carryOn(*flag);
        }
    });
}

JobSeries::End
Workforce::Run(JobSeries& series)
{
    for (;;)
    {
        series.rights = rights;
        const bool rewinds = !fork && !ordinaryOnly;
        series.lasting = rewinds && !series.kind.empty() ? m_lasting.lock().get() : nullptr;
        const JobSeries::End end = pool.Run(series);
        if (end == JobSeries::WANTS_INPUT && !FetchInput(series))
        {
            return JobSeries::CUT_OFF;
        }
        if (end == JobSeries::CANNOT_REWIND && !rights.keepsOutput)
        {
            NS_LOG_INFO("A trial could not be rewound, or read its own output");
            rights.keepsOutput = std::exchange(fork, true);
            if (saved)
            {
                saved->Keep(FORKED, true);
            }
        }
        else if (end != JobSeries::WANTS_INPUT)
        {
            return end;
        }
    }
}

bool
Workforce::FetchInput(JobSeries& series)
{
    const int file = std::atoi(series.cause.c_str());
    const auto refusal = hasRanks && file == STDIN_FILENO
                             ? "reads standard input, which not every MPI rank is given. Have it "
                               "open a file by its name."
                             : PipedInput::Fetch(file, [this] { return pool.Alarm().has_value(); });
    series.cause = refusal.value_or("");
    // Each rank has its own pipes, and all must go on or stop together.
    if (pool.Team() ? Agree([&] { return refusal ? 1 : 0; }) > 0 : refusal.has_value())
    {
        return false;
    }
    if (const auto lasting = m_lasting.lock())
    {
        lasting->Dismiss();
    }
    if (m_restarter)
    {
        m_restarter.emplace(pool.cpuSeconds); // The one that waits may have no spool of that pipe.
    }
    return true;
}

void
Workforce::NoteCutOff(JobSeries::End end, const JobSeries& series)
{
    if (end == JobSeries::CUT_OFF)
    {
        cutOff = StopOf(end, "", series);
    }
}

double
Workforce::Agree(const std::function<double()>& find)
{
    double agreed = 0;
    JobSeries series = JobSeries::Of<double>(1, {}, [&](double number) {
        agreed = number;
        return false;
    });
    series.recall = [&](uint64_t, void* number) {
        *static_cast<double*>(number) = find();
        return 0.0;
    };
    pool.Run(series);
    return agreed;
}

std::shared_ptr<LastingWorkers>
Workforce::Retain(const MeasureList& measures)
{
    const auto work = [&measures](std::string_view request, void* results) {
        RunRequest(request, measures, results);
    };
    auto lasting = std::make_shared<LastingWorkers>(work, pool.cpuSeconds);
    m_lasting = lasting;
    return lasting;
}

void
Workforce::Dismiss()
{
    m_restarter.reset();
}

bool
Workforce::HasForked() const
{
    return fork || (saved && !saved->Find(FORKED).is_null());
}

Diagnostic
StopOf(JobSeries::End end, const std::string& status, const JobSeries& series)
{
    switch (end)
    {
    case JobSeries::TIME_LIMIT:
        return {Diagnostic::TIME_LIMIT,
                "The time limit came before the study had both its precision and enough "
                "replications, while " +
                    status + ". Raise MaxSeconds (--maxSeconds), or ask for less precision."};
    case JobSeries::INTERRUPTED:
        return {Diagnostic::INTERRUPTED, "The study was interrupted while " + status + "."};
    case JobSeries::CUT_OFF:
        return {Diagnostic::LIVE_PEER, "The simulation " + series.cause};
    default:
        return {Diagnostic::WORKER_CRASHED,
                "A trial ended with " + series.cause +
                    ". The values rest on the replications before it, and miss whatever led to "
                    "the crash. Trials reach states that few ordinary runs do: look for a fault "
                    "in the model."};
    }
}

} // namespace ns3::rare
