// SPDX-License-Identifier: GPL-2.0-only

// The loss ratio of Poisson UDP/IP traffic on one point-to-point link: an M/D/1/k queue.

#include "example-link.h"
#include "example-study.h"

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
    flags.Add("capacity", "Packets in the queue disc, the device queue and on the wire", "19");
    flags.Parse(argc, argv);

    const double load = flags.Number("load", 1e-3, 100);

    RareEventHelper study;
    study.MeasureLoss(rare::MakeBottleneck(load, flags.Whole("capacity", 3, 1000000)));
    flags.Run(study);
}

} // namespace

int
main(int argc, char* argv[])
{
    return rare::RunProgram(&Run, argc, argv);
}
