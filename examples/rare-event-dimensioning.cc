// SPDX-License-Identifier: GPL-2.0-only

// The buffer that a loss target needs, and the loss against the buffer: on-off hosts send UDP
// through one point-to-point link.

#include "example-link.h"
#include "example-study.h"

#include "ns3/rare-event-module.h"

using namespace ns3;

namespace
{

/// The program.
void
Run(int argc, char* argv[])
{
    rare::StudyFlags flags("rare-event-dimensioning",
                           "Finds the smallest buffer whose loss ratio meets a target.");
    flags.Add("target", "The loss ratio that may not be exceeded", "1e-9");
    flags.Add("sources",
              "On-off sources of 2 Mb/s, on for 20 ms and off for 80 ms on average",
              "8");
    flags.Add("linkRate", "Of the link", "10Mbps");
    flags.Add("sizes", "Give the loss at these sizes, in packets, in place of that search");
    flags.Add("extrapolated", "Further sizes, from a fit");
    flags.Parse(argc, argv);

    const rare::ExampleLink link(flags.Rate("linkRate"),
                                 "ns3::FifoQueueDisc",
                                 QueueSize("100p"),
                                 QueueSize("1p"));
    MarkovFluidHelper source(link.sink, DataRate("2Mbps"), MilliSeconds(20), MilliSeconds(80));
    source.SetAttribute("PacketSize", UintegerValue(1200));
    for (uint32_t left = flags.Whole("sources", 1, 10000); left > 0; --left)
    {
        source.Install(link.nodes.Get(0));
    }

    RareEventHelper study;
    if (flags.Given("sizes") || flags.Given("extrapolated"))
    {
        study.MeasureLoss(link.disc).AtBufferSizes(flags.Packets("sizes"),
                                                   flags.Packets("extrapolated"));
    }
    else
    {
        study.MeasureBufferFor(link.disc, flags.Number("target", 1e-100, 0.5));
    }
    flags.Run(study);
}

} // namespace

int
main(int argc, char* argv[])
{
    return rare::RunProgram(&Run, argc, argv);
}
