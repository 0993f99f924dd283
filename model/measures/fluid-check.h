// SPDX-License-Identifier: GPL-2.0-only

#ifndef FLUID_CHECK_H
#define FLUID_CHECK_H

#include "measure-spec.h"

#include "ns3/rare-event-report.h"

namespace ns3::rare
{

/**
 * @param spec a measure of a fluid buffer
 * @return why the rates of its sources rule out any estimate, if they do
 */
std::optional<RareEventWarning> FluidObstacle(const MeasureSpec& spec);

} // namespace ns3::rare

#endif // FLUID_CHECK_H
