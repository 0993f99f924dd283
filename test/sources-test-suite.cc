// SPDX-License-Identifier: GPL-2.0-only

#include "estimate-checks.h"

#include "ns3/csma-helper.h"
#include "ns3/inet-socket-address.h"
#include "ns3/inet6-socket-address.h"
#include "ns3/integer.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/ipv4-global-routing-helper.h"
#include "ns3/ipv6-address-helper.h"
#include "ns3/packet-socket-address.h"
#include "ns3/packet-socket-helper.h"
#include "ns3/point-to-point-helper.h"
#include "ns3/poisson-application.h"
#include "ns3/poisson-helper.h"
#include "ns3/rare-event-error.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/test.h"
#include "ns3/trace-replay-application.h"
#include "ns3/trace-replay-helper.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <functional>

using namespace ns3;

namespace
{

enum class Kind
{
    IPV4,
    IPV6,
    PACKET,
    CSMA
};

/** The times and sizes of the packets at a trace source. */
struct Log
{
    void Add(Ptr<const Packet> packet)
    {
        times.push_back(Simulator::Now().GetNanoSeconds());
        sizes.push_back(packet->GetSize());
    }

    void Watch(Ptr<Object> object, const std::string& source)
    {
        object->TraceConnectWithoutContext(source, MakeCallback(&Log::Add, this));
    }

    std::vector<int64_t> times;
    std::vector<uint32_t> sizes;
};

/** Two nodes on one link, and their simulation. */
struct Network
{
    explicit Network(Kind kind = Kind::IPV4, uint16_t mtu = 1500)
        : nodes(2),
          kind(kind)
    {
        PointToPointHelper link;
        link.SetDeviceAttribute("DataRate", StringValue("10Gbps"));
        devices = kind == Kind::CSMA ? CsmaHelper().Install(nodes) : link.Install(nodes);
        devices.Get(0)->SetMtu(mtu);
        if (kind == Kind::PACKET)
        {
            PacketSocketHelper().Install(nodes);
            PacketSocketAddress address;
            address.SetSingleDevice(devices.Get(0)->GetIfIndex());
            address.SetPhysicalAddress(devices.Get(1)->GetAddress());
            address.SetProtocol(0x0800);
            remote = address;
            return;
        }
        InternetStackHelper().Install(nodes);
        if (kind == Kind::IPV6)
        {
            remote = Inet6SocketAddress(Ipv6AddressHelper().Assign(devices).GetAddress(1, 1), 9);
            return;
        }
        Ipv4AddressHelper addresses("10.0.0.0", "255.255.255.0");
        remote = InetSocketAddress(addresses.Assign(devices).GetAddress(1), 9);
    }

    ~Network()
    {
        Simulator::Destroy();
    }

    /** Install on the first node, to start at 5 s, when IPv6 has fallen quiet. */
    template <typename App = DatagramSource>
    Ptr<App> Install(DatagramSourceHelper helper)
    {
        if (kind == Kind::PACKET)
        {
            helper.SetAttribute("Protocol", StringValue("ns3::PacketSocketFactory"));
        }
        const auto app = DynamicCast<App>(helper.Install(nodes.Get(0)).Get(0));
        app->SetStartTime(Seconds(5));
        sent.Watch(app, "Tx");
        return app;
    }

    NodeContainer nodes;
    Kind kind;
    NetDeviceContainer devices;
    Address remote;
    Log sent;
};

/** Runs one of its own methods as a test case. */
class SourcesTestCase : public TestCase
{
  public:
    using Method = void (SourcesTestCase::*)();

    SourcesTestCase(const std::string& name, Method method)
        : TestCase(name),
          m_method(method)
    {
    }

    void PoissonLaw()
    {
        constexpr size_t count = 20000;
        Network network(Kind::PACKET);
        auto helper = Poisson(network, 1000, count);
        helper.SetAttribute("PacketSize", StringValue("ns3::UniformRandomVariable[Min=0|Max=2]"));
        network.Install(helper)->AssignStreams(1);
        Simulator::Run();

        const Log& log = network.sent;
        NS_TEST_ASSERT_MSG_EQ(log.times.size(), count, "MaxPackets");
        NS_TEST_EXPECT_MSG_GT(log.times[0], 5000000000, "the first gap is drawn too");
        double longGaps = 0;
        double empty = 0;
        for (size_t i = 1; i < count; ++i)
        {
            longGaps += log.times[i] - log.times[i - 1] > 2000000;
            empty += log.sizes[i] == 0;
        }
        // Each tolerance is five standard deviations.
        NS_TEST_EXPECT_MSG_EQ_TOL(log.times.back() / 1e9, 25, 0.71, "rate");
        NS_TEST_EXPECT_MSG_EQ_TOL(longGaps / count, std::exp(-2), 0.0121, "exponential tail");
        NS_TEST_EXPECT_MSG_EQ_TOL(empty / count, 0.25, 0.0154, "rounding to the nearest byte");
    }

