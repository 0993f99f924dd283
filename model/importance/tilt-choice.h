// SPDX-License-Identifier: GPL-2.0-only

#ifndef TILT_CHOICE_H
#define TILT_CHOICE_H

#include "importance-plan.h"

namespace ns3::rare
{

/// The change of measure for a study, as a worker hands it over.
struct TiltFinding
{
    /// Whether there is one.
    enum Outcome
    {
        FOUND,     //!< There is
        NO_SOURCE, //!< No tiltable source feeds a measured queue
        UNSTABLE,  //!< A queue gets as much as it can send
        NO_ROOT,   //!< No tilt overloads any queue
        RETRIES,   //!< A link on a flow's path tries each packet several times
    };

    Outcome outcome;                           //!< Whether there is one
    TiltChoice choice;                         //!< If so, all but the sources' tilts
    std::size_t sourceCount;                   //!< How many sources are tilted
    std::array<TiltedSource, 1 << 16> sources; //!< Their tilts
};

/**
 * Finds the sources of the measured queues, and the tilt theta* under which the queue with the
 * slowest decay fills as it does when it overflows (Kesidis and Walrand).
 */
struct TiltSearch : TaskOf<TiltSearch, TiltFinding>
{
    void Transfer(PlanArchive& archive) override
    {
        archive(plan);
    }

    std::size_t Used(const void* results) const override
    {
        return offsetof(TiltFinding, sources) +
               static_cast<const TiltFinding*>(results)->sourceCount * sizeof(TiltedSource);
    }

    /**
     * @param job one ordinary run
     * @param result takes the finding
     */
    void Work(const Job& job, TiltFinding* result) const;

    TrialPlan plan; //!< The measure and its warm-up
};

} // namespace ns3::rare

#endif // TILT_CHOICE_H
