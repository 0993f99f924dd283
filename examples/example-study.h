// SPDX-License-Identifier: GPL-2.0-only

#ifndef EXAMPLE_STUDY_H
#define EXAMPLE_STUDY_H

#include "example-flags.h"

#include "ns3/double.h"
#include "ns3/rare-event-helper.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <array>
#include <iomanip>

namespace ns3::rare
{

/// The flags of a program that runs a study.
class StudyFlags : public Flags
{
  public:
    /**
     * @param program its name
     * @param usage what it does

     */
    StudyFlags(const std::string& program, const std::string& usage)
        : Flags(program,
                usage + "\nOther settings take flags such as "
                        "--ns3::RareEventHelper::Strategy=step-by-step.")
    {
        Add("method", "auto, plain, split or tilt", "auto");
        Add("precision", "The relative half-width at which to stop", "0.1");
        Add("confidence", "The confidence of the intervals", "0.95");
        Add("maxSeconds", "The wall-clock seconds after which to stop in any case", "600");
        Add("jobs", "Worker processes; 0 for one on each processor", "0");
        Add("setUp",
            "fresh builds the network anew for each replication, and fixed does not",
            "auto");
        Add("resume",
            "Save the replications to this file as they finish; go on from it if it exists");
        Add("paths",
            "Save a few paths to each measure's event in this folder, with an account of them");
        Add("replay", "In place of the study, run the program once along this saved path");
        AddSwitch("break", "In a replay, stop the debugger just before the event");
        AddOutputs();
    }

    /// @param study is run as the flags say, and its report printed
    void Run(RareEventHelper& study) const
    {
        Print(Study(study));
    }

    /// @return the seconds of --maxSeconds
    double MaxSeconds() const
    {
        return Number("maxSeconds", 1e-3, 1e9, Quantity::SECONDS);
    }

    /// @return the attributes of RareEventHelper whose flags were given, with their values
    std::vector<std::pair<std::string, std::string>> Attributes() const
    {
        const auto exact = [](double number) { return Text(std::setprecision(17), number); };
        const std::vector<std::array<std::string, 3>> all{
            {"method", "Method", Choice("method", {"auto", "plain", "split", "tilt"})},
            {"precision", "Precision", exact(Number("precision", 1e-4, 1))},
            {"confidence", "Confidence", exact(Number("confidence", 0.5, 0.999999))},
            {"maxSeconds", "MaxSeconds", exact(MaxSeconds())},
            {"jobs", "Jobs", Text(Whole("jobs", 0, 4096))},
            {"setUp", "SetUp", Choice("setUp", {"auto", "fresh", "fixed"})},
            {"resume", "ResumeFile", Get("resume")},
            {"paths", "Paths", Get("paths")},
            {"replay", "Replay", Get("replay")},
            {"break", "Break", Given("break") ? Choice("break", {"true", "false"}) : ""}};
        std::vector<std::pair<std::string, std::string>> given;
        for (const auto& [flag, attribute, value] : all)
        {
            if (Given(flag))
            {
                given.emplace_back(attribute, value);
            }
        }
        return given;
    }

    /// @param study is run as the flags say @return its report
    RareEventReport Study(RareEventHelper& study) const
    {
        for (const auto& [attribute, value] : Attributes())
        {
            study.SetAttribute(attribute, StringValue(value));
        }
        RareEventReport report = study.Run();
        Simulator::Destroy();
        return report;
    }

    /// @return the flag's numbers, as times; in seconds if they have no unit
    std::vector<Time> Times(const std::string& name) const
    {
        std::vector<Time> times;
        for (const double seconds : List(name, Quantity::SECONDS))
        {
            if (seconds < 0 || seconds > 1e9)
            {
                Refuse("--", name, " holds ", seconds, "; give seconds from 0 to 1e9");
            }
            times.push_back(Seconds(seconds));
        }
        return times;
    }
};

} // namespace ns3::rare

#endif // EXAMPLE_STUDY_H
