// SPDX-License-Identifier: GPL-2.0-only

// On-off Markov fluids in one buffer (Kesidis and Walrand; Anick, Mitra and Sondhi), exactly or as
// packets over UDP/IP.

#include "example-link.h"
#include "example-study.h"

#include "ns3/rare-event-module.h"

#include <algorithm>

using namespace ns3;
using rare::Refuse;

namespace
{

constexpr uint32_t PACKET_BYTES = 1000; //!< On the link

/**
 * Install the sources of the flag.
 * @param flags the flags
 * @param bytes the payload in one unit of the flags
 * @param remote where packets go
 * @param buffer where fluid goes, or null
 * @param node where they run
 */
void
AddSources(const rare::Flags& flags,
           double bytes,
           const Address& remote,
           Ptr<FluidBuffer> buffer,
           Ptr<Node> node)
{
    std::istringstream list(flags.Get("sources"));
    for (std::string item; std::getline(list, item, ',');)
    {
        std::string commas = item;
        std::replace(commas.begin(), commas.end(), ':', ',');
        const std::vector<double> numbers =
            rare::Quantity::Values("--sources", commas, rare::Quantity::NONE);
        if (numbers.size() != 4 || std::any_of(numbers.begin(), numbers.end(), [](double x) {
                return x < 1e-4 || x > 1e6;
            }))
        {
            Refuse("--sources has '",
                   item,
                   "'; give COUNT:PEAK:OFF_TO_ON:ON_TO_OFF, each from 0.0001 to 1e6");
        }
        MarkovFluidHelper source(
            remote,
            {DataRate(0), DataRate(static_cast<uint64_t>(std::round(8 * bytes * numbers[1])))},
            {{-numbers[2], numbers[2]}, {numbers[3], -numbers[3]}});
        source.SetAttribute("FluidBuffer", PointerValue(buffer));
        source.SetAttribute("PacketSize",
                            UintegerValue(PACKET_BYTES - rare::ExampleLink::HEADER_BYTES));
        for (uint64_t left = rare::WholeNumber("a COUNT of --sources", numbers[0], 1, 10000);
             left > 0;
             --left)
        {
            source.Install(node);
        }
    }
}

/// The program.
void
Run(int argc, char* argv[])
{
    rare::StudyFlags flags("rare-event-fluid",
                           "Estimates the overflow of a buffer that on-off fluid sources feed.");
    flags.Add("sources",
              "Classes of sources, as COUNT:PEAK:OFF_TO_ON:ON_TO_OFF,...",
              "1:1:0.7:1,1:2:0.5:1");
    flags.Add("rate", "At which the buffer drains, in any unit per second", "1.9");
    flags.Add("buffer", "Its size, in that unit", "7");
    flags.Add("measure",
              "overflow (in a busy cycle), loss, both, or tail: the share of time that an endless "
              "buffer holds more",
              "both");
    flags.Add("packet", "Send packets of this size, in that unit, over UDP/IP in place of fluid");
    flags.Parse(argc, argv);

    const std::string measure = flags.Choice("measure", {"overflow", "loss", "both", "tail"});
    const double size = flags.Number("buffer", 1e-3, 1e5);
    const bool packets = flags.Given("packet");
    const double bytes = packets ? PACKET_BYTES / flags.Number("packet", size / 1e6, size / 3)
                                 : std::min(1e6, 1e9 / size);
    const DataRate rate(
        static_cast<uint64_t>(std::round(8 * bytes * flags.Number("rate", 1e-3, 1e6))));
    const auto level =
        static_cast<uint32_t>(std::round(size * bytes / (packets ? PACKET_BYTES : 1)));

    Ptr<Object> queue;
    if (packets)
    {
        const rare::ExampleLink link(
            rate,
            "ns3::FifoQueueDisc",
            QueueSize(QueueSizeUnit::PACKETS, measure == "tail" ? 1U << 30 : level - 2),
            QueueSize("1p"));
        AddSources(flags,
                   bytes * (PACKET_BYTES - rare::ExampleLink::HEADER_BYTES) / PACKET_BYTES,
                   link.sink,
                   nullptr,
                   link.nodes.Get(0));
        queue = link.disc;
    }
    else
    {
        const auto buffer =
            CreateObjectWithAttributes<FluidBuffer>("DataRate",
                                                    DataRateValue(rate),
                                                    "Size",
                                                    UintegerValue(measure == "tail" ? 0 : level));
        AddSources(flags, bytes, Address(), buffer, CreateObject<Node>());
        queue = buffer;
    }

    RareEventHelper study;
    const QueueSize top(packets ? QueueSizeUnit::PACKETS : QueueSizeUnit::BYTES, level);
    if (measure == "overflow" || measure == "both")
    {
        study.MeasureCycleOverflow({queue}).AtLevels({top});
    }
    if (measure == "loss" || measure == "both")
    {
        study.MeasureLoss(queue);
    }
    if (measure == "tail")
    {
        study.MeasureBacklog(queue).OverTime().AtLevels({top});
    }
    RareEventReport report = flags.Study(study);
    report.summary.insert(report.summary.begin(),
                          rare::Text("One unit of the flags is ", bytes, " bytes."));
    for (RareEventEstimate& estimate : report.estimates)
    {
        estimate.level = estimate.level ? std::optional(size) : std::nullopt;
        estimate.unit.clear();
    }
    flags.Print(report);
}

} // namespace

int
main(int argc, char* argv[])
{
    return rare::RunProgram(&Run, argc, argv);
}
