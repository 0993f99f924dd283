// SPDX-License-Identifier: GPL-2.0-only

#ifndef BUFFER_CURVE_H
#define BUFFER_CURVE_H

#include "ns3/study-session.h"

namespace ns3::rare
{

/**
 * @param spec a loss with sizes; refused if its queue cannot have them
 * @return the least size that the queue can have, in their unit
 */
double LeastBufferSize(const MeasureSpec& spec);

/**
 * Estimate the loss at several buffer sizes: in one study with branches where that is exact, and
 * otherwise in one for each size.
 * @param spec a loss with sizes, and perhaps further ones to extrapolate to
 * @param session runs the studies
 * @param precision as for StudySession::Study()
 * @return an estimate for each size, ascending
 */
RareEventReport StudyBufferCurve(const MeasureSpec& spec,
                                 StudySession& session,
                                 double precision = 0);

} // namespace ns3::rare

#endif // BUFFER_CURVE_H
