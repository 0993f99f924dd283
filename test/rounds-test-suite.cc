// SPDX-License-Identifier: GPL-2.0-only

// Every row gets an answer: counts, bounds, fresh set-ups, and rounds that are pooled.

#include "../examples/example-link.h"
#include "study-support.h"

#include "ns3/queue-watch.h"
#include "ns3/round-pool.h"
#include "ns3/sums-estimate.h"

using namespace ns3;
using namespace ns3::rare;
using namespace ns3::rare::test;

namespace
{

void
Tick(Ptr<BareServer> server, double gap)
{
    server->Receive(Create<Packet>(1));
    Simulator::Schedule(Seconds(gap), &Tick, server, gap);
}

/// Each packet of a source brings a batch with it, with some chance.
void
AddBatches(Ptr<Application> source, Ptr<BareServer> server, double chance, int size)
{
    OnTrace<Ptr<const Packet>>(*source,
                               "Tx",
                               [=, coin = CreateObject<UniformRandomVariable>()](auto) {
                                   for (int i = coin->GetValue() < chance ? 0 : size; i < size; ++i)
                                   {
                                       server->Receive(Create<Packet>(1));
                                   }
                               });
}

void
CountsWhereNothingIsRandom(Check& check)
{
    // Of 100 packets in 50 s, 49 have been served and 5 are held when the last has come.
    const auto server = Server(Constant(1.001), 5);
    Simulator::ScheduleNow(&Tick, server, 0.5);
    Simulator::Stop(Seconds(49.9));
    for (const char* method : {"auto", "split", "tilt"})
    {
        const RareEventEstimate loss = Study(method).Loss(server);
        check.Distrusts(loss, "no-randomness");
        check.That(loss.value == 0.46 && loss.lower == loss.value && loss.upper == loss.value,
                   Text(loss.value.value_or(-1)));
    }
}

void
CountsAnOverload(Check& check)
{
    for (const char* method : {"auto", "tilt"})
    {
        Study study(method, 0.05);
        study.MeasureLoss(Mm1(1.2, 50));
        const RareEventReport report = study.Run();
        check.Agrees(report.estimates.at(0), Mm1Loss(1.2, 50), 0.05);
        check.That(Warns(report.warnings, "overloaded") && report.method == "plain", report.method);
        Simulator::Destroy();
    }
}

void
TakesNoUnluckyRunForAnOverload(Check& check)
{
    // A burst of 50 just fills the buffer. One run in four has a further packet, which is lost.
    const auto server = Server(Constant(1.001), 46);
    const auto coin = CreateObject<UniformRandomVariable>();
    for (int i = 0; i <= 50; ++i)
    {
        Simulator::Schedule(Seconds(0.099 * i), [=] {
            if (i < 50 || coin->GetValue() < 0.25)
            {
                server->Receive(Create<Packet>(1));
            }
        });
    }
    const uint64_t run = RngSeedManager::GetRun();
    for (uint64_t i = 0; i < 8; ++i)
    {
        RngSeedManager::SetRun(run + i);
        Study study("auto", 0.2);
        study.MeasureLoss(server);
        const RareEventReport report = study.Run();
        check.Agrees(report.estimates.at(0), 0.25 / 50.25, 0.2);
        check.That(!Warns(report.warnings, "overloaded"));
    }
    RngSeedManager::SetRun(run);
}

void
AnswersBesideAnImpossibleLevel(Check& check)
{
    // No packet waits behind more than three others, which no capacity in seconds tells the study.
    const auto server = Server(Constant(1), 4);
    Feed(server, 0.5);
    Study study("auto", 0.1, {{"MaxSeconds", "8"}});
    study.MeasureDelay({server}).AtLevels({Seconds(1), Seconds(5)});
    study.MeasureBacklog(server).AtLevels({Packets(0), Packets(4)});
    const auto rows = study.Run().estimates;
    const double busy = 0.5 * (1 - Md1Loss(0.5, 4));
    check.Agrees(rows.at(0), 1 - (1 - busy) / (1 - Md1Loss(0.5, 4)), 0.1);
    check.That(!rows.at(1).value && rows[1].upper > 0.0 && rows[1].upper < 0.1, rows[1].note);
    check.Agrees(rows.at(2), busy, 0.1);
    check.Distrusts(rows.at(3), "unreachable");
    check.That(!rows[3].value && rows[3].upper == 0.0);
}

void
BoundsAllowForBursts(Check& check)
{
    // One run in 1e7 loses half of its packets. Packets that were taken for independent trials
    // would give a bound that is a thousand times lower than one run in so many warrants.
    const auto server = Server(Constant(0.001), 30);
    AddBatches(Feed(server, 1), server, 1e-10, 1030);
    Simulator::Stop(Seconds(1000));
    Study study("plain", 0.1, {{"MaxSeconds", "2"}});
    study.MeasureLoss(server);
    const RareEventReport report = study.Run();
    const RareEventEstimate& loss = report.estimates.at(0);
    const double runs = static_cast<double>(report.packets) / 1000;
    check.Distrusts(loss, "time-limit");
    check.That(!loss.value &&
                   std::abs(loss.upper.value_or(0) / (1 - std::pow(0.05, 1 / runs)) - 1) < 0.1,
               Text(loss.upper.value_or(0), " after ", runs, " runs"));
}

void
CountsWhatNoMethodSeesComing(Check& check)
{
    // A batch of 41 loses 11 and those present. Below it, the backlog shows nothing.
    const auto server = Server(Constant(0.001), 30);
    AddBatches(Feed(server, 1), server, 1e-4, 40);
    check.Agrees(Study("auto", 0.25).Loss(server), 1e-4 * 11 / 1.004, 0.25, 0.001);
}

void
HeedsOrdinaryRuns(Check& check)
{
    const auto sumsOf = [](double value, double denominator, int hits) {
        RareEventSums sums;
        for (int i = 0; i < 100; ++i)
        {
            const double top = i < hits ? value * denominator * (1 + 0.1 * (i % 3 - 1)) / hits : 0;
            const double bottom = denominator / 100;
            AddSums(sums,
                    {1, top, bottom, top * top, top * bottom, bottom * bottom, 0, top * top, top});
        }
        return sums;
    };
    check.That(Contradicts(sumsOf(1e-5, 1e5, 1), sumsOf(1e-11, 1e5, 100)), "one hit is too many");
    check.That(!Contradicts(sumsOf(1e-5, 1e5, 1), sumsOf(1e-7, 1e5, 100)), "one hit is luck");
    check.That(Contradicts(sumsOf(1e-3, 1e5, 100), sumsOf(5e-4, 1e5, 100)), "twice as much");
    check.That(!Contradicts(sumsOf(1e-3, 1e5, 100), sumsOf(1.01e-3, 1e5, 100)), "the same");
}

void
PoolsRoundsByTheirWeights(Check& check)
{
    TrialPlan plan;
    plan.grid = {1, 2};
    const auto counters = std::make_unique<Counters>();
    const auto roundOf = [&](double numerator, double weight) {
        auto round = std::make_shared<Round>(Round::PLAIN, plan, false);
        round->weights = {weight, weight};
        counters->denominator = 10;
        counters->above[1] = {numerator, numerator * numerator, numerator, 1};
        round->Add(*counters, 1);
        return round;
    };
    const RoundList counts{roundOf(1, 1)};
    const RoundList others{roundOf(2, 3)};
    check.That(std::abs(RoundPool(counts, others).ValueAt(2) - 7.0 / 40) < 1e-12);
    others[0]->standsAlone = true;
    check.That(RoundPool(counts, others).ValueAt(2) == 0.2);
}

/// @return the loss of M/M/1/k over loads that are uniform in a range, weighted by their packets
double
MeanLoss(double low, double high, uint32_t capacity)
{
    double lost = 0;
    double offered = 0;
    for (int i = 0; i < 1000; ++i)
    {
        const double load = low + (high - low) * (i + 0.5) / 1000;
        lost += load * Mm1Loss(load, capacity);
        offered += load;
    }
    return lost / offered;
}

void
BuildsEachSetUpAnew(Check& check)
{
    for (const auto& [method, capacity] : {std::pair("auto", 3U), {"split", 9U}, {"tilt", 9U}})
    {
        const auto build = [capacity = capacity](RareEventHelper& helper) {
            RngSeedManager::SetRun(RngSeedManager::GetRun()); // As scripts do.
            const auto draw = CreateObject<UniformRandomVariable>();
            draw->SetStream(3);
            helper.MeasureLoss(Mm1(draw->GetValue(0.25, 0.45), capacity));
        };
        const RareEventReport report = Study(method, 0.2).Run(build);
        check.Agrees(report.estimates.at(0), MeanLoss(0.25, 0.45, capacity), 0.2);
        check.That(Parameter<std::string>(report, "setUp") == "fresh" && report.warnings.empty());
        Simulator::Destroy();
    }
}

void
SaysThatOneSetUpIsFixed(Check& check)
{
    // What an earlier simulation drew is no part of this set-up.
    Mm1(0.5);
    Simulator::Stop(Seconds(100));
    Simulator::Run();
    Simulator::Destroy();
    const auto draw = CreateObject<UniformRandomVariable>();
    const double load = draw->GetValue(0.4, 0.5) + draw->GetValue(0, 0.1) + draw->GetValue(0, 0.1);
    const auto server = Mm1(load, 4);
    const RareEventEstimate unsaid = Study("auto").Loss(server);
    check.Distrusts(unsaid, "one-set-up");
    check.That(unsaid.value && unsaid.note.find("made by 3 random draws") != std::string::npos,
               unsaid.note);
    check.Agrees(Study("auto", 0.1, {{"SetUp", "fixed"}}).Loss(server), Mm1Loss(load, 4), 0.1);
    check.Refuses("pass the function", [&] {
        Study("auto", 0.1, {{"SetUp", "fresh"}}).Loss(server);
    });
}

void
FindsAStopBeforeLaterEvents(Check& check)
{
    const auto server = Mm1(0.5, 3);
    Simulator::Stop(Seconds(1e5));
    for (int i = 1; i <= 5; ++i)
    {
        Simulator::Schedule(Seconds(1e5 + i), [] {});
    }
    Study study("auto", 0.2, {{"WarmUp", "100s"}});
    study.MeasureLoss(server);
    const RareEventReport report = study.Run();
    check.Agrees(report.estimates.at(0), Mm1Loss(0.5, 3), 0.05);
    check.That(Parameter<std::string>(report, "regime") == "horizon");
}

void
NeedsNoWarmUpOfTheUser(Check& check)
{
    const auto server = Server(Exponential(1), 12);
    const ApplicationContainer source(Feed(server, 0.5));
    check.Agrees(Study("tilt", 0.1, {{"WarmUp", "0s"}}).Loss(server), Mm1Loss(0.5, 12), 0.1);
    Study study("auto", 0.2, {{"WarmUp", "0s"}});
    study.MeasureLoss(server).Against(source, RareEvent::RATE, {1.05});
    check.Agrees(study.Run().estimates.at(1), Mm1Loss(0.525, 12), 0.3);
}

void
DimensionsInWholePackets(Check& check)
{
    // The disc counts 998 of each packet's 1,000 bytes, and two more packets lie below it. M/D/1
    // loses 1.2e-6 with 11 places, and 4.1e-6 with 10.
    const ExampleLink link(DataRate("10Mbps"),
                           "ns3::FifoQueueDisc",
                           QueueSize("100000B"),
                           Packets(1));
    link.AddPoisson({{1000, 625000}});
    Study study("auto", 0.2);
    study.MeasureBufferFor(link.disc, 2.2e-6, QueueSizeUnit::BYTES);
    const RareEventEstimate size = study.First();
    check.That(Md1Loss(0.5, 11) < 2.2e-6 && Md1Loss(0.5, 10) > 2.2e-6);
    check.That(size.trusted && size.value == 9 * 998 && size.lower == size.value &&
                   size.upper == size.value,
               Text(size.value.value_or(0), " from ", size.lower.value_or(0), " ", size.note));
}

void
CountsADropOnce(Check& check)
{
    struct Counter : QueueListener
    {
        void OnDrop(std::size_t, const QueuePacket&, const char*, bool) override
        {
            ++drops;
        }

        int drops{0};
    } counter;

    // As Wi-Fi does for a frame that it gives up under a block acknowledgement.
    const auto server = Server(Constant(1));
    QueueWatch watch(QueueAdapter::Of(server), 0, counter);
    const auto packet = Create<Packet>(1);
    watch.Discard({*packet, nullptr, -1}, "too old");
    watch.Discard({*packet, nullptr, -1}, "retry limit");
    watch.Dequeue(packet);
    watch.Settle();
    check.That(counter.drops == 1 && watch.sent == 0);
}

const Suite g_suite("rare-event-rounds",
                    {{"A drop that is reported twice counts once", CountsADropOnce},
                     {"What is not random is counted", CountsWhereNothingIsRandom},
                     {"An overload is counted", CountsAnOverload},
                     {"An unlucky run is no overload", TakesNoUnluckyRunForAnOverload},
                     {"Rows are answered beside impossible ones", AnswersBesideAnImpossibleLevel},
                     {"A bound allows for bursts", BoundsAllowForBursts},
                     {"Auto counts what no method sees coming", CountsWhatNoMethodSeesComing},
                     {"Ordinary runs can contradict a method", HeedsOrdinaryRuns},
                     {"Rounds are pooled by their weights", PoolsRoundsByTheirWeights},
                     {"A function that builds the network gives fresh set-ups",
                      BuildsEachSetUpAnew},
                     {"Without it, the one set-up is named", SaysThatOneSetUpIsFixed},
                     {"A stop with events after it is a horizon", FindsAStopBeforeLaterEvents},
                     {"A warm-up of zero is lengthened", NeedsNoWarmUpOfTheUser},
                     {"A buffer in bytes holds whole packets", DimensionsInWholePackets}});

} // namespace
