// SPDX-License-Identifier: GPL-2.0-only

// The adapters of wired and bare queues, against closed forms and the tests' own counts.

#include "study-support.h"

#include "ns3/applications-module.h"
#include "ns3/csma-module.h"
#include "ns3/disc-adapter.h"
#include "ns3/event-stepper.h"
#include "ns3/internet-module.h"
#include "ns3/log-estimate.h"
#include "ns3/point-to-point-module.h"
#include "ns3/queue-listing.h"
#include "ns3/queue-watch.h"
#include "ns3/study-measure.h"
#include "ns3/traffic-control-module.h"

#include <deque>
#include <set>
#include <sstream>

using namespace ns3;
using namespace ns3::rare;
using namespace ns3::rare::test;

namespace
{

using PacketPtr = Ptr<const Packet>;

constexpr uint32_t PAYLOAD = 970; //!< With UDP, IPv4 and PPP, a millisecond at 8 Mbit/s
constexpr uint16_t PORT = 9;

/// Call a function at the times of a Poisson process. @param rate in each millisecond
void
AtRandom(double rate,
         const std::function<void()>& action,
         Ptr<RandomVariableStream> gap = CreateObject<ExponentialRandomVariable>())
{
    // A study would doubt a draw that is made while the network is built.
    Simulator::ScheduleNow([=] {
        Simulator::Schedule(Seconds(gap->GetValue() / rate / 1000), [=] {
            action();
            AtRandom(rate, action, gap);
        });
    });
}

/// @return nodes with IP
NodeContainer
Hosts(uint32_t count)
{
    Config::SetDefault("ns3::Icmpv6L4Protocol::DAD", BooleanValue(false));
    NodeContainer nodes(count);
    InternetStackHelper().Install(nodes);
    return nodes;
}

/// @return a link of 8 Mbit/s with no delay
NetDeviceContainer
Wire(Ptr<Node> from, Ptr<Node> to, const std::string& room, bool flowControl = true)
{
    PointToPointHelper link;
    link.SetDeviceAttribute("DataRate", StringValue("8Mbps"));
    link.SetQueue("ns3::DropTailQueue", "MaxSize", StringValue(room));
    if (!flowControl)
    {
        link.DisableFlowControl();
    }
    return link.Install(from, to);
}

/// Give devices a network of their own, and no queue disc. @return the second one's address
Address
Number(const NetDeviceContainer& devices, bool ipv6 = false)
{
    const uint32_t network = devices.Get(0)->GetChannel()->GetId();
    const Address second =
        ipv6
            ? Address(Inet6SocketAddress(Ipv6AddressHelper(Text("2001:", network, "::").c_str(), 64)
                                             .Assign(devices)
                                             .GetAddress(1, 1),
                                         PORT))
            : Address(InetSocketAddress(
                  Ipv4AddressHelper(Text("10.0.", network, ".0").c_str(), "255.255.255.0")
                      .Assign(devices)
                      .GetAddress(1),
                  PORT));
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        if ((*device)->GetNode()->GetObject<TrafficControlLayer>()->GetRootQueueDiscOnDevice(
                *device))
        {
            TrafficControlHelper().Uninstall(*device);
        }
    }
    return second;
}

/// @return a new root queue disc, which works also if the simulation runs already
Ptr<QueueDisc>
AddDisc(Ptr<NetDevice> device, const std::string& type, const std::string& room, bool bql = false)
{
    TrafficControlHelper control;
    control.SetRootQueueDisc("ns3::" + type + "QueueDisc", "MaxSize", StringValue(room));
    if (bql)
    {
        control.SetQueueLimits("ns3::DynamicQueueLimits");
    }
    const Ptr<QueueDisc> disc = control.Install(device).Get(0);
    if (Simulator::Now().IsStrictlyPositive())
    {
        device->GetNode()->GetObject<TrafficControlLayer>()->ScanDevices();
        disc->Initialize();
    }
    return disc;
}

/// UDP packets that are counted at both ends. All are copies of one.
struct Flow
{
    Flow(Ptr<Node> from, Ptr<Node> to, const Address& address, uint32_t payload = PAYLOAD)
        : source(Socket::CreateSocket(from, UdpSocketFactory::GetTypeId())),
          original(Create<Packet>(payload))
    {
        source->Connect(address);
        const auto sink = Socket::CreateSocket(to, UdpSocketFactory::GetTypeId());
        sink->Bind(address);
        sink->SetRecvCallback(MakeCallback(&Flow::Receive, this));
    }

    Flow(const NetDeviceContainer& link, bool ipv6 = false, uint32_t payload = PAYLOAD)
        : Flow(link.Get(0)->GetNode(), link.Get(1)->GetNode(), Number(link, ipv6), payload)
    {
    }

    void Send()
    {
        const auto packet = original->Copy();
        packet->AddByteTag(FlowIdTag(static_cast<uint32_t>(times.size())));
        times.push_back(Simulator::Now());
        source->Send(packet);
    }

    /// Send at a rate in each millisecond, until a time.
    void Start(double rate, Time end = Time::Max())
    {
        AtRandom(rate, [this, end] { Simulator::Now() < end ? Send() : void(); });
    }

    void Receive(Ptr<Socket> sink)
    {
        FlowIdTag number;
        sink->Recv()->FindFirstMatchingByteTag(number);
        delays.push_back((Simulator::Now() - times[number.GetFlowId()]).GetSeconds());
    }

    Ptr<Socket> source;
    Ptr<Packet> original;
    std::vector<Time> times;    //!< Of those that were sent
    std::vector<double> delays; //!< Of those that were received
};

