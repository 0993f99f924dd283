// SPDX-License-Identifier: GPL-2.0-only

#ifndef QUEUE_RANKING_H
#define QUEUE_RANKING_H

#include "ns3/rare-event-report.h"

#include <string>
#include <vector>

namespace ns3::rare
{

/**
 * Put the rows of several queues in order, the worst queue first.
 * @param[in,out] report has the rows
 * @return the ranking, with a sentence for each queue
 */
std::vector<std::string> RankQueues(RareEventReport& report);

/**
 * Print the top of the ranking to standard error, while the study goes on.
 * @param report of the first ordinary runs
 */
void ShowRanking(RareEventReport report);

} // namespace ns3::rare

#endif // QUEUE_RANKING_H
