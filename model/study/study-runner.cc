// SPDX-License-Identifier: GPL-2.0-only

#include "study-runner.h"

#include "saved-jobs.h"

#include "ns3/feedback-check.h"
#include "ns3/replication.h"

namespace ns3::rare
{

namespace
{

/// @return a hash of what a replication counts, which no tuning changes. Resume files hold it.
uint64_t
SubjectOf(const StudyPlan& plan, uint64_t seed)
{
    const MeasureSpec& spec = *plan.measure;
    const char* estimator = !plan.tilt ? (plan.ladder.thresholds.empty() ? "plain" : "split")
                            : plan.tilt->table ? "learned tilt"
                                               : "tilt";
    return (Digest() << seed << estimator << plan.horizon << plan.grid << plan.goal
                     << (spec.buffer ? spec.buffer->GetValue() : 0) << spec.margin)
        .value;
}

/// @return a hash of how its trials run
uint64_t
TuningOf(const StudyPlan& plan)
{
    Digest digest;
    digest << plan.warmUp << plan.length << plan.stride << plan.branches << plan.ladder.thresholds
           << plan.ladder.density;
    if (plan.tilt)
    {
        digest << plan.tilt->chance << plan.tilt->cap << plan.tilt->fraction << plan.tilt->earlyTo
               << (plan.tilt->table ? plan.tilt->table->tilts : std::vector<double>());
    }
    return digest.value;
}

} // namespace

StudyRunner::StudyRunner(Workforce& workforce, uint64_t seed)
    : m_workforce(workforce),
      m_seed(seed),
      m_seeds{seed}
{
}

template <typename Result>
JobSeries
StudyRunner::SeriesOf(const StudyPlan& plan,
                      uint64_t seed,
                      uint64_t most,
                      const std::function<void(StudyPlan&, uint64_t, uint64_t, Result&)>& work,
                      const std::function<bool(const Result&)>& take) const
{
    const auto seeded = [this, &plan, seed, work](uint64_t number, Result& result) {
        StudyPlan own = plan;
        own.fork = m_workforce.fork;
        work(own, number, Mixed(seed, number), result);
    };
    JobSeries series = JobSeries::Of<Result>(most, seeded, take);
    series.key = Mixed(SubjectOf(plan, seed), TuningOf(plan));
    return series;
}

JobSeries
StudyRunner::ReplicationsOf(const StudyPlan& plan,
                            uint64_t seed,
                            const std::function<double(uint64_t)>& lengthOf,
                            uint64_t most,
                            const std::function<bool(const Ledger&)>& take)
{
    JobSeries series = SeriesOf<Ledger>(
        plan,
        seed,
        most,
        [lengthOf](StudyPlan& own, uint64_t number, uint64_t ownSeed, Ledger& ledger) {
            // A window stays well inside ns-3's clock.
            own.length = std::min(own.length * lengthOf(number), 0x1p61);
            own.workBound *= lengthOf(number);
            (own.tilt ? RunTiltedCycles
             : own.stepByStep && !own.ladder.thresholds.empty()
                 ? RunStepByStep
                 : RunGlobalStep)(own, ownSeed, ledger);
        },
        [this, take](const Ledger& ledger) {
            if (ledger.ended)
            {
                throw HorizonFound();
            }
            if (ledger.overshoot > 0)
            {
                throw OvershootFound{ledger.overshoot};
            }
            packets += ledger.tally.packets;
            m_budget -= static_cast<double>(ledger.tally.events);
            return take(ledger) && m_budget > 0;
        });
    series.used = [](const void* result) {
        return offsetof(Ledger, samples) +
               static_cast<const Ledger*>(result)->sampleCount * sizeof(PilotSample);
    };
    return series;
}

bool
StudyRunner::RunTuning(JobSeries series)
{
    if (m_workforce.saved)
    {
        SaveTuning(series, *m_workforce.saved);
    }
    return Run(series);
}

bool
StudyRunner::Run(JobSeries& series)
{
    JobSeries::End end = m_workforce.pool.Run(series);
    if (end == JobSeries::CANNOT_REWIND && !m_workforce.fork)
    {
        m_workforce.fork = true;
        if (m_workforce.saved)
        {
            m_workforce.saved->Keep(Workforce::FORKED, true);
        }
        end = m_workforce.pool.Run(series);
    }
    if (end == JobSeries::TIME_LIMIT)
    {
        m_stop = {"time-limit",
                  "The time limit came before the precision was reached, while " + status +
                      ". Raise MaxSeconds (--maxSeconds), or ask for less precision."};
    }
    else if (end == JobSeries::INTERRUPTED)
    {
        m_stop = {"interrupted", "The study was interrupted while " + status + "."};
    }
    else if (end != JobSeries::DONE)
    {
        m_stop = {"worker-crashed",
                  "A trial ended with " + series.cause +
                      ". The values rest on the replications before it, and miss whatever led to "
                      "the crash. Trials reach states that plain runs do not: look for a fault in "
                      "the model."};
    }
    else if (m_budget <= 0)
    {
        m_stop = {OVER_BUDGET, ""};
    }
    return !m_stop;
}

std::vector<Survey>
StudyRunner::RunSurveys(const StudyPlan& plan)
{
    status = "looking for the steady state";
    std::vector<Survey> surveys;
    RunTuning(SeriesOf<Survey>(
        plan,
        m_seeds.Next(),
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
        }));
    return surveys;
}