/// Runs the simulation in this process, and notes what the watches of some queues report.
struct Audit : QueueListener
{
    explicit Audit(const QueueList& queues)
    {
        for (const QueuePtr& queue : queues)
        {
            watches.emplace_back(queue, watches.size(), *this);
        }
    }

    explicit Audit(Ptr<Object> part)
        : Audit(QueueList{QueueAdapter::Of(part)})
    {
    }

    /// Run until a time. Each packet must come and go once, and the balance hold after each event.
    void Run(
        Check& check,
        Time end,
        const std::function<void()>& afterEvent = [] {})
    {
        EventStepper& stepper = EventStepper::Install();
        bool balanced = true;
        while (!stepper.IsEmpty() && stepper.NextTime() < end.GetTimeStep())
        {
            stepper.Step();
            for (QueueWatch& watch : watches)
            {
                watch.Settle();
                balanced = balanced && watch.Miscount().empty();
            }
            balanced = balanced && (inherits || watches[0].Packets() == inside.size());
            peak = std::max(peak, watches[0].Packets());
            afterEvent();
        }
        check.That(balanced, "out of balance: " + watches[0].Miscount());
        check.That(inherits || strangers == 0, "a packet went that had not come");
    }

    void OnArrival(std::size_t hop, const QueuePacket& packet, bool /* accepted */) override
    {
        if (hop == 0)
        {
            inside.emplace(&packet.packet);
            datagrams += packet.Parse().destinationPort == PORT ? 1 : 0;
        }
    }

    void OnDrop(std::size_t hop, const QueuePacket& packet, const char* why, bool) override
    {
        if (hop == 0)
        {
            strangers += inside.erase(&packet.packet) == 1 ? 0 : 1;
            lost += packet.Parse().destinationPort == PORT ? 1 : 0;
            ++reasons[why];
        }
    }

    void OnLeave(std::size_t hop, const Packet& packet) override
    {
        strangers += hop > 0 || inside.erase(&packet) == 1 ? 0 : 1;
    }

    /// The first queue must have had all packets of a flow that has ended, and all its losses.
    void Matches(Check& check, const Flow& flow) const
    {
        check.That(datagrams == flow.times.size() && lost == datagrams - flow.delays.size(),
                   Text(lost,
                        " of ",
                        datagrams,
                        " were dropped, but ",
                        flow.delays.size(),
                        " of ",
                        flow.times.size(),
                        " received"));
        check.That(lost > 20, "too few were lost to tell");
    }

    std::deque<QueueWatch> watches;
    bool inherits{false};                       //!< Whether packets were held before the watch
    std::set<PacketPtr> inside;                 //!< This and the rest are of the first queue
    std::map<std::string, std::size_t> reasons; //!< Of its drops
    std::size_t datagrams{0};
    std::size_t lost{0};
    std::size_t strangers{0};
    uint32_t peak{0};
};

/// A measure's probe in this process, which spares a study's survey, and the values of its packets.
struct Tally : Recorder
{
    Tally(
        const std::string& name,
        const std::vector<Ptr<Object>>& parts,
        const std::function<void(Measure&)>& refine = [](Measure&) {})
        : measure(MeasureKind::Create(name, parts))
    {
        refine(*measure);
        measure->Bind(QueueAdapter::All());
        measure->ApplyBuffer();
        probe = measure->MakeProbe({*measure, *this, false, sources, 0, 0});
    }

    /// Run the simulation until a time, for several tallies.
    static void Run(const std::vector<Tally*>& tallies, Time end)
    {
        EventStepper& stepper = EventStepper::Install();
        while (!stepper.IsEmpty() && stepper.NextTime() < end.GetTimeStep())
        {
            stepper.Step();
            for (Tally* tally : tallies)
            {
                tally->probe->AfterEvent(stepper.Now(), 0);
            }
        }
    }

    /// @return the share of the packets whose value exceeds a level, with an interval from batches
    RareEventEstimate Over(double level) const
    {
        constexpr std::size_t BATCHES = 40;
        std::vector<double> over(BATCHES);
        std::vector<double> all(BATCHES);
        for (std::size_t i = 0; i < values.size(); ++i)
        {
            over[i * BATCHES / values.size()] += values[i] > level ? 1 : 0;
            all[i * BATCHES / values.size()] += weights[i];
        }
        const LogEstimate share = RatioOfBatches(over, all);
        RareEventEstimate estimate;
        estimate.value = share.value;
        estimate.lower = share.value / std::exp(share.LogHalfWidth(0.95));
        estimate.upper = share.value * std::exp(share.LogHalfWidth(0.95));
        estimate.trusted = !probe->Doubt();
        return estimate;
    }

    /// The values must be the very delays that the test has measured.
    void Matches(Check& check, const std::vector<double>& delays) const
    {
        const auto near = [](double one, double other) { return std::abs(one - other) < 1e-8; };
        check.That(values.size() > 500 && !probe->Doubt(), Text(values.size(), " packets"));
        check.That(std::equal(values.begin(), values.end(), delays.begin(), delays.end(), near));
    }

    bool IsMiscounted() const
    {
        const auto doubt = probe->Doubt();
        return doubt && doubt->kind == Diagnostic::MISCOUNTED;
    }

    void Sample(double value, double denominator) override
    {
        values.push_back(value);
        weights.push_back(denominator);
    }

    void Add(double, double, double, double) override
    {
    }

    void Sweep(double, double, double) override
    {
    }