    void PoissonRemainder()
    {
        Network network(Kind::PACKET);
        // Rounding or cutting each gap of 1 ns on average would lose 4% or 42% of the time.
        const auto app = network.Install(Poisson(network, 1e9, 100000));
        app->AssignStreams(1);
        Simulator::Run();
        NS_TEST_EXPECT_MSG_EQ_TOL(network.sent.times.back() - 5e9, 1e5, 1600, "duration");
        NS_TEST_EXPECT_MSG_GT(app->GetRejectedPackets(), 90000, "the device queue overflows");
    }

    void PoissonStreams()
    {
        std::vector<int64_t> firstRun;
        for (const Kind kind : {Kind::IPV4, Kind::IPV6})
        {
            Network network(kind);
            auto helper = Poisson(network, 100, 20);
            helper.SetAttribute("PacketSize", StringValue("ns3::UniformRandomVariable[Max=999]"));
            const auto app = network.Install(helper);
            Log other;
            other.Watch(helper.Install(network.nodes.Get(0)).Get(0), "Tx");
            NS_TEST_EXPECT_MSG_EQ(helper.AssignStreams(network.nodes, 7), 4, "streams used");
            Simulator::Run();
            NS_TEST_ASSERT_MSG_EQ(other.sizes.size(), 20, "MaxPackets");
            NS_TEST_EXPECT_MSG_EQ(app->GetRejectedPackets(), 0, "all were routed");
            NS_TEST_EXPECT_MSG_EQ((other.sizes != network.sent.sizes), true, "own sizes");
            NS_TEST_EXPECT_MSG_NE(other.times[0] + 5000000000, network.sent.times[0], "own gaps");
            if (kind == Kind::IPV6)
            {
                NS_TEST_EXPECT_MSG_EQ((firstRun == network.sent.times), true, "repeatable");
            }
            firstRun = network.sent.times;
        }
    }

    void PoissonStop()
    {
        Network network;
        network.Install(Poisson(network, 100, 1000))->SetStopTime(Seconds(6));
        network.Install(Poisson(network, 1e-300, 1000));
        Simulator::Run();
        NS_TEST_ASSERT_MSG_EQ_TOL(network.sent.times.size(), 100, 50, "one second's packets");
        NS_TEST_EXPECT_MSG_LT(network.sent.times.back(), 6000000000, "none after the stop");
    }

    void PoissonBadInput()
    {
        for (const double rate : {0.0, -1.0, std::nan(""), HUGE_VAL, 2e9})
        {
            ExpectRefusal("packet rate", [rate] { const PoissonHelper helper(Address(), rate); });
        }
        const auto expect = [this](const char* name, const char* value, const char* phrase) {
            Network network;
            auto helper = Poisson(network, 1, 1);
            helper.SetAttribute(name, StringValue(value));
            network.Install(helper);
            ExpectRefusal(phrase);
        };
        expect("PacketSize", "ns3::ConstantRandomVariable[Constant=-1]", "drew -1 bytes");
        expect("PacketSize", "ns3::ConstantRandomVariable[Constant=65508]", "the 65507");
        expect("Protocol", "ns3::TcpSocketFactory", "neither times nor sizes");
        expect("Protocol", "ns3::Node", "no socket factory");
        Network network;
        ExpectRefusal("PacketSise", [&] {
            PoissonHelper(network.remote, 1).SetAttribute("PacketSise", StringValue("1"));
        });
        ExpectRefusal("'fast'", [&] {
            PoissonHelper(network.remote, 1).SetAttribute("PacketRate", StringValue("fast"));
        });
        network.Install(PoissonHelper(Ipv4Address("10.0.0.2"), 1));
        ExpectRefusal("cannot connect to Remote");
    }

    void ReplayOnLink()
    {
        for (const Kind kind : {Kind::IPV4, Kind::IPV6, Kind::PACKET, Kind::CSMA})
        {
            Network network(kind, 65535);
            const auto app = network.Install<TraceReplayApplication>(
                Replay(network, "1700000000 1518\n1700000000.500000001 1\n1700000001 9000\n"));
            Log link;
            Simulator::Schedule(Seconds(4.999),
                                [&] { link.Watch(network.devices.Get(0), "MacTx"); });
            Simulator::Run();

            const std::vector<int64_t> times{5000000000, 5500000001, 6000000000};
            NS_TEST_EXPECT_MSG_EQ((network.sent.times == times), true, "times");
            NS_TEST_EXPECT_MSG_EQ(app->GetSentPackets(), 3, "sent");
            NS_TEST_EXPECT_MSG_EQ(app->GetPaddedPackets(), 1, "padded");
            NS_TEST_EXPECT_MSG_EQ(network.sent.sizes.at(1), 0, "payload of the short frame");
            for (const uint32_t size : {1518U, 9000U})
            {
                NS_TEST_EXPECT_MSG_EQ(std::count(link.sizes.begin(), link.sizes.end(), size),
                                      1,
                                      "frames of " << size << " bytes on the link");
            }
        }
    }

