// SPDX-License-Identifier: GPL-2.0-only

// An ns-3 script that knows nothing of the module: UDP with exponential gaps, over two links.
// The second is an M/D/1/k queue at load 0.5, since the first takes next to no time.

#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/point-to-point-helper.h"
#include "ns3/traffic-control-helper.h"

using namespace ns3;

static void
Send(Ptr<Socket> socket, Ptr<ExponentialRandomVariable> gap)
{
    socket->Send(Create<Packet>(970));
    Simulator::Schedule(Seconds(gap->GetValue()), &Send, socket, gap);
}

int
main(int argc, char* argv[])
{
    bool run = true;
    bool jitter = false;
    CommandLine line;
    line.AddValue("run", "Whether to run the simulator", run);
    line.AddValue("jitter", "Whether the start time is random", jitter);
    line.Parse(argc, argv);

    const NodeContainer nodes(3);
    InternetStackHelper().Install(nodes);
    PointToPointHelper link;
    link.SetQueue("ns3::DropTailQueue", "MaxSize", StringValue("1p"));
    Ipv4AddressHelper addresses("10.0.0.0", "255.255.255.0");
    Ipv4Address last;
    for (uint32_t hop = 0; hop < 2; ++hop)
    {
        link.SetDeviceAttribute("DataRate", StringValue(hop == 0 ? "100Gbps" : "10Mbps"));
        const NetDeviceContainer devices = link.Install(nodes.Get(hop), nodes.Get(hop + 1));
        TrafficControlHelper control;
        control.SetRootQueueDisc("ns3::FifoQueueDisc", "MaxSize", StringValue("3p"));
        control.Install(devices);
        last = addresses.Assign(devices).GetAddress(1);
        addresses.NewNetwork();
    }
    Ipv4GlobalRoutingHelper::PopulateRoutingTables();
    PacketSinkHelper("ns3::UdpSocketFactory", InetSocketAddress(last, 9)).Install(nodes.Get(2));
    const auto socket = Socket::CreateSocket(nodes.Get(0), UdpSocketFactory::GetTypeId());
    socket->Connect(InetSocketAddress(last, 9));
    const auto gap =
        CreateObjectWithAttributes<ExponentialRandomVariable>("Mean", DoubleValue(0.0016));
    Simulator::ScheduleWithContext(0, Seconds(jitter ? gap->GetValue() : 0), &Send, socket, gap);
    Simulator::Stop(Seconds(2));

    std::cout << "before the run\n";
    if (run)
    {
        Simulator::Run();
    }
    std::cout << "after the run\n";
    return 0;
}
