// SPDX-License-Identifier: GPL-2.0-only

#ifndef INDIRECT_LOSS_H
#define INDIRECT_LOSS_H

#include "study-results.h"

namespace ns3::rare
{

/**
 * What an overloaded queue cannot serve is lost: loss = 1 - (1 - idle) / load (Srikant and Whitt;
 * L'Ecuyer and Champoux, eq. 11).
 * @param plan of a measure with an offered load
 * @param results of its probe
 * @return the loss ratio
 */
RareEventEstimate IndirectLoss(const StudyPlan& plan, const StudyResults& results);

} // namespace ns3::rare

#endif // INDIRECT_LOSS_H
