// SPDX-License-Identifier: GPL-2.0-only

#ifndef BUFFER_SEARCH_H
#define BUFFER_SEARCH_H

#include "ns3/study-session.h"

namespace ns3::rare
{

/**
 * Find the smallest buffer whose loss ratio is at most a target.
 * @param spec a loss with that target
 * @param session runs the studies
 * @return the estimate "buffer-size", and the losses on which it rests
 */
RareEventReport StudyBufferSize(const MeasureSpec& spec, StudySession& session);

} // namespace ns3::rare

#endif // BUFFER_SEARCH_H