void
StudyRunner::FindTilt(const StudyPlan& plan, const std::function<void(const TiltFinding&)>& take)
{
    status = "looking for the queue's sources";
    JobSeries series = SeriesOf<TiltFinding>(
        plan,
        m_seeds.Next(),
        1,
        [](StudyPlan& own, uint64_t, uint64_t seed, TiltFinding& finding) {
            ChooseTilt(own, seed, finding);
        },
        [&](const TiltFinding& finding) {
            take(finding);
            return false;
        });
    series.used = [](const void* result) {
        return offsetof(TiltFinding, feeds) +
               static_cast<const TiltFinding*>(result)->feedCount * sizeof(TiltedFeed);
    };
    RunTuning(series);
}

bool
StudyRunner::ArrivalsIgnoreLosses(const StudyPlan& plan)
{
    status = "looking whether losses change the traffic";
    bool ignored = false;
    RunTuning(SeriesOf<bool>(
        plan,
        m_seeds.Next(),
        1,
        [](StudyPlan& own, uint64_t, uint64_t seed, bool& result) {
            result = rare::ArrivalsIgnoreLosses(own, seed);
        },
        [&](const bool& result) {
            ignored = result;
            return false;
        }));
    return ignored;
}

bool
StudyRunner::Replicate(const StudyPlan& plan,
                       const std::function<double(uint64_t)>& lengthOf,
                       uint64_t most,
                       const std::function<bool(const Ledger&)>& take)
{
    return RunTuning(ReplicationsOf(plan, m_seeds.Next(), lengthOf, most, take));
}

bool
StudyRunner::Gather(const StudyPlan& plan,
                    uint64_t first,
                    const std::function<bool(const Tally&)>& take)
{
    // Replications grow, so that a study of any size has some dozens of them.
    const auto lengthOf = [](uint64_t number) {
        return std::exp2(std::min<uint64_t>(std::max<uint64_t>(number / 16, 1) - 1, 12));
    };
    const uint64_t subject = SubjectOf(plan, m_seed);
    JobSeries series =
        ReplicationsOf(plan, subject, lengthOf, UINT64_MAX, [&](const Ledger& ledger) {
            return take(ledger.tally);
        });
    series.next = first;
    if (m_workforce.saved)
    {
        SaveReplications(series, *m_workforce.saved, subject);
    }
    return Run(series);
}

void
StudyRunner::SetBudget(double events)
{
    m_budget = events;
    if (m_stop && m_stop->code == OVER_BUDGET)
    {
        m_stop.reset();
    }
}

const std::optional<RareEventWarning>&
StudyRunner::Stop() const
{
    return m_stop;
}

} // namespace ns3::rare
