// SPDX-License-Identifier: GPL-2.0-only

// The loss ratio of Poisson UDP/IP traffic on one point-to-point link: an M/D/1/k queue.

#include "example-link.h"
#include "example-study.h"

#include "ns3/node-list.h"

using namespace ns3;

namespace
{

/// The program.
void
Run(int argc, char* argv[])
{
    rare::StudyFlags flags("rare-event-bottleneck",
                           "Estimates the loss of Poisson traffic on a point-to-point link.");
    flags.Add("load", "The offered share of the link", "0.5");
    flags.Add("capacity",
              "Packets in the queue disc, the device queue and on the wire; a list gives a curve",
              "19");
    flags.Add("factors", "Also give the loss at these factors on the load");
    flags.Add("target", "Find the capacity for this loss ratio, in place of --capacity");
    flags.Add("estimator", "direct, or indirect for a load of 1 or more", "direct");
    flags.Parse(argc, argv);

    const double load = flags.Number("load", 1e-3, 100, rare::Quantity::SHARE);

    RareEventHelper study;
    const std::vector<double> capacities = flags.List("capacity", rare::Quantity::PACKETS);
    const Ptr<QueueDisc> disc = rare::MakeBottleneck(
        load,
        capacities.size() > 1 ? 3 : flags.Whole("capacity", 3, 1000000, rare::Quantity::PACKETS));
    RareEventMeasure loss = flags.Given("target")
                                ? study.MeasureBufferFor(disc, flags.Number("target", 1e-100, 0.5))
                                : study.MeasureLoss(disc);
    if (capacities.size() > 1)
    {
        loss.AtBufferSizes(flags.Packets("capacity"));
    }
    if (flags.Given("factors"))
    {
        loss.Against(ApplicationContainer(NodeList::GetNode(0)->GetApplication(0)),
                     RareEvent::RATE,
                     flags.List("factors", rare::Quantity::SHARE));
    }
    if (flags.Choice("estimator", {"direct", "indirect"}) == "indirect")
    {
        loss.Indirectly(load);
    }
    flags.Run(study);
}

} // namespace

int
main(int argc, char* argv[])
{
    return rare::RunProgram(&Run, argc, argv);
}
