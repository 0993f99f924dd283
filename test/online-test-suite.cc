// SPDX-License-Identifier: GPL-2.0-only

#include "../examples/example-link.h"
#include "reference-traffic.h"
#include "suite-support.h"

#include "ns3/bulk-send-helper.h"
#include "ns3/csma-helper.h"
#include "ns3/integer.h"
#include "ns3/isql-helper.h"
#include "ns3/isql-queue-disc.h"
#include "ns3/on-off-helper.h"
#include "ns3/point-to-point-net-device.h"

using namespace ns3;
using namespace ns3::rare;
using namespace ns3::rare::test;

namespace
{

const ReferenceTraffic& CASE_2 = REFERENCE_TRAFFIC[1];

QueueSize
Bytes(uint32_t bytes)
{
    return {QueueSizeUnit::BYTES, bytes};
}

/// A 1 Mb/s link, and its simulation.
struct Link : ExampleLink
{
    explicit Link(const std::string& type = "ns3::IsqlQueueDisc",
                  const std::string& size = "10000p",
                  const std::string& deviceSize = "100p")
        : ExampleLink(DataRate("1Mbps"), type, QueueSize(size), QueueSize(deviceSize)),
          isql(DynamicCast<IsqlQueueDisc>(disc))
    {
    }

    ~Link()
    {
        Simulator::Destroy();
    }

    void Send(const std::map<uint32_t, double>& byteRates, uint64_t packets) const
    {
        AddPoisson(byteRates, packets);
        Simulator::Run();
    }

    /// Bursts of 200-byte packets at twice the link's rate.
    void SendBursts(const std::string& onTime, Time duration) const
    {
        OnOffHelper source("ns3::UdpSocketFactory", sink);
        source.SetConstantRate(DataRate("1700kbps"), 170);
        source.SetAttribute("OnTime", StringValue(onTime));
        source.SetAttribute("OffTime", StringValue("ns3::ExponentialRandomVariable[Mean=0.016]"));
        source.Install(nodes.Get(0)).Stop(duration);
        Simulator::Run();
    }

