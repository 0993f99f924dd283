// SPDX-License-Identifier: GPL-2.0-only

#ifndef RANK_LAUNCH_H
#define RANK_LAUNCH_H

#include <optional>

namespace ns3::rare
{

/// How mpirun or srun has started this process. The environment tells it, before MPI begins.
struct RankLaunch
{
    /// @return the launch of this process
    static RankLaunch Own();

    long ranks{1};       //!< Copies of the program that were started, with this one
    long rank{0};        //!< Which of them this one is, from 0
    long ranksOnHost{1}; //!< How many of them are on this host
    /**
     * Whether srun, without MPI, has started a script that has started this process. The script may
     * do so in one task or in all, so the process cannot count on any other.
     */
    bool unsure{false};
};

/**
 * @param name a variable of the environment
 * @return its value, if that is a whole number and not negative
 */
std::optional<long> EnvironmentCount(const char* name);

} // namespace ns3::rare

#endif // RANK_LAUNCH_H
