// SPDX-License-Identifier: GPL-2.0-only

// Causes that are unlikely draws, on a server whose arrivals a script makes with stock variables.

#include "study-support.h"

#include "ns3/draw-band.h"
#include "ns3/log-estimate.h"
#include "ns3/restart-trial.h"
#include "ns3/worker-pool.h"

using namespace ns3;
using namespace ns3::rare;
using namespace ns3::rare::test;

namespace
{

using Tail = std::function<double(double)>; //!< The chance of a batch of at least so many

/// @return the chance of a stock uniform being at most some value
double
Resolved(double chance)
{
    return std::min(std::floor(chance * (Outputs::MODULUS + 1)) / Outputs::MODULUS, 1.0);
}

/// @return the loss of M^X/M/1/k, where a batch is taken as far as there is room
double
BatchLoss(const Tail& atLeast, double load, std::size_t capacity)
{
    std::vector<double> beyond(5000); // The mean excess of a batch over each size
    for (std::size_t n = beyond.size() - 1; n-- > 0;)
    {
        beyond[n] = beyond[n + 1] + atLeast(static_cast<double>(n + 1));
    }
    std::vector<double> state{1};
    double sum = 1;
    double lost = beyond[capacity];
    for (std::size_t n = 1; n <= capacity; ++n)
    {
        double up = 0;
        for (std::size_t i = 0; i < n; ++i)
        {
            up += load * state[i] * atLeast(static_cast<double>(n - i));
        }
        state.push_back(up);
        sum += up;
        lost += up * beyond[capacity - n];
    }
    return lost / sum / beyond[0];
}

/// @return the tail of batches that have one packet, or with some chance more
Tail
Coin(double chance, double size)
{
    return [=](double n) { return n <= 1 ? 1 : n <= size ? chance : 0; };
}

/// @return an exponential server with a mean of a second, which gets batches at some rate
Ptr<BareServer>
Batches(double rate, uint32_t capacity, const std::function<double()>& size)
{
    const auto server = Server(Exponential(1), capacity);
    OnEach(Feed(server, rate), "Tx", [server, size](auto) {
        for (auto more = static_cast<int64_t>(size()) - 1; more > 0; --more)
        {
            server->Receive(Create<Packet>(100));
        }
    });
    return server;
}

Ptr<RandomVariableStream>
Variable(const std::string& text)
{
    ObjectFactory factory;
    std::istringstream(text) >> factory;
    return factory.Create<RandomVariableStream>();
}

void
SetsOutputs(Check& check)
{
    SplitMix random{RngSeedManager::GetRun()};
    for (const auto end : {DrawBand::LOW, DrawBand::HIGH, DrawBand::POLAR})
    {
        double sum = 0;
        for (DrawBand band{end, 0}; band.depth < DrawBand::DepthsOf(end); ++band.depth)
        {
            sum += band.Chance();
            RngStream generator(1, random.Next() >> 2, 1);
            const std::size_t position = random.Next() % 9;
            band.Sample(random).Set(generator, position);
            for (std::size_t i = 0; i < position; ++i)
            {
                generator.RandU01();
            }
            const double u = generator.RandU01();
            const double v = generator.RandU01();
            const double chance = end == DrawBand::LOW ? u
                                  : end == DrawBand::HIGH
                                      ? 1 - u
                                      : std::pow(2 * u - 1, 2) + std::pow(2 * v - 1, 2);
            check.That(chance < 1.0001 * band.Edge() &&
                           (band.IsLast() || chance > 0.0999 * band.Edge()),
                       Text("band ", band.Index(), " gave ", chance));
        }
        check.That(std::abs(sum / (end == DrawBand::POLAR ? M_PI / 40 : 0.1) - 1) < 1e-8);
    }
}

/// A way to decide on a batch with stock variables.
struct Decider
{
    const char* name;
    std::function<bool()> decides;
    Ptr<RandomVariableStream> stream; //!< One of its class
    double chance;                    //!< With which it does
    bool together;
};

std::vector<Decider>
Deciders()
{
    std::vector<Ptr<RandomVariableStream>> coins(3);
    for (auto& coin : coins)
    {
        coin = CreateObject<UniformRandomVariable>();
    }
    const auto normal = CreateObject<NormalRandomVariable>();
    const auto anyOf = [coins] {
        const auto hits = [](const auto& coin) { return coin->GetValue() < 0.01; };
        return std::count_if(coins.begin(), coins.end(), hits) > 0;
    };
    const auto afterRejections = [coin = coins[0]] {
        while (coin->GetValue() < 0.5)
        {
        }
        return coin->GetValue() < 0.03;
    };
    const auto byTurns = [coins, turn = std::make_shared<std::size_t>()] {
        return coins[++*turn % coins.size()]->GetValue() < 0.03;
    };
    return {{"after rejections", afterRejections, coins[0], 0.03, false},
            {"by turns", byTurns, coins[0], 0.03, false},
            {"all at once", anyOf, coins[0], 1 - std::pow(0.99, 3), true},
            {"polar",
             [normal] { return normal->GetValue() > 2; },
             normal,
             std::erfc(std::sqrt(2)) / 2,
             false}};
}

void
ForcedCopiesAreUnbiased(Check& check)
{
    constexpr double RATE = 0.3;
    constexpr uint32_t CAPACITY = 7; // It takes two batches or some build-up.
    constexpr double SIZE = 5;
    constexpr double SECONDS = 1500;
    SplitMix random{RngSeedManager::GetRun()};
    for (std::size_t round = 0; round < 8; ++round)
    {
        const Decider decider = Deciders()[round % 4];
        const bool splits = round >= 4;
        const auto server = Batches(RATE, CAPACITY, [&] { return decider.decides() ? SIZE : 1; });
        const auto measure = MeasureKind::Create("loss-ratio", {server});
        measure->Bind(QueueAdapter::All());
        RestartPlan plan;
        plan.measure = measure.get();
        plan.grid = {Measure::ONLY_LEVEL};
        plan.typical = 0.5;
        plan.warmUp = Seconds(60).GetTimeStep();
        plan.length = Seconds(SECONDS).GetDouble();
        for (double level = 0; splits && level < 5;)
        {
            plan.thresholds.Add(level += 1 + 2 * random.Uniform(), 1.5 + 2 * random.Uniform());
        }
        // In half of the rounds, a build-up has factors of its own and the episodes linger.
        const bool refined = (round + round / 4) % 2 == 1;
        for (std::size_t i = 0; refined && splits && i < plan.thresholds.cumulative.size(); ++i)
        {
            plan.thresholds.buildUp.push_back(plan.thresholds.cumulative[i] * std::pow(1.3, i));
        }
        plan.forcing.block = Seconds(1).GetTimeStep();
        plan.forcing.quiet = refined ? Seconds(3).GetTimeStep() : 0;
        plan.forcing.ordinary = {2, 0.5, 0, 0};
        const bool polar = IsPolar(*decider.stream);
        // So few copies for each draw that episodes nest, and that own draws weigh much.
        for (std::size_t depth = 0; depth < 3; ++depth)
        {
            const DrawBand band{polar ? DrawBand::POLAR : DrawBand::LOW, depth};
            plan.forcing.bands.push_back({0,
                                          band.Index(),
                                          0.1 + 0.2 * random.Uniform(),
                                          Seconds(2).GetTimeStep(),
                                          0,
                                          refined});
        }
        using Sums = std::array<double, 3>; // Lost, offered, copies
        std::vector<double> lost;
        std::vector<double> offered;
        double copies = 0;
        const uint64_t seed = random.Next();
        const auto work = [&](uint64_t number, Sums& sums) {
            StreamClass streams{0, polar, decider.together, 0, 2, {}};
            FollowStreams([&](Ptr<RandomVariableStream> stream, uint64_t key) {
                streams.key = stream == decider.stream ? key : streams.key;
            });
            // The first events after the start are those of the source.
            EventStepper& stepper = EventStepper::Install();
            for (int i = 0; i < 10 && stepper.Step(); ++i)
            {
                streams.eventKinds.push_back(stepper.Kind());
            }
            plan.forcing.classes = {streams};
            RestartReplication& replication = **new Shared<RestartReplication>;
            plan.Work({number, Mixed(seed, number)}, &replication);
            const Counters& counters = replication.counters;
            sums = {counters.above[0].sum, counters.denominator, counters.causes[0].copies};
        };
        JobSeries series = JobSeries::Of<Sums>(refined ? 120 : 60, work, [&](const Sums& sums) {
            lost.push_back(sums[0]);
            offered.push_back(sums[1]);
            copies += sums[2];
            return true;
        });
        check.That(WorkerPool(2).Run(series) == JobSeries::DONE && copies > 300,
                   Text(series.cause, copies));
        const double meanOffered = RATE * SECONDS * (1 + decider.chance * (SIZE - 1));
        const double loss = BatchLoss(Coin(decider.chance, SIZE), RATE, CAPACITY);
        for (const auto& [sums, exact, widest] :
             {std::tuple(lost, loss * meanOffered, 0.12), std::tuple(offered, meanOffered, 0.02)})
        {
            const LogEstimate mean = RatioOfBatches(sums, std::vector(sums.size(), exact));
            const double error = std::sqrt(mean.logVariance);
            check.That(error < widest && std::abs(std::log(mean.value)) < 4.5 * error,
                       Text(decider.name, splits ? ", split: " : ": ", mean.value, " +- ", error));
        }
        Simulator::Destroy();
    }
}

void
FindsARareBatch(Check& check)
{
    const auto coin = CreateObject<UniformRandomVariable>();
    const auto server = Batches(0.3, 20, [coin] { return coin->GetValue() > 1 - 1e-7 ? 30 : 1; });
    const double exact = BatchLoss(Coin(Resolved(1e-7), 30), 0.3, 20);
    Study study("auto");
    study.MeasureLoss(server);
    const RareEventReport report = study.Run();
    check.Agrees(report.estimates.at(0), exact, 0.2);
    check.That(Parameter<double>(report, "measure1.shareOfBuildUp") < 0.05 &&
               !Warns(report.warnings, "resolution"));
    check.Agrees(Study("tilt").Loss(server), exact, 0.2);
    check.Agrees(Study("split").Loss(server), exact, 0.2);
    // Without forced copies, the value would be that of the build-up alone.
    check.Distrusts(Study("split", 0.5, {{"Strategy", "step-by-step"}}).Loss(server), "rare-cause");
}

void
FindsABatchThatStartsAnIdleServer(Check& check)
{
    // The draw begins an exponential service, but is no such wait itself.
    const auto server = Server(Exponential(1), 20);
    Feed(server, 0.01);
    const auto coin = CreateObject<UniformRandomVariable>();
    OnEach(Feed(Server(Constant(0.001)), 0.01), "Tx", [=](auto) {
        for (int n = coin->GetValue() < 1e-6 ? 30 : 0; n > 0; --n)
        {
            server->Receive(Create<Packet>(100));
        }
    });
    check.Agrees(Study("auto").Loss(server), BatchLoss(Coin(1e-6, 30), 0.01, 20), 0.2);
}

void
FindsABatchThatIsLongOnItsWay(Check& check)
{
    // Each packet takes as long as 1,500 arrivals to get to the server.
    const auto server = Server(Exponential(1), 20);
    const auto coin = CreateObject<UniformRandomVariable>();
    OnEach(Feed(Server(Constant(0.001)), 0.3), "Tx", [=](auto) {
        std::vector<Ptr<Packet>> batch(coin->GetValue() < 1e-7 ? 30 : 1);
        std::generate(batch.begin(), batch.end(), [] { return Create<Packet>(100); });
        Simulator::Schedule(Seconds(5000), [=] {
            for (const Ptr<Packet>& packet : batch)
            {
                server->Receive(packet);
            }
        });
    });
    check.Agrees(Study("auto", 0.3).Loss(server),
                 BatchLoss(Coin(Resolved(1e-7), 30), 0.3, 20),
                 0.3);
}

void
FindsTheOneHostThatDiffers(Check& check)
{
    std::vector<Ptr<UniformRandomVariable>> coins(50);
    std::generate(coins.begin(), coins.end(), [] { return CreateObject<UniformRandomVariable>(); });
    std::size_t turn = 0;
    const auto server = Batches(0.3, 20, [&] {
        turn = (turn + 1) % coins.size();
        return coins[turn]->GetValue() < (turn == 37 ? 5e-6 : 0) ? 30 : 1;
    });
    check.Agrees(Study("auto", 0.3).Loss(server), BatchLoss(Coin(1e-7, 30), 0.3, 20), 0.3);
}

void
ForcesACoinThatLeadsToAVariableMadeAlike(Check& check)
{
    // Only a batch draws a size. Of ten hosts with such a pair, one has batches.
    for (const std::size_t hosts : {1, 10})
    {
        std::vector<Ptr<UniformRandomVariable>> pairs(2 * hosts);
        std::generate(pairs.begin(), pairs.end(), [] {
            return CreateObject<UniformRandomVariable>();
        });
        std::size_t host = 0;
        const auto server = Batches(0.3, 20, [&] {
            host = (host + 1) % hosts;
            const double chance = host == hosts / 2 ? 1e-7 * static_cast<double>(hosts) : 0;
            return pairs[2 * host]->GetValue() < chance ? pairs[2 * host + 1]->GetInteger(30, 30)
                                                        : 1;
        });
        check.Agrees(Study("auto", 0.3).Loss(server), BatchLoss(Coin(1e-7, 30), 0.3, 20), 0.3);
        Simulator::Destroy();
    }
}

void
AddsBuildUpToTheRareCause(Check& check)
{
    // Each is about half of the loss.
    const auto coin = CreateObject<UniformRandomVariable>();
    const auto server = Batches(0.3, 13, [coin] { return coin->GetValue() < 1e-8 ? 24 : 1; });
    const double exact = BatchLoss(Coin(Resolved(1e-8), 24), 0.3, 13);
    for (const char* method : {"auto", "split"})
    {
        Study study(method, 0.15);
        study.MeasureLoss(server);
        const RareEventReport report = study.Run();
        check.Agrees(report.estimates.at(0), exact, 0.15);
        const auto share = Parameter<double>(report, "measure1.shareOfBuildUp");
        check.That(std::abs(share - Mm1Loss(0.3, 13) / exact) < 0.2, Text(method, share));
    }
}

void
SeesABuildUpWhereEveryRunHasAForcedHit(Check& check)
{
    // The build-up is nearly all of the loss. A run is 1,200 arrivals, so its start matters little.
    const auto coin = CreateObject<UniformRandomVariable>();
    const auto server = Batches(0.3, 12, [coin] { return coin->GetValue() < 1e-9 ? 24 : 1; });
    Simulator::Stop(Seconds(4000));
    for (const char* method : {"auto", "split"})
    {
        check.Agrees(Study(method, 0.3).Loss(server),
                     BatchLoss(Coin(Resolved(1e-9), 24), 0.3, 12),
                     0.3,
                     0.02);
    }
}

void
DoesNotTrustACountThatMissesACause(Check& check)
{
    // Ordinary runs count 1.7e-3 at once, and would take 1e6 arrivals to meet the other 4e-3.
    const auto coin = CreateObject<UniformRandomVariable>();
    const auto server = Batches(0.3, 5, [coin] { return coin->GetValue() < 1e-6 ? 4000 : 1; });
    check.That(!Study("plain", 0.3, {{"MaxSeconds", "3"}}).Loss(server).trusted);
    check.Agrees(Study("auto").Loss(server), BatchLoss(Coin(Resolved(1e-6), 4000), 0.3, 5), 0.2);
}

void
TrustsHeavyTails(Check& check)
{
    const std::vector<std::pair<const char*, Tail>> laws{
        {"ns3::ParetoRandomVariable[Scale=1|Shape=4]",
         [](double n) { return Resolved(std::pow(n, -4)); }},
        {"ns3::LogNormalRandomVariable[Mu=-1|Sigma=0.9]",
         [](double n) {
             return n <= 1 ? 1 : std::erfc((std::log(n) + 1) / 0.9 / std::sqrt(2)) / 2;
         }},
        {"ns3::WeibullRandomVariable[Scale=0.2|Shape=0.5]",
         [](double n) { return n <= 1 ? 1 : Resolved(std::exp(-std::sqrt(n / 0.2))); }}};
    for (const auto& [law, tail] : laws)
    {
        const auto size = Variable(law);
        const auto server = Batches(0.3, 40, [size] { return size->GetValue(); });
        check.Agrees(Study("auto").Loss(server), BatchLoss(tail, 0.3, 40), 0.2);
        if (Thorough())
        {
            check.Agrees(Study("split").Loss(server), BatchLoss(tail, 0.3, 40), 0.2);
        }
        Simulator::Destroy();
    }
}

/// P(S > t) = (1 + t)^-2.5
class Lomax : public RandomVariableStream
{
  public:
    double GetValue() override
    {
        return std::pow(Peek()->RandU01(), -1 / 2.5) - 1;
    }

