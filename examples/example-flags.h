// SPDX-License-Identifier: GPL-2.0-only

#ifndef EXAMPLE_FLAGS_H
#define EXAMPLE_FLAGS_H

#include "ns3/command-line.h"
#include "ns3/data-rate.h"
#include "ns3/first-rank.h"
#include "ns3/number-list.h"
#include "ns3/queue-size.h"
#include "ns3/rare-event-error.h"
#include "ns3/report-files.h"

#include <algorithm>
#include <iostream>
#include <map>

namespace ns3::rare
{

/// ns-3's CommandLine, with values that are read strictly: "1x" is an error, not 1.
class Flags
{
  public:
    /**
     * @param program its name
     * @param usage what it does
     */
    Flags(const std::string& program, const std::string& usage)
        : m_line(program)
    {
        m_line.Usage(usage);
    }

    /**
     * @param name a flag
     * @param help what it means
     * @param initial its default
     */
    void Add(const std::string& name, const std::string& help, const std::string& initial = "")
    {
        m_values[name].text = initial;
        // A callback gets the whole text, where CommandLine would cut a string at its first blank.
        const auto store = [value = &m_values[name]](const std::string& text) {
            value->text = text;
            value->given = true;
            return true;
        };
        m_line.AddValue(name, help, store, initial);
    }

    /// @param name a flag that is on or off, and needs no value @param help what it means
    void AddSwitch(const std::string& name, const std::string& help)
    {
        Add(name, help);
        m_values[name].isSwitch = true;
    }

    /// Add the flags --json, --csv, --plot and --html, which Print() obeys.
    void AddOutputs()
    {
        Add("json", "Also write the report to this file");
        Add("csv", "Also write the estimates to this file");
        Add("plot", "Also plot them to this .png, .svg or .pdf, with a .plt for gnuplot beside it");
        Add("html", "Also write the report to this file, as one page with its plots");
    }

    /**
     * @param argc as main() got it
     * @param argv as main() got it
     */
    void Parse(int argc, char* argv[])
    {
        std::vector<std::string> words(argv, argv + argc);
        for (const auto& [name, value] : m_values)
        {
            if (value.isSwitch)
            {
                std::replace(words.begin(), words.end(), "--" + name, "--" + name + "=true");
            }
        }
        m_line.Parse(words);
        if (m_line.GetNExtraNonOptions() > 0)
        {
            Refuse("'",
                   m_line.GetExtraNonOption(0),
                   "' is not a flag; write each as --name=value, without blanks");
        }
        for (const auto& [name, value] : m_values)
        {
            if (value.given && value.text.empty())
            {
                Refuse("--", name, " has no value; write --", name, "=VALUE");
            }
        }
        std::vector<std::string> inputs;
        for (const char* name : {"resume", "trace", "replay"})
        {
            if (m_values.count(name) > 0 && Given(name))
            {
                inputs.push_back(Get(name));
            }
        }
        // Only the programs that run a study have --resume, and only they share it between ranks.
        if (m_values.count("resume") > 0)
        {
            CheckOnFirstRank([&] { Files().Check(inputs); });
        }
        else if (m_values.count("json") > 0)
        {
            Files().Check(inputs);
        }
    }

    /// @param name a flag @param text its value, unless it was on the command line
    void SetDefault(const std::string& name, const std::string& text)
    {
        m_values.at(name).text = Given(name) ? Get(name) : text;
    }

    /// @return whether the flag was on the command line
    bool Given(const std::string& name) const
    {
        return m_values.at(name).given;
    }

    /// @return the flag's text
    const std::string& Get(const std::string& name) const
    {
        return m_values.at(name).text;
    }

    /// @return the flag's numbers
    std::vector<double> List(const std::string& name) const
    {
        return ParseNumbers("--" + name, Get(name));
    }

    /// @return the flag's number, which must lie from least to greatest
    double Number(const std::string& name, double least, double greatest) const
    {
        const std::vector<double> list = List(name);
        if (list.size() != 1 || list[0] < least || list[0] > greatest)
        {
            Refuse("--",
                   name,
                   " is ",
                   Get(name),
                   "; give one number from ",
                   least,
                   " to ",
                   greatest);
        }
        return list[0];
    }

