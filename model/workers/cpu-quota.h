// SPDX-License-Identifier: GPL-2.0-only

#ifndef CPU_QUOTA_H
#define CPU_QUOTA_H

#include <optional>
#include <string>

namespace ns3::rare
{

/**
 * Read the limit on CPU time that a container or systemd sets, in cgroups of version 1 or 2.
 * @param process the folder with the files `cgroup` and `mountinfo` of a process
 * @return the least quota of its cgroup and of those above it, in processors; none if there is none
 */
std::optional<double> CpuQuota(const std::string& process = "/proc/self");

} // namespace ns3::rare

#endif // CPU_QUOTA_H
