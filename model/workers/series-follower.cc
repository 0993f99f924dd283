// SPDX-License-Identifier: GPL-2.0-only

#include "packed-bytes.h"
#include "worker-pool.h"
#include "worker-process.h"

#include <list>

namespace ns3::rare
{

namespace
{

/// A job that the leader has given to this rank.
struct GivenJob
{
    GivenJob(uint64_t given, const JobSeries& series, double& cpuSeconds)
        : number(given),
          result(series.size, series.ResultFile()),
          process(series, given, result, cpuSeconds)
    {
    }

    uint64_t number;       //!< In its series
    SharedBytes result;    //!< Its result
    WorkerProcess process; //!< Its process
};

/// Wait a moment, and tell the leader of the jobs that have ended.
void
ReportEnded(std::list<GivenJob>& jobs, RankTeam& team, const JobSeries& series, uint64_t name)
{
    std::vector<WorkerProcess*> running;
    running.reserve(jobs.size());
    for (GivenJob& job : jobs)
    {
        running.push_back(&job.process);
    }
    WorkerProcess::Wait(running, 1);
    jobs.remove_if([&](const GivenJob& job) {
        const auto& end = job.process.End();
        if (end)
        {
            team.Send(0,
                      {RankMessage::DONE,
                       name,
                       job.number,
                       end->kind,
                       end->cpuSeconds,
                       end->kind == JobEnd::FINISHED ? Pack(series.BytesOf(job.result.Data()))
                                                     : end->cause});
        }
        return end.has_value();
    });
}

/// Refuse to go on unless this rank has come to what the leader has.
void
RequireAgreement(bool agrees)
{
    if (!agrees)
    {
        Refuse("the same results led to other decisions than on rank 0; use hosts with the same "
               "libraries and kind of processor");
    }
}

} // namespace

JobSeries::End
FollowSeries(WorkerPool& pool, JobSeries& series, uint64_t name)
{
    std::list<GivenJob> jobs;
    for (bool more = true; more && series.next < series.end;)
    {
        const auto message = pool.Team()->Receive();
        if (!message)
        {
            ReportEnded(jobs, *pool.Team(), series, name);
            continue;
        }
        RequireAgreement(message->series == name);
        if (message->kind == RankMessage::CUT)
        {
            series.cause = message->text;
            return static_cast<JobSeries::End>(message->value);
        }
        if (message->kind == RankMessage::START)
        {
            jobs.emplace_back(message->number, series, pool.cpuSeconds);
            continue;
        }
        const SharedBytes result(series.size);
        RequireAgreement(Unpack(message->text, result.Data(), series.size));
        ++series.next;
        more = series.take(result.Data());
        RequireAgreement(more == (message->value != 0));
    }
    return JobSeries::DONE;
}

} // namespace ns3::rare
