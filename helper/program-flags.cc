// SPDX-License-Identifier: GPL-2.0-only

#include "program-flags.h"

#include "first-rank.h"
#include "rare-event-helper.h"

#include "ns3/command-line.h"
#include "ns3/nearest-name.h"
#include "ns3/ns3-settings.h"
#include "ns3/number-list.h"
#include "ns3/number-text.h"
#include "ns3/quoted-text.h"
#include "ns3/rare-event-error.h"
#include "ns3/registered-types.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <iomanip>
#include <iostream>

namespace ns3::rare
{
namespace
{

/// The flags that print something in place of a run.
constexpr std::array<const char*, 9> QUERIES{"help",
                                             "version",
                                             "PrintHelp",
                                             "PrintVersion",
                                             "PrintGlobals",
                                             "PrintGroups",
                                             "PrintGroup",
                                             "PrintTypeIds",
                                             "PrintAttributes"};

/// @return whether a list holds a name
template <typename Names>
bool
Holds(const Names& names, const std::string& name)
{
    return std::find(names.begin(), names.end(), name) != names.end();
}

/// @return ns-3's own reading of a text, if it has one. It rounds down, and resume files hold that.
template <typename Value>
std::optional<Value>
AsNs3Reads(const std::string& text)
{
    std::istringstream in(text);
    Value value;
    return in >> value && in.eof() ? std::optional(value) : std::nullopt;
}

} // namespace

Flags::Flags(const std::string& program, const std::string& usage)
    : m_program(program),
      m_usage(usage)
{
}

void
Flags::Add(const std::string& name, const std::string& help, const std::string& initial)
{
    m_flags[name] = {help, initial};
    m_names.push_back(name);
}

void
Flags::AddSwitch(const std::string& name, const std::string& help)
{
    Add(name, help);
    m_flags[name].isSwitch = true;
}

void
Flags::AddOutputs()
{
    Add("json", "Also write the report to this file");
    Add("csv", "Also write the estimates to this file");
    Add("plot", "Also plot them to this .png, .svg or .pdf, with a .plt for gnuplot beside it");
    Add("html", "Also write the report to this file, as one page with its plots");
}

std::vector<std::string>
Flags::Parse(int argc, char* argv[], Operands operands)
{
    char** const first = argv + std::min(argc, 1);
    char** const last = argv + argc;
    char** const end = operands == PROGRAM ? std::find(first, last, std::string_view("--")) : last;
    const std::vector<FlagWord> words = SortFlagWords(
        {first, end},
        [this](const std::string& name) { return TakesValue(name); },
        operands != FILES);
    AnswerAndExit(words);
    CheckSettingsInEnvironment(operands == PROGRAM);

    std::vector<std::string> others(end == last ? last : end + 1, last);
    std::vector<std::string> faults;
    // The flags after a fault still apply, since the attribute Mpi decides who reports it.
    for (const FlagWord& word : words)
    {
        try
        {
            if (word.name)
            {
                Take(*word.name, word.value);
            }
            else if (operands == FILES)
            {
                others.push_back(word.value.value_or(""));
            }
            else if (operands == PROGRAM && others.empty())
            {
                Refuse("the program must follow two dashes; write ",
                       m_program,
                       " [FLAGS] -- PROGRAM");
            }
            else
            {
                Refuse(
                    Quote(word.value.value_or("")),
                    !m_given.empty() && !TakesValue(m_given.back())
                        ? " is not a flag, and --" + m_given.back() +
                              " takes no value; leave it out"
                        : " is not a flag, nor a known unit; write --name=value, and put a value "
                          "with blanks in quotes");
            }
        }
        catch (const RareEventError& error)
        {
            faults.emplace_back(error.what());
        }
    }
    for (const auto& [name, flag] : m_flags)
    {
        if (Given(name) && flag.text.empty())
        {
            // It comes first, since a value that begins with a dash was taken for a flag.
            Reject(Text("--", name, " has no value; write --", name, "=VALUE"));
        }
    }
    if (!faults.empty())
    {
        Reject(faults[0]);
    }
    CheckFiles();
    return others;
}

bool
Flags::RunsStudy() const
{
    return m_flags.count("resume") > 0;
}

bool
Flags::TakesValue(const std::string& name) const
{
    const auto own = m_flags.find(name);
    return own != m_flags.end()
               ? !own->second.isSwitch
               : name == "PrintGroup" || name == "PrintAttributes" || IsSetting(name);
}

void
Flags::AnswerAndExit(const std::vector<FlagWord>& words) const
{
    std::vector<std::string> query{m_program};
    for (const FlagWord& word : words)
    {
        const std::string name = word.name == "h" ? "help" : word.name.value_or("");
        const std::string value = word.value.value_or("");
        if (name == "version")
        {
            std::cout << m_program << " " RARE_EVENT_VERSION " (ns-" RARE_EVENT_NS3_VERSION ")\n";
            std::exit(0);
        }
        if (name == "PrintAttributes" && !Holds(TypeNames(), value))
        {
            Reject(Text("--PrintAttributes is ",
                        Quote(value),
                        "; name a type, such as ",
                        value.empty() ? "ns3::RareEventHelper" : NearestName(value, TypeNames())));
        }
        if (Holds(QUERIES, name))
        {
            query.push_back(Text("--", name, "=", value));
            break;
        }
    }
    CommandLine line(m_program);
    line.Usage(m_usage + "\nA value follows = or a blank, and may have a unit, as in 1Mbps, 2kB, "
                         "20ms, 400k or 95%.\n-h prints this help, and --version the versions.");
    for (const std::string& name : m_names)
    {
        const Flag& flag = m_flags.at(name);
        // The type of the callback differs between versions of ns-3, and a lambda fits them all.
        const auto ignore = [](const std::string&) { return true; };
        line.AddValue(name, flag.help, ignore, flag.text);
    }
    // With no query it returns, unless ns-3's build is collecting the help of all programs.
    line.Parse(query);
}

void
Flags::Take(const std::string& name, const std::optional<std::string>& value)
{
    if (const auto own = m_flags.find(name); own != m_flags.end())
    {
        own->second.text = value.value_or(own->second.isSwitch ? "true" : "");
    }
    else if (IsSetting(name))
    {
        ApplySetting(name, value.value_or(""));
    }
    else
    {
        Refuse("there is no flag ",
               Quote("--" + name, 120),
               "; the nearest is --",
               Nearest(name),
               ", and --help lists them");
    }
    m_given.push_back(name);
}

std::string
Flags::Nearest(const std::string& name) const
{
    if (name.find("::") != std::string::npos)
    {
        return NearestAttribute(name);
    }
    std::vector<std::string> names = m_names;
    for (const std::vector<std::string>& more :
         {GlobalNames(),
          std::vector<std::string>(QUERIES.begin(), QUERIES.end()),
          RunsStudy() ? AttributeNames(RareEventHelper::GetTypeId()) : std::vector<std::string>()})
    {
        names.insert(names.end(), more.begin(), more.end());
    }
    return NearestName(name, names);
}

void
Flags::CheckFiles() const
{
    std::vector<std::string> inputs;
    for (const char* name : {"resume", "trace", "replay"})
    {
        if (Given(name))
        {
            inputs.push_back(Get(name));
        }
    }
    if (RunsStudy())
    {
        CheckOnFirstRank([&] { Files().Check(inputs); });
    }
    else if (m_flags.count("json") > 0)
    {
        Files().Check(inputs);
    }
}

void
Flags::Reject(const std::string& message) const
{
    if (RunsStudy() && IsLaterRank())
    {
        throw EchoedError(message);
    }
    Refuse(message);
}

void
Flags::SetDefault(const std::string& name, const std::string& text)
{
    m_flags.at(name).text = Given(name) ? Get(name) : text;
}

bool
Flags::Given(const std::string& name) const
{
    return Holds(m_given, name);
}

const std::vector<std::string>&
Flags::AllGiven() const
{
    return m_given;
}

const std::string&
Flags::Get(const std::string& name) const
{
    return m_flags.at(name).text;
}

std::vector<double>
Flags::List(const std::string& name, Quantity::Unit unit) const
{
    try
    {
        return Quantity::Values("--" + name, Get(name), unit);
    }
    catch (const RareEventError& error)
    {
        Reject(error.what());
    }
}

std::vector<double>
Flags::Bytes(const std::string& name) const
{
    return List(name, Quantity::BYTES);
}

std::vector<double>
Flags::ByteRates(const std::string& name) const
{
    std::vector<double> rates = List(name, Quantity::RATE);
    const std::vector<Quantity> written = Quantity::Parse("--" + name, Get(name));
    for (std::size_t i = 0; i < rates.size(); ++i)
    {
        rates[i] /= written[i].unit == Quantity::RATE ? 8 : 1;
    }
    return rates;
}

double
Flags::Number(const std::string& name, double least, double greatest) const
{
    return Number(name, least, greatest, greatest <= 1 ? Quantity::SHARE : Quantity::NONE);
}

double
Flags::Number(const std::string& name, double least, double greatest, Quantity::Unit unit) const
{
    const std::vector<double> list = List(name, unit);
    if (list.size() != 1 || list[0] < least || list[0] > greatest)
    {
        const bool perCent = unit == Quantity::SHARE && list.size() == 1 && list[0] > 1 &&
                             list[0] / 100 >= least && list[0] / 100 <= greatest &&
                             Quantity::Read(Get(name) + "%");
        Reject(Text("--",
                    name,
                    " is ",
                    Printable(Get(name)),
                    "; give one number from ",
                    std::setprecision(15),
                    least,
                    " to ",
                    greatest,
                    unit == Quantity::SECONDS ? " s" : "",
                    perCent ? Text(", or write ", Printable(Get(name)), "%") : ""));
    }
    return list[0];
}

uint64_t
Flags::WholeOf(const std::string& name, double number, uint64_t least, uint64_t greatest) const
{
    try
    {
        return WholeNumber("--" + name, number, least, greatest);
    }
    catch (const RareEventError& error)
    {
        Reject(error.what());
    }
}

std::vector<uint32_t>
Flags::Wholes(const std::string& name, uint32_t least, uint32_t greatest, Quantity::Unit unit) const
{
    std::vector<uint32_t> numbers;
    for (const double number : List(name, unit))
    {
        numbers.push_back(static_cast<uint32_t>(WholeOf(name, number, least, greatest)));
    }
    return numbers;
}

std::vector<QueueSize>
Flags::Packets(const std::string& name) const
{
    std::vector<QueueSize> sizes;
    for (const uint32_t packets : Wholes(name, 1, 1000000000, Quantity::PACKETS))
    {
        sizes.emplace_back(QueueSizeUnit::PACKETS, packets);
    }
    return sizes;
}

const std::string&
Flags::Choice(const std::string& name, const std::vector<std::string>& choices) const
{
    if (!Holds(choices, Get(name)))
    {
        std::string list;
        for (const std::string& choice : choices)
        {
            list += (list.empty() ? "" : ", ") + choice;
        }
        Reject(Text("--", name, " is ", Quote(Get(name)), "; choose one of: ", list));
    }
    return Get(name);
}

DataRate
Flags::Rate(const std::string& name) const
{
    const std::vector<double> rates = List(name, Quantity::RATE);
    if (rates.size() != 1 || rates[0] < 100 || rates[0] > 1e12)
    {
        Reject(Text("--",
                    name,
                    " is ",
                    Quote(Get(name)),
                    "; give a rate from 100bps to 1000Gbps, like 1Mbps"));
    }
    return AsNs3Reads<DataRate>(Get(name)).value_or(
        DataRate(static_cast<uint64_t>(std::round(rates[0]))));
}

QueueSize
Flags::Size(const std::string& name) const
{
    const std::optional<Quantity> size = Quantity::Read(Get(name));
    if (!size || (size->unit != Quantity::PACKETS && size->unit != Quantity::BYTES) ||
        size->value < 1 || size->value > UINT32_MAX)
    {
        Reject(Text("--",
                    name,
                    " is ",
                    Quote(Get(name)),
                    "; give a positive size with its unit, like 100p or 64kB, of less than 4GiB"));
    }
    if (const auto own = AsNs3Reads<QueueSize>(Get(name)))
    {
        return *own;
    }
    return {size->unit == Quantity::BYTES ? QueueSizeUnit::BYTES : QueueSizeUnit::PACKETS,
            static_cast<uint32_t>(WholeOf(name, size->value, 1, UINT32_MAX))};
}

ReportFiles
Flags::Files() const
{
    return {Get("json"), Get("csv"), Get("plot"), Get("html")};
}

void
Flags::Print(const RareEventReport& report) const
{
    Files().Publish(report);
}

} // namespace ns3::rare
