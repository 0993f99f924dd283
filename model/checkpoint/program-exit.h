// SPDX-License-Identifier: GPL-2.0-only

#ifndef PROGRAM_EXIT_H
#define PROGRAM_EXIT_H

namespace ns3::rare
{

/// In a worker, turns an event that ends the program into the end of the run.
class ProgramExit
{
  public:
    /**
     * @param body runs events
     * @param argument is given to it
     * @return whether it was left by an exit with status 0, or by Simulator::Destroy()
     */
    static bool Catch(void (*body)(void*), void* argument);

    /// Leave the body of Catch() at once, if this thread is in one.
    static void Leave();

    /// @return whether the body of a Catch() is running
    static bool IsWatched();

    /// @return whether the run has ended so, and so there is no program to go back to
    static bool HasHappened();
};

} // namespace ns3::rare

#endif // PROGRAM_EXIT_H
