// SPDX-License-Identifier: GPL-2.0-only

// A script that knows nothing of the module. Poisson packets from ns-3's generator share a link
// with those of a second sender, whose habit a flag chooses. Together they load it by about a half.

#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/on-off-helper.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/point-to-point-helper.h"
#include "ns3/traffic-control-helper.h"

#include <random>

using namespace ns3;

namespace
{

using Draw = std::function<double()>;

/// Send packets of some sizes, with some seconds between them.
void
Send(Ptr<Socket> socket, const Draw& gap, const Draw& size)
{
    Simulator::Schedule(Seconds(gap()), [=] {
        socket->Send(Create<Packet>(static_cast<uint32_t>(size())));
        Send(socket, gap, size);
    });
}

/// @return a number in (0, 1) from a generator that no search of the memory can know
double
HomeMade()
{
    static uint64_t state = 1;
    state = state * 6364136223846793005 + 1442695040888963407;
    return (static_cast<double>(state >> 11) + 0.5) / 0x1p53;
}

} // namespace

int
main(int argc, char* argv[])
{
    std::string habit;
    CommandLine line;
    line.AddValue("habit", "gaps, sizes, coin, engine, held, fresh or regular", habit);
    line.Parse(argc, argv);

    const NodeContainer nodes(2);
    InternetStackHelper().Install(nodes);
    PointToPointHelper link;
    link.SetDeviceAttribute("DataRate", StringValue("8Mbps"));
    link.SetQueue("ns3::DropTailQueue", "MaxSize", StringValue("1p"));
    const NetDeviceContainer devices = link.Install(nodes);
    const Ipv4Address to = Ipv4AddressHelper("10.0.0.0", "255.0.0.0").Assign(devices).GetAddress(1);
    TrafficControlHelper().Uninstall(devices);
    const InetSocketAddress sink(to, 9);
    PacketSinkHelper("ns3::UdpSocketFactory", sink).Install(nodes.Get(1));
    const auto open = [&] {
        const auto socket = Socket::CreateSocket(nodes.Get(0), UdpSocketFactory::GetTypeId());
        socket->Connect(sink);
        return socket;
    };

    const auto uniform = CreateObject<UniformRandomVariable>();
    const Draw poisson = [=] { return -std::log(uniform->GetValue()) / 250; };
    const Draw full = [] { return 970; };
    Send(
        open(),
        [=] { return Now().IsZero() ? 0.001 : poisson(); },
        full);
    if (habit == "gaps")
    {
        const Draw jitter = [=] { return Now().IsZero() ? 0 : uniform->GetValue(0, 1e-6); };
        Send(
            open(),
            [=] { return jitter() - std::log(HomeMade()) / 250; },
            full);
    }
    else if (habit == "sizes")
    {
        Send(
            open(),
            [] { return 0.003; },
            [] { return HomeMade() < 0.5 ? 40 : 1400; });
    }
    else if (habit == "coin")
    {
        Send(
            open(),
            [] { return 0.004; },
            [] { return drand48() < 1e-9 ? 60000 : 970; });
    }
    else if (habit == "engine")
    {
        Send(
            open(),
            [] { return 0.004; },
            [] {
                static std::mt19937 engine(1);
                return Now().IsZero() || engine() > 3 ? 970 : 60000;
            });
    }
    else if (habit == "held")
    {
        static std::mt19937_64 engine(1);
        Send(
            open(),
            [] { return 0.004; },
            [size = 900 + engine() % 70] { return size; });
    }
    else if (habit == "fresh")
    {
        static std::mt19937 engine(uniform->GetInteger(0, 1000000000));
        Send(
            open(),
            [] { return std::exponential_distribution<>(250)(engine); },
            full);
    }
    else if (habit == "regular")
    {
        const auto shared = open();
        for (const double period : {0.0131, 0.0173, 0.0229, 0.0311, 0.0419})
        {
            Send(
                shared,
                [=] { return period; },
                [=] { return period * 1e4; });
        }
        Send(
            open(),
            [] { return 0.005 + 0.003 * std::sin(Now().GetSeconds() * 17); },
            [] { return 40; });
        Send(
            open(),
            [] { return 0.004; },
            [n = std::make_shared<int>()] { return 9 * (*n = (*n * 2 + 1) % 37); });
        OnOffHelper onOff("ns3::UdpSocketFactory", sink);
        onOff.SetAttribute("OnTime", StringValue("ns3::ConstantRandomVariable[Constant=0.0377]"));
        onOff.SetAttribute("OffTime", StringValue("ns3::ConstantRandomVariable[Constant=0.0213]"));
        onOff.Install(nodes.Get(0));
    }
    Simulator::Stop(Seconds(2));
    Simulator::Run();
    Simulator::Destroy();
}
