// SPDX-License-Identifier: GPL-2.0-only

#include "study-runner.h"

#include "feedback-check.h"
#include "replication.h"

namespace ns3::rare
{

StudyRunner::StudyRunner(WorkerPool& pool, uint64_t seed, bool& fork)
    : m_pool(pool),
      m_seeds{seed},
      m_fork(fork)
{
}

template <typename Result>
bool
StudyRunner::RunJobs(StudyPlan plan,
                     uint64_t most,
                     const std::function<void(StudyPlan&, uint64_t, uint64_t, Result&)>& work,
                     const std::function<bool(const Result&)>& take)
{
    using End = WorkerPool::End;
    const uint64_t seed = m_seeds.Next();
    uint64_t next = 0;
    const auto run = [&] {
        plan.fork = m_fork;
        return m_pool.Run<Result>(
            next,
            most,
            [&](uint64_t number, Result& result) {
                work(plan, number, Mixed(seed, number), result);
            },
            take);
    };
    End end = run();
    if (end == End::CANNOT_REWIND && !m_fork)
    {
        m_fork = true;
        end = run();
    }
    if (end == End::TIME_LIMIT)
    {
        m_stop = {"time-limit",
                  "The time limit came before the precision was reached, while " + status +
                      ". Raise MaxSeconds (--maxSeconds), or ask for less precision."};
    }
    else if (end == End::INTERRUPTED)
    {
        m_stop = {"interrupted", "The study was interrupted while " + status + "."};
    }
    else if (end != End::DONE)
    {
        m_stop = {"worker-crashed",
                  "A trial ended with " + m_pool.Cause() +
                      ". The values rest on the replications before it, and miss whatever led to "
                      "the crash. Trials reach states that plain runs do not: look for a fault in "
                      "the model."};
    }
    return end == End::DONE;
}

std::vector<Survey>
StudyRunner::RunSurveys(const StudyPlan& plan)
{
    status = "looking for the steady state";
    std::vector<Survey> surveys;
    RunJobs<Survey>(
        plan,
        2,
        [](StudyPlan& own, uint64_t, uint64_t seed, Survey& survey) {
            RunSurvey(own, seed, survey);
        },
        [&](const Survey& survey) {
            if (survey.outcome == Survey::FINITE && !plan.horizon)
            {
                throw HorizonFound();
            }
            packets += survey.packets;
            surveys.push_back(survey);
            return true;
        });
    return surveys;
}

void
StudyRunner::FindTilt(const StudyPlan& plan, const std::function<void(const TiltFinding&)>& take)
{
    status = "looking for the queue's sources";
    RunJobs<TiltFinding>(
        plan,
        1,
        [](StudyPlan& own, uint64_t, uint64_t seed, TiltFinding& finding) {
            ChooseTilt(own, seed, finding);
        },
        [&](const TiltFinding& finding) {
            take(finding);
            return false;
        });
}

bool
StudyRunner::ArrivalsIgnoreLosses(const StudyPlan& plan)
{
    status = "looking whether losses change the traffic";
    bool ignored = false;
    RunJobs<bool>(
        plan,
        1,
        [](StudyPlan& own, uint64_t, uint64_t seed, bool& result) {
            result = rare::ArrivalsIgnoreLosses(own, seed);
        },
        [&](const bool& result) {
            ignored = result;
            return false;
        });
    return ignored;
}

bool
StudyRunner::Replicate(const StudyPlan& plan,
                       const std::function<double(uint64_t)>& lengthOf,
                       uint64_t most,
                       const std::function<bool(const Ledger&)>& take)
{
    return RunJobs<Ledger>(
        plan,
        most,
        [&](StudyPlan& own, uint64_t number, uint64_t seed, Ledger& ledger) {
            // A window stays well inside ns-3's clock.
            own.length = std::min(own.length * lengthOf(number), 0x1p61);
            own.workBound *= lengthOf(number);
            (own.tilt                                           ? RunTiltedCycles
             : own.stepByStep && !own.ladder.thresholds.empty() ? RunStepByStep
                                                                : RunGlobalStep)(own, seed, ledger);
        },
        [&](const Ledger& ledger) {
            if (ledger.ended)
            {
                throw HorizonFound();
            }
            if (ledger.overshoot > 0)
            {
                throw OvershootFound{ledger.overshoot};
            }
            packets += ledger.tally.packets;
            return take(ledger);
        });
}

const std::optional<RareEventWarning>&
StudyRunner::Stop() const
{
    return m_stop;
}

} // namespace ns3::rare
