// SPDX-License-Identifier: GPL-2.0-only

#include "checkpoints.h"
#include "worker-isolation.h"

#include <cerrno>
#include <csignal>
#include <sys/wait.h>
#include <unistd.h>

namespace ns3::rare
{
namespace
{

/// The waiting parent is the saved state. Only its offsets in files need restoring.
class ForkCheckpoints : public Checkpoints
{
  public:
    void Push() override
    {
        auto& offsets = m_offsets.emplace_back();
        for (const int file : FilesBeingRead())
        {
            offsets.emplace_back(file, lseek(file, 0, SEEK_CUR));
        }
    }

    void Pop() override
    {
        m_offsets.pop_back();
    }

  private:
    void Run(void (*call)(const void*), const void* trial) override
    {
        const pid_t child = ForkChild();
        if (child == 0)
        {
            call(trial);
            _exit(FINISHED);
        }
        int status = 0;
        while (waitpid(child, &status, 0) < 0 && errno == EINTR)
        {
        }
        // A trial that fails takes the worker with it, for the same cause.
        if (WIFSIGNALED(status))
        {
            raise(WTERMSIG(status));
        }
        if (!WIFEXITED(status) || WEXITSTATUS(status) != FINISHED)
        {
            _exit(WEXITSTATUS(status));
        }
        for (const auto& [file, offset] : m_offsets.back())
        {
            lseek(file, offset, SEEK_SET);
        }
    }

    static constexpr int FINISHED = 73; //!< Not 0, with which the simulation itself may exit

    std::vector<std::vector<std::pair<int, off_t>>> m_offsets; //!< Of each saved state
};

} // namespace

void
WithForkCheckpoints(const Checkpoints::User& user)
{
    ForkCheckpoints checkpoints;
    user(checkpoints);
}

} // namespace ns3::rare
