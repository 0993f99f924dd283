// SPDX-License-Identifier: GPL-2.0-only

// The ATM reference connection of Goerg et al., section 7. Each of two switches is a switching
// stage, then an output buffer of 100 cells with its 155 Mb/s link. Cross traffic joins at the
// first switch, and leaves after the second's switching stage. The paper's section 7.1 offers two
// models of that stage: a single server (its results use an exponential one), and an infinite
// server with a constant delay. doc/papers.rst compares the results.

#include "example-study.h"

#include "ns3/core-module.h"
#include "ns3/network-module.h"
#include "ns3/rare-event-module.h"

using namespace ns3;

namespace
{

/// The mean time to switch a cell. The paper's shortest delay, 10.48 us, is two of these and two
/// transmissions.
constexpr double SWITCHING_SECONDS = 2.5e-6;

/// The time to send a cell of 53 bytes at 155 Mb/s, as the paper rounds it.
constexpr double SENDING_SECONDS = 2.74e-6;

/// @return whether a cell belongs to the cross traffic
bool
IsCross(const Packet& cell)
{
    FlowIdTag tag;
    return cell.PeekPacketTag(tag);
}

/// Trace sink that marks a cell as cross traffic.
void
MarkCross(Ptr<const Packet> cell)
{
    cell->AddPacketTag(FlowIdTag(1));
}

/// Trace sink that hands the reference cells to a link.
void
ForwardReference(BareServer* link, Ptr<const Packet> cell)
{
    if (!IsCross(*cell))
    {
        link->Receive(cell->Copy());
    }
}

/// Trace sink that acts as an infinite server: every cell reaches the next server after the same
/// delay, however many are being switched.
void
SwitchWithoutWaiting(BareServer* next, Ptr<const Packet> cell)
{
    Simulator::Schedule(Seconds(SWITCHING_SECONDS),
                        &BareServer::Receive,
                        next,
                        ConstCast<Packet>(cell));
}

/// @return a random variable that is always so many seconds
std::string
Constant(double seconds)
{
    return rare::Text("ns3::ConstantRandomVariable[Constant=", seconds, "]");
}

/// @return a server
Ptr<BareServer>
MakeServer(const std::string& serviceTime, uint32_t capacity, Ptr<BareServer> next)
{
    return CreateObjectWithAttributes<BareServer>("ServiceTime",
                                                  StringValue(serviceTime),
                                                  "Capacity",
                                                  UintegerValue(capacity),
                                                  "Next",
                                                  PointerValue(next));
}

/// @return a Poisson source of cells
Ptr<Application>
AddCells(Ptr<BareServer> server, double rate)
{
    PoissonHelper source(server, rate);
    source.SetAttribute("PacketSize", StringValue("ns3::ConstantRandomVariable[Constant=53]"));
    return source.Install(CreateObject<Node>()).Get(0);
}

/// The program.
void
Run(int argc, char* argv[])
{
    rare::StudyFlags flags(
        "rare-event-atm-connection",
        "Estimates occupancy and delay on a connection through two ATM switches.");
    flags.Add("reference", "Cells per second of the connection", "296736");
    flags.Add("cross", "Cells per second of the cross traffic", "32906");
    flags.Add(
        "switching",
        "A switching stage takes 2.5 us: in one server, exponential or constant; or infinite, "
        "a constant delay with no waiting",
        "exponential");
    flags.Add("buffer", "Cells in an output buffer, without the one being sent", "100");
    flags.Add("quantile", "The chance with which tau_max is exceeded", "1e-8");
    flags.Add("measure", "occupancy, reference (its delay), cross (its delay) or all", "all");
    flags.Parse(argc, argv);

    const std::string kind = flags.Choice("switching", {"exponential", "constant", "infinite"});
    const bool infinite = kind == "infinite";
    // A delay is measured from one server to another. So an infinite stage keeps a server that
    // takes no time, where cells enter the first switch and where they leave the second's stage.
    const std::string switching =
        kind == "exponential"
            ? rare::Text("ns3::ExponentialRandomVariable[Mean=", SWITCHING_SECONDS, "]")
            : Constant(infinite ? 0 : SWITCHING_SECONDS);
    const std::string sending = Constant(SENDING_SECONDS);
    const uint32_t buffer = flags.Whole("buffer", 4, 100000, rare::Quantity::PACKETS);
    const auto link2 = MakeServer(sending, buffer + 1, nullptr);
    const auto stage2 = MakeServer(switching, 0, nullptr);
    const auto link1 = MakeServer(sending, buffer + 1, infinite ? nullptr : stage2);
    const auto stage1 = MakeServer(switching, 0, infinite ? nullptr : link1);
    if (infinite)
    {
        stage1->TraceConnectWithoutContext(
            "Departure",
            MakeBoundCallback(&SwitchWithoutWaiting, PeekPointer(link1)));
        link1->TraceConnectWithoutContext(
            "Departure",
            MakeBoundCallback(&SwitchWithoutWaiting, PeekPointer(stage2)));
    }
    stage2->TraceConnectWithoutContext("Departure",
                                       MakeBoundCallback(&ForwardReference, PeekPointer(link2)));
    AddCells(stage1, flags.Number("reference", 1, 1e7, rare::Quantity::FREQUENCY));
    AddCells(stage1, flags.Number("cross", 1, 1e7, rare::Quantity::FREQUENCY))
        ->TraceConnectWithoutContext("Tx", MakeCallback(&MarkCross));

    RareEventHelper study;
    const std::string measure = flags.Choice("measure", {"occupancy", "reference", "cross", "all"});
    const double quantile = flags.Number("quantile", 1e-30, 0.1);
    if (measure == "occupancy" || measure == "all")
    {
        // A cell that finds more than the buffer holds is lost.
        std::vector<QueueSize> levels;
        for (uint32_t quarter = 1; quarter <= 4; ++quarter)
        {
            levels.emplace_back(QueueSizeUnit::PACKETS, buffer * quarter / 4);
        }
        study.MeasureBacklog(link1).AtLevels(levels).Named("output buffer of switch 1");
    }
    if (measure == "reference" || measure == "all")
    {
        study.MeasureDelay({stage1, link1, stage2, link2})
            .ForFlow([](const RareEventPacket& cell) { return !IsCross(*cell.packet); })
            .WithQuantiles({quantile})
            .Named("reference cells, until sent on link 2");
    }
    if (measure == "cross" || measure == "all")
    {
        study.MeasureDelay({stage1, link1, stage2})
            .ForFlow([](const RareEventPacket& cell) { return IsCross(*cell.packet); })
            .WithQuantiles({quantile})
            .Named("cross cells, until an output buffer of switch 2");
    }
    flags.Run(study);
}

} // namespace

int
main(int argc, char* argv[])
{
    return rare::RunProgram(&Run, argc, argv);
}