    void AddAt(std::size_t, double, double) override
    {
    }

    void Branch(std::size_t) override
    {
    }

    void CountBranchEvent() override
    {
    }

    void Overshoot(double) override
    {
    }

    void Wake() override
    {
    }

    std::shared_ptr<Measure> measure;
    std::vector<ListedSource> sources;
    std::unique_ptr<MeasureProbe> probe;
    std::vector<double> values;
    std::vector<double> weights;
};

/// @return what gives a measure's queue a buffer size
std::function<void(Measure&)>
Sized(uint32_t packets)
{
    return [=](Measure& measure) { measure.buffer = Packets(packets); };
}

/// @return the chance that an arrival at M/D/1 with no limit finds more than one packet
double
Md1MoreThanOne(double load)
{
    return 1 - (1 - load) * std::exp(load);
}

void
CountsOnlyThePlacesThatBqlFills(Check& check)
{
    const NodeContainer nodes = Hosts(2);
    const auto link = Wire(nodes.Get(0), nodes.Get(1), "100p");
    Flow flow(link);
    flow.Start(0.95);
    const auto disc = AddDisc(link.Get(0), "Fifo", "2p", true);
    const QueuePtr queue = QueueAdapter::Of(disc);
    check.That(!queue->Capacity() && queue->Room().find("byte queue") != std::string::npos);

    Tally loss("loss-ratio", {disc}, Sized(6));
    Tally backlog("backlog-tail", {disc});
    Tally::Run({&loss, &backlog}, Seconds(40));
    check.Agrees(loss.Over(0), Md1Loss(0.95, 6), 0.15);
    check.That(*std::max_element(backlog.values.begin(), backlog.values.end()) == 6);

    disc->GetNetDeviceQueueInterface()->GetTxQueue(0)->GetQueueLimits()->SetAttribute(
        "MinLimit",
        UintegerValue(30000));
    check.Refuses("give buffer sizes in bytes", [&] { queue->FixedRoom(QueueSizeUnit::PACKETS); });
}

void
CountsNoDiscWithoutFlowControl(Check& check)
{
    const NodeContainer nodes = Hosts(2);
    const auto link = Wire(nodes.Get(0), nodes.Get(1), "2p", false);
    Flow flow(link);
    flow.Start(0.8);
    const auto disc = AddDisc(link.Get(0), "Fifo", "50p");
    check.That(QueueAdapter::Of(disc)->Capacity() == 3U);
    Tally loss("loss-ratio", {disc}, Sized(4));
    Tally::Run({&loss}, Seconds(40));
    check.Agrees(loss.Over(0), Md1Loss(0.8, 4), 0.15);
}

void
ResizesADeviceWithNoDisc(Check& check)
{
    const NodeContainer nodes = Hosts(2);
    const auto link = Wire(nodes.Get(0), nodes.Get(1), "100p");
    Flow flow(link);
    flow.Start(0.8);
    Study study("plain", 0.1);
    study.MeasureLoss(link.Get(0)).AtBufferSizes({Packets(3), Packets(5)});
    const RareEventReport report = study.Run();
    check.That(Parameter<double>(report, "measure1.branchedSizes") == 2);
    check.Agrees(report.estimates.at(0), Md1Loss(0.8, 3), 0.12);
    check.Agrees(report.estimates.at(1), Md1Loss(0.8, 5), 0.12);
}

template <bool IPV6>
void
TellsTheDropsOfTwoDevicesApart(Check& check)
{
    const NodeContainer nodes = Hosts(3);
    const auto link = Wire(nodes.Get(0), nodes.Get(1), "2p");
    Flow own(link, IPV6);
    Flow other(Wire(nodes.Get(0), nodes.Get(2), "2p"), IPV6);
    other.original = own.original;
    own.Start(0.9, Seconds(1));
    other.Start(3, Seconds(1));
    Audit audit(link.Get(0));
    audit.Run(check, Seconds(1.1));
    audit.Matches(check, own);
}

void
FollowsADiscThatComesAndGoes(Check& check)
{
    const NodeContainer nodes = Hosts(2);
    const auto link = Wire(nodes.Get(0), nodes.Get(1), "1p");
    const Ptr<NetDevice> device = link.Get(0);
    Flow flow(link);
    flow.Start(2, Seconds(1));
    Simulator::Schedule(Seconds(0.2), [=] { AddDisc(device, "Fifo", "9p"); });
    Simulator::Schedule(Seconds(0.4), [=] {
        TrafficControlHelper().Uninstall(device);
        AddDisc(device, "FqCoDel", "20p");
    });
    Simulator::Schedule(Seconds(0.8), [=] { TrafficControlHelper().Uninstall(device); });
    Audit audit(device);
    audit.Run(check, Seconds(1.1));
    audit.Matches(check, flow);
    check.That(audit.reasons["Queue disc removed"] > 2);
}

void
CountsTheMarksOfADiscThatReplacesAnother(Check& check)
{
    const NodeContainer nodes = Hosts(2);
    const auto link = Wire(nodes.Get(0), nodes.Get(1), "1p");
    const Ptr<NetDevice> device = link.Get(0);
    Flow flow(link);
    flow.source->SetIpTos(Ipv4Header::ECN_ECT0);
    flow.Start(2, Seconds(1));
    AddDisc(device, "Fifo", "9p");
    using ItemPtr = Ptr<const QueueDiscItem>;
    std::set<ItemPtr> marked;
    Simulator::Schedule(Seconds(0.2), [&] {
        TrafficControlHelper().Uninstall(device);
        OnTrace<ItemPtr, const char*>(*AddDisc(device, "FqCoDel", "1000p"),
                                      "Mark",
                                      [&](ItemPtr item, const char*) { marked.insert(item); });
    });
    Tally marks("mark-ratio", {device});
    Tally::Run({&marks}, Seconds(1));
    const auto counted =
        static_cast<std::size_t>(std::count(marks.values.begin(), marks.values.end(), 1.0));
    check.That(counted > 0 && counted == marked.size(), Text(counted, " of ", marked.size()));
}

