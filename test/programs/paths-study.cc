// SPDX-License-Identifier: GPL-2.0-only

// A script that runs its own studies of an M/M/1 queue, and counts its own drops.

#include "ns3/core-module.h"
#include "ns3/node.h"
#include "ns3/rare-event-module.h"

#include <iostream>

using namespace ns3;

/// Ask whether some exponential variates, which one event draws, add up to more than a level.
static void
MeasureSum(RareEventHelper& study, int variates, double level)
{
    const auto variable = CreateObject<TiltableRandomVariable>();
    const auto sum = std::make_shared<double>();
    Simulator::Schedule(MilliSeconds(1), [=] {
        for (int i = 0; i < variates; ++i)
        {
            *sum += variable->GetValue();
        }
    });
    study.SetAttribute("Method", StringValue("tilt"));
    study.MeasureEvent(
        "sum",
        [=] { return *sum; },
        [=] { return *sum > level; });
}

int
main(int argc, char* argv[])
{
    std::string habit;
    std::string label = "server";
    uint32_t places = 30;
    double level = 30;
    CommandLine line;
    line.AddValue("habit", "builds, draws, sizes, event, laws, studies, sum or outlier", habit);
    line.AddValue("label", "The name of what is measured", label);
    line.AddValue("places", "Of the queue", places);
    line.AddValue("level", "That the sum or the outlier must exceed", level);
    line.Parse(argc, argv);

    std::vector<Time> drops;
    const auto build = [&](RareEventHelper& study) {
        if (habit == "sum" || habit == "outlier")
        {
            MeasureSum(study, habit == "sum" ? 8 : 1, level);
            return;
        }
        const StringValue law("0.5*gamma(2,0.001)+0.3*uniform(0,0.002)+0.2*constant(0.001)");
        Ptr<RandomVariableStream> service =
            CreateObjectWithAttributes<ExponentialRandomVariable>("Mean",
                                                                  DoubleValue(0.001),
                                                                  "Bound",
                                                                  DoubleValue(0));
        if (habit == "laws")
        {
            service = CreateObjectWithAttributes<TiltableRandomVariable>("Law", law);
        }
        const auto server = CreateObjectWithAttributes<BareServer>("ServiceTime",
                                                                   PointerValue(service),
                                                                   "Capacity",
                                                                   UintegerValue(places));
        const std::function<void(Ptr<const Packet>)> count = [&](Ptr<const Packet>) {
            drops.push_back(Simulator::Now());
        };
        server->TraceConnectWithoutContext("Drop", Callback<void, Ptr<const Packet>>(count));
        ApplicationContainer source = PoissonHelper(server, 400).Install(CreateObject<Node>());
        if (habit == "laws")
        {
            MarkovSlottedHelper chain(Address(), MilliSeconds(3), {0, 1}, {{0.8, 0.2}, {0.5, 0.5}});
            chain.SetAttribute("Server", PointerValue(server));
            chain.Install(CreateObject<Node>());
        }
        if (habit == "builds" || habit == "draws")
        {
            source.Start(Seconds(CreateObject<UniformRandomVariable>()->GetValue(0, 0.1)));
            Simulator::Stop(Seconds(0.5));
        }
        if (habit == "event")
        {
            study.MeasureEvent(
                label,
                [=] { return server->GetNPackets(); },
                [=] { return server->GetNPackets() == places; });
        }
        else if (RareEventMeasure loss = study.MeasureLoss(server).Named(label); habit == "sizes")
        {
            loss.AtBufferSizes({QueueSize("6p"), QueueSize("9p"), QueueSize("12p")});
        }
    };
    try
    {
        for (int left = habit == "studies" ? 3 : 1; left > 0; --left, ++places)
        {
            RareEventHelper study;
            if (habit != "builds")
            {
                build(study);
            }
            const RareEventReport report = habit == "builds" ? study.Run(build) : study.Run();
            report.WriteJson("own.json");
            report.WriteHtml("own.html");
            std::cout << "value " << report.estimates.back().value.value_or(0) << "\nmisses";
            for (const Time& time : drops)
            {
                std::cout << ' ' << time.GetTimeStep();
            }
            std::cout << std::endl;
            Simulator::Destroy();
        }
    }
    catch (const RareEventError& error)
    {
        std::cerr << "error: " << error.what() << std::endl;
        return 1;
    }
}
