// SPDX-License-Identifier: GPL-2.0-only

// An ns-3 script that knows nothing of the module: UDP with exponential gaps, over two links.
// The second is an M/D/1/k queue at load 0.5, since the first takes next to no time. Each flag adds
// one habit of real scripts.

#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/point-to-point-helper.h"
#include "ns3/traffic-control-helper.h"

#include <algorithm>
#include <fstream>

using namespace ns3;

static void
Send(Ptr<Socket> socket, Ptr<RandomVariableStream> gap)
{
    socket->Send(Create<Packet>(970));
    Simulator::Schedule(Seconds(gap->GetValue()), &Send, socket, gap);
}

struct Habits
{
    bool run{true};
    bool jitter{false};
    bool even{false};
    bool pcap{false};
    double drawnUpTo{0};
    double seconds{2};
};

static void
Simulate(const Habits& habits, double load)
{
    if (habits.drawnUpTo > 0)
    {
        const auto draw = CreateObject<UniformRandomVariable>();
        draw->SetStream(7);
        load = draw->GetValue(load, habits.drawnUpTo);
    }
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
    Ptr<RandomVariableStream> gap =
        CreateObjectWithAttributes<ExponentialRandomVariable>("Mean", DoubleValue(0.0008 / load));
    if (habits.even)
    {
        gap = CreateObjectWithAttributes<ConstantRandomVariable>("Constant",
                                                                 DoubleValue(0.0008 / load));
    }
    Simulator::ScheduleWithContext(0,
                                   Seconds(habits.jitter ? gap->GetValue() : 0),
                                   &Send,
                                   socket,
                                   gap);
    if (habits.pcap)
    {
        link.EnablePcapAll("link");
    }
    Simulator::Stop(Seconds(habits.seconds));
    std::cout << "before the run\n";
    if (habits.run)
    {
        Simulator::Run();
    }
    std::cout << "after the run\n";
    Simulator::Destroy();
}

int
main(int argc, char* argv[])
{
    Habits habits;
    std::string loads = "0.5";
    std::string log;
    std::string note;
    CommandLine line;
    line.AddValue("run", "Whether to run the simulator", habits.run);
    line.AddValue("jitter", "Whether the start time is random", habits.jitter);
    line.AddValue("even", "Whether the gaps are constant", habits.even);
    line.AddValue("pcap", "Whether to write pcap files", habits.pcap);
    line.AddValue("drawnUpTo",
                  "Draw the load between its value and this, after SetRun(3)",
                  habits.drawnUpTo);
    line.AddValue("seconds", "The horizon", habits.seconds);
    line.AddValue("loads",
                  "One simulation for each, with commas between them; - reads them",
                  loads);
    line.AddValue("log", "A file to append to, and to remove at the end", log);
    line.AddValue("note", "A file in which the loads are noted, and read from again", note);
    line.Parse(argc, argv);
    if (habits.drawnUpTo > 0)
    {
        RngSeedManager::SetRun(3);
    }
    if (loads == "-")
    {
        loads = "0.5";
        std::cin >> loads;
    }
    if (!note.empty())
    {
        std::ofstream(note) << std::exchange(loads, "");
        std::ifstream(note) >> loads;
    }
    std::ofstream(log, std::ios::app) << "begun\n";
    std::replace(loads.begin(), loads.end(), ',', ' ');
    std::istringstream each(loads);
    for (double load = 0; each >> load;)
    {
        Simulate(habits, load);
    }
    std::remove(log.c_str());
    return 0;
}
