// SPDX-License-Identifier: GPL-2.0-only

#ifndef STREAM_REHEARSAL_H
#define STREAM_REHEARSAL_H

#include "stream-plan.h"

namespace ns3::rare
{

/// What a Rehearsal has shown.
struct Rehearsed : Replication
{
    /// What the timers of one stream under one law have led to.
    struct Origin
    {
        uint32_t origin; //!< See StockWaits::ORDINAL_BITS
        double waits;    //!< That began
        double events;   //!< That followed from them
        double changes;  //!< Of the measure, in those events
    };

    static constexpr std::size_t MOST_CLASSES = 8; //!< That are tried one by one

    bool pure;             //!< Whether the program does the same when all its waits are taken over
    std::size_t pureCount; //!< Otherwise, the entries of the array below
    std::array<uint64_t, MOST_CLASSES> pureKeys; //!< The classes of which that holds
    bool silent;             //!< Whether the measure does the same without the silenced timers
    bool setUpIsWaits;       //!< See StreamSurvey
    double events;           //!< Of the first run
    double lag;              //!< Mean ticks from a wait's end to the first change that it leads to
    std::size_t originCount; //!< The entries of the array below
    std::array<Origin, 4096> origins; //!< Of the first run
};

/**
 * Two experiments on a plan, each of two runs with the same random numbers.
 *
 * *Purity.* In the second run the program draws decoys for its waits, from all over their range,
 * and StockWaits gives the timers the delays of the first run. If every event is the same, the
 * draws decide nothing but those delays, and are exponential to the ends of the generator's range.
 *
 * *Silence.* In the second run the silenced timers never fire. The measure must change as before.
 *
 * The plan's tilt is applied through the streams' states alone, until the event and again once the
 * level is low. So the runs also pass the states that only tilted trials reach.
 */
struct Rehearsal : TaskOf<Rehearsal, Rehearsed>
{
    void Transfer(PlanArchive& archive) override
    {
        archive(plan, triesPurity, isFinal);
    }

    /**
     * @param job the only one
     * @param found takes the findings
     */
    void Work(const Job& job, Rehearsed* found);

    StreamPlan plan;        //!< Its laws and its modes
    bool triesPurity{true}; //!< Silence is tried if the plan has any
    bool isFinal{false};    //!< Whether the runs go on for some climbs, and silence for a whole run
};

} // namespace ns3::rare

#endif // STREAM_REHEARSAL_H
