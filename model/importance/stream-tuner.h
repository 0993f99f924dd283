// SPDX-License-Identifier: GPL-2.0-only

#ifndef STREAM_TUNER_H
#define STREAM_TUNER_H

#include "stream-survey.h"

#include "ns3/study-method.h"

namespace ns3::rare
{

/// What the tuning of a tilt of streams has found, beside the plan.
struct StreamTuned
{
    int rounds{0};           //!< Of cross-entropy
    double trialEvents{0};   //!< For each climb that the root starts, with all its copies
    double eventsPerTick{0}; //!< Of the root
    double blindEvents{0};   //!< In the rounds that found no tilt
    StudyRows::Top top;      //!< How far a distribution reaches, if one is wanted
};

/**
 * Learn by cross-entropy which streams matter, and how far to tilt them.
 *
 * Each round runs trials under the plan so far. Of the highest step that enough climbs have passed,
 * it takes their draws with their weights, and fits the tilt under which those are likeliest. A
 * group whose gain in likelihood could be chance is left plain. The round also gives the rarity of
 * each step, by which the next one splits.
 *
 * For a delay, or where the packets wait in several queues, that is first done for the backlog of
 * each queue. Each gives one mode.
 *
 * @param[in,out] plan with its laws and classes
 * @param survey of the streams
 * @param brief of the measure
 * @param negligible the rarity at which the climbs may end short of the event
 * @return nothing if no tilt was found that leads to the event, or if the runner was stopped
 */
std::optional<StreamTuned> TuneStreams(StreamPlan& plan,
                                       const StreamSurvey& survey,
                                       const Method::Brief& brief,
                                       double negligible);

} // namespace ns3::rare

#endif // STREAM_TUNER_H
