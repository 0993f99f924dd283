// SPDX-License-Identifier: GPL-2.0-only

#ifndef PLAIN_SURVEY_H
#define PLAIN_SURVEY_H

#include "ns3/study-plan.h"

namespace ns3::rare
{

/// What a short plain run tells of a simulation.
struct Survey
{
    /// How the run ended.
    enum Outcome
    {
        STEADY,     //!< The warm-up was found, or given
        FINITE,     //!< The simulation has an end
        OVERLOADED, //!< A measured queue gets more than it can send
        DRIFTING,   //!< The backlogs did not settle
        WAITING,    //!< An event was still pending that may change the traffic
    };

    Outcome outcome;       //!< How the run ended
    uint64_t events;       //!< Simulated
    uint64_t packets;      //!< Offered to the first measured queue
    bool counted;          //!< Whether the measure's denominator is positive
    bool heavyTails;       //!< Whether a heavy-tailed variable was drawn from
    uint64_t hash;         //!< Of the measure's course
    int64_t warmUp;        //!< Ticks before the steady state
    int64_t due;           //!< If WAITING, the tick of that event
    double runs;           //!< If FINITE, how many were made
    double gap;            //!< Mean seconds between arrivals, or else events
    double typical;        //!< Mean progress
    double spread;         //!< Its standard deviation
    double memory;         //!< Seconds in which the measured queues forget
    double load;           //!< Of the busiest measured queue
    double secondsPerByte; //!< Of the slowest
    std::size_t siteCount; //!< Of the sites below
    std::array<std::size_t, GuideChoice::MAX_SITES> sites;   //!< Those whose backlog varies most
    std::array<double, GuideChoice::MAX_SITES> usualPackets; //!< Their mean backlogs
};

/**
 * Survey a simulation, in a worker. Unless the plan has a horizon, stop as soon as one is found.
 * @param plan the measure; a warm-up of 0 or more is taken as given
 * @param seed of the run
 * @param survey receives the findings
 */
void RunSurvey(const StudyPlan& plan, uint64_t seed, Survey& survey);

} // namespace ns3::rare

#endif // PLAIN_SURVEY_H
