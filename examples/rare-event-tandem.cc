// SPDX-License-Identifier: GPL-2.0-only

// Bare exponential servers in a row, fed by a Poisson source: a Jackson tandem.

#include "example-study.h"

#include "ns3/node.h"
#include "ns3/pointer.h"
#include "ns3/rare-event-module.h"

using namespace ns3;
using rare::Refuse;

namespace
{

/// Trace sink that ends a run once two servers, or the same one, are empty.
void
StopIfEmpty(BareServer* server, BareServer* other, Ptr<const Packet> /* packet */)
{
    if (server->GetNPackets() + other->GetNPackets() == 0)
    {
        Simulator::Stop();
    }
}

/// @return the servers that the flags describe, with their source
std::vector<Ptr<BareServer>>
Build(const rare::StudyFlags& flags, uint32_t capacity)
{
    std::vector<Ptr<BareServer>> servers;
    for (const double rate : flags.List("mu", rare::Quantity::FREQUENCY))
    {
        if (rate < 1e-3 || rate > 1e6)
        {
            Refuse("--mu holds ", rate, "; give rates from 0.001 to 1e6");
        }
        const auto time =
            CreateObjectWithAttributes<ExponentialRandomVariable>("Mean", DoubleValue(1 / rate));
        const auto server = CreateObjectWithAttributes<BareServer>("ServiceTime",
                                                                   PointerValue(time),
                                                                   "Capacity",
                                                                   UintegerValue(capacity));
        if (!servers.empty())
        {
            servers.back()->SetAttribute("Next", PointerValue(server));
        }
        servers.push_back(server);
    }
    PoissonHelper(servers.at(0), flags.Number("lambda", 1e-3, 1e6, rare::Quantity::FREQUENCY))
        .Install(CreateObject<Node>());
    return servers;
}

/// The program.
void
Run(int argc, char* argv[])
{
    rare::StudyFlags flags("rare-event-tandem",
                           "Estimates overflow or delay in a row of exponential servers.");
    flags.Add("lambda", "Arrivals per second", "0.1");
    flags.Add("mu", "The service rate of each server, per second", "0.45,0.45");
    flags.Add("event",
              "total: all packets together reach the level before none is left; second: the second "
              "server reaches it before it is empty, from one packet there and none at the first; "
              "second-busy: the same from one packet at each; second-cycle: it does before both "
              "are empty, from one packet at the first; "
              "second-full: the share of time at the level; sojourn, wait: the seconds until the "
              "last service ends or begins exceed the level",
              "total");
    flags.Add("level", "Packets, or a list of seconds; by default the capacity, or else 20");
    flags.Add("capacity", "Packets at each server, with the one in service; 0 for no limit", "0");
    flags.Parse(argc, argv);

    const std::string event = flags.Choice(
        "event",
        {"total", "second", "second-busy", "second-cycle", "second-full", "sojourn", "wait"});
    const uint32_t capacity = flags.Whole("capacity", 0, 1000000, rare::Quantity::PACKETS);
    const auto servers = Build(flags, capacity);
    const std::vector<Ptr<Object>> all(servers.begin(), servers.end());
    RareEventHelper study;
    if (event == "sojourn" || event == "wait")
    {
        auto measure = study.MeasureDelay(all).AtLevels(flags.Times("level")).Named(event);
        if (event == "wait")
        {
            measure.UntilService();
        }
        flags.Run(study);
        return;
    }

    const uint32_t level = flags.Given("level")
                               ? flags.Whole("level", 1, 1000000, rare::Quantity::PACKETS)
                           : capacity > 0 ? capacity
                                          : 20;
    if (event == "total")
    {
        study.MeasureCycleOverflow(all).AtLevels({QueueSize(QueueSizeUnit::PACKETS, level)});
    }
    else if (servers.size() < 2)
    {
        Refuse("--event=",
               event,
               " needs two servers, but --mu is ",
               flags.Get("mu"),
               "; give two rates");
    }
    else if (event == "second-full")
    {
        study.MeasureBacklog(servers[1])
            .OverTime()
            .AtLevels({QueueSize(QueueSizeUnit::PACKETS, level - 1)});
    }
    else
    {
        BareServer* second = PeekPointer(servers[1]);
        if (event != "second")
        {
            servers[0]->Receive(Create<Packet>(512));
        }
        if (event != "second-cycle")
        {
            second->Receive(Create<Packet>(512));
        }
        BareServer* other = event == "second-cycle" ? PeekPointer(servers[0]) : second;
        second->TraceConnectWithoutContext("Departure",
                                           MakeBoundCallback(&StopIfEmpty, second, other));
        study
            .MeasureEvent(
                "cycle-overflow",
                [=] { return second->GetNPackets(); },
                [=] { return second->GetNPackets() >= level; })
            .Named(rare::Text("server 2 reaches ", level));
    }
    flags.Run(study);
}

} // namespace

int
main(int argc, char* argv[])
{
    return rare::RunProgram(&Run, argc, argv);
}
