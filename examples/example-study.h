// SPDX-License-Identifier: GPL-2.0-only

#ifndef EXAMPLE_STUDY_H
#define EXAMPLE_STUDY_H

#include "example-flags.h"

#include "ns3/double.h"
#include "ns3/rare-event-helper.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

namespace ns3::rare
{

/// The flags of a program that runs a study.
class StudyFlags : public Flags
{
  public:
    /**
     * @param program its name
     * @param usage what it does
     * @param method its default
     */
    StudyFlags(const std::string& program,
               const std::string& usage,
               const std::string& method = "auto")
        : Flags(program,
                usage + "\nOther settings take flags such as "
                        "--ns3::RareEventHelper::Strategy=step-by-step.")
    {
        Add("method", "auto, plain, split or tilt", method);
        Add("precision", "The relative half-width at which to stop", "0.1");
        Add("confidence", "The confidence of the intervals", "0.95");
        Add("maxSeconds", "The wall-clock seconds after which to stop in any case", "600");
        Add("jobs", "Worker processes; 0 for one on each processor", "0");
        AddJson();
    }

    /// @param study is run as the flags say, and its report printed
    void Run(RareEventHelper& study) const
    {
        Print(Study(study));
    }

    /// @param study is run as the flags say @return its report
    RareEventReport Study(RareEventHelper& study) const
    {
        study.SetAttribute("Method",
                           StringValue(Choice("method", {"auto", "plain", "split", "tilt"})));
        study.SetAttribute("Precision", DoubleValue(Number("precision", 1e-4, 1)));
        study.SetAttribute("Confidence", DoubleValue(Number("confidence", 0.5, 0.999999)));
        study.SetAttribute("MaxSeconds", DoubleValue(Number("maxSeconds", 1e-3, 1e9)));
        study.SetAttribute("Jobs", UintegerValue(Whole("jobs", 0, 4096)));
        RareEventReport report = study.Run();
        Simulator::Destroy();
        return report;
    }

    /// @return the flag's numbers, as times in seconds
    std::vector<Time> Times(const std::string& name) const
    {
        std::vector<Time> times;
        for (const double seconds : List(name))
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
