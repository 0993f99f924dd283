// SPDX-License-Identifier: GPL-2.0-only

#ifndef PROGRAM_FLAGS_H
#define PROGRAM_FLAGS_H

#include "ns3/data-rate.h"
#include "ns3/flag-words.h"
#include "ns3/quantity-text.h"
#include "ns3/queue-size.h"
#include "ns3/report-files.h"

#include <map>

namespace ns3::rare
{

/**
 * The command line of one of the module's programs: its own flags, and all those of ns-3's
 * CommandLine. Values may have units, and are read strictly: "1x" is an error, not 1.
 */
class Flags
{
  public:
    /// What a program takes besides flags.
    enum Operands
    {
        NOTHING, //!< No more
        FILES,   //!< Names of files, anywhere
        PROGRAM, //!< A command, after "--"
    };

    /**
     * @param program its name
     * @param usage what it does
     */
    Flags(const std::string& program, const std::string& usage);

    /**
     * @param name a flag
     * @param help what it means
     * @param initial its default
     */
    void Add(const std::string& name, const std::string& help, const std::string& initial = "");

    /// @param name a flag that is on or off, and needs no value @param help what it means
    void AddSwitch(const std::string& name, const std::string& help);

    /// Add the flags --json, --csv, --plot and --html, which Print() obeys.
    void AddOutputs();

    /**
     * Read the flags, and apply those of ns-3. One that asks for help or a list ends the process.
     * @param argc as main() got it
     * @param argv as main() got it
     * @param operands what else the program takes
     * @return those words
     */
    std::vector<std::string> Parse(int argc, char* argv[], Operands operands = NOTHING);

    /// @param name a flag @param text its value, unless it was on the command line
    void SetDefault(const std::string& name, const std::string& text);

    /// @return whether the flag, which may be one of ns-3, was on the command line
    bool Given(const std::string& name) const;

    /// @return the names of the flags on the command line, with those of ns-3
    const std::vector<std::string>& AllGiven() const;

    /// @return the flag's text
    const std::string& Get(const std::string& name) const;

    /// @return the flag's numbers, which may have that kind of unit
    std::vector<double> List(const std::string& name, Quantity::Unit unit = Quantity::NONE) const;

    /// @return the flag's numbers of bytes
    std::vector<double> Bytes(const std::string& name) const;

    /// @return the flag's data rates in bytes per second, which is what those with no unit are in
    std::vector<double> ByteRates(const std::string& name) const;

    /// @return the flag's number, from least to greatest; it is a share if it cannot exceed 1
    double Number(const std::string& name, double least, double greatest) const;

    /// @return the flag's number, from least to greatest, which may have that kind of unit
    double Number(const std::string& name,
                  double least,
                  double greatest,
                  Quantity::Unit unit) const;

    /// @return the flag's whole number, from least to greatest, which may have that kind of unit
    template <typename Integer = uint32_t>
    Integer Whole(const std::string& name,
                  uint64_t least,
                  uint64_t greatest,
                  Quantity::Unit unit = Quantity::NONE) const
    {
        const double number =
            Number(name, static_cast<double>(least), static_cast<double>(greatest), unit);
        return static_cast<Integer>(WholeOf(name, number, least, greatest));
    }

    /// @return the flag's whole numbers, from least to greatest, which may have that kind of unit
    std::vector<uint32_t> Wholes(const std::string& name,
                                 uint32_t least,
                                 uint32_t greatest,
                                 Quantity::Unit unit = Quantity::NONE) const;

    /// @return the flag's numbers, as sizes in packets
    std::vector<QueueSize> Packets(const std::string& name) const;

    /// @return the flag's text, which must be one of the choices
    const std::string& Choice(const std::string& name,
                              const std::vector<std::string>& choices) const;

    /// @return the flag's data rate; in bits per second if it has no unit
    DataRate Rate(const std::string& name) const;

    /// @return the flag's queue size, which must have a unit
    QueueSize Size(const std::string& name) const;

    /// @return the files of AddOutputs()
    ReportFiles Files() const;

    /// @param report goes to standard output, and to those files
    void Print(const RareEventReport& report) const;

  private:
    /// One of the program's own flags.
    struct Flag
    {
        std::string help;     //!< What it means
        std::string text;     //!< As given, or the default
        bool isSwitch{false}; //!< Whether it needs no value
    };

    /// @return whether the program runs a study, which the ranks of MPI may share
    bool RunsStudy() const;

    /// @return whether the flag of a name, which may be one of ns-3, has a value after it
    bool TakesValue(const std::string& name) const;

    /// @param words the command line; the first that asks for help or a list is answered
    void AnswerAndExit(const std::vector<FlagWord>& words) const;

    /// @param name a flag on the command line @param value its value, if it has one
    void Take(const std::string& name, const std::optional<std::string>& value);

    /// @return the right flag that is nearest to a wrong one
    std::string Nearest(const std::string& name) const;

    /// Refuse the files of AddOutputs() if they cannot be written, or are inputs.
    void CheckFiles() const;

    /// @return a number of the flag, which must be whole and lie from least to greatest
    uint64_t WholeOf(const std::string& name,
                     double number,
                     uint64_t least,
                     uint64_t greatest) const;

    /// @param message is thrown; of ranks that share a study, only the first will print it
    [[noreturn]] void Reject(const std::string& message) const;

    std::string m_program;               //!< Its name
    std::string m_usage;                 //!< What it does
    std::map<std::string, Flag> m_flags; //!< By name
    std::vector<std::string> m_names;    //!< Of those, in the order of the help
    std::vector<std::string> m_given;    //!< The flags on the command line
};

} // namespace ns3::rare

#endif // PROGRAM_FLAGS_H
