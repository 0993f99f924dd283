// SPDX-License-Identifier: GPL-2.0-only

// Loss and delay where application-limited TCP flows and UDP share a bottleneck.

#include "example-dumbbell.h"
#include "example-study.h"

using namespace ns3;

namespace
{

/// @return the full name of the queue disc that the flag names
std::string
DiscType(const rare::StudyFlags& flags)
{
    const std::string& given = flags.Get("queueDisc");
    std::string name = given.rfind("ns3::", 0) == 0 ? given : "ns3::" + given;
    TypeId type;
    if (!TypeId::LookupByNameFailSafe(name, &type) || !type.IsChildOf(QueueDisc::GetTypeId()) ||
        !type.HasConstructor())
    {
        rare::Refuse("--queueDisc is '",
                     given,
                     "'; give a type such as FifoQueueDisc, RedQueueDisc or FqCoDelQueueDisc");
    }
    return name;
}

/// The program.
void
Run(int argc, char* argv[])
{
    rare::StudyFlags flags("rare-event-dumbbell",
                           "Estimates loss and delay of TCP and UDP on a 10 Mb/s bottleneck.");
    flags.Add("hosts", "Senders, each with one application-limited TCP flow", "4");
    flags.Add("queueDisc", "The type of the bottleneck's queue disc", "FifoQueueDisc");
    flags.Add("capacity", "Packets in the queue disc, the device queue and on the wire", "20");
    flags.Add("load", "The offered share of the bottleneck", "0.4");
    flags.Add("measure", "loss, delay or both", "both");
    flags.Add("delays", "Seconds; by default a quarter, a half and three quarters of the buffer");
    flags.Parse(argc, argv);

    const uint32_t hosts = flags.Whole("hosts", 1, 1000);
    const uint32_t capacity = flags.Whole("capacity", 3, 1000000, rare::Quantity::PACKETS);
    const rare::ExampleDumbbell dumbbell(
        hosts,
        DiscType(flags),
        capacity,
        flags.Number("load", 0.01, std::min(0.6 * hosts, 10.0), rare::Quantity::SHARE));
    const Time quarter = MicroSeconds(uint64_t{200} * capacity);

    RareEventHelper study;
    const std::string measure = flags.Choice("measure", {"loss", "delay", "both"});
    if (measure != "delay")
    {
        study.MeasureLoss(dumbbell.disc).Named("bottleneck");
    }
    if (measure != "loss")
    {
        study.MeasureDelay({dumbbell.disc})
            .Named("bottleneck")
            .AtLevels(flags.Given("delays") ? flags.Times("delays")
                                            : std::vector<Time>{quarter, 2 * quarter, 3 * quarter});
    }
    flags.Run(study);
}

} // namespace

int
main(int argc, char* argv[])
{
    return rare::RunProgram(&Run, argc, argv);
}
