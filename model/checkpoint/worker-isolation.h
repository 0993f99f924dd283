// SPDX-License-Identifier: GPL-2.0-only

#ifndef WORKER_ISOLATION_H
#define WORKER_ISOLATION_H

#include <sys/types.h>
#include <vector>

namespace ns3::rare
{

/// The exit statuses by which a worker tells why it gave up.
enum WorkerExit
{
    BAD_INPUT = 71,     //!< RareEventError was thrown; its message went to standard error
    CANNOT_REWIND = 72, //!< The simulation did what a rewind cannot undo
};

/// @return as fork(), for a child that dies with its parent; throws if there is none
pid_t ForkChild();

/**
 * @param child one that ends, or has
 * @param[out] status as from wait()
 * @return the CPU-seconds of the child, and of those that it has waited for
 */
double WaitForChild(pid_t child, int& status);

/// @return the descriptors of the regular files that are open for reading only
std::vector<int> FilesBeingRead();

/**
 * Cut a worker off from its caller's files. What it writes goes nowhere, even to files that it
 * opens later. Files that it reads get an offset of its own.
 * @param errors becomes its standard error
 * @param kept a further descriptor that stays as it is, if not negative
 */
void IsolateWorker(int errors, int kept = -1);

/**
 * From now on, exit with CANNOT_REWIND at any system call whose effect a rewind cannot undo, such
 * as reading a file, mapping memory or starting a thread.
 */
void ForbidLastingCalls();

} // namespace ns3::rare

#endif // WORKER_ISOLATION_H
