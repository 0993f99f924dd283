// SPDX-License-Identifier: GPL-2.0-only

// Sends Poisson traffic over UDP/IP, or replays a trace, on one point-to-point link. The
// sender's IsqlQueueDisc watches it and reports the tail of the backlog.

#include "example-flags.h"
#include "example-link.h"

#include "ns3/boolean.h"
#include "ns3/rare-event-module.h"
#include "ns3/simulator.h"
#include "ns3/trace-settings.h"

using namespace ns3;
using rare::ExampleLink;
using rare::Flags;
using rare::Refuse;

namespace
{

/// A flag that describes a trace. It sets the attribute of the same name.
struct TraceFlag
{
    const char* name; //!< The flag
    const char* help; //!< What it means
};

/// Those whose text the attribute takes as it is
constexpr TraceFlag TEXT_FLAGS[] = {
    {"filter", "The trace's packets to replay, in libpcap's language, as 'src host 10.0.0.1'"},
    {"interface", "The trace's interface or link to replay, by number or name"},
    {"timeColumn", "The trace's column of times, by name or number"},
    {"sizeColumn", "The trace's column of sizes, by name or number"},
    {"timeUnit", "The unit of the trace's times: s, ms, us or ns"},
    {"sizeUnit", "The unit of the trace's sizes: B, bit, kbit, kB or KiB"},
    {"times", "What the trace's times are: stamps or gaps"},
    {"decimalMark", "The trace's decimal mark, where it is in doubt: . or ,"},
    {"dateOrder", "The order in the trace's dates, where it is in doubt: dmy or mdy"}};

/// Those that are numbers
constexpr TraceFlag NUMBER_FLAGS[] = {
    {"packetSize", "Bytes of each packet, for a trace of times alone"},
    {"frameRate", "Frames a second, for a trace of sizes alone"},
    {"mtu", "The MTU of the traced link, at which larger frames are cut"},
    {"clockStep", "The step of the clock that stamped the trace; 0 if its times are exact"}};

/// Refuse the flags of a trace, as there is none.
void
RefuseTraceFlags(const Flags& flags)
{
    for (const std::string& flag : flags.AllGiven())
    {
        const auto isIt = [&flag](const TraceFlag& other) { return flag == other.name; };
        if (flag == "oneQueue" || std::any_of(std::begin(TEXT_FLAGS), std::end(TEXT_FLAGS), isIt) ||
            std::any_of(std::begin(NUMBER_FLAGS), std::end(NUMBER_FLAGS), isIt))
        {
            Refuse("--", flag, " describes a trace; give --trace=FILE too, or leave it out");
        }
    }
}

/// Add the Poisson source that the flags describe.
void
AddPoisson(const Flags& flags, const ExampleLink& link, uint64_t packets)
{
    RefuseTraceFlags(flags);
    const std::vector<double> sizes = flags.Bytes("sizes");
    const std::vector<double> rates = flags.ByteRates("byteRates");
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

/// Add the replay that the flags describe.
void
AddReplay(const Flags& flags, const ExampleLink& link, uint64_t packets)
{
    using rare::Quantity;
    if (flags.Given("sizes") || flags.Given("byteRates"))
    {
        Refuse("--trace takes the place of --sizes and --byteRates; give one or the other");
    }
    rare::NameTraceSettingsAsFlags();
    TraceReplayHelper replay(Address(), flags.Get("trace"));
    replay.SetAttribute("Device", PointerValue(link.devices.Get(0)));
    replay.SetAttribute("MaxPackets", UintegerValue(packets));
    for (const TraceFlag& flag : TEXT_FLAGS)
    {
        if (std::string attribute = flag.name; flags.Given(flag.name))
        {
            attribute[0] = static_cast<char>(attribute[0] - 'a' + 'A');
            replay.SetAttribute(attribute, StringValue(flags.Get(flag.name)));
        }
    }
    if (flags.Given("oneQueue"))
    {
        replay.SetAttribute("OneQueue",
                            BooleanValue(flags.Choice("oneQueue", {"true", "false"}) == "true"));
    }
    if (flags.Given("packetSize"))
    {
        replay.SetAttribute("PacketSize",
                            UintegerValue(flags.Whole("packetSize", 1, 1 << 30, Quantity::BYTES)));
    }
    if (flags.Given("frameRate"))
    {
        replay.SetAttribute("FrameRate",
                            DoubleValue(flags.Number("frameRate", 1e-6, 1e9, Quantity::FREQUENCY)));
    }
    if (flags.Given("mtu"))
    {
        replay.SetAttribute("Mtu", UintegerValue(flags.Whole("mtu", 68, 1 << 20, Quantity::BYTES)));
    }
    if (flags.Given("clockStep"))
    {
        replay.SetAttribute(
            "ClockStep",
            TimeValue(Seconds(flags.Number("clockStep", 0, 1e6, Quantity::SECONDS))));
    }
    replay.Install(link.nodes.Get(0));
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
    flags.Add("trace", "Replay this capture or text, compressed or not; - for standard input");
    for (const TraceFlag& flag : TEXT_FLAGS)
    {
        flags.Add(flag.name, flag.help);
    }
    for (const TraceFlag& flag : NUMBER_FLAGS)
    {
        flags.Add(flag.name, flag.help);
    }
    flags.AddSwitch("oneQueue", "The trace's directions and interfaces do share one queue");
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
    for (const double level : flags.Bytes("levels"))
    {
        levels.emplace_back(
            QueueSizeUnit::BYTES,
            static_cast<uint32_t>(rare::WholeNumber("--levels", level, 0, UINT32_MAX)));
    }
    // A trace's packets may be smaller than the headers of UDP and IP.
    const ExampleLink link(flags.Rate("linkRate"),
                           "ns3::IsqlQueueDisc",
                           flags.Size("maxSize"),
                           QueueSize("100p"),
                           flags.Given("trace") ? ExampleLink::BARE : ExampleLink::UDP);
    const auto disc = DynamicCast<IsqlQueueDisc>(link.disc);
    disc->SetAttribute("Backlog",
                       StringValue(flags.Choice("backlog", {"work", "waiting", "departure"})));
    disc->SetAttribute(
        "Estimator",
        StringValue(flags.Choice("estimator",
                                 {"auto", "measured", "exact-counter", "peak-fit", "published"})));
    disc->SetAttribute("Confidence", DoubleValue(flags.Number("confidence", 0.5, 0.999999)));

    const auto packets =
        flags.Whole<uint64_t>("packets", 1, 1'000'000'000'000, rare::Quantity::PACKETS);
    if (flags.Given("trace"))
    {
        AddReplay(flags, link, flags.Given("packets") ? packets : 0);
    }
    else
    {
        AddPoisson(flags, link, packets);
    }
    Simulator::Run();

    const RareEventReport report = disc->GetReport(levels);
    Simulator::Destroy();
    flags.Print(report);
}

} // namespace

int
main(int argc, char* argv[])
{
    return rare::RunProgram(&Run, argc, argv);
}
