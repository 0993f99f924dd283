// SPDX-License-Identifier: GPL-2.0-only

// Which method "auto" takes, and that it says why.

#include "../examples/example-link.h"
#include "study-support.h"

#include <algorithm>

using namespace ns3;
using namespace ns3::rare;
using namespace ns3::rare::test;

namespace
{

RareEventEstimate
Expect(Check& check, Study& study, const std::string& method, const std::string& why)
{
    const RareEventReport report = study.Run();
    const auto given = Parameter<std::string>(report, "measure1.why");
    check.That(report.method == method && given.find(why) != std::string::npos,
               Text(report.method, ", since ", given));
    check.That(
        std::any_of(report.summary.begin(), report.summary.end(), [&](const std::string& sentence) {
            return sentence.find(given) != std::string::npos;
        }));
    Simulator::Destroy();
    return report.estimates.at(0);
}

RareEventEstimate
ExpectOfLoss(Check& check,
             Ptr<Object> queue,
             const std::string& method,
             const std::string& why,
             double precision = 0.3)
{
    Study study("auto", precision);
    study.MeasureLoss(queue);
    return Expect(check, study, method, why);
}

void
CountsWhatIsCommon(Check& check)
{
    check.Agrees(ExpectOfLoss(check, Mm1(0.7, 4), "plain", "common"), Mm1Loss(0.7, 4), 0.3);

    // Each run over a horizon is one hit, however much it loses.
    const auto server = Server("ns3::UniformRandomVariable[Min=0|Max=2]", 1);
    Feed(server, 0.5);
    Simulator::Stop(Seconds(30000));
    check.Agrees(ExpectOfLoss(check, server, "plain", "common"),
                 0.5 / 1.5,
                 0.02); // Erlang's formula
}

void
TiltsWhatItKnows(Check& check)
{
    check.Agrees(ExpectOfLoss(check, Mm1(0.4, 40), "tilt", "can be tilted"), Mm1Loss(0.4, 40), 0.3);
    check.Agrees(ExpectOfLoss(check, MakeBottleneck(0.3, 20), "tilt", "can be tilted"),
                 Md1Loss(0.3, 20),
                 0.3);
}

void
LearnsATiltOfWhatItDoesNotKnow(Check& check)
{
    const std::string why = "the program's own random variables";
    // A service that is all but constant, but from a stock variable.
    auto server = Server("ns3::UniformRandomVariable[Min=0.999|Max=1.001]", 7);
    Feed(server, 0.3);
    check.Agrees(ExpectOfLoss(check, server, "tilt", why), Md1Loss(0.3, 7), 0.3);

    // Half of the packets come from the script itself.
    server = Server(Exponential(1), 10);
    Feed(server, 0.15);
    const auto gap =
        CreateObjectWithAttributes<ExponentialRandomVariable>("Mean", DoubleValue(1 / 0.15));
    std::function<void()> inject = [&] {
        server->Receive(Create<Packet>(100));
        Simulator::Schedule(Seconds(gap->GetValue()), [&] { inject(); });
    };
    Simulator::ScheduleNow([&] { inject(); });
    check.Agrees(ExpectOfLoss(check, server, "tilt", why), Mm1Loss(0.3, 10), 0.3);

    const ExampleLink link(DataRate("10Mbps"), "ns3::CoDelQueueDisc", Packets(5), Packets(1));
    link.AddPoisson({{1000, 375000}});
    check.Agrees(ExpectOfLoss(check, link.disc, "tilt", why, 0.5), Md1Loss(0.3, 7), 0.5);
}

void
LearnsATiltWhereQueuesAreRivals(Check& check)
{
    const auto first = Mm1(0.2);
    const auto second = Server(Exponential(1));
    first->SetAttribute("Next", PointerValue(second));
    Study study("auto", 0.3);
    study.MeasureDelay({first, second}).AtLevels({Seconds(15)});
    check.Agrees(Expect(check, study, "tilt", "own random variables"), 13 * std::exp(-12), 0.3);
}

void
SplitsWhereTheoryHasNoTilt(Check& check)
{
    const auto server = Server("ns3::UniformRandomVariable[Min=0.999|Max=1.001]", 7);
    Feed(server, 0.3);
    Study study("auto", 0.3, {{"TiltFrom", "theory"}});
    study.MeasureLoss(server);
    check.Agrees(Expect(check, study, "split", "UniformRandomVariable"), Md1Loss(0.3, 7), 0.3);
}

const Suite g_suite("rare-event-choice",
                    {{"Plain where the event is common", CountsWhatIsCommon},
                     {"Tilt where all traffic can be tilted", TiltsWhatItKnows},
                     {"A learned tilt for other traffic", LearnsATiltOfWhatItDoesNotKnow},
                     {"A learned tilt for rival queues", LearnsATiltWhereQueuesAreRivals},
                     {"Split where theory is asked for in vain", SplitsWhereTheoryHasNoTilt}});

} // namespace