void
StudiesADiscThatComesLate(Check& check)
{
    const NodeContainer nodes = Hosts(2);
    const auto link = Wire(nodes.Get(0), nodes.Get(1), "1p");
    Flow flow(link);
    flow.Start(0.8);
    Simulator::Schedule(MilliSeconds(5), [=] { AddDisc(link.Get(0), "Fifo", "3p"); });
    Simulator::Stop(Seconds(4));

    // Arrivals that find five packets are lost. At the start, there is room for two.
    Study study("plain", 0.15);
    study.MeasureLoss(link.Get(0));
    study.MeasureBacklog(link.Get(0)).AtLevels({Packets(4)});
    const RareEventReport report = study.Run();
    check.Agrees(report.estimates.at(0), Md1Loss(0.8, 5), 0.18);
    check.Agrees(report.estimates.at(1), Md1Loss(0.8, 5), 0.18);
    check.That(Warns(report.warnings, "not-counted"));

    Tally sized("loss-ratio", {link.Get(0)}, Sized(3));
    Tally::Run({&sized}, Seconds(0.1));
    check.That(sized.IsMiscounted(), "a buffer size is not the room");
}

void
CountsPacketsThatPassTheDisc(Check& check)
{
    const NodeContainer nodes = Hosts(2);
    const auto link = Wire(nodes.Get(0), nodes.Get(1), "2p");
    Flow flow(link);
    flow.Start(0.8, Seconds(1));
    const auto disc = AddDisc(link.Get(0), "Fifo", "2p");
    std::size_t direct = 0;
    std::size_t refused = 0;
    AtRandom(0.4, [&] {
        ++direct;
        refused += link.Get(0)->Send(flow.original->Copy(), Mac48Address(), 0x86dd) ? 0 : 1;
    });
    Tally sized("loss-ratio", {disc}, Sized(5));
    Audit audit(disc);
    audit.Run(check, Seconds(1.2));
    check.That(sized.IsMiscounted(), "a buffer size is not their room");
    audit.Matches(check, flow);
    check.That(audit.watches[0].offered == flow.times.size() + direct);
    check.That(refused > 20 && audit.watches[0].dropped == audit.lost + refused);
}

void
AllowsNeighbourDiscoveryPastTheDisc(Check& check)
{
    const NetDeviceContainer devices = CsmaHelper().Install(Hosts(2));
    Flow flow(devices, true);
    flow.Start(0.1);
    const auto disc = AddDisc(devices.Get(1), "Fifo", "5p");
    Tally sized("loss-ratio", {disc}, Sized(110));
    Tally::Run({&sized}, Seconds(1));
    check.That(sized.values.size() > disc->GetStats().nTotalReceivedPackets, "none went past");
    check.That(!sized.probe->Doubt() && !sized.probe->Remark());
}

template <bool MQ>
void
CountsRequeuedPackets(Check& check)
{
    // A disc dequeues for a device with several queues before it knows whether that one is stopped.
    const NodeContainer nodes = Hosts(2);
    const auto link = Wire(nodes.Get(0), nodes.Get(1), "2p", false);
    const auto device = DynamicCast<PointToPointNetDevice>(link.Get(0));
    const auto control =
        CreateObjectWithAttributes<NetDeviceQueueInterface>("NTxQueues", UintegerValue(2));
    control->SetSelectQueueCallback([](Ptr<QueueItem> item) { return item->GetSize() % 2; });
    control->GetTxQueue(0)->ConnectQueueTraces(device->GetQueue());
    control->GetTxQueue(1)->ConnectQueueTraces(device->GetQueue());
    device->AggregateObject(control);
    Flow flow(link);
    const auto odd = Create<Packet>(PAYLOAD + 1);
    const auto even = flow.original;
    AtRandom(1, [&] { flow.original = flow.original == odd ? even : odd; });
    flow.Start(1.3, Seconds(1));
    if (MQ)
    {
        TrafficControlHelper mq;
        const uint16_t root = mq.SetRootQueueDisc("ns3::MqQueueDisc");
        mq.AddChildQueueDiscs(root,
                              mq.AddQueueDiscClasses(root, 2, "ns3::QueueDiscClass"),
                              "ns3::FifoQueueDisc",
                              "MaxSize",
                              StringValue("3p"));
        mq.Install(device);
    }
    else
    {
        AddDisc(device, "Fifo", "3p");
    }
    QueueList all = QueueAdapter::All();
    Audit audit(all);
    audit.Run(check, Seconds(1.1));
    audit.Matches(check, flow);
    check.That(audit.peak == (MQ ? 2 * 4 : 4) + 3, Text(audit.peak));
    check.That(MQ || all[0]->Capacity() == audit.peak);
}

