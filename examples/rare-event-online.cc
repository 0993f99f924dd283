// SPDX-License-Identifier: GPL-2.0-only

// Sends Poisson traffic, or replays a trace, over UDP/IP and one point-to-point link. The
// sender's IsqlQueueDisc watches it and reports the tail of the backlog.

#include "example-flags.h"
#include "example-link.h"

#include "ns3/rare-event-module.h"
#include "ns3/simulator.h"

using namespace ns3;
using rare::ExampleLink;
using rare::Flags;
using rare::Refuse;

namespace
{

/// The flags of a trace, and the attributes that they set.
const std::map<std::string, std::string> TRACE_FLAGS{{"timeColumn", "TimeColumn"},
                                                     {"sizeColumn", "SizeColumn"},
                                                     {"timeUnit", "TimeUnit"},
                                                     {"decimalMark", "DecimalMark"}};

/// Add the Poisson source that the flags describe.
void
AddPoisson(const Flags& flags, const ExampleLink& link, uint64_t packets)
{
    for (const auto& [flag, attribute] : TRACE_FLAGS)
    {
        if (flags.Given(flag))
        {
            Refuse("--", flag, " describes a trace; give --trace=FILE too, or leave it out");
        }
    }
    const std::vector<double> sizes = flags.List("sizes");
    const std::vector<double> rates = flags.List("byteRates");
    if (sizes.size() != rates.size() || sizes.empty())
    {
        Refuse("--sizes=",
               flags.Get("sizes"),
               " and --byteRates=",
               flags.Get("byteRates"),
               " differ in length; give one rate for each size");
    }
    std::map<uint32_t, double> byteRates;
    for (std::size_t i = 0; i < sizes.size(); ++i)
    {
        const auto size = rare::WholeNumber("--sizes, which includes 30 bytes of headers,",
                                            sizes[i],
                                            ExampleLink::HEADER_BYTES,
                                            ExampleLink::LARGEST_SIZE);
        if (rates[i] <= 0)
        {
            Refuse("--byteRates holds ", rates[i], "; give positive rates, or leave that size out");
        }
        byteRates[static_cast<uint32_t>(size)] += rates[i];
    }
    const double seconds = static_cast<double>(packets) / ExampleLink::PacketRate(byteRates);
    if (seconds > Time::Max().GetSeconds() / 2)
    {
        Refuse("at --byteRates=",
               flags.Get("byteRates"),
               " the packets take ",
               seconds,
               " s, more than ns-3's clock holds; raise the rates or lower --packets");
    }
    link.AddPoisson(byteRates, packets);
}

/// @return the replay that the flags describe
Ptr<TraceReplayApplication>
AddReplay(const Flags& flags, const ExampleLink& link, uint64_t packets)
{
    if (flags.Given("sizes") || flags.Given("byteRates"))
    {
        Refuse("--trace takes the place of --sizes and --byteRates; give one or the other");
    }
    TraceReplayHelper replay(link.sink, flags.Get("trace"));
    replay.SetAttribute("MaxPackets", UintegerValue(packets));
    for (const auto& [flag, attribute] : TRACE_FLAGS)
    {
        replay.SetAttribute(attribute, StringValue(flags.Get(flag)));
    }
    return DynamicCast<TraceReplayApplication>(replay.Install(link.nodes.Get(0)).Get(0));
}

/// The program.
void
Run(int argc, char* argv[])
{
    Flags flags(
        "rare-event-online",
        "Watches traffic on one link and prints the chance that its backlog exceeds each level.");
    flags.Add("sizes", "Poisson packet sizes, in bytes on the link", "128,256");
    flags.Add("byteRates", "Bytes per second on the link, for each size", "1430,48600");
    flags.Add("trace", "Replay this pcap, pcapng or text file instead");
    flags.Add("timeColumn", "The trace's column of times, by name or number");
    flags.Add("sizeColumn", "The trace's column of sizes, by name or number");
    flags.Add("timeUnit", "The unit of the trace's times: s, ms, us or ns");
    flags.Add("decimalMark", "The trace's decimal mark, where it is in doubt: . or ,");
    flags.Add("linkRate", "The rate of the link", "1Mbps");
    flags.Add("maxSize", "Room in the queue disc; it should never fill", "100000p");
    flags.Add("backlog", "work, waiting or departure", "work");
    flags.Add("levels", "Backlogs in bytes; by default a curve down to 1e-12");
    flags.Add("packets", "Packets to watch; of a trace, all by default", "400000");
    flags.Add("estimator", "auto, measured, exact-counter, peak-fit or published", "auto");
    flags.Add("confidence", "The confidence of the intervals", "0.95");
    flags.AddOutputs();
    flags.Parse(argc, argv);

    std::vector<QueueSize> levels;
    for (const double level : flags.List("levels"))
    {
        levels.emplace_back(
            QueueSizeUnit::BYTES,
            static_cast<uint32_t>(rare::WholeNumber("--levels", level, 0, UINT32_MAX)));
    }
    const ExampleLink link(flags.Rate("linkRate"), "ns3::IsqlQueueDisc", flags.Size("maxSize"));
    const auto disc = DynamicCast<IsqlQueueDisc>(link.disc);
    disc->SetAttribute("Backlog",
                       StringValue(flags.Choice("backlog", {"work", "waiting", "departure"})));
    disc->SetAttribute(
        "Estimator",
        StringValue(flags.Choice("estimator",
                                 {"auto", "measured", "exact-counter", "peak-fit", "published"})));
    disc->SetAttribute("Confidence", DoubleValue(flags.Number("confidence", 0.5, 0.999999)));

    const auto packets = flags.Whole<uint64_t>("packets", 1, 1'000'000'000'000);
    Ptr<TraceReplayApplication> replay;
    if (flags.Given("trace"))
    {
        replay = AddReplay(flags, link, flags.Given("packets") ? packets : 0);
    }
    else
    {
        AddPoisson(flags, link, packets);
    }
    Simulator::Run();

    RareEventReport report = disc->GetReport(levels);
    if (replay && replay->GetPaddedPackets() > 0)
    {
        report.Warn({"padded",
                     rare::Text(replay->GetPaddedPackets(),
                                " packets of the trace are smaller than the 30 bytes of UDP, IP "
                                "and PPP headers, and were sent with that size.")});
    }
    Simulator::Destroy();
    flags.Print(report);
}

} // namespace

int
main(int argc, char* argv[])
{
    return rare::RunProgram(&Run, argc, argv);
}
