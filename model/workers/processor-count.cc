// SPDX-License-Identifier: GPL-2.0-only

#include "processor-count.h"

#include "cpu-quota.h"
#include "processor-affinity.h"
#include "rank-launch.h"

#include <algorithm>
#include <cmath>
#include <unistd.h>

namespace ns3::rare
{

uint32_t
Processors(const RankLink* link)
{
    long count = ProcessorAffinity::Own().Count();
    const auto limit = [&count](long allowed) {
        count = allowed > 0 ? std::min(count, allowed) : count;
    };
    limit(EnvironmentCount("SLURM_CPUS_PER_TASK").value_or(0));

    // The other limits hold for all ranks on the host together, also if each has its own study.
    const long ranks = link ? link->ranksOnHost : RankLaunch::Own().ranksOnHost;
    const auto share = [&](long allowed) {
        limit(allowed > 0 ? std::max(allowed / ranks, 1L) : 0);
    };
    share(link ? link->processorsOnHost : sysconf(_SC_NPROCESSORS_ONLN));
    share(EnvironmentCount("SLURM_CPUS_ON_NODE").value_or(0));
    // It takes two workers to use a quota of 1.5.
    share(std::lround(std::ceil(CpuQuota().value_or(0))));
    return static_cast<uint32_t>(std::max(count, 1L));
}

} // namespace ns3::rare
