// SPDX-License-Identifier: GPL-2.0-only

// Consecutive losses at a leaky bucket, which is a GI/D/1/k queue (Nicola and Hagesteijn).

#include "example-study.h"

#include "ns3/core-module.h"
#include "ns3/network-module.h"
#include "ns3/rare-event-module.h"

using namespace ns3;

namespace
{

/// The program.
void
Run(int argc, char* argv[])
{
    rare::StudyFlags flags("rare-event-leaky-bucket",
                           "Estimates how often a leaky bucket drops several cells in a row.");
    flags.Add("source", "poisson or tpbs", "poisson");
    flags.Add("load", "For poisson: the cells in an interval", "0.8");
    flags.Add("alpha", "For tpbs: the chance that a cell ends its burst", "0.2");
    flags.Add("beta",
              "For tpbs: the rate at which a silence ends; a burst has a cell in each unit of time",
              "0.0005");
    flags.Add("interval", "For tpbs: the time between two decrements of the counter", "100");
    flags.Add("service",
              "constant, or exponential for a queue whose service has that mean",
              "constant");
    flags.Add("capacity", "The limit of the counter, with the cell in service", "10");
    flags.Add("losses", "Cells lost in a row; 0 asks only that the bucket fills", "4");
    flags.Add("measure", "burst, or loss for the loss ratio", "burst");
    flags.Parse(argc, argv);

    const bool poisson = flags.Choice("source", {"poisson", "tpbs"}) == "poisson";
    for (const std::string flag : {"load", "alpha", "beta", "interval"})
    {
        if (flags.Given(flag) && poisson != (flag == "load"))
        {
            rare::Refuse("--",
                         flag,
                         " does not apply to --source=",
                         flags.Get("source"),
                         "; leave it out, or change the source");
        }
    }
    const double interval =
        poisson ? 1 : flags.Number("interval", 1e-3, 1e6, rare::Quantity::SECONDS);
    const uint32_t capacity = flags.Whole("capacity", 1, 1000000, rare::Quantity::PACKETS);
    const auto server = CreateObject<BareServer>();
    Ptr<Object> queue = server;
    if (flags.Choice("service", {"constant", "exponential"}) == "constant")
    {
        queue = CreateObjectWithAttributes<LeakyBucketQueueDisc>("Interval",
                                                                 TimeValue(Seconds(interval)),
                                                                 "Limit",
                                                                 UintegerValue(capacity));
        server->SetAttribute("QueueDisc", PointerValue(queue));
        server->SetAttribute("ServiceTime", StringValue("ns3::ConstantRandomVariable[Constant=0]"));
    }
    else
    {
        server->SetAttribute("ServiceTime",
                             PointerValue(CreateObjectWithAttributes<ExponentialRandomVariable>(
                                 "Mean",
                                 DoubleValue(interval))));
        server->SetAttribute("Capacity", UintegerValue(capacity));
    }

    if (poisson)
    {
        PoissonHelper(server, flags.Number("load", 1e-3, 100, rare::Quantity::SHARE))
            .Install(CreateObject<Node>());
    }
    else
    {
        TpbsHelper source(Address(),
                          flags.Number("alpha", 1e-9, 1),
                          Seconds(1 / flags.Number("beta", 1e-6, 1e6, rare::Quantity::FREQUENCY)),
                          Seconds(1));
        source.SetAttribute("Server", PointerValue(server));
        source.Install(CreateObject<Node>());
    }

    RareEventHelper study;
    (flags.Choice("measure", {"burst", "loss"}) == "loss"
         ? study.MeasureLoss(queue)
         : study.MeasureConsecutiveLoss(queue,
                                        flags.Whole("losses", 0, 10000, rare::Quantity::PACKETS)))
        .Named("the bucket");
    flags.Run(study);
}

} // namespace

int
main(int argc, char* argv[])
{
    return rare::RunProgram(&Run, argc, argv);
}