    Ptr<IsqlQueueDisc> isql;
};

/// The sizes and times at a trace source.
using Log = std::vector<std::pair<int64_t, uint32_t>>;

template <typename Item>
void
Note(Log* log, Ptr<const Item> item)
{
    log->emplace_back(Simulator::Now().GetTimeStep(), item->GetSize());
}

void
AgreesWithTheReference(Check& check)
{
    for (const ReferenceTraffic& traffic : REFERENCE_TRAFFIC)
    {
        const Link link;
        std::map<std::string, Ptr<IsqlMonitor>> monitors{{"work", link.isql->GetMonitor()}};
        for (const char* backlog : {"waiting", "departure"})
        {
            IsqlHelper helper;
            helper.SetAttribute("Backlog", StringValue(backlog));
            monitors[backlog] = helper.Install(link.disc);
        }
        link.Send(traffic.byteRates, 300000);
        for (const auto& [backlog, monitor] : monitors)
        {
            for (const auto& [level, exact] : traffic.Tails(backlog))
            {
                if (exact > 1e-15)
                {
                    check.Agrees(monitor->GetTail(Bytes(level)), exact, 0.6);
                }
            }
        }
    }
}

void
ReachesTenPercentInTime(Check& check)
{
    const Link link;
    link.Send(CASE_2.byteRates, 250000);
    // Between the reference's rows at 2,000 and 4,000 bytes the tail is exponential.
    const auto tails = CASE_2.Tails("work");
    const double exact = tails.at(2000) * std::pow(tails.at(4000) / tails.at(2000), 0.58);
    const RareEventEstimate tail = link.isql->GetTail(Bytes(3160));
    check.That(std::abs(exact / 1e-9 - 1) < 0.02);
    check.Agrees(tail, exact, std::log(1.1));
}

void
ForwardsAsFifoDoes(Check& check)
{
    for (const char* size : {"7p", "3000B"})
    {
        std::vector<std::tuple<Log, Log, uint64_t>> runs;
        for (const char* type : {"ns3::FifoQueueDisc", "ns3::IsqlQueueDisc"})
        {
            auto& [received, dropped, events] = runs.emplace_back();
            const Link link(type, size, "3p");
            link.devices.Get(1)->TraceConnectWithoutContext(
                "MacRx",
                MakeBoundCallback(&Note<Packet>, &received));
            link.disc->TraceConnectWithoutContext(
                "Drop",
                MakeBoundCallback(&Note<QueueDiscItem>, &dropped));
            const auto source = link.AddPoisson({{40, 10000}, {1500, 100000}}, 20000).Get(0);
            PoissonHelper(link.sink, 1).AssignStreams(NodeContainer(source->GetNode()), 1);
            Simulator::Run();
            events = Simulator::GetEventCount();
        }
        check.That(std::get<1>(runs[0]).size() > 100 && std::get<0>(runs[0]).size() > 10000);
        check.That(runs[0] == runs[1], size);
    }
}

void
MeasuresWhatTheLinkDoes(Check& check)
{
    // With a gap after each frame. The wait of a packet, in byte-times, is the work that it found.
    const Link link("ns3::IsqlQueueDisc", "10000p", "2p");
    link.devices.Get(0)->SetAttribute("InterframeGap", TimeValue(MicroSeconds(160)));
    Log offered;
    Log started;
    link.disc->TraceConnectWithoutContext("Enqueue",
                                          MakeBoundCallback(&Note<QueueDiscItem>, &offered));
    link.devices.Get(0)->TraceConnectWithoutContext("PhyTxBegin",
                                                    MakeBoundCallback(&Note<Packet>, &started));
    link.isql->SetAttribute("Estimator", StringValue("measured"));
    link.Send({{100, 30000}, {700, 60000}}, 20000);
    double waited = 0;
    for (std::size_t i = 0; i < started.size(); ++i)
    {
        waited += started[i].first - offered.at(i).first > MicroSeconds(8ULL * 2048).GetTimeStep()
                      ? 1
                      : 0;
    }
    check.That(waited > 1000);
    check.That(std::abs(link.isql->GetTail(Bytes(2048)).value.value_or(0) * 20000 - waited) < 0.5);
}

void
FitsOnOffTraffic(Check& check)
{
    const Link link;
    IsqlHelper helper;
    helper.SetAttribute("Estimator", StringValue("measured"));
    const auto plain = helper.Install(link.disc);
    RareEventReport early;
    Simulator::Schedule(Seconds(600), [&] { early = link.isql->GetReport({Bytes(5000)}); });
    link.SendBursts("ns3::ExponentialRandomVariable[Mean=0.004]", Seconds(4000));
    const RareEventEstimate counted = plain->GetTail(Bytes(5000));
    check.That(Warns(early.warnings, "not-poisson") &&
               early.estimates.at(0).estimator == "peak-fit");
    check.Agrees(early.estimates.at(0), counted.value.value_or(0), 1.2, LogHalfWidth(counted) / 2);
}

void
DistrustsParetoTraffic(Check& check)
{
    const Link link("ns3::IsqlQueueDisc", "1000000p");
    link.SendBursts("ns3::ParetoRandomVariable[Scale=0.001|Shape=1.4]", Seconds(1000));
    check.That(link.isql->GetReport().packets > 100000);
    check.That(!link.isql->GetLevel(1e-9).trusted);
    check.That(link.isql->GetTail(Bytes(200)).value > 0.1);
}

void
DistrustsBulkTcp(Check& check)
{
    const Link link;
    const auto below = IsqlHelper().Install(link.devices.Get(0));
    PacketSinkHelper("ns3::TcpSocketFactory", link.sink).Install(link.nodes.Get(1));
    BulkSendHelper("ns3::TcpSocketFactory", link.sink).Install(link.nodes.Get(0));
    Simulator::Stop(Seconds(100));
    Simulator::Run();
    for (const auto& monitor : {link.isql->GetMonitor(), below})
    {
        check.That(Warns(monitor->GetReport().warnings, "closed-loop"));
        check.That(!monitor->GetLevel(1e-9).trusted && !monitor->GetTail(Bytes(1000000)).trusted);
    }
}

void
AttachesToOtherQueues(Check& check)
{
    for (const char* type : {"ns3::FifoQueueDisc", "ns3::PfifoFastQueueDisc"})
    {
        const Link link(type);
        const auto monitors = {IsqlHelper().Install(link.disc),
                               IsqlHelper().Install(link.devices.Get(0))};
        link.Send(CASE_2.byteRates, 50000);
        for (const auto& monitor : monitors)
        {
            check.Agrees(monitor->GetTail(Bytes(4000)), CASE_2.Tails("work").at(4000), 0.3);
        }
    }
    for (const char* type : {"ns3::FqCoDelQueueDisc", "ns3::RedQueueDisc"})
    {
        const Link link(type);
        const auto monitor = IsqlHelper().Install(link.disc);
        link.Send(CASE_2.byteRates, 5000);
        check.Distrusts(monitor->GetTail(Bytes(0)), "not-fifo");
        check.That(!monitor->GetTail(Bytes(0)).value);
    }
}

void
DistrustsAFullBuffer(Check& check)
{
    const Link link("ns3::IsqlQueueDisc", "2p", "2p");
    const auto below = IsqlHelper().Install(link.devices.Get(0));
    link.Send(CASE_2.byteRates, 20000);
    check.Distrusts(link.isql->GetTail(Bytes(4000)), "closed-loop");
    check.Distrusts(below->GetTail(Bytes(4000)), "closed-loop");
    // What the small buffer let through says nothing of one with room.
    check.That(!link.isql->GetTail(Bytes(500)).trusted);
}

void
ObeysItsAttributes(Check& check)
{
    // Twice the rate at twice the size is the reference traffic, in units of two bytes.
    const Link link;
    link.isql->SetAttribute("LinkRate", StringValue("2Mbps"));
    link.isql->SetAttribute("Overhead", IntegerValue(102));
    link.Send({{156, 156 * 1430.0 / 128}, {412, 412 * 48600.0 / 256}}, 50000);
    check.Agrees(link.isql->GetTail(Bytes(8000)), CASE_2.Tails("work").at(4000), 0.3);

    check.Refuses("in packets", [&] { link.isql->GetTail(QueueSize("5p")); });
    check.Refuses("between 0 and 1", [&] { link.isql->GetLevel(0); });
    link.isql->SetAttribute("PacketSizes", StringValue("1,2"));
    check.Refuses("one rate for each size", [&] { link.isql->GetCurve(); });
}

void
CountUpdate(int* updates, Ptr<IsqlMonitor> monitor)
{
    *updates += monitor->GetReport({Bytes(0)}).packets % 10000 == 0 ? 1 : 0;
}

void
ResetsUpdatesAndAdmits(Check& check)
{
    const Link link;
    int updates = 0;
    link.isql->TraceConnectWithoutContext("Update", MakeBoundCallback(&CountUpdate, &updates));
    link.Send(REFERENCE_TRAFFIC[3].byteRates, 25000);
    link.isql->Reset();
    check.Distrusts(link.isql->GetTail(Bytes(4000)), "not-ready");
    check.That(!link.isql->CheckAdmission({{256, DataRate("1kbps")}}, Bytes(4000), 0.5).admit);
    Simulator::Stop(Seconds(10));
    Simulator::Run();
    link.Send(REFERENCE_TRAFFIC[0].byteRates, 50000);
    check.That(updates == 7);

    const std::vector<IsqlFlowPart> flow{{128, DataRate(8ULL * 716)},
                                         {256, DataRate(8ULL * 24300)}};
    const double exact = CASE_2.Tails("work").at(4000);
    check.Agrees(link.isql->CheckAdmission(flow, Bytes(4000), 0.5).tail, exact, 0.2);
    check.That(link.isql->CheckAdmission(flow, Bytes(4000), 2 * exact).admit);
    check.That(!link.isql->CheckAdmission(flow, Bytes(4000), exact / 2).admit);
}

const Suite g_suite(
    "rare-event-online",
    {{"Three backlogs agree with the exact values", AgreesWithTheReference},
     {"250,000 packets give 1e-9 to ten percent", ReachesTenPercentInTime},
     {"The queue disc forwards, drops and schedules as FifoQueueDisc does", ForwardsAsFifoDoes},
     {"The measured share is that of the real waits", MeasuresWhatTheLinkDoes},
     {"The peak fit of on-off traffic agrees with a longer run", FitsOnOffTraffic},
     {"Pareto bursts get no trusted deep value", DistrustsParetoTraffic},
     {"Nor does bulk TCP", DistrustsBulkTcp},
     {"The helper attaches to FIFO queues and warns of others", AttachesToOtherQueues},
     {"A buffer that fills withholds trust", DistrustsAFullBuffer},
     {"Attributes override what is learned", ObeysItsAttributes},
     {"Reset, updates and admission", ResetsUpdatesAndAdmits}});

} // namespace
