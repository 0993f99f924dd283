// SPDX-License-Identifier: GPL-2.0-only

// What watching costs. Time: two equal UDP/IP links in one simulation, one with FifoQueueDisc and
// one with IsqlQueueDisc, send in alternate slices, so that the machine's noise meets both alike.
// Memory: the heap in use after a tenth of a run and at its end.

#include "example-flags.h"
#include "example-link.h"

#include "ns3/ipv4-address-generator.h"
#include "ns3/rare-event-module.h"
#include "ns3/simulator.h"

#include <ctime>
#include <iomanip>
#include <malloc.h>

using namespace ns3;
using rare::ExampleLink;

namespace
{

constexpr uint64_t SLICE = 5000; //!< Packets timed at once

/// @return the byte rates of so many sizes that load a 1 Mb/s link as given
std::map<uint32_t, double>
Traffic(uint32_t sizes, double load)
{
    std::map<uint32_t, double> byteRates;
    for (uint32_t i = 0; i < sizes; ++i)
    {
        byteRates[1500 - i * (1460 / sizes)] = load * 125000 / sizes;
    }
    return byteRates;
}

/// @return a link with that queue disc, and all estimators on if it has any
ExampleLink
MakeLink(const std::string& discType)
{
    Ipv4AddressGenerator::Reset();
    ExampleLink link(DataRate("1Mbps"), discType, QueueSize("1000p"));
    link.disc->SetAttributeFailSafe("Estimator", StringValue("published"));
    return link;
}

/// @return the CPU seconds that the link takes for a slice of packets
double
TimeSlice(const ExampleLink& link, const std::map<uint32_t, double>& traffic)
{
    link.AddPoisson(traffic, SLICE);
    const std::clock_t start = std::clock();
    Simulator::Run();
    return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

/// Print the time of a simulation with IsqlQueueDisc over that with FifoQueueDisc.
void
CompareTime(uint32_t sizes, uint32_t levels, uint64_t packets)
{
    const auto traffic = Traffic(sizes, 0.7);
    const ExampleLink fifo = MakeLink("ns3::FifoQueueDisc");
    const ExampleLink isql = MakeLink("ns3::IsqlQueueDisc");
    double fifoSeconds = 0;
    double isqlSeconds = 0;
    for (uint64_t sent = 0; sent < packets; sent += SLICE)
    {
        fifoSeconds += TimeSlice(fifo, traffic);
        isqlSeconds += TimeSlice(isql, traffic);
    }
    std::vector<QueueSize> asked;
    asked.reserve(levels);
    for (uint32_t i = 1; i <= levels; ++i)
    {
        asked.emplace_back(QueueSizeUnit::BYTES, 50000 / levels * i);
    }
    const auto disc = DynamicCast<IsqlQueueDisc>(isql.disc);
    disc->SetAttribute("Estimator", StringValue("auto"));
    const std::clock_t start = std::clock();
    disc->GetReport(asked);
    isqlSeconds += static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    Simulator::Destroy();
    std::cout << "time, Isql / Fifo, " << sizes << " sizes, " << levels
              << " levels: " << isqlSeconds / fifoSeconds << std::endl;
}

/// Print the heap in use after ten times the packets, over that after the packets.
void
CompareMemory(double load, uint64_t packets)
{
    const auto traffic = Traffic(1460, load);
    const ExampleLink link = MakeLink("ns3::IsqlQueueDisc");
    link.AddPoisson(traffic);
    const auto kilobytesAfter = [&](uint64_t more) {
        Simulator::Stop(Seconds(static_cast<double>(more) / ExampleLink::PacketRate(traffic)));
        Simulator::Run();
#if __GLIBC_PREREQ(2, 33)
        const auto heap = mallinfo2();
#else
        const auto heap = mallinfo();
#endif
        return static_cast<double>(heap.uordblks + heap.hblkhd) / 1000;
    };
    const double early = kilobytesAfter(packets);
    const double late = kilobytesAfter(9 * packets);
    Simulator::Destroy();
    std::cout << "heap, ten times the packets, load " << load << ": " << late / early << " ("
              << early << " kB, then " << late << " kB)" << std::endl;
}

/// The program.
void
Run(int argc, char* argv[])
{
    rare::Flags flags(
        "rare-event-bench-online",
        "Compares the time of IsqlQueueDisc with FifoQueueDisc's, and its memory over a run.");
    flags.Add("packets", "Packets for each timing; memory takes ten times as many", "1000000");
    flags.Add("part", "time, memory or all", "all");
    flags.Parse(argc, argv);
    const auto packets = flags.Whole<uint64_t>("packets", SLICE, 1'000'000'000);
    const std::string part = flags.Choice("part", {"time", "memory", "all"});

    std::cout << std::fixed << std::setprecision(3);
    if (part != "memory")
    {
        CompareTime(1, 10, packets);
        CompareTime(3, 1000, packets);
        CompareTime(1460, 10, packets);
        CompareTime(1460, 1000, packets);
    }
    if (part != "time")
    {
        CompareMemory(0.7, packets);
        CompareMemory(1.2, packets);
    }
}

} // namespace

int
main(int argc, char* argv[])
{
    return rare::RunProgram(&Run, argc, argv);
}
