// SPDX-License-Identifier: GPL-2.0-only

#ifndef FLUID_MEASURE_H
#define FLUID_MEASURE_H

#include "study-measure.h"

namespace ns3::rare
{

/**
 * @param measure a loss, backlog or cycle whose part is a FluidBuffer; any other is refused
 * @return the same of that buffer's content, which is linear between two events
 */
std::shared_ptr<Measure> OfFluid(const Measure& measure);

} // namespace ns3::rare

#endif // FLUID_MEASURE_H