void
CountsTheDropsOfACsmaDevice(Check& check)
{
    const NodeContainer nodes = Hosts(3);
    CsmaHelper csma;
    csma.SetChannelAttribute("DataRate", StringValue("8Mbps"));
    csma.SetDeviceAttribute("EncapsulationMode", StringValue("Llc"));
    csma.SetQueue("ns3::DropTailQueue", "MaxSize", StringValue("2p"));
    const NetDeviceContainer devices = csma.Install(nodes);
    const auto device = DynamicCast<CsmaNetDevice>(devices.Get(0));
    device->SetBackoffParams(MicroSeconds(100), 1, 4, 10, 3);
    Flow flow(devices);
    NeighborCacheHelper().PopulateNeighborCache();
    flow.Start(0.9, Seconds(1));
    AtRandom(0.4, [&] { devices.Get(2)->Send(Create<Packet>(900), Mac48Address(), 0x88b5); });
    Simulator::Schedule(Seconds(0.3), [=] { AddDisc(device, "Fifo", "2p"); });
    Simulator::Schedule(Seconds(0.9), &CsmaNetDevice::SetSendEnable, device, false);
    Simulator::Schedule(Seconds(0.95), &CsmaNetDevice::SetSendEnable, device, true);

    Audit audit(device);
    bool framed = true;
    audit.Run(check, Seconds(1.1), [&] {
        const QueueWatch& watch = audit.watches[0];
        framed = framed && watch.Bytes() == watch.Packets() * (PAYLOAD + 28 + 26);
    });
    audit.Matches(check, flow);
    check.That(framed && audit.watches[0].offeredBytes == flow.times.size() * (PAYLOAD + 28 + 26));
    check.That(audit.reasons["Transmission abandoned"] > 20 && audit.reasons["Queue full"] > 0);
}

void
CountsWhatADisabledDeviceRefuses(Check& check)
{
    const NodeContainer nodes = Hosts(2);
    const NetDeviceContainer devices = CsmaHelper().Install(nodes);
    const auto device = DynamicCast<CsmaNetDevice>(devices.Get(0));
    Flow flow(devices);
    NeighborCacheHelper().PopulateNeighborCache();
    flow.Start(0.5, Seconds(1));
    Simulator::Schedule(Seconds(0.3), &CsmaNetDevice::SetSendEnable, device, false);
    Simulator::Schedule(Seconds(0.5), [=] { AddDisc(device, "Fifo", "2p"); });
    Simulator::Schedule(Seconds(0.7), &CsmaNetDevice::SetSendEnable, device, true);
    Audit audit(device);
    audit.Run(check, Seconds(1.1));
    audit.Matches(check, flow);
    check.That(audit.reasons["Link down"] == audit.lost);
}

void
CountsWhatASimpleDeviceSends(Check& check)
{
    SimpleNetDeviceHelper simple;
    simple.SetDeviceAttribute("DataRate", StringValue("8Mbps"));
    simple.SetNetDevicePointToPointMode(true);
    const NetDeviceContainer link = simple.Install(Hosts(2));
    Flow flow(link, false, PAYLOAD + 2);
    flow.Start(0.5, Seconds(40));

    // A packet waits longer than one service if it finds more than one packet.
    Tally backlog("backlog-tail", {link.Get(0)});
    Tally delay("delay-tail", {link.Get(0)});
    Tally wait("delay-tail", {link.Get(0)}, [](Measure& measure) {
        measure.Refine(Measure::UNTIL_SERVICE);
    });
    Tally::Run({&backlog, &delay, &wait}, Seconds(41));
    check.Agrees(backlog.Over(0), 0.5, 0.05);
    check.Agrees(backlog.Over(1), Md1MoreThanOne(0.5), 0.1);
    check.Agrees(wait.Over(0.001), Md1MoreThanOne(0.5), 0.1);
    delay.Matches(check, flow.delays);
}

/// A queue that drops its oldest packet to take an arrival.
class DropOldestQueue : public Queue<Packet>
{
  public:
    bool Enqueue(Ptr<Packet> packet) override
    {
        if (GetCurrentSize() >= GetMaxSize())
        {
            Remove();
        }
        return DoEnqueue(GetContainer().end(), packet);
    }

    Ptr<Packet> Dequeue() override
    {
        return DoDequeue(GetContainer().begin());
    }

    Ptr<Packet> Remove() override
    {
        return DoRemove(GetContainer().begin());
    }

    Ptr<const Packet> Peek() const override
    {
        return DoPeek(GetContainer().begin());
    }
};

void
SeesTheBacklogBeforeTheOldestIsDropped(Check& check)
{
    const NodeContainer nodes = Hosts(2);
    const auto link = Wire(nodes.Get(0), nodes.Get(1), "1p", false);
    const auto queue = CreateObject<DropOldestQueue>();
    queue->SetMaxSize(Packets(3));
    link.Get(0)->SetAttribute("TxQueue", PointerValue(queue));
    Flow flow(link);
    flow.Start(0.9, Seconds(30));
    check.That(!QueueAdapter::Of(queue)->IsDropTail());

    // Which packet is dropped does not change their number.
    Tally loss("loss-ratio", {queue});
    Tally packets("backlog-tail", {queue});
    Tally bytes("backlog-tail", {queue}, [](Measure& measure) { measure.unit = Measure::BYTES; });
    Tally delay("delay-tail", {queue});
    Tally::Run({&loss, &packets, &bytes, &delay}, Seconds(31));
    check.Agrees(loss.Over(0), Md1Loss(0.9, 4), 0.15);
    check.Agrees(packets.Over(3), Md1Loss(0.9, 4), 0.15);
    check.Agrees(bytes.Over(3500), Md1Loss(0.9, 4), 0.15);
    delay.Matches(check, flow.delays);

    // In one event, the fifth and sixth packet find a full queue.
    packets.values.clear();
    for (int i = 0; i < 6; ++i)
    {
        flow.Send();
    }
    check.That(packets.values == std::vector<double>{0, 1, 2, 3, 4, 4});
}

