// SPDX-License-Identifier: GPL-2.0-only

#ifndef RARE_EVENT_CHOICES_H
#define RARE_EVENT_CHOICES_H

namespace ns3
{

/**
 * @ingroup rare-event
 * The values of the enumerated attributes and arguments of RareEventHelper.
 */
struct RareEvent
{
    /// How the estimates are made.
    enum Method
    {
        AUTO,  //!< Plain where the event is not rare, and otherwise the cheaper sound one
        PLAIN, //!< Independent replications of the simulation as it is
        SPLIT, //!< RESTART
        TILT,  //!< Importance sampling of the sources
    };

    /// How RESTART orders its trials.
    enum Strategy
    {
        COMBINED,     //!< Thresholds are found step by step, and then used in global steps
        STEP_BY_STEP, //!< One region after another, with the same number of trials in each
        GLOBAL_STEP,  //!< All regions at once, with the thresholds that were given
    };

    /// How a simulation is saved.
    enum Checkpoints
    {
        REWIND, //!< By copying the pages that change; falls back to FORK where it must
        FORK,   //!< By a process for each trial
    };

    /// Where the change of measure of a tilted study comes from.
    enum TiltFrom
    {
        EITHER,        //!< From theory, unless that has none or its weights fail their check
        THEORY,        //!< theta*
        CROSS_ENTROPY, //!< It is learned, and depends on which queues are empty or short
    };

    /// Whether a refinement of the tilt is used.
    enum Refinement
    {
        FOUND, //!< As the pilot finds best
        ON,    //!< It is
        OFF,   //!< It is not
    };

    /// What a curve varies of some sources.
    enum SourceParameter
    {
        RATE,            //!< The packet rate of a PoissonApplication
        MEAN_OFF,        //!< The mean silence
        MEAN_ON,         //!< The mean burst
        MEAN_ON_AND_OFF, //!< Both, so that the load stays
    };

    /// What becomes of the draws that are made while the network is built.
    enum SetUp
    {
        WHERE_POSSIBLE, //!< FRESH where that can be had; otherwise the values are not trusted
        FRESH,          //!< Each replication has a network of its own, as ordinary runs do
        FIXED,          //!< The values are for the one network that was built
    };

    /// What must be within the precision.
    enum StoppingRule
    {
        INTERVAL, //!< The confidence interval's relative half-width
        LRE,      //!< The relative standard error of the LRE algorithm
    };
};

} // namespace ns3

#endif // RARE_EVENT_CHOICES_H
