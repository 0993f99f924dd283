// SPDX-License-Identifier: GPL-2.0-only

#include "online-report.h"

#include "ns3/number-text.h"
#include "ns3/rare-event-error.h"
#include "ns3/rng-seed-manager.h"

#include <ctime>

namespace ns3::rare
{

RareEventReport
DescribeWatch(const QueueTap& tap, const OnlineAnswers& answers)
{
    static const std::array<std::pair<const char*, const char*>, 3> backlogs{
        {{"work", "the bytes still to be sent when a packet arrives"},
         {"waiting", "the bytes waiting when a packet arrives, without the one being sent"},
         {"departure", "the bytes that a packet leaves behind once it is sent"}}};

    const TrafficRecord& record = answers.Record();
    const TrafficDiagnosis& checks = answers.Diagnosis();
    const auto& [backlogName, backlogMeaning] = backlogs.at(record.settings.backlog);
    const auto bitRate = static_cast<double>(tap.Rate().GetBitRate());

    RareEventReport report;
    report.method = "online";
    report.cpuSeconds = static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
    report.packets = record.packets;
    report.seed = RngSeedManager::GetSeed();
    report.run = RngSeedManager::GetRun();
    report.parameters.push_back({"backlog", std::string(backlogName)});
    tap.Replays().Describe(tap.Rate(), report);
    for (const RareEventWarning& warning : answers.Warnings())
    {
        report.Warn(warning);
    }

    std::string watched = Text("Watched ", Amount(static_cast<double>(record.packets)), " packets");
    if (record.packets < 2 || tap.Unfit())
    {
        report.summary.push_back(watched + ".");
        return report;
    }
    const double seconds = record.counts.Time() * 8 / bitRate;
    report.summary.insert(
        report.summary.end(),
        {Text(watched,
              " over ",
              Amount(seconds),
              " s. They load the ",
              Amount(bitRate / 1e6),
              " Mb/s link to ",
              Percent(checks.mix.Load()),
              "."),
         Text("The backlog is ",
              backlogMeaning,
              ". The chances hold if the traffic stays as it was seen and the buffer "
              "has room; it holds ",
              tap.Capacity(),
              ".")});
    report.parameters.insert(report.parameters.end(),
                             {{"linkBitsPerSecond", bitRate},
                              {"overheadBytes", static_cast<double>(tap.Overhead())},
                              {"capacity", tap.Capacity()},
                              {"watchedSeconds", seconds},
                              {"load", checks.mix.Load()}});
    if (checks.rates)
    {
        report.parameters.push_back({"theta", checks.rates->theta});
    }
    if (checks.fit)
    {
        report.parameters.push_back({"peakFitTheta", checks.fit->DecayRate()});
    }
    return report;
}

} // namespace ns3::rare