/// @return the queue of an M/M/1 system with a load of one half, that the script serves
Ptr<Queue<Packet>>
BareMm1(uint32_t capacity)
{
    const auto queue = CreateObject<DropTailQueue<Packet>>();
    queue->SetMaxSize(Packets(capacity));
    AtRandom(1, [=] { queue->Enqueue(Create<Packet>(10)); });
    AtRandom(2, [=] { queue->Dequeue(); });
    return queue;
}

void
StudiesAQueueOfNoDevice(Check& check)
{
    const auto queue = BareMm1(12);
    queue->Enqueue(Create<Packet>(10));
    check.That(QueueAdapter::All().empty());
    check.Agrees(Study("split", 0.2).Loss(queue), Mm1Loss(0.5, 12), 0.25);

    Tally sized("loss-ratio", {queue}, Sized(3));
    Tally::Run({&sized}, Seconds(40));
    check.Agrees(sized.Over(0), Mm1Loss(0.5, 3), 0.15);

    const NodeContainer nodes(2);
    const auto device =
        DynamicCast<PointToPointNetDevice>(Wire(nodes.Get(0), nodes.Get(1), "5p").Get(0));
    Names::Add("router", nodes.Get(0));
    Names::Add("router/second", queue);
    Names::Add("first", BareMm1(5));
    Names::Add("of-a-device", device->GetQueue());
    const QueueList all = QueueAdapter::All();
    check.That(all.size() == 4 && all[2]->path == "/Names/first" &&
               all[3]->path == "/Names/router/second" && all[3]->Capacity() == 3U);
    check.That(QueuesAt("/Names/router/second").at(0)->Has(queue));
    Names::Clear();
}

void
TellsCopiesApartInOneQueue(Check& check)
{
    const NodeContainer nodes = Hosts(2);
    const auto link = Wire(nodes.Get(0), nodes.Get(1), "1p");
    Flow flow(link);
    const auto disc = AddDisc(link.Get(0), "PfifoFast", "1000p");
    const auto coin = CreateObject<UniformRandomVariable>();
    const auto send = [&] {
        flow.source->SetPriority(coin->GetValue() < 0.5 ? 6 : 0);
        flow.Send();
    };
    AtRandom(0.8, [&] { Simulator::Now() < Seconds(2) ? send() : void(); });
    Tally delay("delay-tail", {disc});
    Tally::Run({&delay}, Seconds(3));
    delay.Matches(check, flow.delays);
}

/// Copies of one packet cross two links, of which the first is long and loses some.
template <bool IPV6>
void
TellsCopiesApartOnAPath(Check& check)
{
    const NodeContainer nodes = Hosts(3);
    const auto first = Wire(nodes.Get(0), nodes.Get(1), "100p");
    const auto second = Wire(nodes.Get(1), nodes.Get(2), "100p");
    first.Get(0)->GetChannel()->SetAttribute("Delay", StringValue("5ms"));
    second.Get(0)->SetAttribute("DataRate", StringValue("6Mbps"));
    const auto errors =
        CreateObjectWithAttributes<RateErrorModel>("ErrorRate",
                                                   DoubleValue(0.1),
                                                   "ErrorUnit",
                                                   StringValue("ERROR_UNIT_PACKET"));
    Simulator::Schedule(MilliSeconds(100), [=] {
        first.Get(1)->SetAttribute("ReceiveErrorModel", PointerValue(errors));
    });
    const Address router = Number(first, IPV6);
    Flow flow(nodes.Get(0), nodes.Get(2), Number(second, IPV6));
    if (IPV6)
    {
        nodes.Get(1)->GetObject<Ipv6>()->SetAttribute("IpForward", BooleanValue(true));
        Ipv6StaticRoutingHelper()
            .GetStaticRouting(nodes.Get(0)->GetObject<Ipv6>())
            ->SetDefaultRoute(Inet6SocketAddress::ConvertFrom(router).GetIpv6(), 1);
    }
    else
    {
        Ipv4GlobalRoutingHelper::PopulateRoutingTables();
        AddDisc(second.Get(0), "Fifo", "100p");
    }
    OnTrace<PacketPtr>(*first.Get(0), "PhyTxBegin", [](PacketPtr packet) {
        ConstCast<Packet>(packet)->RemoveAllPacketTags();
    });
    flow.Start(0.5, Seconds(3));
    Tally delay("delay-tail", {first.Get(0), second.Get(0)});
    Tally::Run({&delay}, Seconds(4));
    delay.Matches(check, flow.delays);
}

