// SPDX-License-Identifier: GPL-2.0-only

#ifndef TILT_PLAN_H
#define TILT_PLAN_H

#include "tilt-table.h"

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
struct TiltedFeed
{
    SourceKey key;  //!< The source
    WorkGain climb; //!< Until the event, or until the buffer is full
    WorkGain burst; //!< While it is full, for a run of losses
};

/// What theory says of a measured queue and its sources.
struct TiltChoice
{
    std::size_t site;       //!< The measured site that most likely causes the event
    double decay;           //!< theta*, for each second of its work
    double burstDecay;      //!< The tilt of its server for a run of losses; 0 for none
    bool bursts;            //!< Whether such runs get a tilt of their own
    double rivalGap;        //!< By how much the next site's tail decays faster, for a unit of level
    int64_t transit;        //!< The most ticks that a tilted packet took to get there
    bool atCycles;          //!< Whether trials start with busy cycles, and not at any event
    bool rareBase;          //!< Whether the cycles of the denominator are too rare for the root
    double startsPerSecond; //!< Of the plain run
    double startsPerRun;    //!< Likewise, over a horizon
    double foreignShare; //!< Of the packets at a measured site, the most that no known source sent
    bool otherTraffic;   //!< Whether the simulation has packets that pass no measured site
};

/// How the trials of a tilted study run. A height is the logarithm of a likelihood ratio.
struct TiltPlan : TiltChoice
{
    static constexpr double HIGHEST =
        300; //!< A chance of 1e-130, whose square a double still holds

    /// @param level of the measure @return whether another measured queue may well cause it
    bool HasRival(double level) const
    {
        return rivalGap * std::max(level, 1e-300) < std::log(1000);
    }

    std::vector<TiltedFeed> feeds; //!< The sources that are tilted
    double full{INFINITY};         //!< The backlog at which the buffer is full, for runs of losses
    double chance{1};              //!< That a trial is made where one may start
    double cap{HIGHEST};           //!< The height at which the tilt goes off in any case
    double earlyFrom{0};           //!< From this height on, some trials end the tilt early
    double earlyTo{0};             //!< Up to this one
    double fraction{1};            //!< Of theta*, that is used
    int64_t minCycle{-1}; //!< Ticks after which an empty queue ends a trial; negative for never
    bool common{false};   //!< Whether a trial goes on with its root's random numbers
    std::optional<TiltTable> table; //!< What cross-entropy has learned, in place of theta*
    int rounds{0};                  //!< That this took
};

} // namespace ns3::rare

#endif // TILT_PLAN_H