    /// @return the flag's whole number, which must lie from least to greatest
    template <typename Integer = uint32_t>
    Integer Whole(const std::string& name, uint64_t least, uint64_t greatest) const
    {
        const double number =
            Number(name, static_cast<double>(least), static_cast<double>(greatest));
        return static_cast<Integer>(WholeNumber("--" + name, number, least, greatest));
    }

    /// @return the flag's whole numbers, which must lie from least to greatest
    std::vector<uint32_t> Wholes(const std::string& name, uint32_t least, uint32_t greatest) const
    {
        std::vector<uint32_t> numbers;
        for (const double number : List(name))
        {
            numbers.push_back(
                static_cast<uint32_t>(WholeNumber("--" + name, number, least, greatest)));
        }
        return numbers;
    }

    /// @return the flag's numbers, as sizes in packets
    std::vector<QueueSize> Packets(const std::string& name) const
    {
        std::vector<QueueSize> sizes;
        for (const uint32_t packets : Wholes(name, 1, 1000000000))
        {
            sizes.emplace_back(QueueSizeUnit::PACKETS, packets);
        }
        return sizes;
    }

    /// @return the flag's text, which must be one of the choices
    const std::string& Choice(const std::string& name,
                              const std::vector<std::string>& choices) const
    {
        if (std::find(choices.begin(), choices.end(), Get(name)) == choices.end())
        {
            std::string list;
            for (const std::string& choice : choices)
            {
                list += (list.empty() ? "" : ", ") + choice;
            }
            Refuse("--", name, " is '", Get(name), "'; choose one of: ", list);
        }
        return Get(name);
    }

    /// @return the flag's data rate
    DataRate Rate(const std::string& name) const
    {
        DataRate rate(0);
        if (!Read(name, rate) || rate < DataRate("100bps") || rate > DataRate("1000Gbps"))
        {
            Refuse("--",
                   name,
                   " is '",
                   Get(name),
                   "'; give a rate from 100bps to 1000Gbps, like 1Mbps");
        }
        return rate;
    }

    /// @return the flag's queue size
    QueueSize Size(const std::string& name) const
    {
        QueueSize size;
        if (!Read(name, size) || size.GetValue() == 0)
        {
            Refuse("--",
                   name,
                   " is '",
                   Get(name),
                   "'; give a positive size with its unit, like 100p or 64000B");
        }
        return size;
    }

    /// @return the files of AddOutputs()
    ReportFiles Files() const
    {
        return {Get("json"), Get("csv"), Get("plot"), Get("html")};
    }

    /// @param report goes to standard output, and to those files
    void Print(const RareEventReport& report) const
    {
        Files().Publish(report);
    }

  private:
    /// The value of a flag.
    struct Value
    {
        std::string text;     //!< As given, or the default
        bool given{false};    //!< Whether it was given
        bool isSwitch{false}; //!< Whether it needs no value
    };

    /// @return whether all of the flag's text could be read as a quantity with a unit
    template <typename Quantity>
    bool Read(const std::string& name, Quantity& quantity) const
    {
        std::istringstream text(Get(name));
        return std::count(Get(name).begin(), Get(name).end(), '.') <= 1 && text >> quantity &&
               text.eof();
    }

    CommandLine m_line;                    //!< Parses, and prints the help
    std::map<std::string, Value> m_values; //!< By flag
};

/**
 * Run a program, and turn bad input into one message.
 * @param program its body
 * @param argc as main() got it
 * @param argv as main() got it
 * @return the exit status
 */
inline int
RunProgram(void (*program)(int, char*[]), int argc, char* argv[])
{
    try
    {
        program(argc, argv);
        return 0;
    }
    catch (const EchoedError&)
    {
        return 0; // The first rank has the message, and the exit status.
    }
    catch (const RareEventError& error)
    {
        std::cerr << "error: " << error.what() << std::endl;
        return 1;
    }
}

} // namespace ns3::rare

#endif // EXAMPLE_FLAGS_H
