// SPDX-License-Identifier: GPL-2.0-only

#ifndef EVENT_MEASURE_H
#define EVENT_MEASURE_H

#include "study-measure.h"

namespace ns3::rare
{

/**
 * @param name of the measure in reports
 * @param level grows as the event comes nearer
 * @param event whether it holds now
 * @return the chance that a user's event happens within the horizon, or else its share of the time
 */
std::shared_ptr<Measure> MakeEventMeasure(const std::string& name,
                                          std::function<double()> level,
                                          std::function<bool()> event);

} // namespace ns3::rare

#endif // EVENT_MEASURE_H
