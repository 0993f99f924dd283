// SPDX-License-Identifier: GPL-2.0-only

#ifndef REPLICATION_H
#define REPLICATION_H

#include "study-ledger.h"

namespace ns3::rare
{

/**
 * Run one replication in a worker, by global-step RESTART: every trial that crosses a threshold
 * upward is split at once. With no threshold this is a plain run.
 * @param plan the study
 * @param seed of the replication
 * @param ledger takes the counts
 */
void RunGlobalStep(const StudyPlan& plan, uint64_t seed, Ledger& ledger);

/**
 * Run one replication in a worker, by step-by-step RESTART: each region gets the same number of
 * trials, from the states at which the region below entered it.
 * @param plan the study
 * @param seed of the replication
 * @param ledger takes the counts
 */
void RunStepByStep(const StudyPlan& plan, uint64_t seed, Ledger& ledger);

/**
 * Run one replication in a worker, by importance sampling: a plain run counts the denominator,
 * and tilted copies of it, from the starts of its busy cycles, the numerator.
 * @param plan the study
 * @param seed of the replication
 * @param ledger takes the counts
 */
void RunTiltedCycles(const StudyPlan& plan, uint64_t seed, Ledger& ledger);

} // namespace ns3::rare

#endif // REPLICATION_H
