// SPDX-License-Identifier: GPL-2.0-only

#ifndef ONLINE_REPORT_H
#define ONLINE_REPORT_H

#include "online-answers.h"
#include "queue-tap.h"

namespace ns3::rare
{

/**
 * @param tap the watched queue
 * @param answers the answers from its present record
 * @return a report of what was watched and found, still without estimates
 */
RareEventReport DescribeWatch(const QueueTap& tap, const OnlineAnswers& answers);

} // namespace ns3::rare

#endif // ONLINE_REPORT_H
