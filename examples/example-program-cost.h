// SPDX-License-Identifier: GPL-2.0-only

#ifndef EXAMPLE_PROGRAM_COST_H
#define EXAMPLE_PROGRAM_COST_H

#include "ns3/number-text.h"
#include "ns3/rare-event-error.h"

#include <algorithm>
#include <array>
#include <fcntl.h>
#include <filesystem>
#include <sstream>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>
#include <vector>

namespace ns3::rare
{

/// What a run of another example has cost, with all its workers.
struct ProgramCost
{
    /**
     * @param name of an example, without "rare-event-"
     * @return its file, which lies beside that of rare-event-bench and is named alike
     */
    static std::string FileOf(const std::string& name)
    {
        const std::filesystem::path own = std::filesystem::read_symlink("/proc/self/exe");
        std::string file = own.filename();
        const std::string bench = "bench";
        return own.parent_path() / file.replace(file.rfind(bench), bench.size(), name);
    }

    /// @param words a command, which is run to its end
    explicit ProgramCost(std::vector<std::string> words)
    {
        std::vector<char*> arguments(words.size() + 1);
        std::transform(words.begin(), words.end(), arguments.begin(), [](std::string& word) {
            return word.data();
        });
        std::array<int, 2> ends{};
        const pid_t child = pipe2(ends.data(), O_CLOEXEC) == 0 ? fork() : -1;
        if (child == 0)
        {
            dup2(ends[1], STDOUT_FILENO);
            execv(arguments[0], arguments.data());
            _exit(1);
        }
        close(ends[1]);
        std::array<char, 4096> buffer{};
        for (ssize_t size = 0; child > 0 && (size = read(ends[0], &buffer, buffer.size())) > 0;)
        {
            output.append(buffer.data(), static_cast<std::size_t>(size));
        }
        close(ends[0]);
        int status = 1;
        rusage usage{};
        if (child < 0 || wait4(child, &status, 0, &usage) < 0 || status != 0)
        {
            Refuse(words[0], " did not run to its end; build all examples of rare-event first");
        }
        seconds = static_cast<double>(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
                  static_cast<double>(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
        megabytes = usage.ru_maxrss / 1024;
    }

    std::string output; //!< Its standard output
    double seconds{0};  //!< Of CPU time
    long megabytes{0};  //!< The most memory that one of its processes held
};

} // namespace ns3::rare

#endif // EXAMPLE_PROGRAM_COST_H
