// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_ACCOUNT_H
#define TRACE_ACCOUNT_H

#include "trace-clock.h"
#include "trace-directions.h"
#include "trace-interfaces.h"
#include "trace-settings.h"

#include "ns3/rare-event-report.h"

#include <set>

namespace ns3::rare
{

/** Something about a trace that the reader of a report must know. */
struct TraceFinding
{
    RareEventWarning warning; //!< Its cause and remedy
    bool misleads;            //!< Whether no estimate from the trace can be trusted
};

/** How a trace was read, and what has been found in it so far. */
struct TraceAccount
{
    /**
     * @param file the trace's path
     * @param chosen what the user said about it
     */
    TraceAccount(const std::string& file, const TraceSettings& chosen);

    /** @return the step of its clock in nanoseconds; 0 if the times are exact */
    int64_t GetClockStep() const;

    /**
     * @param bitRate that of the link
     * @return the share of it that the packets take; nothing if no time has passed
     */
    std::optional<double> GetLoad(double bitRate) const;

    /**
     * @param bitRate that of the link; 0 if it is not known
     * @return one sentence on how the trace was read
     */
    std::string Describe(double bitRate) const;

    /**
     * @param bitRate that of the link; 0 if it is not known
     * @return the findings, those that mislead first
     */
    std::vector<TraceFinding> GetFindings(double bitRate) const;

    std::string path;                 //!< The file
    TraceSettings settings;           //!< What the user said
    std::vector<std::string> packing; //!< Its compression and archive, the outermost first
    std::string format;               //!< Such as "pcapng"
    std::string layout;               //!< The columns and their units, or the events, in words
    std::set<std::string> links;      //!< The link types of the packets that were kept
    std::string unknownLink;          //!< One whose headers are not known
    std::string partialSizes;         //!< A column of sizes that leaves headers out
    std::string doubtfulDate;         //!< One whose day and month could be swapped
    bool assumesSeconds{false};       //!< Whether nothing told the unit of the times
    bool video{false};                //!< Whether the rows are video frames

    TraceInterfaces interfaces; //!< All of the file
    TraceDirections directions; //!< Of the packets that were kept
    TraceClock clock;           //!< Likewise

    uint64_t rows{0};     //!< Packets in the file, before the choice of interface and the filter
    uint64_t packets{0};  //!< Those that were replayed
    uint64_t bytes{0};    //!< Their sizes
    int64_t span{0};      //!< Nanoseconds from the first to the latest
    uint64_t moved{0};    //!< Packets that stepped back in time
    uint64_t furthest{0}; //!< The longest such step, in nanoseconds
    uint64_t sizeless{0}; //!< Rows that were left out, as they have no size
    uint64_t dropped{0};  //!< Packets that the capturing program says it lost
    bool cutShort{false}; //!< Whether the file ends inside a record

    uint64_t cutFrames{0};    //!< Frames that went out as several packets
    uint64_t cutPackets{0};   //!< Those packets
    uint32_t largestPiece{0}; //!< Bytes of the largest of them
    uint64_t padded{0};       //!< Packets that went out larger, as the headers did not fit
    uint32_t paddedSize{0};   //!< Their size then
};

} // namespace ns3::rare

#endif // TRACE_ACCOUNT_H
