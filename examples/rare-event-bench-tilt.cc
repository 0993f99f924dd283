// SPDX-License-Identifier: GPL-2.0-only

// What a tilted study costs, as ratios within one run.

#include "example-benchmark.h"

#include "ns3/rare-event-module.h"

#include <iomanip>

using namespace ns3;

namespace
{

/**
 * @param sources how many on-off fluids, each 2/7 of the time on
 * @return the CPU seconds for their loss ratio, to 10%
 */
double
FluidSeconds(uint32_t sources)
{
    // The spare capacity and the buffer grow as the square root, which keeps the loss near 1e-9.
    const double scale = std::sqrt(sources / 20.0);
    const DataRate rate(static_cast<uint64_t>(1e6 * (sources / 3.5 + (8.5 - 20 / 3.5) * scale)));
    const auto buffer = CreateObjectWithAttributes<FluidBuffer>(
        "DataRate",
        DataRateValue(rate),
        "Size",
        UintegerValue(static_cast<uint32_t>(2.5e6 * scale)));
    MarkovFluidHelper source(Address(), DataRate("1Mbps"), Seconds(1), Seconds(2.5));
    source.SetAttribute("FluidBuffer", PointerValue(buffer));
    source.Install(NodeContainer(sources));
    RareEventHelper study;
    study.SetAttribute("Method", StringValue("tilt"));
    study.SetAttribute("Jobs", UintegerValue(1));
    study.MeasureLoss(buffer);
    const RareEventReport report = study.Run();
    Simulator::Destroy();
    std::cout << sources << " sources, loss " << report.estimates[0].value.value_or(NAN)
              << (report.estimates[0].trusted ? "" : " (not trusted)") << ": ";
    return report.cpuSeconds;
}

/// @return the CPU seconds for the loss of M/D/1/k at some capacities, to 10%
double
CurveSeconds(const std::vector<QueueSize>& sizes)
{
    RareEventHelper study;
    study.SetAttribute("Method", StringValue("tilt"));
    study.SetAttribute("Jobs", UintegerValue(1));
    study.MeasureLoss(rare::MakeBottleneck(0.5, 3)).AtBufferSizes(sizes);
    const double seconds = study.Run().cpuSeconds;
    Simulator::Destroy();
    return seconds;
}

/// Compare one study of ten buffer sizes with a study for each.
void
CompareCurve()
{
    std::vector<QueueSize> sizes;
    double separate = 0;
    for (uint32_t size = 4; size <= 40; size += 4)
    {
        separate += CurveSeconds({sizes.emplace_back(QueueSizeUnit::PACKETS, size)});
    }
    std::cout << "ten sizes in one study: " << CurveSeconds(sizes) / separate << " of ten studies"
              << std::endl;
}

/// The program.
void
Run(int argc, char* argv[])
{
    rare::Flags flags("rare-event-bench-tilt", "Measures the time of tilted runs.");
    flags.Add("part", "rarity, sources, curve or all", "all");
    flags.Add("sources", "The counts of fluid sources to compare", "20,60,200");
    flags.Parse(argc, argv);
    const std::string part = flags.Choice("part", {"rarity", "sources", "curve", "all"});
    std::cout << std::setprecision(3);
    if (part == "curve" || part == "all")
    {
        CompareCurve();
    }
    if (part == "rarity" || part == "all")
    {
        for (const uint32_t capacity : {9U, 19U, 38U, 76U, 152U})
        {
            const auto [probability, cost] = rare::BottleneckCost("tilt", capacity);
            std::cout << "capacity " << capacity << ", loss " << probability << ": " << cost
                      << " plain packets" << std::endl;
        }
    }
    double first = 0;
    for (const double sources :
         part == "sources" || part == "all" ? flags.List("sources") : std::vector<double>())
    {
        const double seconds =
            FluidSeconds(static_cast<uint32_t>(rare::WholeNumber("--sources", sources, 1, 10000)));
        first = first > 0 ? first : seconds;
        std::cout << seconds / first << " times the first" << std::endl;
    }
}

} // namespace

int
main(int argc, char* argv[])
{
    return rare::RunProgram(&Run, argc, argv);
}
