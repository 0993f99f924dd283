// SPDX-License-Identifier: GPL-2.0-only

#ifndef REPEAT_RUN_H
#define REPEAT_RUN_H

#include "ns3/study-task.h"

namespace ns3::rare
{

/// Whether an undisturbed trial did what an ordinary run did.
struct Repetition
{
    /// The answers.
    enum Outcome
    {
        UNKNOWN, //!< The job did not finish
        SAME,    //!< In every event
        DIFFERS, //!< See the events below
        STALLED, //!< The trial waited for a thread that it does not have
    };

    /// An event of either run.
    struct Event
    {
        int64_t tick;     //!< Its time; negative if the run had ended
        uint32_t context; //!< Its node
        uint32_t hash;    //!< Of the times, nodes and types of all events up to it
    };

    Outcome outcome;             //!< The answer
    uint64_t events;             //!< That were the same
    uint64_t stride;             //!< Events from one comparison to the next
    bool whole;                  //!< Whether they were all that the run has
    std::size_t threads;         //!< The most that either run was seen to have
    Event ordinary;              //!< If DIFFERS, the first that does, in the ordinary run
    Event trial;                 //!< That in the trial; if STALLED, its last
    std::array<char, 200> owner; //!< The class that the ordinary event belongs to, if that is known
};

/**
 * Runs a simulation twice from one state, with the same random numbers. The trial is a fork, and is
 * run as in a study: event by event, with the measures' probes, and with detours from which a
 * checkpoint brings it back. The ordinary run is the job's own process, with ns-3's own scheduler
 * and Simulator::Run(). In a new start of the program it also has the program's threads, timers
 * and child processes.
 */
struct RepeatRun : TaskOf<RepeatRun, Repetition>
{
    void Transfer(PlanArchive& archive) override
    {
        archive(measures, events);
    }

    /**
     * @param job the only one
     * @param repetition takes the findings
     */
    void Work(const Job& job, Repetition* repetition) const;

    std::vector<const Measure*> measures; //!< Whose probes the trial has
    uint64_t events{0};                   //!< After which both runs stop, if they have not ended
};

} // namespace ns3::rare

#endif // REPEAT_RUN_H
