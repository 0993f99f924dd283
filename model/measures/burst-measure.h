// SPDX-License-Identifier: GPL-2.0-only

#ifndef BURST_MEASURE_H
#define BURST_MEASURE_H

#include "study-measure.h"

namespace ns3::rare
{

/**
 * @param queue names the queue
 * @param losses the least length of a run of losses; 0 counts each time that the buffer fills
 * @return the measure of such runs (Nicola and Hagesteijn, section 2), which has three variants
 */
std::shared_ptr<Measure> MakeBurstMeasure(Ptr<Object> queue, uint32_t losses);

} // namespace ns3::rare

#endif // BURST_MEASURE_H
