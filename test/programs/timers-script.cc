// SPDX-License-Identifier: GPL-2.0-only

// A script that knows nothing of the module. Its own sender loads a link of 1,000 packets a second
// by a half, and a flag chooses how it treats its timer. It prints its packets and its losses.

#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/point-to-point-module.h"
#include "ns3/traffic-control-helper.h"

#include <pthread.h>
#include <unistd.h>

using namespace ns3;

namespace
{

/// Sends packets, with a timer between them.
struct Sender
{
    /// Start the timer.
    void Wait()
    {
        latest = gap();
        timer = Simulator::Schedule(Seconds(latest), &Sender::Send, this);
    }

    /// Send a packet, and wait again.
    void Send()
    {
        socket->Send(Create<Packet>(size()));
        ++sent;
        Wait();
    }

    Ptr<Socket> socket;                                  //!< To the sink
    std::function<double()> gap;                         //!< In seconds
    std::function<uint32_t()> size = [] { return 970; }; //!< With its headers, 30 bytes more
    double latest{0};                                    //!< The gap that was drawn last
    uint32_t sent{0};                                    //!< Packets
    EventId timer;                                       //!< Of the next packet
};

/// Do something every 3 ms.
void
Poll(const std::function<void()>& action)
{
    Simulator::Schedule(MilliSeconds(3), [=] {
        action();
        Poll(action);
    });
}

} // namespace

int
main(int argc, char* argv[])
{
    std::string habit;
    uint32_t places = 14;
    double seconds = 4;
    CommandLine line;
    line.AddValue("habit", "See the branches below", habit);
    line.AddValue("places", "With the packet on the wire", places);
    line.AddValue("seconds", "The horizon", seconds);
    line.Parse(argc, argv);

    const NodeContainer nodes(2);
    InternetStackHelper().Install(nodes);
    PointToPointHelper link;
    link.SetDeviceAttribute("DataRate", StringValue("8Mbps"));
    link.SetQueue("ns3::DropTailQueue",
                  "MaxSize",
                  QueueSizeValue(QueueSize(QueueSizeUnit::PACKETS, places - 1)));
    const NetDeviceContainer devices = link.Install(nodes);
    const Ipv4Address to = Ipv4AddressHelper("10.0.0.0", "255.0.0.0").Assign(devices).GetAddress(1);
    TrafficControlHelper().Uninstall(devices);
    PacketSinkHelper("ns3::UdpSocketFactory", InetSocketAddress(to, 9)).Install(nodes.Get(1));

    const auto exponential = CreateObject<ExponentialRandomVariable>();
    const auto uniform = CreateObject<UniformRandomVariable>();
    double mean = 0.002;
    Sender one;
    one.socket = Socket::CreateSocket(nodes.Get(0), UdpSocketFactory::GetTypeId());
    one.socket->Connect(InetSocketAddress(to, 9));
    one.gap = [&] { return exponential->GetValue(mean, 0); };
    Sender other = one;
    if (habit == "mirrored")
    {
        one.gap = [&] { return -mean * std::log(1 - uniform->GetValue()); };
    }
    else if (habit == "shared")
    {
        mean *= 2;
        Simulator::ScheduleNow(&Sender::Wait, &other);
    }
    else if (habit == "late")
    {
        mean *= 2;
        other.gap = [&, own = CreateObject<ExponentialRandomVariable>()] {
            return own->GetValue(0.9 * mean, 0);
        };
        Simulator::Schedule(Seconds(0.8 * seconds), &Sender::Wait, &other);
    }
    else if (habit == "late-and-slow")
    {
        other.gap = [own = CreateObject<ExponentialRandomVariable>()] {
            return own->GetValue(0.1, 0);
        };
        other.size = [&] { return other.latest < 0.025 ? 1470 : 470; };
        Simulator::Schedule(Seconds(seconds - 1.6), &Sender::Wait, &other);
    }
    else if (habit == "sizes")
    {
        one.size = [&] { return uniform->GetValue() < 0.2 ? 1470 : 845; };
    }
    else if (habit == "cancels" || habit == "removes")
    {
        Poll([&] {
            habit == "cancels" ? one.timer.Cancel() : Simulator::Remove(one.timer);
            one.Wait();
        });
    }
    else if (habit == "pauses")
    {
        Poll([&] {
            const Time left = Simulator::GetDelayLeft(one.timer);
            one.timer.Cancel();
            one.timer = Simulator::Schedule(left, &Sender::Send, &one);
        });
    }
    else if (habit == "remembers")
    {
        one.size = [&] { return one.latest < mean / 4 ? 1470 : 470; };
    }
    else if (habit == "bounded")
    {
        one.gap = [&] { return exponential->GetValue(2 * mean, 2.2 * mean); };
    }
    else if (habit == "latent")
    {
        Simulator::ScheduleNow(
            [&] { one.size = [bytes = uniform->GetValue() < 0.5 ? 950 : 990] { return bytes; }; });
    }
    else if (habit == "forks")
    {
        pthread_atfork([] { std::ignore = write(STDERR_FILENO, "fork\n", 5); }, nullptr, nullptr);
    }
    if (habit == "early")
    {
        one.Wait();
    }
    else
    {
        Simulator::ScheduleNow(&Sender::Wait, &one);
    }
    Simulator::Stop(Seconds(seconds));
    Simulator::Run();
    const auto queue = DynamicCast<PointToPointNetDevice>(devices.Get(0))->GetQueue();
    const uint32_t sent = one.sent + other.sent;
    std::cout << sent << " " << sent - queue->GetTotalReceivedPackets() << "\n";
    Simulator::Destroy();
}
