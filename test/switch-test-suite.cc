// SPDX-License-Identifier: GPL-2.0-only

// The slotted switch in plain simulations.

#include "study-support.h"

using namespace ns3;
using namespace ns3::rare;
using namespace ns3::rare::test;

namespace
{

/// Counts what a trace source gives.
struct Counter
{
    Counter(Ptr<Object> object, const std::string& source)
    {
        object->TraceConnectWithoutContext(source, MakeCallback(&Counter::Add, this));
    }

    void Add(Ptr<const Packet> cell)
    {
        SocketPriorityTag tag;
        all += 1;
        urgent += cell->PeekPacketTag(tag) ? 1 : 0;
    }

    double all{0};
    double urgent{0};
};

void
RunSlots(int slots)
{
    Simulator::Stop(MicroSeconds(int64_t{1000} * slots - 500));
    Simulator::Run();
}

/// @return a helper whose sources are always on
SlottedSwitchHelper
Saturated(uint32_t m0, uint32_t m1, uint32_t m2, uint32_t levels)
{
    SlottedSwitchHelper helper(m0, m1, m2, levels);
    helper.SetSourceAttribute("MeanOn", DoubleValue(1e9));
    helper.SetSourceAttribute("MeanOff", DoubleValue(1));
    return helper;
}

void
AdmitsAndThenServes(Check& check)
{
    SlottedSwitchHelper helper = Saturated(3, 1, 1, 1);
    helper.SetNodeAttribute(1, "BufferSize", UintegerValue(10));
    helper.SetNodeAttribute(1, "CellsPerSlot", UintegerValue(2));
    const auto node = helper.Install()->GetNode(1, 0);
    const Counter lost(node, "Drop");
    const Counter sent(node, "Departure");
    RunSlots(100);
    // One more is left after each slot, until 8 are.
    check.That(node->GetNPackets() == 8 && sent.all == 200 && lost.all == 92, Text(lost.all));
}

void
RoutesCells(Check& check)
{
    for (const std::string routing : {"fixed", "cell"})
    {
        SlottedSwitchHelper helper = Saturated(1, 2, 3, 4);
        helper.SetAttribute("Routing", StringValue(routing));
        for (uint32_t level = 1; level <= 4; ++level)
        {
            helper.SetNodeAttribute(level, "CellsPerSlot", UintegerValue(6));
        }
        helper.SetDestination(0, 5);
        helper.SetDestination(1, 5);
        const auto fabric = helper.Install();
        const Counter second(fabric->GetNode(2, 2), "Departure");
        const Counter third(fabric->GetNode(3, 2), "Departure");
        const Counter fourth(fabric->GetNode(4, 5), "Departure");
        RunSlots(10000);
        check.That(second.all == 20000);
        check.That(routing == "fixed"
                       ? third.all == 40000 && fourth.all == 30000
                       : std::abs(third.all - 20000) < 600 && std::abs(fourth.all - 10000) < 500,
                   Text(third.all, " ", fourth.all));
        Simulator::Destroy();
    }
}

void
SchedulesItsBuffers(Check& check)
{
    // Two of three sources fill the second buffer. In turns the first stays empty; by length it
    // grows until the two are left with 18 and 19.
    for (const auto& [scheduling, left] : {std::pair("round-robin", 19U), {"longest-first", 37U}})
    {
        SlottedSwitchHelper helper = Saturated(3, 1, 1, 1);
        helper.SetNodeAttribute(1, "Buffers", UintegerValue(2));
        helper.SetNodeAttribute(1, "BufferSize", UintegerValue(20));
        helper.SetNodeAttribute(1, "CellsPerSlot", UintegerValue(2));
        helper.SetNodeAttribute(1, "Scheduling", StringValue(scheduling));
        const auto node = helper.Install()->GetNode(1, 0);
        RunSlots(200);
        check.That(node->GetNPackets() == left, Text(node->GetNPackets()));
        Simulator::Destroy();
    }
    SlottedSwitchHelper helper = Saturated(2, 1, 1, 1);
    helper.SetNodeAttribute(1, "Scheduling", StringValue("priority"));
    helper.SetNodeAttribute(1, "BufferSize", UintegerValue(2));
    helper.AddConstantSource(0, 0, 3, 7);
    const auto node = helper.Install()->GetNode(1, 0);
    const Counter lost(node, "Drop");
    const Counter sent(node, "Departure");
    RunSlots(1000);
    check.That(sent.urgent == 300 && lost.urgent == 0 && sent.all == 1000, Text(sent.urgent));
}

void
CostsOnlyTransitionsAndCells(Check& check)
{
    SlottedSwitchHelper helper(100, 10, 1);
    helper.SetSourceAttribute("MeanOn", DoubleValue(4));
    helper.SetSourceAttribute("MeanOff", DoubleValue(199996));
    const Counter cells(helper.Install()->GetNode(2, 0), "Enqueue");
    RunSlots(1000000);
    // 5,000 bursts; the variance of their cells is 28 for each.
    check.That(std::abs(cells.all - 20000) < 4.5 * std::sqrt(5000 * 28), Text(cells.all));
    check.That(Simulator::GetEventCount() < 50000, Text(Simulator::GetEventCount()));
}

void
IsMeasuredAsAnyQueue(Check& check)
{
    // With periods of mean 2, sources are independent coins. Three of them and c = 2 make a walk
    // with steps of 1, 0, -1 and -2, whose tail falls by the root of z^2 + 4z - 1.
    SlottedSwitchHelper helper(3, 1, 1, 1);
    helper.SetSourceAttribute("MeanOn", DoubleValue(2));
    helper.SetSourceAttribute("MeanOff", DoubleValue(2));
    helper.SetNodeAttribute(1, "CellsPerSlot", UintegerValue(2));
    const auto node = helper.Install()->GetNode(1, 0);
    for (const char* method : {"split", "tilt"})
    {
        Study study(method);
        study.MeasureBacklog(node).OverTime().AtLevels({Packets(7)});
        check.Agrees(study.First(), std::pow(std::sqrt(5) - 2, 8), 0.2);
    }
}

void
RefusesBadInput(Check& check)
{
    check.Refuses("m0 * m1 * m2, is 0", [] { SlottedSwitchHelper(2, 0, 3); });
    SlottedSwitchHelper helper(2, 2, 2);
    check.Refuses("the destination is 4", [&] { helper.SetDestination(0, 4); });
    check.Refuses("the level is 5",
                  [&] { helper.SetNodeAttribute(5, "Buffers", UintegerValue(1)); });
    check.Refuses("BufferSize cannot be 0",
                  [&] { helper.SetNodeAttribute(1, "BufferSize", UintegerValue(0)); });
    check.Refuses("cannot be 'random'",
                  [&] { helper.SetAttribute("Routing", StringValue("random")); });
    check.Refuses("no node 2", [&] { helper.Install()->GetNode(3, 2); });
}

const Suite g_suite("rare-event-switch",
                    {{"A node admits, and then serves", AdmitsAndThenServes},
                     {"Fixed and random routes", RoutesCells},
                     {"Round robin, longest first and priority", SchedulesItsBuffers},
                     {"Idle sources and slots cost nothing", CostsOnlyTransitionsAndCells},
                     {"A node is measured as any queue is", IsMeasuredAsAnyQueue},
                     {"Bad input", RefusesBadInput}});

} // namespace
