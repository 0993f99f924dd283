// SPDX-License-Identifier: GPL-2.0-only

#ifndef PROCESSOR_COUNT_H
#define PROCESSOR_COUNT_H

#include "rank-link.h"

#include <cstdint>

namespace ns3::rare
{

/**
 * Count the processors that the affinity, the cgroup's CPU quota and Slurm allow.
 * @param link to the other ranks; null if there are none
 * @return the processors that the process may use, and that no other rank on its host needs
 */
uint32_t Processors(const RankLink* link);

} // namespace ns3::rare

#endif // PROCESSOR_COUNT_H
