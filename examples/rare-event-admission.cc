// SPDX-License-Identifier: GPL-2.0-only

// Admission control. A link starts with one Poisson flow. After each stretch of packets its
// IsqlQueueDisc is asked whether one more flow would keep P(backlog > level) under epsilon, and
// flows are added until the answer is no.

#include "example-flags.h"
#include "example-link.h"

#include "ns3/rare-event-module.h"
#include "ns3/simulator.h"

#include <iomanip>

using namespace ns3;

namespace
{

/// Admits flows to a link.
struct Controller
{
    /// Decide on one more flow. @param monitor that of the link's queue disc
    void Decide(Ptr<IsqlMonitor> monitor)
    {
        const IsqlAdmission answer = monitor->CheckAdmission({flow}, level, epsilon);
        const RareEventEstimate& tail = answer.tail;
        const bool undecided = tail.trusted ? tail.lower < epsilon : tail.reason == "not-ready";
        if (!answer.admit && undecided && ++stretches < 10)
        {
            return; // More packets will narrow the interval.
        }
        std::cout << "Flow " << std::setw(3) << flows + 1
                  << (answer.admit ? " admitted: " : " refused:  ");
        if (tail.trusted && tail.upper)
        {
            std::cout << "with it, the chance " << (answer.admit ? "is at most " : "may reach ")
                      << std::setprecision(2) << *tail.upper
                      << (answer.admit ? "" : rare::Text(", above the limit of ", epsilon))
                      << std::endl;
        }
        else
        {
            std::cout << tail.note << std::endl;
        }
        if (!answer.admit)
        {
            Simulator::Stop();
            return;
        }
        AddFlow();
        monitor->Reset(); // The next answer must rest on the new load.
    }

    /// Start a flow.
    void AddFlow()
    {
        link.AddPoisson({{flow.size, static_cast<double>(flow.rate.GetBitRate()) / 8}});
        ++flows;
        stretches = 0;
    }

    rare::ExampleLink link; //!< The link
    IsqlFlowPart flow;      //!< What each flow sends
    QueueSize level;        //!< The backlog to stay under
    double epsilon;         //!< The chance allowed to exceed it
    uint32_t flows{0};      //!< Flows on the link
    uint32_t stretches{0};  //!< Stretches watched with them
};

/// The program.
void
Run(int argc, char* argv[])
{
    rare::Flags flags(
        "rare-event-admission",
        "Admits Poisson flows to a link while P(backlog > level) stays under epsilon.");
    flags.Add("linkRate", "The rate of the link", "1Mbps");
    flags.Add("flowRate", "The rate of each flow, on the link", "64kbps");
    flags.Add("size", "Its packet size, in bytes on the link", "200");
    flags.Add("level", "The backlog to stay under, in bytes", "4000");
    flags.Add("epsilon", "The chance allowed to exceed it", "1e-9");
    flags.Add("packets", "Packets to watch between two decisions", "30000");
    flags.AddOutputs();
    flags.Parse(argc, argv);

    Controller controller{
        {flags.Rate("linkRate"), "ns3::IsqlQueueDisc", QueueSize("100000p")},
        {flags.Whole("size",
                     rare::ExampleLink::HEADER_BYTES,
                     rare::ExampleLink::LARGEST_SIZE,
                     rare::Quantity::BYTES),
         flags.Rate("flowRate")},
        QueueSize(QueueSizeUnit::BYTES, flags.Whole("level", 0, UINT32_MAX, rare::Quantity::BYTES)),
        flags.Number("epsilon", 1e-40, 0.5)};
    const auto disc = DynamicCast<IsqlQueueDisc>(controller.link.disc);
    disc->SetAttribute(
        "UpdateInterval",
        UintegerValue(flags.Whole("packets", 1000, 1'000'000'000, rare::Quantity::PACKETS)));
    disc->TraceConnectWithoutContext("Update", MakeCallback(&Controller::Decide, &controller));
    controller.AddFlow();
    Simulator::Run();

    RareEventReport report = disc->GetReport({controller.level});
    report.summary.insert(report.summary.begin(),
                          rare::Text("The link carries ",
                                     controller.flows,
                                     controller.flows == 1 ? " flow." : " flows."));
    report.parameters.push_back({"flows", static_cast<double>(controller.flows)});
    Simulator::Destroy();
    std::cout << '\n';
    flags.Print(report);
}

} // namespace

int
main(int argc, char* argv[])
{
    return rare::RunProgram(&Run, argc, argv);
}
