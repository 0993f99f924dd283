// SPDX-License-Identifier: GPL-2.0-only

#ifndef STUDY_DIAGNOSTIC_H
#define STUDY_DIAGNOSTIC_H

#include "rare-event-report.h"

#include <algorithm>

namespace ns3::rare
{

/// A reason for doubt, or a remark. A study steers by its kind; only a report shows its code.
struct Diagnostic
{
    /// The kinds, as in the manual's table of warnings.
    enum Kind
    {
        NO_HIT,             //!< The event was not seen
        NOT_READY,          //!< Too few replications or trials
        FEW_TRIALS,         //!< A few trials carry the estimate
        TIME_LIMIT,         //!< Time ran out
        INTERRUPTED,        //!< A signal asked the study to end
        PART_OF_HORIZON,    //!< No run got to its end
        NO_TRAFFIC,         //!< The denominator is zero
        NO_RANDOMNESS,      //!< All runs are the same
        OVERLOADED,         //!< The queue gets more than it can send
        NOT_STATIONARY,     //!< No steady state was found
        UNREACHABLE,        //!< The level cannot be, or was not, reached
        OUT_OF_RANGE,       //!< The chance is too small for the method
        HEAVY_TAIL,         //!< Only in the reports of earlier releases, which may be merged
        NOT_TILTABLE,       //!< There is no change of measure
        WEIGHTS,            //!< The likelihood ratios have no variance
        COUNTS_DISAGREE,    //!< Ordinary runs contradict the method
        ONE_SET_UP,         //!< Draws made while the network was built were held fixed
        SEVERAL_RUNS,       //!< The program calls Simulator::Run() more than once
        TOO_FAR,            //!< Reweighting does not reach a factor
        EXTRAPOLATED,       //!< The value is from a fit
        WRONG_RATES,        //!< A given load is not the one that was seen
        WORKER_CRASHED,     //!< A trial crashed
        RUNS_DISAGREE,      //!< Merged runs contradict each other
        NOT_SAVED,          //!< The resume file or a path could not be written
        SLOW_CHECKPOINTS,   //!< Each trial had to be forked
        LIVE_PEER,          //!< The simulation needs what no trial can have
        NOT_REPEATED,       //!< An undisturbed trial did not repeat an ordinary run
        THREADS,            //!< The program has threads, whose effect could not be checked
        ORDINARY_RUNS,      //!< Each run was a new start of the program, and was only counted
        UNWATCHED,          //!< This system cannot tell that a trial reads a pipe
        FILES_WRITTEN,      //!< The program could not be kept from writing its files
        MISCOUNTED,         //!< Packets could not be accounted for, or not be told apart
        LOST_ELSEWHERE,     //!< The flows through a queue lose far more in other places
        NOT_COUNTED,        //!< Some of what the applications did is in no count
        RARE_CAUSE,         //!< An unlikely draw may cause the event, and was not made common
        RESOLUTION,         //!< The end of the generator's range shapes the value
        FOREIGN_RANDOMNESS, //!< The program has a generator that is not ns-3's
        SLOW_CAUSE,         //!< The model changes more slowly than the study could cover
        NO_PATHS,           //!< Paths were asked for, and some are missing
    };

    /**
     * @param code from a report
     * @return its kind, if it is a study's
     */
    static std::optional<Kind> KindOf(const std::string& code);

    /**
     * @param kind any
     * @return whether further replications of the same sort remove it
     */
    static bool IsMendedByMoreRuns(Kind kind)
    {
        return kind <= INTERRUPTED;
    }

    /// @return it as a report shows it
    operator RareEventWarning() const;

    Kind kind;           //!< What is wrong
    std::string message; //!< The details, and the remedy
};

/**
 * @param estimate any
 * @return the kind of the doubt that withholds trust from it, if one of a study does
 */
inline std::optional<Diagnostic::Kind>
DoubtOf(const RareEventEstimate& estimate)
{
    return estimate.trusted ? std::nullopt : Diagnostic::KindOf(estimate.reason);
}

/**
 * @param estimate any
 * @param kinds of doubt
 * @return whether one of those withholds trust from it
 */
inline bool
IsDoubtedFor(const RareEventEstimate& estimate, std::initializer_list<Diagnostic::Kind> kinds)
{
    return std::find(kinds.begin(), kinds.end(), DoubtOf(estimate)) != kinds.end();
}

} // namespace ns3::rare

#endif // STUDY_DIAGNOSTIC_H
