// SPDX-License-Identifier: GPL-2.0-only

#ifndef RARE_EVENT_REPORT_H
#define RARE_EVENT_REPORT_H

#include <array>
#include <cstdint>
#include <iosfwd>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

/**
 * @defgroup rare-event Rare Events
 * Loss, backlog and delay probabilities that are too small to count.
 */

namespace ns3
{
namespace rare
{
struct Figure;
} // namespace rare

/**
 * @ingroup rare-event
 * What the LRE (limited relative error) algorithm finds at one level.
 */
struct RareEventLre
{
    double correlation{0};   //!< Of exceeding the level, from one packet to the next
    double relativeError{0}; //!< The relative standard error that follows from it
    bool largeSample{false}; //!< Whether the large-sample conditions of that formula hold
};

/**
 * @ingroup rare-event
 * Percentile intervals from resampling the replications of a study: each a lower and an upper end.
 */
struct RareEventBootstrap
{
    std::array<double, 2> value;      //!< Of the estimate
    std::array<double, 2> variance;   //!< Of its variance
    std::array<double, 2> efficiency; //!< Of its square over its variance, for each event simulated
};

/**
 * @ingroup rare-event
 * The sums from which a ratio and its interval follow. Those of separate runs add up.
 */
struct RareEventSums
{
    double replications{0};       //!< How many
    double numerator{0};          //!< Summed over them
    double denominator{0};        //!< Likewise
    double numeratorSquares{0};   //!< Likewise
    double products{0};           //!< Of the numerator and the denominator
    double denominatorSquares{0}; //!< Likewise
    double tiltedTrials{0};       //!< In all of them; 0 without a tilt
    double partSquares{0};        //!< Of what single trials add to the numerator
    double largestPart{0};        //!< The most that one adds
};

/**
 * @ingroup rare-event
 * One measure at one level, with its confidence interval.
 */
struct RareEventEstimate
{
    std::string measure;             //!< What is estimated, such as "backlog-tail"
    std::optional<double> level;     //!< Where, if the measure has a level
    std::string unit;                //!< Of the level: "B", "p", "s", "x" for a factor, or empty
    std::optional<double> value;     //!< The estimate, where one can be given
    std::optional<double> lower;     //!< The interval's lower end
    std::optional<double> upper;     //!< The interval's upper end
    bool trusted{false};             //!< If false, neither value nor interval may be relied on
    std::string estimator;           //!< What gave the value
    std::string reason;              //!< The warning code that withholds trust; empty if trusted
    std::string note;                //!< Why that estimator was used, or why there is no trust
    std::string subject;             //!< The queue or flow, in a study
    std::optional<RareEventLre> lre; //!< In a study of a sequence of packets
    std::optional<RareEventBootstrap> bootstrap; //!< In a study, where replications give the value
    std::optional<RareEventSums> sums;           //!< Likewise
};

/**
 * @ingroup rare-event
 * Something that the reader of a report must know.
 */
struct RareEventWarning
{
    std::string code;    //!< A fixed name, such as "not-poisson"
    std::string message; //!< What was found, and what to do
};

/**
 * @ingroup rare-event
 * The estimates of a run, and what is needed to repeat it.
 */
struct RareEventReport
{
    /// A setting or a learned value.
    struct Parameter
    {
        std::string name;                        //!< Its key in JSON
        std::variant<double, std::string> value; //!< A number or a text
    };

    std::string method;                          //!< How the estimates were made
    double cpuSeconds{0};                        //!< CPU time of all processes
    uint64_t packets{0};                         //!< Packets offered to the measured queue
    double confidence{0.95};                     //!< Of the intervals
    uint32_t seed{0};                            //!< ns-3's RngSeed
    uint64_t run{0};                             //!< ns-3's RngRun
    std::vector<std::string> summary;            //!< What was studied, in sentences
    std::vector<RareEventEstimate> estimates;    //!< One for each measure and level
    std::vector<RareEventWarning> warnings;      //!< At most one for each code
    std::vector<Parameter> parameters;           //!< Settings and learned values
    std::string version;                         //!< Of the module; empty for this one
    std::string ns3Version;                      //!< Of ns-3; empty for this one
    std::map<std::string, std::string> model;    //!< In a study: hashes of the model's parts
    std::vector<std::array<uint64_t, 2>> merged; //!< After Merge(): each RngSeed and RngRun
    bool silent{false};  //!< Whether it prints and writes nothing, as on MPI ranks but the first
    std::string command; //!< That repeats it, for a shell; empty for this process's. Not in JSON.
    std::vector<std::shared_ptr<const rare::Figure>> figures; //!< For WriteHtml(). Not in JSON.

    /**
     * @param file from WriteJson(), of this release or an earlier one
     * @return the report
     * @throws RareEventError if it is none
     */
    static RareEventReport ReadJson(const std::string& file);

    /**
     * @param files from WriteJson(), of studies of one model that differ in RngRun
     * @return a report that rests on the replications of them all
     * @throws RareEventError for another model, or a repeated RngRun
     */
    static RareEventReport Merge(const std::vector<std::string>& files);

    /**
     * Add a warning, unless there is one with its code.
     * @param warning the warning
     */
    void Warn(const RareEventWarning& warning);

    /**
     * Add an estimate, and its reason as a warning if it is not trusted.
     * @param estimate the estimate
     */
    void Add(const RareEventEstimate& estimate);

    /// @param out receives the report as JSON
    void WriteJson(std::ostream& out) const;

    /**
     * @param file receives the report as JSON
     * @throws RareEventError if it cannot be written; an earlier file is then left whole
     */
    void WriteJson(const std::string& file) const;

    /// @param file receives the estimates, one in each row; fails as WriteJson() does
    void WriteCsv(const std::string& file) const;

    /**
     * Plot each curve with its interval, on a logarithmic axis. Fails as WriteJson() does.
     * @param file a .png, .svg or .pdf; a script for gnuplot is put beside it, as .plt, or as
     * .2.plt if that is the user's own. Or a .plt, for the script alone.
     * @return false if there is only the script for a picture, because gnuplot is not installed
     */
    bool WritePlot(const std::string& file) const;

    /**
     * Write one page that needs no network: the tables, the curves, the warnings, how the estimates
     * converged, how the event comes about if paths were saved, and the command.
     * @param file receives it; fails as WriteJson() does
     */
    void WriteHtml(const std::string& file) const;
};

/**
 * @ingroup rare-event
 * Print a report as a table.
 * @param out the stream
 * @param report the report
 * @return the stream
 */
std::ostream& operator<<(std::ostream& out, const RareEventReport& report);

} // namespace ns3

#endif // RARE_EVENT_REPORT_H
