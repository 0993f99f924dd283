// SPDX-License-Identifier: GPL-2.0-only

#ifndef WAIT_TUNER_H
#define WAIT_TUNER_H

#include "importance-plan.h"

#include "ns3/study-runner.h"

namespace ns3::rare
{

/**
 * Under theta*, on-off sources go on switching on until the buffer overflows. In truth they switch
 * on early, and off again near the top. Learn that by cross-entropy: a factor on the rates of their
 * silences and bursts for each layer of the backlog. The levels of this method are powers of the
 * weights, which rise to 1 as the tilt improves.
 * @param[in,out] plan one with theta*; gets the table, if that does better
 * @param top the progress at which the event happens
 * @param runner runs the rounds
 * @return whether it got one
 */
bool LearnWaitTilt(ImportancePlan& plan, double top, StudyRunner& runner);

} // namespace ns3::rare

#endif // WAIT_TUNER_H
