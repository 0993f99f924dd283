// SPDX-License-Identifier: GPL-2.0-only

// An ns-3 script that knows nothing of the module, and has something for each kind of question.
// Node 0 sends Poisson UDP to the ports 9 and 10 of node 1, in packets that take 1 ms on the link,
// so its queue is M/D/1.

#include "ns3/core-module.h"
#include "ns3/drop-tail-queue.h"
#include "ns3/internet-module.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/point-to-point-helper.h"
#include "ns3/traffic-control-helper.h"

#include <iostream>

using namespace ns3;

/// Trace sources of many types. With each packet, they tell of one exponential number of mean 1.
class Gauge : public Object
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = [] {
            TypeId type = TypeId("ns3::Gauge").SetParent<Object>();
            // Scripts often name a signature that is not the source's.
            const auto add = [&](const char* name, auto member) {
                type.AddTraceSource(name,
                                    "",
                                    MakeTraceSourceAccessor(member),
                                    "ns3::Time::TracedCallback");
            };
            add("Small", &Gauge::m_small);
            add("Negative", &Gauge::m_negative);
            add("Rate", &Gauge::m_rate);
            add("Whole", &Gauge::m_whole);
            add("Pair", &Gauge::m_pair);
            add("Silent", &Gauge::m_silent);
            return type;
        }();
        return tid;
    }

    void Draw()
    {
        const double number = m_law->GetValue();
        m_small = number / 1000;
        m_negative = number - 80;
        m_rate = DataRate(static_cast<uint64_t>(number * 1e9));
        m_whole(static_cast<uint16_t>(number));
        m_pair(number, number);
    }

  private:
    Ptr<RandomVariableStream> m_law{CreateObject<ExponentialRandomVariable>()};
    TracedValue<double> m_small;
    TracedValue<double> m_negative;
    TracedValue<DataRate> m_rate;
    TracedCallback<uint16_t> m_whole;
    TracedCallback<double, double> m_pair;
    TracedValue<int32_t> m_silent;
};

NS_OBJECT_ENSURE_REGISTERED(Gauge);

/// Marks each packet at its arrival, and again at its departure.
class TwiceMarkingDisc : public QueueDisc
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid =
            TypeId("ns3::TwiceMarkingDisc")
                .SetParent<QueueDisc>()
                .AddConstructor<TwiceMarkingDisc>()
                .AddAttribute("MaxSize",
                              "",
                              QueueSizeValue(QueueSize("100p")),
                              MakeQueueSizeAccessor(&QueueDisc::SetMaxSize, &QueueDisc::GetMaxSize),
                              MakeQueueSizeChecker());
        return tid;
    }

  private:
    bool DoEnqueue(Ptr<QueueDiscItem> item) override
    {
        Mark(item, "In");
        return GetInternalQueue(0)->Enqueue(item);
    }

    Ptr<QueueDiscItem> DoDequeue() override
    {
        const Ptr<QueueDiscItem> item = GetInternalQueue(0)->Dequeue();
        if (item)
        {
            Mark(item, "Out");
        }
        return item;
    }

    bool CheckConfig() override
    {
        AddInternalQueue(CreateObject<DropTailQueue<QueueDiscItem>>());
        return true;
    }

    void InitializeParams() override
    {
    }
};

NS_OBJECT_ENSURE_REGISTERED(TwiceMarkingDisc);

static double g_seconds = 0.5; //!< For which packets are sent

static void
Send(Ptr<Socket> socket, Ptr<RandomVariableStream> gap)
{
    socket->Send(Create<Packet>(970));
    if (const auto gauge = socket->GetNode()->GetObject<Gauge>())
    {
        gauge->Draw();
    }
    // With no call of Simulator::Stop(), the run ends when its events do.
    if (const Time wait = Seconds(gap->GetValue()); Simulator::Now() + wait < Seconds(g_seconds))
    {
        Simulator::Schedule(wait, &Send, socket, gap);
    }
}

static void
AddFlow(const NodeContainer& nodes, const InetSocketAddress& sink, double load, bool takesMarks)
{
    PacketSinkHelper("ns3::UdpSocketFactory", sink).Install(nodes.Get(1));
    const auto socket = Socket::CreateSocket(nodes.Get(0), UdpSocketFactory::GetTypeId());
    socket->Connect(sink);
    socket->SetIpTos(takesMarks ? Ipv4Header::ECN_ECT0 : Ipv4Header::ECN_NotECT);
    Ptr<RandomVariableStream> gap =
        CreateObjectWithAttributes<ExponentialRandomVariable>("Mean", DoubleValue(0.001 / load));
    Simulator::ScheduleWithContext(0, Seconds(0), &Send, socket, gap);
}

