// SPDX-License-Identifier: GPL-2.0-only

#include "rank-launch.h"

#include "ns3/rare-event-error.h"

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <fcntl.h>
#include <filesystem>
#include <sstream>
#include <string>
#include <string_view>
#include <unistd.h>

namespace ns3::rare
{

namespace
{

/// @return the number with which a text begins, or 1 if it has no positive one
long
LeadingCount(const std::string& text)
{
    return std::max(std::strtol(text.c_str(), nullptr, 10), 1L);
}

/// @return the tasks of the Slurm step on this host, from a list such as "4(x2),3" for three hosts
long
StepTasksOnHost()
{
    const char* list = std::getenv("SLURM_STEP_TASKS_PER_NODE");
    std::istringstream items(list ? list : "");
    long hostsBefore = EnvironmentCount("SLURM_NODEID").value_or(0);
    for (std::string item; std::getline(items, item, ',');)
    {
        const std::size_t times = item.find('x');
        hostsBefore -= times == std::string::npos ? 1 : LeadingCount(item.substr(times + 1));
        if (hostsBefore < 0)
        {
            return LeadingCount(item);
        }
    }
    return 1;
}

/**
 * Only task 0 of srun --pty has a terminal, and only an interactive shell gives each command a
 * process group. SLURM_PTY_PORT would not tell, as the steps that such a shell starts inherit it.
 * @param task the process that srun has started
 * @return whether somebody has typed this command in a shell there
 */
bool
IsTyped(pid_t task)
{
    const int terminal = open("/dev/tty", O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (terminal < 0)
    {
        return false;
    }
    close(terminal);
    return getpgid(task) != getpgrp();
}

/// @return whether the process that srun has started is this one, or the launcher that runs it
bool
IsTask(pid_t task)
{
    std::error_code error;
    return task == getpid() || std::filesystem::read_symlink(Text("/proc/", task, "/exe"), error)
                                       .filename()
                                       .string()
                                       .find("rare-event-attach") != std::string::npos;
}

/// @return the launch that three variables give
RankLaunch
LaunchIn(const char* ranks, const char* rank, const char* ranksOnHost)
{
    return {EnvironmentCount(ranks).value_or(1),
            EnvironmentCount(rank).value_or(0),
            std::max(EnvironmentCount(ranksOnHost).value_or(1), 1L)};
}

} // namespace

RankLaunch
RankLaunch::Own()
{
    // Inside a Slurm job, the step around an mpirun is that of its daemons, or of a shell.
    if (std::getenv("OMPI_COMM_WORLD_SIZE"))
    {
        return LaunchIn("OMPI_COMM_WORLD_SIZE",
                        "OMPI_COMM_WORLD_RANK",
                        "OMPI_COMM_WORLD_LOCAL_SIZE");
    }
    const auto tasks = EnvironmentCount("SLURM_STEP_NUM_TASKS");
    if (!tasks || (std::getenv("PMI_SIZE") && std::getenv("MPI_LOCALNRANKS")))
    {
        return LaunchIn("PMI_SIZE", "PMI_RANK", "MPI_LOCALNRANKS"); // MPICH's mpirun, or none
    }
    const auto task = static_cast<pid_t>(EnvironmentCount("SLURM_TASK_PID").value_or(0));
    const auto number = EnvironmentCount("SLURM_PROCID");
    if (*tasks <= 1 || !number || (task > 0 && IsTyped(task)))
    {
        return {};
    }
    const bool hasMpi = std::getenv("PMIX_RANK") || std::getenv("PMI_RANK");
    return {*tasks, *number, StepTasksOnHost(), !hasMpi && !IsTask(task)};
}

std::optional<long>
EnvironmentCount(const char* name)
{
    const char* value = std::getenv(name);
    const std::string_view text = value ? value : "";
    long count = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
    if (error != std::errc() || end != text.data() + text.size() || count < 0)
    {
        return std::nullopt;
    }
    return count;
}

} // namespace ns3::rare
