// SPDX-License-Identifier: GPL-2.0-only

#ifndef EXAMPLE_DUMBBELL_H
#define EXAMPLE_DUMBBELL_H

#include "ns3/applications-module.h"
#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/point-to-point-module.h"
#include "ns3/rare-event-module.h"
#include "ns3/traffic-control-module.h"

namespace ns3::rare
{

/**
 * Hosts on 100 Mb/s links send through two routers, joined by 10 Mb/s, to one receiver. Each host
 * has an on-off application over TCP; the first also sends a fifth of the load as Poisson UDP.
 */
struct ExampleDumbbell
{
    /**
     * @param hosts how many send
     * @param discType the queue disc of the bottleneck
     * @param capacity its packets, with one in the device queue and one on the wire
     * @param load the offered share of the bottleneck, under 0.6 for each host
     */
    ExampleDumbbell(uint32_t hosts, const std::string& discType, uint32_t capacity, double load)
    {
        senders.Create(hosts);
        const NodeContainer others(3); // two routers, then the receiver
        InternetStackHelper stack;
        stack.SetIpv6StackInstall(false);
        stack.Install(NodeContainer(senders, others));

        PointToPointHelper narrow;
        narrow.SetDeviceAttribute("DataRate", DataRateValue(DataRate(RATE)));
        narrow.SetChannelAttribute("Delay", StringValue("2ms"));
        narrow.SetQueue("ns3::DropTailQueue", "MaxSize", StringValue("1p"));
        const NetDeviceContainer bottleneck = narrow.Install(others.Get(0), others.Get(1));
        TrafficControlHelper control;
        control.SetRootQueueDisc(discType);
        disc = control.Install(bottleneck.Get(0)).Get(0);
        if (!disc->SetAttributeFailSafe(
                "MaxSize",
                QueueSizeValue(QueueSize(QueueSizeUnit::PACKETS, capacity - 2))))
        {
            Refuse(discType,
                   " has no limit in packets; choose another queue disc, such as RedQueueDisc");
        }
        // RED needs to be told of its link.
        disc->SetAttributeFailSafe("LinkBandwidth", DataRateValue(DataRate(RATE)));
        disc->SetAttributeFailSafe("LinkDelay", StringValue("2ms"));

        PointToPointHelper wide;
        wide.SetDeviceAttribute("DataRate", StringValue("100Mbps"));
        wide.SetChannelAttribute("Delay", StringValue("100us"));
        Ipv4AddressHelper addresses("10.0.0.0", "255.255.255.252");
        addresses.Assign(bottleneck);
        for (uint32_t i = 0; i < hosts; ++i)
        {
            addresses.NewNetwork();
            addresses.Assign(wide.Install(senders.Get(i), others.Get(0)));
        }
        addresses.NewNetwork();
        const InetSocketAddress sink(
            addresses.Assign(wide.Install(others.Get(1), others.Get(2))).GetAddress(1),
            9);
        Ipv4GlobalRoutingHelper::PopulateRoutingTables();

        PacketSinkHelper("ns3::TcpSocketFactory", sink).Install(others.Get(2));
        PacketSinkHelper("ns3::UdpSocketFactory", sink).Install(others.Get(2));
        AddTraffic(sink, load * RATE / 8);
    }

    NodeContainer senders; //!< The hosts
    Ptr<QueueDisc> disc;   //!< Of the bottleneck

  private:
    static constexpr uint64_t RATE = 10'000'000; //!< Of the bottleneck, in bit/s

    /**
     * @param sink where to send
     * @param byteRate of all hosts on the bottleneck
     */
    void AddTraffic(const InetSocketAddress& sink, double byteRate) const
    {
        constexpr uint32_t PAYLOAD = 1000;
        constexpr uint64_t PEAK = 625000; // bytes per second
        constexpr double ON_SECONDS = 2.0 * PAYLOAD / PEAK;
        const double onShare = 0.8 * byteRate * PAYLOAD / (PAYLOAD + 54) / senders.GetN() / PEAK;
        const auto exponential = [](double mean) {
            return StringValue(Text("ns3::ExponentialRandomVariable[Mean=", mean, "]"));
        };
        Config::SetDefault("ns3::TcpSocket::SegmentSize", UintegerValue(PAYLOAD));
        Config::SetDefault("ns3::TcpSocket::DelAckCount", UintegerValue(1));
        OnOffHelper tcp("ns3::TcpSocketFactory", sink);
        tcp.SetConstantRate(DataRate(8 * PEAK), PAYLOAD);
        tcp.SetAttribute("OnTime", exponential(ON_SECONDS));
        tcp.SetAttribute("OffTime", exponential(ON_SECONDS * (1 / onShare - 1)));
        for (uint32_t i = 0; i < senders.GetN(); ++i)
        {
            tcp.Install(senders.Get(i)).Start(MicroSeconds(uint64_t{200} * i));
        }

        PoissonHelper udp(sink, 0.2 * byteRate / (PAYLOAD + 30));
        udp.SetAttribute("PacketSize", StringValue("ns3::ConstantRandomVariable[Constant=1000]"));
        udp.Install(senders.Get(0));
    }
};

} // namespace ns3::rare

#endif // EXAMPLE_DUMBBELL_H
