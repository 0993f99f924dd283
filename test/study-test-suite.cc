// SPDX-License-Identifier: GPL-2.0-only

// What a study leaves alone, what it repeats, and when it gives a reason in place of a number.

#include "../examples/example-link.h"
#include "study-support.h"

#include "ns3/on-off-helper.h"
#include "ns3/round-pool.h"
#include "ns3/sums-estimate.h"

#include <csignal>
#include <filesystem>
#include <fstream>
#include <sys/wait.h>
#include <thread>

using namespace ns3;
using namespace ns3::rare;
using namespace ns3::rare::test;

namespace
{

void
LeavesTheCallerAlone(Check& check)
{
    const ExampleLink link(DataRate("10Mbps"), "ns3::FifoQueueDisc", Packets(5), Packets(1));
    link.AddPoisson({{1000, 400000}});
    const std::string pcap = check.TempFile("link.pcap");
    const std::string text = check.TempFile("link.txt");
    const std::string late = check.TempFile("late.txt");
    PointToPointHelper().EnablePcap(pcap, link.devices.Get(0), false, true);
    std::ofstream trace(text);
    trace << "unflushed\n";
    int seen = 0;
    OnEach(link.devices.Get(0), "PhyTxEnd", [&](auto) {
        if (++seen % 500 == 1)
        {
            trace << "packet" << std::endl;
            std::ofstream(late) << "packet\n";
        }
    });
    const auto before = std::filesystem::file_size(pcap);
    const RareEventEstimate loss = Study("split", 0.5).Loss(link.disc);
    check.That(loss.trusted && seen == 0 && Simulator::Now().IsZero());
    check.That(link.disc->GetStats().nTotalReceivedPackets == 0);
    trace.flush();
    check.That(std::filesystem::file_size(pcap) == before &&
               std::filesystem::file_size(text) == 10 && !std::filesystem::exists(late));
    check.That(waitpid(-1, nullptr, WNOHANG) < 0, "a process is left");

    Simulator::Stop(Seconds(1));
    Simulator::Run();
    check.That(seen > 300 && std::filesystem::exists(late));
}

void
DoesNotWaitOutAConstantRate(Check& check)
{
    const ExampleLink link(DataRate("10Mbps"), "ns3::FifoQueueDisc", Packets(3), Packets(1));
    link.AddPoisson({{1000, 625000}});
    OnOffHelper constant("ns3::UdpSocketFactory", link.sink);
    constant.SetConstantRate(DataRate("8kbps"), 10);
    constant.Install(link.nodes.Get(0));
    Study study("plain", 0.3);
    study.MeasureBacklog(link.disc).OverTime().AtLevels({Packets(0)});
    check.Agrees(study.First(), 0.502, 0.03, 0.004);
}

void
Repeats(Check& check)
{
    const auto value = [](Ptr<BareServer> server,
                          const std::map<std::string, std::string>& attributes) {
        return Study("split", 0.5, attributes).Loss(server).value.value_or(NAN);
    };
    const auto server = Mm1(0.3, 9);
    const double first = value(server, {{"Jobs", "1"}});
    check.That(value(server, {{"Jobs", "3"}}) == first);
    Simulator::Destroy();
    check.That(value(Mm1(0.3, 9), {}) == first, "an earlier simulation changed the result");
    Simulator::Destroy();
    RngSeedManager::SetRun(RngSeedManager::GetRun() + 1);
    const double other = value(Mm1(0.3, 9), {});
    RngSeedManager::SetRun(RngSeedManager::GetRun() - 1);
    check.That(other != first && other > 0);
}

void
ForksWhereItMust(Check& check)
{
    const auto server = Mm1(0.3, 5);
    const auto run = [&](const char* checkpoints) {
        Study study("split",
                    1,
                    {{"Checkpoints", checkpoints}, {"Thresholds", "5"}, {"SplittingFactors", "2"}});
        study.MeasureLoss(server);
        return study.Run();
    };
    const RareEventReport rewound = run("rewind");
    check.Agrees(rewound.estimates.at(0), Mm1Loss(0.3, 5), 0.5);
    check.That(rewound.warnings.empty() &&
               run("fork").estimates.at(0).value == rewound.estimates[0].value);

    const std::string file = check.TempFile("input");
    std::ofstream(file) << "1\n";
    OnEach(server, "Drop", [&](auto) { std::ifstream(file).get(); });
    const RareEventReport reading = run("rewind");
    check.That(reading.warnings.empty() &&
               reading.estimates.at(0).value == rewound.estimates[0].value);

    OnEach(server, "Drop", [](auto) { std::thread([] {}).join(); });
    const RareEventReport forked = run("rewind");
    check.That(Warns(forked.warnings, "slow-checkpoints") &&
               forked.estimates.at(0).value == rewound.estimates[0].value);
}

void
ExplainsWhyThereIsNoNumber(Check& check)
{
    const auto expect = [&](const RareEventEstimate& estimate, const std::string& reason) {
        check.Distrusts(estimate, reason);
        check.That(!estimate.value, reason + " has a value");
        Simulator::Destroy();
    };
    Mm1(0.5);
    expect(Study("split").Loss(Server(Constant(1), 5)), "no-traffic");
    expect(Study("split").Loss(Mm1(1.2)), "overloaded");
    expect(Study("split", 0.1, {{"MaxSeconds", "0.01"}}).Loss(Mm1(0.5, 100)), "time-limit");

    Study full("split");
    full.MeasureBacklog(Mm1(0.5, 10)).AtLevels({Packets(10)});
    expect(full.First(), "unreachable");

    // Behind an equal constant server, no packet ever waits.
    const auto server = Server(Constant(1));
    const auto second = Server(Constant(0.9), 5);
    server->SetAttribute("Next", PointerValue(second));
    Feed(server, 0.5);
    expect(Study("split").Loss(second), "unreachable");
}

void
DistrustsWhatFewTrialsCarry(Check& check)
{
    // Losses come from rare bursts that nothing announces, so that only a handful are seen.
    const auto server = Server(Constant(1), 30);
    const auto coin = CreateObject<UniformRandomVariable>();
    OnEach(Feed(server, 0.1), "Tx", [&](auto) {
        for (int i = coin->GetValue() < 1e-3 ? 0 : 40; i < 40; ++i)
        {
            server->Receive(Create<Packet>(1));
        }
    });
    TrialPlan plan;
    plan.grid = {0.5};
    Round round(Round::PLAIN, plan, false);
    const auto counters = std::make_unique<Counters>();
    counters->denominator = 1000;
    for (int i = 0; i < 50; ++i)
    {
        const double part = i == 7 ? 1e-3 : 1e-5;
        counters->above[0] = {part, part * part, part, 1};
        round.Add(*counters, 1);
    }
    const auto scarcity = ScarcityOf(round.SumsAt(0));
    check.That(scarcity && scarcity->kind == Diagnostic::FEW_TRIALS);

    // Once enough are seen, the answer is right: a burst of 41 loses 11 and those present.
    check.Agrees(Study("split", 0.2).Loss(server), 1e-3 * 11.7 / 1.04, 0.2, 0.03);
}

void
ReportsACrash(Check& check)
{
    // The fault needs a long replication, so that some have finished before it.
    const auto server = Mm1(0.5, 4);
    OnEach(server, "Drop", [](auto) {
        if (Simulator::Now() > Seconds(30000))
        {
            std::cerr << "the model is broken" << std::endl;
            raise(SIGSEGV);
        }
    });
    Study study("plain", 1e-3);
    study.MeasureLoss(server);
    const RareEventEstimate loss = study.First();
    check.Distrusts(loss, "worker-crashed");
    check.That(loss.note.find("the model is broken") != std::string::npos &&
                   loss.note.find("Segmentation") != std::string::npos,
               loss.note);
    check.That(std::abs(loss.value.value_or(0) / Mm1Loss(0.5, 4) - 1) < 0.1);
    check.That(waitpid(-1, nullptr, WNOHANG) < 0, "a process is left");
}

void
RefusesBadInput(Check& check)
{
    const auto server = Mm1(0.5, 5);
    check.Refuses("nothing to measure", [] { Study("split").Run(); });
    check.Refuses("'splat'", [] { Study("splat").Run(); });
    check.Refuses("Precision cannot be 0", [] { Study("split", 0).Run(); });
    check.Refuses("null pointer", [] { Study("split").Loss(nullptr); });
    check.Refuses("has no queue", [] { Study("split").Loss(CreateObject<Node>()); });
    check.Refuses("'3,2'", [&] { Study("split", 0.1, {{"Thresholds", "3,2"}}).Loss(server); });
    check.Refuses("needs Thresholds", [&] {
        Study("split", 0.1, {{"Strategy", "global-step"}}).Loss(server);
    });
    check.Refuses("loss-ratio", [&] { Study("split").MeasureLoss(server).OverTime(); });
    check.Refuses("ServiceTime drew -1", [&] {
        server->SetAttribute("ServiceTime", StringValue(Constant(-1)));
        Study("split").Loss(server);
    });
}

const Suite g_suite(
    "rare-event-study",
    {{"The caller's files and simulation see no trial", LeavesTheCallerAlone},
     {"A constant-rate OnOffApplication has a steady state", DoesNotWaitOutAConstantRate},
     {"One RngRun repeats, whatever the jobs or what ran before", Repeats},
     {"Fork gives rewind's numbers, and takes over where it must", ForksWhereItMust},
     {"A reason in place of a number", ExplainsWhyThereIsNoNumber},
     {"No trust while few trials carry the estimate", DistrustsWhatFewTrialsCarry},
     {"A crash is reported, and what was gathered is kept", ReportsACrash},
     {"Bad input", RefusesBadInput}});

} // namespace
