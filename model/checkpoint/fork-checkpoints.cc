// SPDX-License-Identifier: GPL-2.0-only

#include "checkpoints.h"
#include "private-files.h"
#include "worker-isolation.h"

#include <cerrno>
#include <sys/wait.h>
#include <unistd.h>

namespace ns3::rare
{
namespace
{

/// The waiting parent is the saved state.
class ForkCheckpoints : public Checkpoints
{
  public:
    void Push() override
    {
        SpoolOwnInput();
        UnshareMemory();
    }

    void Pop() override
    {
    }

  private:
    void Run(void (*call)(const void*), const void* trial) override
    {
        const pid_t child = ForkChild();
        if (child == 0)
        {
            PrivateFiles::Detach();
            call(trial);
            _exit(FINISHED);
        }
        int status = 0;
        while (waitpid(child, &status, 0) < 0 && errno == EINTR)
        {
        }
        // A trial that fails takes the worker with it, for the same cause.
        if (!WIFEXITED(status) || WEXITSTATUS(status) != FINISHED)
        {
            DieAs(status);
        }
    }

    static constexpr int FINISHED = 73; //!< Not 0, with which the simulation itself may exit
};

} // namespace

void
WithForkCheckpoints(const Checkpoints::User& user)
{
    ForkCheckpoints checkpoints;
    user(checkpoints);
}

} // namespace ns3::rare
