// SPDX-License-Identifier: GPL-2.0-only

// Poisson packets whose loss or backlog has a cause that comes late, or only now and then.

#include "ns3/bare-server.h"
#include "ns3/command-line.h"
#include "ns3/config.h"
#include "ns3/csma-helper.h"
#include "ns3/double.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/point-to-point-helper.h"
#include "ns3/poisson-helper.h"
#include "ns3/rare-event-helper.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/traffic-control-helper.h"
#include "ns3/uinteger.h"

#include <cmath>
#include <iostream>

using namespace ns3;

namespace
{

std::string g_model;       //!< Which cause there is
Ptr<Application> g_source; //!< The Poisson source

/// @param load of a server that takes a millisecond, from now on
void
SetLoad(double load)
{
    g_source->SetAttribute("PacketRate", DoubleValue(1000 * load));
}

/// @param high whether the two busy seconds begin, or the ten quiet ones
void
Switch(bool high)
{
    SetLoad(high ? 0.65 : 0.4);
    const double jitter =
        g_model == "loose" ? CreateObject<UniformRandomVariable>()->GetValue(-0.2, 0.2) : 0;
    Simulator::Schedule(Seconds((high ? 2 : 10) + jitter), &Switch, !high);
}

/// Set the load from the clock, ten times a second, so that no timer tells of its course.
void
Tick()
{
    const double now = Simulator::Now().GetSeconds();
    if (g_model == "fails" && now > 200)
    {
        std::abort();
    }
    SetLoad(g_model == "wave"    ? 0.5 + 0.2 * std::sin(2 * M_PI * now / 70)
            : g_model == "step"  ? (now < 40 ? 0.4 : 0.65)
            : g_model == "drift" ? 0.3 + 0.03 * std::log1p(now)
                                 : 0.5);
    Simulator::Schedule(MilliSeconds(100), &Tick);
}

/// Address the two devices of a link, and send so many packets a second over it.
void
Send(const NetDeviceContainer& devices, double rate)
{
    const InetSocketAddress sink(
        Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(devices).GetAddress(1),
        9);
    PacketSinkHelper("ns3::UdpSocketFactory", sink).Install(devices.Get(1)->GetNode());
    PoissonHelper source(sink, rate);
    source.SetAttribute("PacketSize", StringValue("ns3::ConstantRandomVariable[Constant=972]"));
    source.Install(devices.Get(0)->GetNode());
}

} // namespace

int
main(int argc, char* argv[])
{
    uint32_t places = 12;
    uint32_t tokens = 25;
    std::string tokenRate;
    std::string linkRate = "10Gbps";
    bool whole = false;
    CommandLine line;
    line.AddValue("model", "timer, loose, wave, step, drift, fails, flat, bucket or arp", g_model);
    line.AddValue("places", "Of the server, or of the bucket's disc", places);
    line.AddValue("tokens", "The packets that the bucket is worth", tokens);
    line.AddValue("tokenRate", "At which it fills", tokenRate);
    line.AddValue("linkRate", "Behind it", linkRate);
    line.AddValue("whole", "Whether to ask for the backlog's distribution, not the loss", whole);
    line.Parse(argc, argv);

    RareEventHelper study;
    NodeContainer nodes(2);
    if (g_model == "bucket")
    {
        InternetStackHelper().Install(nodes);
        PointToPointHelper link;
        link.SetDeviceAttribute("DataRate", StringValue(linkRate));
        link.SetQueue("ns3::DropTailQueue", "MaxSize", StringValue("1p"));
        const NetDeviceContainer devices = link.Install(nodes);
        TrafficControlHelper control;
        control.SetRootQueueDisc("ns3::TbfQueueDisc",
                                 "MaxSize",
                                 StringValue(std::to_string(places) + "p"),
                                 "Burst",
                                 UintegerValue(1000ULL * tokens),
                                 "Rate",
                                 StringValue(tokenRate));
        control.Install(devices.Get(0));
        Send(devices, 500);
        study.MeasureLoss(devices.Get(0));
    }
    else if (g_model == "arp")
    {
        Config::SetDefault("ns3::ArpL3Protocol::RequestJitter",
                           StringValue("ns3::ConstantRandomVariable[Constant=30]"));
        InternetStackHelper().Install(nodes);
        CsmaHelper link;
        link.SetChannelAttribute("DataRate", StringValue(linkRate));
        const NetDeviceContainer devices = link.Install(nodes);
        Send(devices, 100);
        study.MeasureBacklog(devices.Get(0)).AtLevels({QueueSize("1p")});
    }
    else
    {
        const auto server = CreateObjectWithAttributes<BareServer>(
            "ServiceTime",
            StringValue("ns3::ConstantRandomVariable[Constant=0.001]"),
            "Capacity",
            UintegerValue(places));
        g_source = PoissonHelper(server, 500).Install(nodes.Get(0)).Get(0);
        g_model == "timer" || g_model == "loose" ? Simulator::ScheduleNow(&Switch, false)
                                                 : Simulator::ScheduleNow(&Tick);
        whole ? study.MeasureBacklog(server) : study.MeasureLoss(server);
    }
    const RareEventReport report = study.Run();
    report.WriteJson("r.json");
    std::cout << report;
    g_source = nullptr;
    Simulator::Destroy();
    return 0;
}