    uint32_t GetInteger() override
    {
        return static_cast<uint32_t>(GetValue());
    }
};

void
WaitsBehindALongService(Check& check)
{
    // From the Pollaczek-Khinchine formula. The generator's range takes 0.3% off that.
    const auto server = Server(Constant(1));
    server->SetAttribute("ServiceTime", PointerValue(CreateObject<Lomax>()));
    Feed(server, 0.75);
    Study study("auto");
    study.MeasureDelay({server}).UntilService().AtLevels({Seconds(100)});
    check.Agrees(study.First(), 1.0448e-3, 0.2, 0.003);
}

void
SaysWhereTheGeneratorEnds(Check& check)
{
    // No batch is over 15. Every tenth draw is from a variable that its own event has made.
    Ptr<ParetoRandomVariable> size;
    int draws = 0;
    const auto server = Batches(0.1, 13, [&] {
        size = draws++ % 10 == 0 ? CreateObject<ParetoRandomVariable>() : size;
        return size->GetValue(1, 8, 0);
    });
    Study study("auto");
    study.MeasureLoss(server);
    const RareEventReport report = study.Run();
    check.Agrees(report.estimates.at(0),
                 BatchLoss([](double n) { return Resolved(std::pow(n, -8)); }, 0.1, 13),
                 0.2);
    check.That(Warns(report.warnings, "resolution"));
}

void
NestsDraws(Check& check)
{
    const auto coin = CreateObject<UniformRandomVariable>();
    int failures = 0;
    std::function<void()> attempt = [&] {
        if (coin->GetValue() < 2e-4 && ++failures < 3)
        {
            Simulator::Schedule(Seconds(1), [&] { attempt(); });
        }
    };
    Simulator::ScheduleNow([&] { attempt(); });
    Study study("auto");
    study.MeasureEvent(
        "all-fail",
        [&] { return failures; },
        [&] { return failures == 3; });
    check.Agrees(study.First(), 8e-12, 0.2);
}

void
OutlivesADrawThatCrashes(Check& check)
{
    const auto coin = CreateObject<UniformRandomVariable>();
    const auto sizeOrCrash = [coin] { return coin->GetValue() < 1e-8 ? raise(SIGSEGV) : 1; };
    check.Agrees(Study("auto").Loss(Batches(0.3, 5, sizeOrCrash)), Mm1Loss(0.3, 5), 0.2);
    Simulator::Destroy();
    const RareEventEstimate rarer = Study("auto").Loss(Batches(0.3, 16, sizeOrCrash));
    check.Distrusts(rarer, "rare-cause");
    check.That(rarer.note.find("fail") != std::string::npos, rarer.note);
}

/// @return the loss at a server that each set-up builds anew, with batches of a size that it draws
RareEventEstimate
LossOverSetUps(const std::function<double()>& size)
{
    const auto build = [size](RareEventHelper& helper) {
        helper.MeasureLoss(Batches(0.3, 7, [drawn = size()] { return drawn; }));
    };
    RareEventEstimate estimate = Study("auto", 0.3).Run(build).estimates.at(0);
    Simulator::Destroy();
    return estimate;
}

void
DoubtsASetUpThatIsRare(Check& check)
{
    // A set-up with batches of 20 loses 17 times as much as another is offered.
    const RareEventEstimate rare = LossOverSetUps(
        [] { return CreateObject<UniformRandomVariable>()->GetValue() < 5e-6 ? 20 : 1; });
    check.Distrusts(rare, "rare-cause");
    check.That(rare.note.find("while the network is built") != std::string::npos, rare.note);
    // Batches, a crash and a set-up without an end, all too rare to matter.
    const auto harmless = [] {
        const double coin = CreateObject<UniformRandomVariable>()->GetValue();
        for (volatile bool spins = coin > 1 - 1e-9; spins;)
        {
        }
        return coin < 3e-10 ? raise(SIGSEGV) : coin < 2e-9 ? 20 : 1;
    };
    check.Agrees(LossOverSetUps(harmless), Mm1Loss(0.3, 7), 0.3);
}

/**
 * Over a horizon, have a spell begin after an exponential wait.
 * @param turn is told that it begins, or ends
 * @return the share of the time that it takes
 */
double
RareSpell(double meanWait, double seconds, double horizon, const std::function<void(bool)>& turn)
{
    const auto wait = CreateObject<ExponentialRandomVariable>();
    Simulator::ScheduleNow([=] {
        Simulator::Schedule(Seconds(wait->GetValue(meanWait, 0)), [=] {
            turn(true);
            Simulator::Schedule(Seconds(seconds), [turn] { turn(false); });
        });
    });
    Simulator::Stop(Seconds(horizon));
    return seconds * (1 - seconds / horizon / 2) / meanWait;
}

void
FollowsAnOutageToItsEnd(Check& check)
{
    // For 900 arrivals the buffer is gone, so losses go on while the backlog is low.
    const auto server = Batches(0.3, 20, [] { return 1; });
    const double share = RareSpell(1e8, 3000, 6000, [server](bool out) {
        server->SetAttribute("Capacity", UintegerValue(out ? 1 : 20));
    });
    check.Agrees(Study("auto").Loss(server), share * Mm1Loss(0.3, 1), 0.2, 0.01);
}

void
FindsABriefRiseInLoad(Check& check)
{
    // For 240 arrivals the load is 0.45, whose backlogs are not yet unusual.
    bool crowd = false;
    const auto coin = CreateObject<UniformRandomVariable>();
    const auto server = Batches(0.3, 16, [&] { return crowd && coin->GetValue() < 0.5 ? 2 : 1; });
    const double share = RareSpell(3e6, 800, 3000, [&](bool on) { crowd = on; });
    // The queue takes some 40 s to follow the change, which the mean over the two loads leaves out.
    check.Agrees(Study("auto", 0.3).Loss(server),
                 Mm1Loss(0.3, 16) + 1.5 * share * BatchLoss(Coin(0.5, 2), 0.3, 16),
                 0.3,
                 0.05);
}

void
ForcesATiltableVariableThatNoTiltReaches(Check& check)
{
    const std::string tiltable = "ns3::TiltableRandomVariable[Law=exponential(";
    const auto coin = Variable(tiltable + "1)]");
    const auto server = Batches(0.3, 20, [coin] { return coin->GetValue() > 16 ? 30 : 1; });
    check.Agrees(Study("auto").Loss(server),
                 BatchLoss(Coin(Resolved(std::exp(-16)), 30), 0.3, 20),
                 0.2);
    Simulator::Destroy();

    // Ordinary runs never see this timer go off, so no tilt takes it for the gap of a source.
    const auto wait = Variable(tiltable + "3e7)]");
    const auto target = Mm1(0.3, 20);
    Simulator::ScheduleNow([=] {
        Simulator::Schedule(Seconds(wait->GetValue()), [target] {
            for (int i = 0; i < 30; ++i)
            {
                target->Receive(Create<Packet>(100));
            }
        });
    });
    Simulator::Stop(Seconds(3000));
    check.Agrees(Study("auto").Loss(target),
                 BatchLoss(Coin(1 / 3e7 / 0.3, 30), 0.3, 20),
                 0.2,
                 0.02);
}

/// @return a server of 1,000 packets a second, half loaded, which also gets a Markov fluid's
/// packets
Ptr<BareServer>
BesideAFluid(const std::string& rates, const std::string& generator)
{
    const auto server = Server(Constant(1e-3), 20);
    Feed(server, 500);
    ObjectFactory source("ns3::MarkovFluidApplication");
    source.Set("Server", PointerValue(server));
    source.Set("PacketSize", UintegerValue(100));
    source.Set("Rates", StringValue(rates));
    source.Set("Generator", StringValue(generator));
    CreateObject<Node>()->AddApplication(source.Create<Application>());
    return server;
}

void
FindsTheRareJumpOfAChain(Check& check)
{
    // One of the four common states leads to the rare one, which stands in the middle of its row.
    const auto loss = [](const std::string& method, double jump) {
        const auto server = BesideAFluid("0bps,4Mbps,0bps,0bps,0bps",
                                         Text(std::setprecision(15),
                                              "-10,0,0,0,10; 100,-100,0,0,0; 10,0,-10,0,0;"
                                              "0,0,10,-10,0; 5,",
                                              jump,
                                              ",0,5,",
                                              -10 - jump));
        RareEventEstimate estimate = Study(method, 0.15).Loss(server);
        Simulator::Destroy();
        return estimate;
    };
    // The loss goes as the rate of the jump, so it can be counted where that is common.
    const double counted = *loss("plain", 0.1).value;
    check.Agrees(loss("auto", 1e-6), 1e-5 * counted, 0.15, 0.2);
}

void
DoubtsATiltOfALastingState(Check& check)
{
    // In the first state, which lasts 10 s and takes 5e-6 of the time, the load is 0.95. That state
    // gives a loss of about 1e-8, and the others 2e-10.
    const auto server =
        BesideAFluid("360kbps,0bps,80kbps", "-0.1,0.1,0; 0,-10,10; 1e-6,10,-10.000001");
    const RareEventEstimate estimate = Study("tilt", 0.2, {{"MaxSeconds", "30"}}).Loss(server);
    check.That(!estimate.trusted || *estimate.value > 5e-9);
}

void
ForcesNothingWithoutACause(Check& check)
{
    const auto coin = CreateObject<UniformRandomVariable>();
    Study study("split", 0.5);
    study.MeasureLoss(Batches(0.3, 8, [coin] { return coin->GetValue() < 2 ? 1 : 2; }));
    const RareEventReport report = study.Run();
    check.Agrees(report.estimates.at(0), Mm1Loss(0.3, 8), 0.5);
    check.That(Parameter<double>(report, "measure1.forcedCopies") == 0);
}

const Suite g_suite(
    "rare-event-forcing",
    {{"A generator gives the outputs that are set", SetsOutputs},
     {"Forced copies are unbiased, nested and under splitting", ForcedCopiesAreUnbiased},
     {"A rare batch, by each method", FindsARareBatch},
     {"A rare batch at an idle server", FindsABatchThatStartsAnIdleServer},
     {"A rare batch from far away", FindsABatchThatIsLongOnItsWay},
     {"One of fifty alike variables matters", FindsTheOneHostThatDiffers},
     {"A coin and a size that are made alike", ForcesACoinThatLeadsToAVariableMadeAlike},
     {"Build-up and a rare cause add up", AddsBuildUpToTheRareCause},
     {"A build-up beside forced hits, over a horizon", SeesABuildUpWhereEveryRunHasAForcedHit},
     {"No trust in a count that misses a cause", DoesNotTrustACountThatMissesACause},
     {"Heavy tails", TrustsHeavyTails},
     {"The wait behind a heavy-tailed service", WaitsBehindALongService},
     {"The end of the generator's range", SaysWhereTheGeneratorEnds},
     {"Three unlikely draws in a row", NestsDraws},
     {"A draw that crashes the program", OutlivesADrawThatCrashes},
     {"An unlikely draw while the network is built", DoubtsASetUpThatIsRare},
     {"An outage that raises no level", FollowsAnOutageToItsEnd},
     {"A brief rise in load", FindsABriefRiseInLoad},
     {"A tiltable variable that no tilt reaches", ForcesATiltableVariableThatNoTiltReaches},
     {"The rare jump of a Markov source", FindsTheRareJumpOfAChain},
     {"A tilt of a source with a rare and lasting state", DoubtsATiltOfALastingState},
     {"Nothing is forced without a cause", ForcesNothingWithoutACause}});

} // namespace
