// SPDX-License-Identifier: GPL-2.0-only

#ifndef TILT_CHOICE_H
#define TILT_CHOICE_H

#include "ns3/study-plan.h"

namespace ns3::rare
{

/// The change of measure for a study, as a worker hands it over.
struct TiltFinding
{
    /// Whether there is one.
    enum Outcome
    {
        FOUND,     //!< There is
        NO_SOURCE, //!< No tiltable source feeds a measured site
        UNSTABLE,  //!< A site gets as much as it can send
        NO_ROOT,   //!< No tilt overloads any site
    };

    Outcome outcome;                       //!< Whether there is one
    TiltChoice choice;                     //!< If so, all but the sources' tilts
    std::size_t feedCount;                 //!< How many sources are tilted
    std::array<TiltedFeed, 1 << 16> feeds; //!< Their tilts
};

/**
 * Find the sources of the measured sites, and the tilt theta* under which the site with the
 * slowest decay fills as it does when it overflows (Kesidis and Walrand).
 * @param plan the measure
 * @param seed of the plain run that this takes, in a worker
 * @param finding receives the result
 */
void ChooseTilt(const StudyPlan& plan, uint64_t seed, TiltFinding& finding);

} // namespace ns3::rare

#endif // TILT_CHOICE_H
