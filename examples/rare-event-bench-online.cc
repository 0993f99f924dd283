// SPDX-License-Identifier: GPL-2.0-only

// What watching costs. Time: two equal UDP/IP links in one simulation, one with FifoQueueDisc and
// one with IsqlQueueDisc, send in alternate slices, so that the machine's noise meets both alike.
// Memory: the heap in use after a tenth of a run and at its end.
// Traces: reading one, and simulating as many packets, alternate likewise.

#include "example-flags.h"
#include "example-link.h"

#include "ns3/ipv4-address-generator.h"
#include "ns3/pcap-file.h"
#include "ns3/rare-event-module.h"
#include "ns3/shell-command.h"
#include "ns3/simulator.h"
#include "ns3/trace-reader.h"

#include <ctime>
#include <filesystem>
#include <fstream>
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

/// @return the heap in use
double
HeapKilobytes()
{
#if __GLIBC_PREREQ(2, 33)
    const auto heap = mallinfo2();
#else
    const auto heap = mallinfo();
#endif
    return static_cast<double>(heap.uordblks + heap.hblkhd) / 1000;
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
        return HeapKilobytes();
    };
    const double early = kilobytesAfter(packets);
    const double late = kilobytesAfter(9 * packets);
    Simulator::Destroy();
    std::cout << "heap, ten times the packets, load " << load << ": " << late / early << " ("
              << early << " kB, then " << late << " kB)" << std::endl;
}

/**
 * Write Poisson packets of 1,000 bytes between 65,536 pairs of hosts, at half of 1 Mb/s.
 * @param file a .csv, or else a capture of their headers
 * @param packets how many
 */
void
WriteTrace(const std::filesystem::path& file, uint64_t packets)
{
    constexpr uint32_t SIZE = 1000;
    const bool table = file.extension() == ".csv";
    const auto random = CreateObject<UniformRandomVariable>();
    std::ofstream text(file);
    PcapFile capture;
    if (table)
    {
        text << "time_us,size\n";
    }
    else
    {
        capture.Open(file, std::ios::out);
        constexpr uint32_t ETHERNET = 1; // ns-3 has renamed its own constant
        capture.Init(ETHERNET, 64);
    }
    // Ethernet, and UDP from 10.1/16 to 10.2.0.1.
    std::array<uint8_t, SIZE> frame{2, 0, 0, 0, 0, 2,  2,  0, 0, 0,  0, 1, 8, 0,  0x45, 0, 0,
                                    0, 0, 0, 0, 0, 64, 17, 0, 0, 10, 1, 0, 0, 10, 2,    0, 1};
    for (uint64_t time = 0; packets > 0; --packets)
    {
        time += static_cast<uint64_t>(-16000 * std::log(random->GetValue()));
        frame[28] = static_cast<uint8_t>(random->GetInteger(0, 255));
        frame[29] = static_cast<uint8_t>(random->GetInteger(0, 255));
        if (table)
        {
            text << time << ',' << SIZE << '\n';
            continue;
        }
        capture.Write(static_cast<uint32_t>(time / 1000000),
                      static_cast<uint32_t>(time % 1000000),
                      frame.data(),
                      SIZE);
    }
    if (!text.flush() || (!table && capture.Fail()))
    {
        rare::Refuse("cannot write ", file, "; free some space, or set TMPDIR");
    }
}

/// Print the time of reading a trace, and of replaying it, over that of simulating its packets.
void
CompareReading(const std::filesystem::path& file, uint64_t packets)
{
    double readSeconds = 0;
    double simulatedSeconds = 0;
    {
        rare::TraceReader reader(file);
        const ExampleLink link = MakeLink("ns3::IsqlQueueDisc");
        link.disc->SetAttribute("Estimator", StringValue("auto"));
        for (uint64_t done = 0; done < packets; done += SLICE)
        {
            const std::clock_t start = std::clock();
            for (uint64_t i = 0; i < SLICE; ++i)
            {
                reader.Next();
            }
            readSeconds += static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
            simulatedSeconds += TimeSlice(link, {{1000, 62500}});
        }
        Simulator::Destroy();
    }

    const std::clock_t start = std::clock();
    const ExampleLink link(DataRate("1Mbps"),
                           "ns3::IsqlQueueDisc",
                           QueueSize("1000p"),
                           QueueSize("100p"),
                           ExampleLink::BARE);
    TraceReplayHelper replay(Address(), file);
    replay.SetAttribute("Device", PointerValue(link.devices.Get(0)));
    replay.Install(link.nodes.Get(0));
    std::vector<double> heap;
    for (const double share : {0.1, 0.99})
    {
        Simulator::Schedule(Seconds(share * 0.016 * static_cast<double>(packets)),
                            [&heap] { heap.push_back(HeapKilobytes()); });
    }
    Simulator::Run();
    DynamicCast<IsqlQueueDisc>(link.disc)->GetReport();
    Simulator::Destroy();
    const double replaySeconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    std::cout << file.filename().string() << ", over simulating its packets (" << simulatedSeconds
              << " s): reading " << readSeconds / simulatedSeconds << ", the whole replay "
              << replaySeconds / simulatedSeconds << "; heap " << heap[0] << " kB after a tenth, "
              << heap[1] << " kB at the end" << std::endl;
}

/// Do so for a capture, the same compressed, and a table.
void
CompareTraces(uint64_t packets)
{
    std::string folder = std::filesystem::temp_directory_path() / "rare-event-XXXXXX";
    if (!mkdtemp(folder.data()))
    {
        rare::Refuse("cannot make ", folder, "; set TMPDIR to a folder with room for the traces");
    }
    const std::shared_ptr<void> removal(nullptr,
                                        [&](void*) { std::filesystem::remove_all(folder); });
    const std::filesystem::path capture = folder + "/trace.pcap";
    WriteTrace(capture, packets);
    CompareReading(capture, packets);
    if (std::system(rare::ShellCommand({"gzip", "-1", capture}).c_str()) != 0)
    {
        rare::Refuse("gzip failed; install it");
    }
    CompareReading(folder + "/trace.pcap.gz", packets);
    WriteTrace(folder + "/trace.csv", packets);
    CompareReading(folder + "/trace.csv", packets);
}

/// The program.
void
Run(int argc, char* argv[])
{
    rare::Flags flags(
        "rare-event-bench-online",
        "Compares the time of IsqlQueueDisc with FifoQueueDisc's, and its memory over a run.");
    flags.Add("packets",
              "Packets for each timing; memory and traces take ten times as many",
              "1000000");
    flags.Add("part", "time, memory, traces or all", "all");
    flags.Parse(argc, argv);
    const auto packets =
        flags.Whole<uint64_t>("packets", SLICE, 1'000'000'000, rare::Quantity::PACKETS);
    const std::string part = flags.Choice("part", {"time", "memory", "traces", "all"});

    std::cout << std::fixed << std::setprecision(3);
    if (part == "time" || part == "all")
    {
        CompareTime(1, 10, packets);
        CompareTime(3, 1000, packets);
        CompareTime(1460, 10, packets);
        CompareTime(1460, 1000, packets);
    }
    if (part == "memory" || part == "all")
    {
        CompareMemory(0.7, packets);
        CompareMemory(1.2, packets);
    }
    if (part == "traces" || part == "all")
    {
        CompareTraces(10 * packets);
    }
}

} // namespace

int
main(int argc, char* argv[])
{
    return rare::RunProgram(&Run, argc, argv);
}
