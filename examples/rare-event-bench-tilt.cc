// SPDX-License-Identifier: GPL-2.0-only

// What a tilted study costs, as ratios within one run.

#include "example-benchmark.h"

#include "ns3/rare-event-module.h"

#include <iomanip>

using namespace ns3;

namespace
{

/// @return the CPU seconds for the loss of so many on-off fluids at load 0.67, near 1e-9, to 10%
double
FluidSeconds(uint32_t sources)
{
    const auto buffer =
        CreateObjectWithAttributes<FluidBuffer>("DataRate",
                                                DataRateValue(DataRate(uint64_t{425000} * sources)),
                                                "Size",
                                                UintegerValue(2500000));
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

/// The program.
void
Run(int argc, char* argv[])
{
    rare::Flags flags("rare-event-bench-tilt", "Measures the time of tilted runs.");
    flags.Add("part", "rarity, sources or all", "all");
    flags.Add("sources", "The counts of fluid sources to compare", "20,60,200");
    flags.Parse(argc, argv);
    const std::string part = flags.Choice("part", {"rarity", "sources", "all"});
    std::cout << std::setprecision(3);
    if (part != "sources")
    {
        for (const uint32_t capacity : {9U, 19U, 38U, 76U, 152U})
        {
            const auto [probability, cost] = rare::BottleneckCost("tilt", capacity);
            std::cout << "capacity " << capacity << ", loss " << probability << ": " << cost
                      << " plain packets" << std::endl;
        }
    }
    double first = 0;
    for (const double sources : part != "rarity" ? flags.List("sources") : std::vector<double>())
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
