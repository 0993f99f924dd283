// SPDX-License-Identifier: GPL-2.0-only

#include "study-workforce.h"

#include "ns3/log.h"
#include "ns3/random-streams.h"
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
    const auto setUpSeed = [jobOf](uint64_t number) { return Mixed(jobOf(number).seed, 2); };
    JobSeries series;
    series.key = (Digest() << seed << RequestOf(task, {}) << static_cast<int>(network)).value;
    series.size = task.Count() * task.Stride();
    series.used = [&task](const void* results) { return task.Used(results); };
    if (network == INHERITED)
    {
        series.work = [&task, jobOf](uint64_t number, void* results) {
            task.Run(jobOf(number), results);
        };
        series.epilogue = [this, &task, jobOf](uint64_t number, void* results) {
            if (bool* flag = task.LaterRunFlag(jobOf(number), results); flag && m_program.carryOn)
            {
                m_program.carryOn(*flag);
            }
        };
    }
    else if (m_program.rebuild)
    {
        series.work = [this, &task, jobOf, setUpSeed](uint64_t number, void* results) {
            const std::string request = RequestOf(task, jobOf(number));
            PinRun(setUpSeed(number));
            RunRequest(request, *new MeasureList(m_program.rebuild()), results);
        };
    }
    else
    {
        series.restarter = m_restarter ? &*m_restarter : &m_restarter.emplace(pool.cpuSeconds);
        series.request = [&task, jobOf, setUpSeed, network](uint64_t number) {
            return std::pair(network == FRESH ? std::optional(setUpSeed(number)) : std::nullopt,
                             RequestOf(task, jobOf(number)));
        };
    }
    return series;
}

void
Workforce::Serve(const RestartedJob& job,
                 const MeasureList& measures,
                 const ProgramControl& program)
{
    DoJob([&] {
        bool* flag = RunRequest(job.Request(), measures, job.Result());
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
    const JobSeries::End end = pool.Run(series);
    if (end != JobSeries::CANNOT_REWIND || std::exchange(fork, true))
    {
        return end;
    }
    NS_LOG_INFO("A trial could not be rewound, so all trials are forked from now on");
    if (saved)
    {
        saved->Keep(FORKED, true);
    }
    return pool.Run(series);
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

} // namespace ns3::rare
