// SPDX-License-Identifier: GPL-2.0-only

#ifndef CHANGE_OF_MEASURE_H
#define CHANGE_OF_MEASURE_H

#include "tilt-table.h"

#include "ns3/plan-archive.h"
#include "ns3/rate-source.h"

#include <cmath>
#include <cstdint>
#include <vector>

namespace ns3::rare
{

/// Names a source in every worker, since all are forked from one state.
struct SourceKey
{
    static constexpr std::size_t NONE = SIZE_MAX; //!< No index

    std::size_t listed{NONE}; //!< Its index in ListSources(), if it is there
    std::size_t gap{NONE};    //!< Otherwise that of its gaps in ListTiltableVariables()
    std::size_t size{NONE};   //!< And that of its sizes, if any
    double secondsPerUnit{1}; //!< Of the gaps
};

/// The tilts of one source.
struct TiltedSource
{
    /// @param archive writes or reads the fields
    void Transfer(PlanArchive& archive)
    {
        archive(key.listed, key.gap, key.size, key.secondsPerUnit);
        archive(climb.perPacket, climb.perByte, burst.perPacket, burst.perByte);
    }

    SourceKey key;   //!< The source
    WorkTheta climb; //!< Until the event, or until the buffer is full
    WorkTheta burst; //!< While it is full, for a run of losses or a thin flow's loss
};

/// What theory says of a measured queue and its sources.
struct TiltChoice
{
    std::size_t queue; //!< The measured queue that most likely causes the event
    double decay;      //!< theta*, for each second of its work
    double burstDecay; //!< The tilt of its server for a run of losses; 0 for none
    bool otherQueues;  //!< Whether a queue is no drop-tail FIFO with a link of its own
    bool bursts;       //!< Whether a full buffer gets a tilt of its own
    double rivalGap;   //!< By how much the next queue's tail decays faster, for a unit of level
    int64_t transit;   //!< The most ticks that a tilted packet took to get there
    bool atCycles;     //!< Whether trials start with busy cycles, and not at any event
    bool rareCycles;   //!< Whether the cycles of the denominator are too rare for the root
    double startsPerSecond; //!< Places where a trial may start, in a second of an ordinary run
    double startsPerRun;    //!< Such places in a run over a horizon
    double surveyed;        //!< The events in which those were counted, which may be part of a run
    double thinEvents; //!< Events for each packet of the measure's flow if it is thin; otherwise 0
    double foreignShare; //!< Of the packets at a measured queue, the most that no known source sent
    bool otherTraffic;   //!< Whether the simulation has packets that pass no measured queue
};

/**
 * The law under which the trials of importance sampling run, and when it is in force.
 *
 * Its three kinds are made of two parts. Theta* tilts the sources and the server by one decay rate.
 * A learned change of measure has a table instead, by the state of a few queues. One by state has a
 * table for its on-off sources, by the backlog, and theta* for the rest. TiltedLaws applies any of
 * them in a worker, and hands the sources their LikelihoodRatio.
 */
struct ChangeOfMeasure : TiltChoice
{
    /// The highest log likelihood ratio: a chance of 1e-130, whose square a double still holds
    static constexpr double HIGHEST = 300;

    /// @return whether cross-entropy has fitted it, to one level or a few
    bool IsLearned() const
    {
        return table.has_value();
    }

    /// @return whether a cycle is over when the queues of its table are as short as usual
    bool FollowsQueues() const
    {
        return table && table->top == 0;
    }

    /// @param archive writes or reads the fields. A table is written only, to name the plan.
    void Transfer(PlanArchive& archive)
    {
        std::vector<double> learned = table ? table->tilts : std::vector<double>();
        archive(queue, decay, burstDecay, bursts, transit, atCycles, rareCycles, sources, full);
        archive(chance, cap, earlyFrom, earlyTo, fraction, minCycle, common, learned, slope);
    }

    /// @param level of the measure @return whether another measured queue may well cause it
    bool HasRival(double level) const
    {
        return rivalGap * std::max(level, 1e-300) < std::log(1000);
    }

    std::vector<TiltedSource> sources; //!< The sources that are tilted
    double full{INFINITY}; //!< The backlog at which the buffer is full, for the second tilt
    double chance{1};      //!< That a trial is made where one may start
    double cap{HIGHEST};   //!< The log likelihood ratio at which the tilt goes off in any case
    double earlyFrom{0};   //!< From this log likelihood ratio on, some trials end the tilt early
    double earlyTo{0};     //!< The log likelihood ratio up to which they do
    double fraction{1};    //!< The part of theta* that is used
    double slope{0};       //!< Log likelihood ratio for a unit of progress; 0 to thin no copies
    int64_t minCycle{-1};  //!< Ticks after which an empty queue ends a trial; negative for never
    bool common{false};    //!< Whether a trial goes on with its root's random numbers
    std::optional<TiltTable> table; //!< What cross-entropy has learned, in place of theta*
    int rounds{0};                  //!< Of cross-entropy, that the table took
};

} // namespace ns3::rare

#endif // CHANGE_OF_MEASURE_H
