// SPDX-License-Identifier: GPL-2.0-only

// The bursty sources, the fluid buffer and the policer in plain simulations.

#include "../examples/example-link.h"
#include "study-support.h"

#include "ns3/ipv4-queue-disc-item.h"

#include <fstream>

using namespace ns3;
using namespace ns3::rare;
using namespace ns3::rare::test;

namespace
{

/// @return the packets that so many new sources send over UDP in their first seconds
double
Sent(const std::function<DatagramSourceHelper(const Address&)>& make, int sources, double seconds)
{
    const ExampleLink link(DataRate("1Gbps"), "ns3::FifoQueueDisc", Packets(100000));
    const DatagramSourceHelper helper = make(link.sink);
    for (int i = 0; i < sources; ++i)
    {
        helper.Install(link.nodes.Get(0));
    }
    helper.AssignStreams(link.nodes, 1);
    Simulator::Stop(Seconds(seconds));
    Simulator::Run();
    const double packets = link.disc->GetStats().nTotalReceivedPackets;
    Simulator::Destroy();
    return packets;
}

void
StartInTheStationaryState(Check& check)
{
    // Each mean is 100 packets/s, in the first moments as in the long run.
    const std::vector<std::function<DatagramSourceHelper(const Address&)>> kinds{
        [](const Address& to) { return TpbsHelper(to, 0.25, MilliSeconds(32), MilliSeconds(2)); },
        [](const Address& to) {
            return MarkovFluidHelper(to,
                                     DataRate(4096ULL * 340),
                                     MilliSeconds(10),
                                     MilliSeconds(30),
                                     DataRate(4096ULL * 20));
        },
        [](const Address& to) {
            return MarkovFluidHelper(
                to,
                {DataRate(0), DataRate(4096ULL * 100), DataRate(4096ULL * 300)},
                {{-20, 20, 0}, {0, -60, 60}, {40, 0, -40}});
        },
        [](const Address& to) {
            return MarkovSlottedHelper(to, MilliSeconds(5), {0, 2}, {{0.9, 0.1}, {0.3, 0.7}});
        }};
    for (std::size_t i = 0; i < kinds.size(); ++i)
    {
        const double mean =
            i == 2 ? (100.0 / 60 + 300.0 / 40) / (1.0 / 20 + 1.0 / 60 + 1.0 / 40) : 100;
        const double early = Sent(kinds[i], 2000, 0.00999) / 20;
        const double late = Sent(kinds[i], 1, 200) / 200;
        check.That(std::abs(early / mean - 1) < 0.16 && std::abs(late / mean - 1) < 0.09,
                   Text("kind ", i, ": ", early, ", ", late));
    }
}

void
HoldsFluidExactly(Check& check)
{
    const auto buffer = CreateObjectWithAttributes<FluidBuffer>("DataRate",
                                                                StringValue("800bps"),
                                                                "Size",
                                                                UintegerValue(1000));
    MarkovFluidHelper steady(Address(), {DataRate("2400bps")}, {{0}});
    steady.SetAttribute("FluidBuffer", PointerValue(buffer));
    steady.Install(CreateObject<Node>()).Stop(Seconds(8));
    const auto expect = [&](double at, double content, double lost) {
        Simulator::Stop(Seconds(at) - Simulator::Now());
        Simulator::Run();
        check.That(std::abs(buffer->GetContent() - content) +
                           std::abs(buffer->GetLostBytes() - lost) <
                       1e-5,
                   Text("at ", at));
    };
    expect(2, 400, 0);
    expect(7, 1000, 400);
    expect(11, 700, 600);
    expect(30, 0, 600);
    check.That(std::abs(buffer->GetOfferedBytes() - 2400) < 1e-5 && !buffer->IsBusy());
}

void
Polices(Check& check)
{
    for (const std::string action : {"drop", "mark"})
    {
        const auto policer = CreateObjectWithAttributes<LeakyBucketQueueDisc>("Interval",
                                                                              StringValue("3s"),
                                                                              "Limit",
                                                                              UintegerValue(2),
                                                                              "Action",
                                                                              StringValue(action));
        policer->Initialize();
        std::string verdicts;
        // Arrivals at 3 s and 6 s are scheduled before the decrements that they tie with.
        for (int second = 0; second < 8; ++second)
        {
            Simulator::Schedule(Seconds(second), [&verdicts, policer, second] {
                Ipv4Header header;
                header.SetEcn(second == 7 ? Ipv4Header::ECN_NotECT : Ipv4Header::ECN_ECT0);
                policer->Enqueue(
                    Create<Ipv4QueueDiscItem>(Create<Packet>(10), Address(), 0, header));
                const auto item = DynamicCast<Ipv4QueueDiscItem>(policer->Dequeue());
                verdicts += !item                                              ? 'd'
                            : item->GetHeader().GetEcn() == Ipv4Header::ECN_CE ? 'm'
                                                                               : '.';
            });
        }
        Simulator::Run();
        check.That(verdicts == (action == "drop" ? "..d.dd.d" : "..m.mm.d") &&
                       policer->GetCounter() == 0,
                   verdicts);
        Simulator::Destroy();
    }
}

void
ReplaysATraceIntoAServer(Check& check)
{
    const std::string file = check.TempFile("trace.txt");
    std::ofstream(file) << "0 10\n1 70000\n";
    const auto server = Server(Constant(100));
    TraceReplayHelper replay(Address(), file);
    replay.SetAttribute("Server", PointerValue(server));
    replay.Install(CreateObject<Node>());
    Simulator::Stop(Seconds(2));
    Simulator::Run();
    check.That(server->GetNBytes() == 70010);
}

void
RefuseBadInput(Check& check)
{
    const auto start = [](DatagramSourceHelper helper) {
        Simulator::Destroy();
        helper.SetAttribute("Server", PointerValue(Server(Constant(0))));
        helper.Install(CreateObject<Node>());
        Simulator::Stop(Seconds(1));
        Simulator::Run();
    };
    check.Refuses("(alpha) is 0", [&] { start(TpbsHelper(Address(), 0, Seconds(1), Seconds(1))); });
    check.Refuses("(alpha) is 1.1",
                  [&] { start(TpbsHelper(Address(), 1.1, Seconds(1), Seconds(1))); });
    check.Refuses("is no generator", [&] {
        start(MarkovFluidHelper(Address(), {DataRate(0), DataRate(1)}, {{-1, 1}, {2, -1}}));
    });
    check.Refuses("Rates has 'fast'", [&] {
        MarkovFluidHelper helper(Address(), DataRate(1), Seconds(1), Seconds(1));
        helper.SetAttribute("Rates", StringValue("0bps,fast"));
        start(helper);
    });
    check.Refuses("'split'", [] { Server("ns3::TiltableRandomVariable[Law=pareto(1,2)]"); });
    check.Refuses("does not apply to a FluidBuffer",
                  [] { Study("tilt").MeasureDelay({CreateObject<FluidBuffer>()}); });
}

const Suite g_suite("rare-event-elements",
                    {{"Sources have their mean rate from the start", StartInTheStationaryState},
                     {"The fluid buffer is exact", HoldsFluidExactly},
                     {"The leaky bucket drops or marks", Polices},
                     {"A trace goes to a bare server", ReplaysATraceIntoAServer},
                     {"Bad input", RefuseBadInput}});

} // namespace
