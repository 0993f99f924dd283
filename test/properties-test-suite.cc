// SPDX-License-Identifier: GPL-2.0-only

// What must hold for any model, tried on models and settings that are drawn from a seed.

#include "../examples/example-dumbbell.h"
#include "study-support.h"

#include "ns3/log-estimate.h"
#include "ns3/restart-trial.h"
#include "ns3/shared-memory.h"
#include "ns3/trajectory.h"
#include "ns3/worker-pool.h"

#include <numeric>

using namespace ns3;
using namespace ns3::rare;
using namespace ns3::rare::test;

namespace
{

/// Draws the cases, anew for each RngRun.
struct Cases
{
    double Between(double low, double high)
    {
        return low + (high - low) * random.Uniform();
    }

    SplitMix random{RngSeedManager::GetRun()};
};

template <typename Result>
std::vector<Result>
InWorkers(Check& check, uint64_t jobs, const std::function<void(uint64_t, Result&)>& work)
{
    std::vector<Result> results;
    JobSeries series = JobSeries::Of<Result>(jobs, work, [&](const Result& result) {
        results.push_back(result);
        return true;
    });
    const JobSeries::End end = WorkerPool(2).Run(series);
    check.That(end == JobSeries::DONE, series.cause);
    return results;
}

/// A sanitizer's memory cannot be rewound.
bool
CanRewind()
{
    return std::getenv("RARE_EVENT_SANITIZED") == nullptr;
}

void
MeanIsOne(Check& check, const std::vector<double>& values, double widest, const std::string& what)
{
    const LogEstimate mean = RatioOfBatches(values, std::vector<double>(values.size(), 1));
    const double error = std::sqrt(mean.logVariance);
    check.That(error > 0 && error < widest && std::abs(mean.value - 1) < 4.5 * error,
               Text(what, " has the mean ", mean.value, " +- ", error));
}

void
LikelihoodRatioHasMeanOne(Check& check)
{
    Cases cases;
    for (std::size_t kind = 0; kind < 8; ++kind)
    {
        const auto server = Server(Constant(0.01));
        const double turn = cases.Between(0.2, 0.6);
        std::array<DatagramSourceHelper, 4> helpers{
            PoissonHelper(server, cases.Between(0.5, 2)),
            TpbsHelper(Address(), turn, Seconds(cases.Between(1, 3)), Seconds(0.3)),
            MarkovFluidHelper(Address(),
                              DataRate("10kbps"),
                              Seconds(turn),
                              Seconds(1),
                              DataRate("1kbps")),
            MarkovSlottedHelper(Address(), Seconds(0.5), {0, 2}, {{0.7, 0.3}, {turn, 1 - turn}})};
        helpers[kind % 4].SetAttribute("Server", PointerValue(server));
        const auto application = helpers[kind % 4].Install(CreateObject<Node>()).Get(0);
        const WorkTheta theta{cases.Between(0.1, 0.2), 0};
        using Ratios = std::array<double, 8000>;
        // Under the plain law the ratio has mean 1, and under the tilt its inverse has.
        const auto ratios = InWorkers<Ratios>(check, 1, [&](uint64_t, Ratios& windows) {
            EventStepper& stepper = EventStepper::Install();
            LikelihoodRatio& likelihood = LikelihoodRatio::Sources();
            likelihood.inForce = kind >= 4;
            dynamic_cast<RateSource&>(*application).Tilt(theta);
            for (double& ratio : windows)
            {
                bool over = false;
                Simulator::Schedule(Seconds(4), [&] { over = true; });
                for (likelihood.logRatio = 0; !over; stepper.Step())
                {
                    likelihood.logRatio -=
                        likelihood.excessRate * SecondsOf(stepper.NextTime() - stepper.Now());
                }
                ratio = std::exp(likelihood.inForce ? -likelihood.logRatio : likelihood.logRatio);
            }
        });
        MeanIsOne(check,
                  {ratios.at(0).begin(), ratios[0].end()},
                  0.01,
                  Text("the ratio of source ", kind));
        Simulator::Destroy();
    }
}

void
SplittingConservesWeight(Check& check)
{
    Cases cases;
    for (int round = 0; round < 4; ++round)
    {
        const auto measure = MeasureKind::Create("backlog-tail", {Mm1(cases.Between(0.4, 0.6))});
        measure->Refine(Measure::OVER_TIME);
        measure->Bind(QueueAdapter::All());
        RestartPlan plan;
        plan.measure = measure.get();
        plan.fork = !CanRewind();
        plan.stepByStep = round == 3;
        plan.warmUp = Seconds(60).GetTimeStep();
        const double seconds = CanRewind() ? 1000 : 40;
        plan.length = Seconds(seconds).GetDouble();
        // So little work that retrials are thinned, and thresholds that one arrival jumps.
        plan.workBound = round == 2 ? 10 : 1e6;
        for (double level = 0; level < 5;)
        {
            plan.thresholds.Add(level += cases.Between(0.3, 1.8), cases.Between(1, 2.2));
        }
        // All trials together weigh as much time as the root runs for.
        const auto shares = InWorkers<double>(check, 30, [&](uint64_t number, double& share) {
            RestartReplication& replication = **new Shared<RestartReplication>;
            plan.Work({number, Mixed(cases.random.state, number)}, &replication);
            share = replication.counters.denominator / seconds;
        });
        MeanIsOne(check, shares, CanRewind() ? 0.02 : 0.1, Text("the weight in round ", round));
        Simulator::Destroy();
    }
}

void
RestoredStatesReplay(Check& check)
{
    Cases cases;
    for (const char* disc : {"ns3::RedQueueDisc", "ns3::FqCoDelQueueDisc", "ns3::PieQueueDisc"})
    {
        const ExampleDumbbell dumbbell(static_cast<uint32_t>(cases.Between(2, 5)),
                                       disc,
                                       8,
                                       cases.Between(0.5, 0.9));
        const auto measure = MeasureKind::Create("loss-ratio", {dumbbell.disc});
        measure->Bind(QueueAdapter::All());
        TrialPlan plan;
        plan.measure = measure.get();
        plan.warmUp = Seconds(cases.Between(0.1, 0.4)).GetTimeStep();
        using Hashes = std::array<uint64_t, 3>; // of trials with the seeds 1, 2 and 1
        const auto hashes = InWorkers<Hashes>(check, 2, [&](uint64_t number, Hashes& own) {
            plan.fork = number == 1 || !CanRewind();
            Trajectory& trajectory = *new Trajectory(plan, **new Shared<Replication>, 7);
            trajectory.WarmUp();
            trajectory.WithCheckpoints([&](Checkpoints& checkpoints) {
                checkpoints.Push();
                for (std::size_t trial = 0; trial < own.size(); ++trial)
                {
                    checkpoints.Try([&] {
                        trajectory.Reseed(1 + trial % 2);
                        for (int i = 0; i < 3000 && trajectory.Step(0); ++i)
                        {
                            own[trial] = (Digest{own[trial]} << trajectory.Stepper().Now()
                                                             << Simulator::GetContext()
                                                             << trajectory.Probe().Progress())
                                             .value;
                        }
                    });
                }
            });
        });
        const Hashes& first = hashes.at(0);
        check.That(first[0] == first[2] && first[0] != first[1] && first == hashes.at(1), disc);
        Simulator::Destroy();
    }
}

void
CurvesNeverRise(Check& check)
{
    Cases cases;
    for (const char* method : {"plain", "tilt", "split"})
    {
        const bool plain = std::string(method) == "plain";
        if (!plain && !CanRewind())
        {
            continue; // Their trials are too many to fork.
        }
        Study study(method, 1, {{"MinProbability", plain ? "0.02" : "1e-6"}});
        const auto server = Mm1(cases.Between(0.2, 0.5));
        cases.Between(0, 1) < 0.5 ? study.MeasureBacklog(server)
                                  : study.MeasureCycleOverflow({server});

        const auto rows = study.Run().estimates;
        check.That(rows.size() >= 2 && rows.front().value > rows.back().value, method);
        for (std::size_t i = 1; i < rows.size(); ++i)
        {
            check.That(rows[i].level > rows[i - 1].level && rows[i].value <= rows[i - 1].value,
                       Text(method, " rises at row ", i));
        }
        Simulator::Destroy();
    }
}

const Suite g_suite("rare-event-properties",
                    {{"The likelihood ratio has mean 1", LikelihoodRatioHasMeanOne},
                     {"Splitting conserves weight", SplittingConservesWeight},
                     {"A restored state replays the same events", RestoredStatesReplay},
                     {"Curves never rise", CurvesNeverRise}});

} // namespace
