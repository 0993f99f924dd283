// SPDX-License-Identifier: GPL-2.0-only

#ifndef CHECKPOINTS_H
#define CHECKPOINTS_H

#include <functional>

namespace ns3::rare
{

/**
 * A stack of saved states of a worker process. A state is all its memory, but for Shared values
 * and the local variables of functions that began after the checkpoints were made. A trial must
 * therefore hand its results over through a Shared value.
 */
class Checkpoints
{
  public:
    /// A body that is to use checkpoints
    using User = std::function<void(Checkpoints&)>;

    virtual ~Checkpoints() = default;

    /// Save the present state.
    virtual void Push() = 0;

    /// Discard the latest state, which must be the present one.
    virtual void Pop() = 0;

    /// @param trial runs from the latest saved state, which is then the present one again
    template <typename Trial>
    void Try(const Trial& trial)
    {
        // No std::function: one might keep the trial on the heap, which the trial changes.
        Run([](const void* body) { (*static_cast<const Trial*>(body))(); }, &trial);
    }

  private:
    /**
     * @param call runs a trial
     * @param trial its argument
     */
    virtual void Run(void (*call)(const void*), const void* trial) = 0;
};

/**
 * Checkpoints that run each trial in a forked process: simple and slow.
 * @param user gets them
 */
void WithForkCheckpoints(const Checkpoints::User& user);

/**
 * Checkpoints that copy the pages that the simulation writes to. The process exits with
 * CANNOT_REWIND where they cannot serve, and is fit for nothing but exiting afterwards.
 * @param user gets them
 */
void WithRewindCheckpoints(const Checkpoints::User& user);

} // namespace ns3::rare

#endif // CHECKPOINTS_H
