// SPDX-License-Identifier: GPL-2.0-only

#ifndef EXAMPLE_LINK_H
#define EXAMPLE_LINK_H

#include "ns3/data-rate.h"
#include "ns3/double.h"
#include "ns3/inet-socket-address.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/point-to-point-helper.h"
#include "ns3/pointer.h"
#include "ns3/poisson-helper.h"
#include "ns3/random-variable-stream.h"
#include "ns3/string.h"
#include "ns3/traffic-control-helper.h"
#include "ns3/traffic-control-layer.h"
#include "ns3/uinteger.h"

#include <map>

namespace ns3::rare
{

/// A sender and a UDP sink, joined by a point-to-point link with a queue disc.
struct ExampleLink
{
    static constexpr uint32_t HEADER_BYTES = 30;    //!< UDP, IPv4 and PPP
    static constexpr uint32_t LARGEST_SIZE = 65535; //!< Of a packet on the link

    /// What the nodes have.
    enum Stack
    {
        UDP, //!< IPv4, and a sink
        BARE //!< No more than the sender's queue disc
    };

    /**
     * @param rate the link's rate
     * @param discType the sender's queue disc
     * @param discSize its MaxSize
     * @param deviceSize the MaxSize of the device queue below it
     * @param stack what the nodes have
     */
    ExampleLink(DataRate rate,
                const std::string& discType,
                QueueSize discSize,
                QueueSize deviceSize = QueueSize("100p"),
                Stack stack = UDP)
    {
        nodes.Create(2);
        PointToPointHelper link;
        link.SetDeviceAttribute("DataRate", DataRateValue(rate));
        link.SetDeviceAttribute("Mtu", UintegerValue(LARGEST_SIZE));
        link.SetQueue("ns3::DropTailQueue", "MaxSize", QueueSizeValue(deviceSize));
        devices = link.Install(nodes);

        if (stack == UDP)
        {
            InternetStackHelper internet;
            internet.SetIpv6StackInstall(false);
            internet.Install(nodes);
        }
        else
        {
            nodes.Get(0)->AggregateObject(CreateObject<TrafficControlLayer>());
        }
        TrafficControlHelper control;
        control.SetRootQueueDisc(discType, "MaxSize", QueueSizeValue(discSize));
        disc = control.Install(devices.Get(0)).Get(0);
        if (stack == BARE)
        {
            return;
        }
        Ipv4AddressHelper addresses("10.1.1.0", "255.255.255.0");
        sink = InetSocketAddress(addresses.Assign(devices).GetAddress(1), 9);
        PacketSinkHelper("ns3::UdpSocketFactory", sink).Install(nodes.Get(1));
    }

    /**
     * Add a Poisson source.
     * @param byteRates bytes per second on the link, by packet size on the link
     * @param packets how many to send; 0 for no limit
     * @return the source
     */
    ApplicationContainer AddPoisson(const std::map<uint32_t, double>& byteRates,
                                    uint64_t packets = 0) const
    {
        const double packetRate = PacketRate(byteRates);
        const auto payload = CreateObject<EmpiricalRandomVariable>();
        double below = 0;
        for (const auto& [size, byteRate] : byteRates)
        {
            below += byteRate / size;
            payload->CDF(size - HEADER_BYTES, below / packetRate);
        }
        PoissonHelper poisson(sink, packetRate);
        // A study can tell that a constant has nothing to tilt.
        const auto constant = CreateObjectWithAttributes<ConstantRandomVariable>(
            "Constant",
            DoubleValue(byteRates.begin()->first - HEADER_BYTES));
        poisson.SetAttribute("PacketSize",
                             byteRates.size() == 1 ? PointerValue(constant)
                                                   : PointerValue(payload));
        poisson.SetAttribute("MaxPackets", UintegerValue(packets));
        return poisson.Install(nodes.Get(0));
    }

    /**
     * @param byteRates bytes per second, by packet size
     * @return packets per second
     */
    static double PacketRate(const std::map<uint32_t, double>& byteRates)
    {
        double rate = 0;
        for (const auto& [size, byteRate] : byteRates)
        {
            rate += byteRate / size;
        }
        return rate;
    }

    NodeContainer nodes;        //!< The sender, then the receiver
    NetDeviceContainer devices; //!< Theirs
    Ptr<QueueDisc> disc;        //!< The sender's
    Address sink;               //!< Where to send
};

/**
 * Build an M/D/1/k queue: Poisson packets of 1,000 bytes on a link of 10 Mb/s.
 * @param load the offered share of the link
 * @param capacity k, at least 3: the device queue and the wire hold one packet each
 * @return the queue disc
 */
inline Ptr<QueueDisc>
MakeBottleneck(double load, uint32_t capacity)
{
    const ExampleLink link(DataRate("10Mbps"),
                           "ns3::FifoQueueDisc",
                           QueueSize(QueueSizeUnit::PACKETS, capacity - 2),
                           QueueSize("1p"));
    link.AddPoisson({{1000, load * 10e6 / 8}});
    return link.disc;
}

} // namespace ns3::rare

#endif // EXAMPLE_LINK_H
