// SPDX-License-Identifier: GPL-2.0-only

#include "cpu-quota.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <vector>

namespace ns3::rare
{

namespace
{

namespace fs = std::filesystem;

/// @return the parts of a text between its separators
std::vector<std::string>
Split(const std::string& text, char separator)
{
    std::vector<std::string> parts;
    std::istringstream in(text);
    for (std::string part; std::getline(in, part, separator);)
    {
        parts.push_back(part);
    }
    return parts;
}

/// @return whether a list with commas names the controller of CPU time
bool
NamesCpu(const std::string& list)
{
    return ("," + list + ",").find(",cpu,") != std::string::npos;
}

/// @return a path of mountinfo, in which a backslash and three octal digits stand for a byte
fs::path
Unescaped(std::string path)
{
    for (std::size_t at = 0; (at = path.find('\\', at)) != std::string::npos; ++at)
    {
        const long byte = std::strtol(path.substr(at + 1, 3).c_str(), nullptr, 8);
        path.replace(at, 4, 1, static_cast<char>(byte));
    }
    return path;
}

/// @return the cgroup of a process in version 2, or for CPU time in version 1; empty if it has none
fs::path
GroupOf(const std::string& process, bool version2)
{
    std::ifstream in(process + "/cgroup");
    std::string number;
    std::string controllers;
    std::string group;
    while (std::getline(in, number, ':') && std::getline(in, controllers, ':') &&
           std::getline(in, group))
    {
        if (version2 ? number == "0" : NamesCpu(controllers))
        {
            return group;
        }
    }
    return {};
}

/// @return the quota that one cgroup sets itself; infinite if it sets none
double
QuotaIn(const fs::path& folder, bool version2)
{
    // No quota is written as "max" in version 2, and as -1 in version 1.
    std::string quota;
    std::string period;
    if (version2)
    {
        std::ifstream(folder / "cpu.max") >> quota >> period;
    }
    else
    {
        std::ifstream(folder / "cpu.cfs_quota_us") >> quota;
        std::ifstream(folder / "cpu.cfs_period_us") >> period;
    }
    const double allowed = std::strtod(quota.c_str(), nullptr);
    const double whole = std::strtod(period.c_str(), nullptr);
    return allowed > 0 && whole > 0 ? allowed / whole : HUGE_VAL;
}

} // namespace

std::optional<double>
CpuQuota(const std::string& process)
{
    double least = HUGE_VAL;
    std::ifstream mounts(process + "/mountinfo");
    for (std::string line; std::getline(mounts, line);)
    {
        // ID PARENT DEVICE ROOT MOUNT-POINT OPTIONS [TAGS...] - TYPE SOURCE CONTROLLERS
        const std::vector<std::string> fields = Split(line, ' ');
        const std::string type = fields.size() >= 10 ? fields[fields.size() - 3] : "";
        const bool version2 = type == "cgroup2";
        if (!version2 && !(type == "cgroup" && NamesCpu(fields.back())))
        {
            continue;
        }
        // A container's mount shows only the part of the hierarchy below ROOT.
        const fs::path below = GroupOf(process, version2).lexically_relative(Unescaped(fields[3]));
        if (below.empty() || *below.begin() == "..")
        {
            continue;
        }
        fs::path folder = Unescaped(fields[4]);
        least = std::min(least, QuotaIn(folder, version2));
        for (const fs::path& name : below)
        {
            least = std::min(least, QuotaIn(folder /= name, version2));
        }
    }
    return std::isfinite(least) ? std::optional(least) : std::nullopt;
}

} // namespace ns3::rare
