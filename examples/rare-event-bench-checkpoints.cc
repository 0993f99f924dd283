// SPDX-License-Identifier: GPL-2.0-only

// What checkpoints cost, in the CPU time of one plain packet on the same network in the same run.

#include "example-benchmark.h"
#include "example-dumbbell.h"

#include "ns3/ns3-internals.h"
#include "ns3/process-memory.h"
#include "ns3/shared-memory.h"
#include "ns3/trajectory.h"
#include "ns3/trial-counters.h"
#include "ns3/worker-pool.h"

#include <iomanip>
#include <sys/resource.h>

using namespace ns3;

namespace
{

/// @return the CPU seconds of a restore with reseeding, once the pages of long trials are hot
double
RestoreSeconds(Ptr<QueueDisc> disc)
{
    constexpr uint64_t RESTORES = 5000;
    rare::FixTimeResolution();
    const rare::FilledHoles filled;
    const auto measure = rare::MeasureKind::Create("loss-ratio", {disc});
    measure->Bind(rare::QueueAdapter::All());
    rare::TrialPlan plan;
    plan.measure = measure.get();
    plan.warmUp = Seconds(3).GetTimeStep();
    const auto work = [&](uint64_t, double& seconds) {
        auto& trajectory = *new rare::Trajectory(plan, **new rare::Shared<rare::Replication>, 1);
        trajectory.WarmUp();
        trajectory.WithCheckpoints([&](rare::Checkpoints& checkpoints) {
            checkpoints.Push();
            const auto run = [&](uint64_t trials, int events) {
                for (uint64_t trial = 0; trial < trials; ++trial)
                {
                    checkpoints.Try([&] {
                        trajectory.Reseed(trial);
                        for (int i = 0; i < events; ++i)
                        {
                            trajectory.Step(0);
                        }
                    });
                }
            };
            run(50, 200);
            const std::clock_t start = std::clock();
            run(RESTORES, 0);
            seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / RESTORES;
        });
    };
    double result = NAN;
    auto series = rare::JobSeries::Of<double>(1, work, [&](double seconds) {
        result = seconds;
        return false;
    });
    rare::WorkerPool(1).Run(series);
    return result;
}

/// Print the cost of a restore on a small network and on a large one.
void
CompareRestores()
{
    const Ptr<QueueDisc> link = rare::MakeBottleneck(0.5, 19);
    const double small = RestoreSeconds(link);
    const double packet = rare::PlainPacketSeconds(link);
    const Ptr<QueueDisc> disc = rare::ExampleDumbbell(64, "ns3::FifoQueueDisc", 30, 0.4).disc;
    const double large = RestoreSeconds(disc);
    std::cout << "a restore with reseeding: " << small / packet
              << " plain packets on two nodes; with 64 TCP hosts " << large / small
              << " times that, which is " << large / packet << " packets of the two nodes and "
              << large / rare::PlainPacketSeconds(disc) << " of its own" << std::endl;
}

/// Print the peak memory of a worker with 64 hosts, in a study and in one ten times as long.
void
CompareMemory(double seconds)
{
    const rare::ExampleDumbbell dumbbell(64, "ns3::FifoQueueDisc", 30, 0.4);
    for (const double limit : {seconds, 10 * seconds})
    {
        RareEventHelper study;
        study.SetAttribute("Method", StringValue("split"));
        study.SetAttribute("Precision", DoubleValue(1e-4));
        study.SetAttribute("MaxSeconds", DoubleValue(limit));
        study.MeasureLoss(dumbbell.disc);
        study.Run();
        rusage workers{};
        rusage caller{};
        getrusage(RUSAGE_CHILDREN, &workers);
        getrusage(RUSAGE_SELF, &caller);
        std::cout << "peak memory with 64 TCP hosts, " << limit
                  << " s: " << workers.ru_maxrss / 1000 << " MB in a worker, "
                  << caller.ru_maxrss / 1000 << " MB in the caller" << std::endl;
    }
    Simulator::Destroy();
}

/// The program.
void
Run(int argc, char* argv[])
{
    rare::Flags flags("rare-event-bench-checkpoints",
                      "Measures the time and memory of checkpoints.");
    flags.Add("part", "restore, memory or all", "all");
    flags.Add("seconds", "Of the shorter study whose memory is measured", "30");
    flags.Parse(argc, argv);
    const std::string part = flags.Choice("part", {"restore", "memory", "all"});
    std::cout << std::setprecision(3);
    if (part == "memory" || part == "all")
    {
        CompareMemory(flags.Number("seconds", 0.1, 1e6, rare::Quantity::SECONDS));
    }
    if (part == "restore" || part == "all")
    {
        CompareRestores();
    }
}

} // namespace

int
main(int argc, char* argv[])
{
    return rare::RunProgram(&Run, argc, argv);
}