/// The same from a source that can be tilted, which is known by name once the module is loaded.
static void
AddTiltableFlow(const NodeContainer& nodes, const InetSocketAddress& sink, double load)
{
    PacketSinkHelper("ns3::UdpSocketFactory", sink).Install(nodes.Get(1));
    ObjectFactory source("ns3::PoissonApplication");
    source.Set("Remote", AddressValue(sink));
    source.Set("PacketRate", DoubleValue(1000 * load));
    source.Set("PacketSize", StringValue("ns3::ConstantRandomVariable[Constant=970]"));
    source.Set("StopTime", TimeValue(Seconds(g_seconds)));
    nodes.Get(0)->AddApplication(source.Create<Application>());
}

/// The windows of all TCP sockets, as the script itself sees them.
static std::vector<uint32_t> g_windows;

static void
NoteWindow(uint32_t /* before */, uint32_t window)
{
    g_windows.push_back(window);
}

/// Open a TCP connection, and send so many bytes.
static void
Transfer(Ptr<Node> node, InetSocketAddress sink, uint32_t bytes)
{
    const auto socket = Socket::CreateSocket(node, TcpSocketFactory::GetTypeId());
    socket->TraceConnectWithoutContext("CongestionWindow", MakeCallback(&NoteWindow));
    socket->Connect(sink);
    socket->Send(Create<Packet>(bytes));
    socket->Close();
}

int
main(int argc, char* argv[])
{
    std::string disc = "ns3::FifoQueueDisc";
    std::string size = "1000p";
    std::string below = "1p";
    double load = 0.5;
    double thin = 0;
    bool nested = false;
    bool gauge = false;
    uint32_t transfers = 0;
    CommandLine line;
    line.AddValue("disc", "The type of the queue disc", disc);
    line.AddValue("size", "Its limit", size);
    line.AddValue("below", "The limit of the device queue", below);
    line.AddValue("nested", "Whether it is the child of another", nested);
    line.AddValue("load", "Port 9 has 3/4 of it, and its packets alone can be marked", load);
    line.AddValue("seconds", "For how long UDP is sent", g_seconds);
    line.AddValue("thin", "Use sources that can be tilted, and give port 10 this share", thin);
    line.AddValue("gauge", "Whether node 0 has a Gauge", gauge);
    line.AddValue("transfers", "TCP connections in place of UDP; prints their windows", transfers);
    line.Parse(argc, argv);

    const NodeContainer nodes(2);
    InternetStackHelper().Install(nodes);
    PointToPointHelper link;
    link.SetQueue("ns3::DropTailQueue", "MaxSize", StringValue(below));
    link.SetDeviceAttribute("DataRate", StringValue("8Mbps"));
    const NetDeviceContainer devices = link.Install(nodes);
    TrafficControlHelper control;
    if (nested)
    {
        const uint16_t root = control.SetRootQueueDisc("ns3::PrioQueueDisc");
        control.AddChildQueueDiscs(root,
                                   control.AddQueueDiscClasses(root, 2, "ns3::QueueDiscClass"),
                                   disc,
                                   "MaxSize",
                                   StringValue(size));
    }
    else
    {
        control.SetRootQueueDisc(disc, "MaxSize", StringValue(size));
    }
    control.Install(devices.Get(0));
    const Ipv4Address sink =
        Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(devices).GetAddress(1);
    if (gauge)
    {
        nodes.Get(0)->AggregateObject(CreateObject<Gauge>());
    }
    if (thin > 0)
    {
        AddTiltableFlow(nodes, InetSocketAddress(sink, 9), load * (1 - thin));
        AddTiltableFlow(nodes, InetSocketAddress(sink, 10), load * thin);
    }
    else if (transfers == 0)
    {
        AddFlow(nodes, InetSocketAddress(sink, 9), load * 0.75, true);
        AddFlow(nodes, InetSocketAddress(sink, 10), load * 0.25, false);
    }
    else
    {
        PacketSinkHelper("ns3::TcpSocketFactory", InetSocketAddress(sink, 9)).Install(nodes.Get(1));
    }
    for (uint32_t i = 1; i <= transfers; ++i)
    {
        Simulator::ScheduleWithContext(0,
                                       Seconds(i),
                                       &Transfer,
                                       nodes.Get(0),
                                       InetSocketAddress(sink, 9),
                                       10000 * i);
    }
    Simulator::Run();
    for (const uint32_t window : g_windows)
    {
        std::cout << window << '\n';
    }
    Simulator::Destroy();
    return 0;
}