    void ReplayAttributes()
    {
        Network network;
        auto helper = Replay(network, "9 1.000 0\n9 200 2,5\nnever read\n");
        helper.SetAttribute("TimeColumn", StringValue("3"));
        helper.SetAttribute("SizeColumn", StringValue("2"));
        helper.SetAttribute("TimeUnit", StringValue("ms"));
        helper.SetAttribute("DecimalMark", StringValue(","));
        helper.SetAttribute("Overhead", IntegerValue(0));
        helper.SetAttribute("MaxPackets", UintegerValue(2));
        network.Install(helper);
        Simulator::Run();
        NS_TEST_ASSERT_MSG_EQ(network.sent.sizes.size(), 2, "MaxPackets");
        NS_TEST_EXPECT_MSG_EQ(network.sent.sizes[0], 1000, "payload");
        NS_TEST_EXPECT_MSG_EQ(network.sent.times[1], 5002500000, "time");
    }

    void ReplayBadInput()
    {
        const auto expect = [this](const char* trace, const char* phrase) {
            Network network;
            network.Install(Replay(network, trace));
            ExpectRefusal(phrase);
            NS_TEST_EXPECT_MSG_EQ(network.sent.times.size(), 0, "refused before the first packet");
        };
        expect("0 100\n1 100\n2 -5\n", "line 3: the size '-5'");
        expect("0 100\n9223372035 100\n", "line 2: it is due beyond the end");
        expect("0 100\n1 1503\n", "line 2: a frame of 1503 bytes needs an MTU of 1501, but node 0");
        expect("0 100\n1 2e9\n", "line 2: a frame of 2000000000 bytes is larger");

        Network network;
        network.remote = InetSocketAddress("10.9.9.9", 9);
        network.Install(Replay(network, "0 100\n"));
        ExpectRefusal("no route");
    }

    void ReplayNarrowHop()
    {
        Network network(Kind::IPV4, 9000);
        const auto far = CreateObject<Node>();
        InternetStackHelper().Install(far);
        const auto hop = PointToPointHelper().Install(network.nodes.Get(1), far);
        Ipv4AddressHelper addresses("10.0.1.0", "255.255.255.0");
        network.remote = InetSocketAddress(addresses.Assign(hop).GetAddress(1), 9);
        Ipv4GlobalRoutingHelper::PopulateRoutingTables();
        network.Install(Replay(network, "0 1518\n"));
        ExpectRefusal("needs an MTU of 1516, but node 1 sends with an MTU of 1500");
    }

  private:
    void DoRun() override
    {
        (this->*m_method)();
    }

    static PoissonHelper Poisson(const Network& network, double rate, uint64_t packets)
    {
        PoissonHelper helper(network.remote, rate);
        helper.SetAttribute("MaxPackets", UintegerValue(packets));
        return helper;
    }

    TraceReplayHelper Replay(const Network& network, const std::string& trace)
    {
        const std::string file = CreateTempDirFilename("trace.txt");
        std::ofstream(file) << trace;
        return {network.remote, file};
    }

    void ExpectRefusal(const std::string& phrase,
                       const std::function<void()>& action = Simulator::Run)
    {
        const std::string message = rare::test::RefusalOf(action);
        NS_TEST_EXPECT_MSG_NE(message.find(phrase),
                              std::string::npos,
                              "expected \"" << phrase << "\"; the error was " << message);
    }

    Method m_method;
};

/** Tests of the Poisson and trace replay applications. */
class SourcesTestSuite : public TestSuite
{
  public:
    SourcesTestSuite()
        : TestSuite("rare-event-sources")
    {
        using Case = SourcesTestCase;
        const std::pair<const char*, Case::Method> cases[] = {
            {"Poisson gaps and sizes follow their laws", &Case::PoissonLaw},
            {"The clock does not bias the Poisson rate", &Case::PoissonRemainder},
            {"Poisson streams are separate and repeatable", &Case::PoissonStreams},
            {"Poisson traffic ends at the stop time", &Case::PoissonStop},
            {"Bad Poisson settings are refused", &Case::PoissonBadInput},
            {"Replay keeps times and sizes on the link", &Case::ReplayOnLink},
            {"Replay follows its attributes", &Case::ReplayAttributes},
            {"Bad traces are refused early", &Case::ReplayBadInput},
            {"Replay sees a small MTU further on", &Case::ReplayNarrowHop},
        };
        for (const auto& [name, method] : cases)
        {
            AddTestCase(new Case(name, method));
        }
    }
};

SourcesTestSuite g_sourcesTestSuite;

} // namespace
