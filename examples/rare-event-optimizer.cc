// SPDX-License-Identifier: GPL-2.0-only

// Cross-entropy as an optimiser, on a mesh of point-to-point links: its maximum cut, the route on
// which a packet is fastest among cross traffic, or the tour with the least propagation delay.

#include "example-flags.h"

#include "ns3/core-module.h"
#include "ns3/network-module.h"
#include "ns3/point-to-point-module.h"
#include "ns3/rare-event-module.h"

using namespace ns3;
using Solution = CrossEntropyOptimizer::Solution;

namespace
{

constexpr uint16_t IPV4 = 0x0800; //!< The protocol of the cross traffic
constexpr uint16_t IPV6 = 0x86dd; //!< That of the probe
constexpr uint32_t BYTES = 1250;  //!< Of a packet

/// A ring of nodes with chords. Each link has a random rate, delay and load.
class Mesh
{
  public:
    /// @param count of the nodes
    explicit Mesh(uint32_t count)
        : graph(count),
          m_nodes(count)
    {
        const auto uniform = CreateObject<UniformRandomVariable>();
        for (uint32_t a = 0; a < count; ++a)
        {
            for (uint32_t b = a + 1; b < count; ++b)
            {
                if (b == a + 1 || b == a + count - 1 || uniform->GetValue() < 2.0 / count)
                {
                    AddLink(a, b, *uniform);
                }
            }
        }
    }

    /// Send Poisson traffic each way over each link, at a random load.
    void AddCrossTraffic()
    {
        PacketSocketHelper().Install(m_nodes);
        const auto uniform = CreateObject<UniformRandomVariable>();
        for (const auto& [ends, device] : m_devices)
        {
            PacketSocketAddress peer;
            peer.SetSingleDevice(device->GetIfIndex());
            peer.SetPhysicalAddress(device->GetBroadcast());
            peer.SetProtocol(IPV4);
            PoissonHelper source(peer,
                                 uniform->GetValue(0.1, 0.7) * Megabits(ends.first, ends.second) *
                                     1e6 / 8 / BYTES);
            source.SetAttribute("Protocol", TypeIdValue(PacketSocketFactory::GetTypeId()));
            source.SetAttribute(
                "PacketSize",
                StringValue(rare::Text("ns3::ConstantRandomVariable[Constant=", BYTES, "]")));
            source.Install(device->GetNode());
            device->GetNode()->RegisterProtocolHandler(MakeCallback(&Mesh::OnProbe), IPV6, device);
        }
    }

    /// @return the Mb/s of a link
    double Megabits(uint32_t a, uint32_t b) const
    {
        DataRateValue rate;
        m_devices.at({a, b})->GetAttribute("DataRate", rate);
        return static_cast<double>(rate.Get().GetBitRate()) / 1e6;
    }

    /// @return the milliseconds of propagation along some nodes
    double Propagation(const Solution& nodes) const
    {
        Time sum;
        for (std::size_t i = 1; i < nodes.size(); ++i)
        {
            TimeValue delay;
            m_devices.at({nodes[i - 1], nodes[i]})->GetChannel()->GetAttribute("Delay", delay);
            sum += delay.Get();
        }
        return 1000 * sum.GetSeconds();
    }

    /// @return the milliseconds that the simulation takes to carry a packet along some nodes
    double Probe(const Solution& nodes) const
    {
        const Time start = Simulator::Now();
        for (std::size_t i = 1; i < nodes.size(); ++i)
        {
            const Ptr<NetDevice> device = m_devices.at({nodes[i - 1], nodes[i]});
            if (!device->Send(Create<Packet>(BYTES), device->GetBroadcast(), IPV6))
            {
                return INFINITY;
            }
            Simulator::Run();
        }
        return 1000 * (Simulator::Now() - start).GetSeconds();
    }

    CrossEntropyOptimizer::Graph graph; //!< The links

  private:
    /// Join two nodes.
    void AddLink(uint32_t a, uint32_t b, UniformRandomVariable& uniform)
    {
        PointToPointHelper link;
        link.SetDeviceAttribute("DataRate",
                                DataRateValue(DataRate(1000000ULL * uniform.GetInteger(2, 6))));
        link.SetChannelAttribute("Delay", TimeValue(MicroSeconds(uniform.GetInteger(100, 2000))));
        const NetDeviceContainer devices = link.Install(m_nodes.Get(a), m_nodes.Get(b));
        m_devices[{a, b}] = devices.Get(0);
        m_devices[{b, a}] = devices.Get(1);
        graph[a].push_back(b);
        graph[b].push_back(a);
    }

    /// The probe has crossed a link.
    static void OnProbe(Ptr<NetDevice>,
                        Ptr<const Packet>,
                        uint16_t,
                        const Address&,
                        const Address&,
                        NetDevice::PacketType)
    {
        Simulator::Stop();
    }

    NodeContainer m_nodes;                                             //!< All
    std::map<std::pair<uint32_t, uint32_t>, Ptr<NetDevice>> m_devices; //!< By sender and receiver
};

/// Print a title, a solution and the number of evaluations.
void
Print(const std::string& title, const CrossEntropyOptimizer::Result& result)
{
    std::cout << title << ":";
    for (const uint32_t part : result.solution)
    {
        std::cout << " " << part;
    }
    std::cout << "\nThat took " << result.evaluations << " evaluations." << std::endl;
}

/// The program.
void
Run(int argc, char* argv[])
{
    rare::Flags flags("rare-event-optimizer", "Optimises over a random mesh by cross-entropy.");
    flags.Add("nodes", "Of the mesh", "12");
    flags.Add("problem", "cut, route or tour", "route");
    flags.Parse(argc, argv);
    const std::string problem = flags.Choice("problem", {"cut", "route", "tour"});
    const uint32_t nodes = flags.Whole("nodes", 3, 200);
    Mesh mesh(nodes);
    const auto optimizer = CreateObject<CrossEntropyOptimizer>();
    if (problem == "cut")
    {
        const auto result =
            optimizer->MinimizeChoices(std::vector<uint32_t>(nodes, 2), [&](const Solution& side) {
                double cut = 0;
                for (uint32_t a = 0; a < nodes; ++a)
                {
                    for (const uint32_t b : mesh.graph[a])
                    {
                        cut += side[a] < side[b] ? mesh.Megabits(a, b) : 0;
                    }
                }
                return -cut;
            });
        Print(
            rare::Text("The largest cut found has ", -result.cost, " Mb/s. The side of each node"),
            result);
    }
    else if (problem == "tour")
    {
        const auto result = optimizer->MinimizeTour(mesh.graph, [&](const Solution& tour) {
            return mesh.Propagation(tour);
        });
        Print(rare::Text("The shortest tour found takes ", result.cost, " ms"), result);
    }
    else
    {
        mesh.AddCrossTraffic();
        optimizer->SetAttribute("Noisy", BooleanValue(true));
        const auto result =
            optimizer->MinimizeRoute(mesh.graph, 0, nodes / 2, [&](const Solution& route) {
                return mesh.Probe(route);
            });
        // Probes that follow each other are not independent, so no interval is printed.
        Print(rare::Text("The fastest route found takes about ", std::round(result.cost), " ms"),
              result);
    }
    Simulator::Destroy();
}

} // namespace

int
main(int argc, char* argv[])
{
    return rare::RunProgram(&Run, argc, argv);
}