void
FollowsTcpSegmentsAmongOthers(Check& check)
{
    // Segments share uids, and some are lost and sent again.
    const NodeContainer nodes = Hosts(3);
    const auto first = Wire(nodes.Get(0), nodes.Get(1), "8p");
    const auto second = Wire(nodes.Get(1), nodes.Get(2), "4p");
    first.Get(0)->GetChannel()->SetAttribute("Delay", StringValue("2ms"));
    Number(first);
    const Address sink = Number(second);
    AddDisc(second.Get(0), "FqCoDel", "10p");
    Ipv4GlobalRoutingHelper::PopulateRoutingTables();
    Flow cross(nodes.Get(1), nodes.Get(2), sink);
    cross.Start(0.5, Seconds(2));
    PacketSinkHelper("ns3::TcpSocketFactory", sink).Install(nodes.Get(2));
    BulkSendHelper bulk("ns3::TcpSocketFactory", sink);
    bulk.SetAttribute("SendSize", UintegerValue(20000));
    bulk.Install(nodes.Get(0));

    std::vector<Time> entered;
    std::vector<double> delays;
    OnTrace<PacketPtr>(*first.Get(0), "MacTx", [&](PacketPtr packet) {
        packet->AddPacketTag(FlowIdTag(static_cast<uint32_t>(entered.size())));
        entered.push_back(Simulator::Now());
    });
    OnTrace<PacketPtr>(*second.Get(0), "PhyTxEnd", [&](PacketPtr packet) {
        if (FlowIdTag number; packet->PeekPacketTag(number))
        {
            delays.push_back((Simulator::Now() - entered[number.GetFlowId()]).GetSeconds());
        }
    });
    Tally delay("delay-tail", {first.Get(0), second.Get(0)});
    Tally::Run({&delay}, Seconds(3));
    delay.Matches(check, delays);
}

void
DoubtsEqualCopiesThatOvertake(Check& check)
{
    const auto first = Server(Exponential(0.001));
    const auto second = Server(Exponential(0.001));
    const auto way = CreateObject<UniformRandomVariable>();
    OnTrace<PacketPtr>(*first, "Departure", [=](PacketPtr packet) {
        Simulator::Schedule(Seconds(way->GetValue(0, 0.01)),
                            &BareServer::Receive,
                            second,
                            packet->Copy());
    });
    AtRandom(0.5, [first, original = Create<Packet>(10)] { first->Receive(original->Copy()); });
    Tally delay("delay-tail", {first, second});
    Tally::Run({&delay}, Seconds(1));
    check.That(delay.IsMiscounted());
}

/// A queue disc that loses every hundredth packet with no trace.
class LossyDisc : public QueueDisc
{
    bool DoEnqueue(Ptr<QueueDiscItem> item) override
    {
        return GetInternalQueue(0)->Enqueue(item);
    }

    Ptr<QueueDiscItem> DoDequeue() override
    {
        const auto item = GetInternalQueue(0)->Dequeue();
        return item && ++m_dequeued % 100 == 0 ? DoDequeue() : item;
    }

    bool CheckConfig() override
    {
        AddInternalQueue(
            CreateObjectWithAttributes<DropTailQueue<QueueDiscItem>>("MaxSize", StringValue("2p")));
        return true;
    }

    void InitializeParams() override
    {
    }

    uint64_t m_dequeued{0};
};

void
DoubtsAQueueThatLosesPacketsUnseen(Check& check)
{
    const NodeContainer nodes = Hosts(2);
    const auto link = Wire(nodes.Get(0), nodes.Get(1), "1p");
    Flow flow(link);
    flow.Start(0.5);
    nodes.Get(0)->GetObject<TrafficControlLayer>()->SetRootQueueDiscOnDevice(
        link.Get(0),
        CreateObject<LossyDisc>());
    Simulator::Stop(Seconds(1));
    Study study("plain", 0.3);
    study.MeasureLoss(link.Get(0));
    study.MeasureDelay({link.Get(0)}).AtLevels({MilliSeconds(2)});
    for (const RareEventEstimate& estimate : study.Run().estimates)
    {
        check.Distrusts(estimate, "miscounted");
    }
}

void
KeepsTheBalanceOverTime(Check& check)
{
    struct Counter : QueueAdapter
    {
        std::vector<Ptr<Object>> Parts() const override
        {
            return {};
        }

        void Connect(QueueWatch& /* watch */) const override
        {
        }

        uint32_t Packets() const override
        {
            return held;
        }

        uint32_t Bytes() const override
        {
            return held;
        }

        uint32_t held{5};
    };

    const auto queue = std::make_shared<Counter>();
    QueueListener deaf;
    QueueWatch watch(queue, 0, deaf);
    const auto at = [&](double seconds, uint32_t held) {
        Simulator::Stop(Seconds(seconds) - Simulator::Now());
        Simulator::Run();
        queue->held = held;
        watch.Touch();
        watch.Settle();
    };
    at(1, 4);
    at(1, 5);
    at(2, 5);
    check.That(watch.Miscount().empty(), "a gap within one instant is none");
    queue->held = 4;
    check.That(!watch.Miscount().empty(), "a loss with no event after it");
    at(3, 6);
    at(4, 6);
    at(5, 5);
    check.That(watch.Miscount().find("1 too many") != std::string::npos, "a gap that has closed");
}

void
BalancesAllKindsFromTheMiddleOfARun(Check& check)
{
    const NodeContainer nodes = Hosts(2);
    std::deque<Flow> flows;
    for (const char* type : {"Tbf", "Red", "CoDel", "FqCoDel", "Pie", "LeakyBucket"})
    {
        Config::SetDefault("ns3::TbfQueueDisc::Rate", StringValue("4Mbps"));
        Config::SetDefault("ns3::TbfQueueDisc::Burst", UintegerValue(3000));
        Config::SetDefault("ns3::LeakyBucketQueueDisc::Interval", StringValue("0.8ms"));
        Config::SetDefault("ns3::LeakyBucketQueueDisc::Limit", UintegerValue(4));
        const auto link = Wire(nodes.Get(0), nodes.Get(1), "2p");
        flows.emplace_back(link).Start(1.5);
        AddDisc(link.Get(0), type, "30p");
    }
    const auto plain = Server(Exponential(0.001), 5);
    const auto shaped = Server(Exponential(0.001));
    shaped->SetAttribute("QueueDisc", PointerValue(CreateObject<CoDelQueueDisc>()));
    Feed(plain, 1500, 1000);
    Feed(shaped, 1500, 1000);
    Simulator::Stop(Seconds(0.2));
    Simulator::Run();

    Audit audit(QueueAdapter::All());
    audit.inherits = true;
    audit.Run(check, Seconds(0.6));
    const auto drops = std::count_if(audit.watches.begin(),
                                     audit.watches.end(),
                                     [](const QueueWatch& watch) { return watch.dropped > 0; });
    check.That(drops >= 9, Text(drops, " queues dropped"));
}

