// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_MEASURE_H
#define TRACE_MEASURE_H

#include "study-measure.h"

namespace ns3::rare
{

/**
 * @param path of some trace sources; refused unless they exist or may come to, and carry a number
 * @return the share of their firings whose number exceeds a level
 */
std::shared_ptr<Measure> MakeTraceMeasure(const std::string& path);

} // namespace ns3::rare

#endif // TRACE_MEASURE_H
