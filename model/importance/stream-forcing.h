// SPDX-License-Identifier: GPL-2.0-only

#ifndef STREAM_FORCING_H
#define STREAM_FORCING_H

#include "stream-plan.h"

#include "ns3/study-method.h"

namespace ns3::rare
{

/**
 * A tilt can go with forced draws whose effect is sudden and soon over, as that of a batch or a
 * link error is. The tilt is learned without them, and so tells what a build-up adds to one.
 * @param brief of a measure
 * @return the name of a stream whose unlikely draws matter and are not so; empty if there is none
 */
std::string UnsuitedCause(const Method::Brief& brief);

/**
 * @param brief of a measure
 * @return the rarity beyond which a build-up adds nothing to the hits of unlikely draws; see
 *         StreamPlan::rarities. Infinite if none of those has the event by itself.
 */
double NegligibleRarity(const Method::Brief& brief);

/**
 * Add forced draws to a tuned plan, and fit their effort and their windows in a few pilots.
 * @param[in,out] plan with its final chance of a start
 * @param rootEvents those of the root in a replication
 * @param brief of the measure
 * @return false if the climbs end short of the event, and the draws add too little to excuse that
 */
bool TuneForcing(StreamPlan& plan, double rootEvents, const Method::Brief& brief);

} // namespace ns3::rare

#endif // STREAM_FORCING_H