void
IsFullWhenTheNextPacketIsDropped(Check& check)
{
    const NodeContainer nodes = Hosts(2);
    std::deque<Flow> flows;
    QueueList queues;
    const auto add = [&](const char* type, const char* above, const char* below, bool bql) {
        const auto link = Wire(nodes.Get(0), nodes.Get(1), below);
        flows.emplace_back(link);
        if (type)
        {
            AddDisc(link.Get(0), type, above, bql);
        }
        queues.push_back(QueueAdapter::Of(link.Get(0)));
    };
    add("Fifo", "4p", "4p", false);
    add("Fifo", "4500B", "4p", false);
    add("FqCoDel", "4p", "4p", false);
    add("Fifo", "7p", "100p", true);
    add(nullptr, "", "8p", false);
    Simulator::Stop(Seconds(0.1));
    Simulator::Run();

    // The first packet goes on the wire. Then eight can wait, or seven and the two that BQL admits.
    for (std::size_t i = 0; i < queues.size(); ++i)
    {
        const double places = i == 3 ? 9 : 8;
        for (int waiting = 0; waiting <= places; ++waiting)
        {
            flows[i].Send();
            // From ns-3.38 on, BQL learns of a dequeue in an event of its own.
            Simulator::Stop(NanoSeconds(1));
            Simulator::Run();
            check.That(
                std::abs(queues[i]->Fullness() - waiting / places) < 1e-9,
                Text(queues[i]->Room(), " is ", queues[i]->Fullness(), " full of ", waiting));
        }
    }
}

void
AlignsTheListOfQueues(Check& check)
{
    QueueListing listing;
    for (const char* path : {"/NodeList/1/DeviceList/0",
                             "/NodeList/1/DeviceList/0/Mac/BE_Txop",
                             "/NodeList/1/$ns3::TrafficControlLayer/RootQueueDiscList/0/"
                             "QueueDiscClassList/0/QueueDisc"})
    {
        const auto queue = std::make_shared<DiscAdapter>();
        queue->path = path;
        queue->isClass = !listing.queues.empty();
        listing.queues.push_back(queue);
        listing.traffic.push_back({7, 0, 1, NAN});
    }
    std::vector<std::size_t> columns;
    std::istringstream table(listing.Table());
    for (std::string line; std::getline(table, line);)
    {
        const std::size_t column = std::min(line.find("capacity"), line.find("0 packets"));
        if (column != std::string::npos)
        {
            columns.push_back(column);
        }
    }
    check.That(columns == std::vector<std::size_t>(4, 78), listing.Table());
}

const Suite g_suite("rare-event-adapters",
                    {{"Byte queue limits", CountsOnlyThePlacesThatBqlFills},
                     {"A disc with no flow control below it", CountsNoDiscWithoutFlowControl},
                     {"Buffer sizes with no disc", ResizesADeviceWithNoDisc},
                     {"Two stopped devices, IPv4", TellsTheDropsOfTwoDevicesApart<false>},
                     {"Two stopped devices, IPv6", TellsTheDropsOfTwoDevicesApart<true>},
                     {"A disc is added, replaced and removed", FollowsADiscThatComesAndGoes},
                     {"The marks of a second disc", CountsTheMarksOfADiscThatReplacesAnother},
                     {"A study of a late disc", StudiesADiscThatComesLate},
                     {"Packets pass the disc", CountsPacketsThatPassTheDisc},
                     {"Neighbour discovery passes the disc", AllowsNeighbourDiscoveryPastTheDisc},
                     {"A requeued packet", CountsRequeuedPackets<false>},
                     {"Requeued packets below mq", CountsRequeuedPackets<true>},
                     {"CSMA with LLC abandons frames", CountsTheDropsOfACsmaDevice},
                     {"A disabled device", CountsWhatADisabledDeviceRefuses},
                     {"A simple device", CountsWhatASimpleDeviceSends},
                     {"A queue drops its oldest packet", SeesTheBacklogBeforeTheOldestIsDropped},
                     {"A queue of no device", StudiesAQueueOfNoDevice},
                     {"Copies in one queue", TellsCopiesApartInOneQueue},
                     {"Copies on a path, IPv4", TellsCopiesApartOnAPath<false>},
                     {"Equal copies on a path, IPv6", TellsCopiesApartOnAPath<true>},
                     {"TCP on a path", FollowsTcpSegmentsAmongOthers},
                     {"Equal copies overtake each other", DoubtsEqualCopiesThatOvertake},
                     {"A queue loses packets unseen", DoubtsAQueueThatLosesPacketsUnseen},
                     {"The balance over time", KeepsTheBalanceOverTime},
                     {"The balance from the middle of a run", BalancesAllKindsFromTheMiddleOfARun},
                     {"Fullness", IsFullWhenTheNextPacketIsDropped},
                     {"The list of queues", AlignsTheListOfQueues}});

} // namespace
