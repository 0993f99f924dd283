// SPDX-License-Identifier: GPL-2.0-only

#include "processor-count.h"

#include <algorithm>
#include <cstdlib>
#include <sched.h>
#include <unistd.h>

namespace ns3::rare
{

uint32_t
Processors(const RankLink* link)
{
    cpu_set_t set;
    const long own = sched_getaffinity(0, sizeof(set), &set) == 0 ? CPU_COUNT(&set) : 1;
    // Ranks that are not bound to processors of their own all see the same ones.
    const long share = sysconf(_SC_NPROCESSORS_ONLN) / (link ? link->ranksOnHost : 1);
    const char* granted = link ? std::getenv("SLURM_CPUS_PER_TASK") : nullptr;
    return static_cast<uint32_t>(
        std::max(std::min({own, share, granted ? std::strtol(granted, nullptr, 10) : own}), 1L));
}

} // namespace ns3::rare
