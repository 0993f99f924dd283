// SPDX-License-Identifier: GPL-2.0-only

#ifndef WORKER_ISOLATION_H
#define WORKER_ISOLATION_H

#include "trapped-call.h"

#include <optional>
#include <sys/types.h>

namespace ns3::rare
{

/// What the workers of a series may do, beyond reading.
struct WorkerRights
{
    bool keepsOutput{false}; //!< Whether they can read what they have written; see PrivateFiles
    bool meetsPeers{false};  //!< Whether they may connect to other processes
};

/// @return as fork(), for a child that dies with its parent; throws if there is none
pid_t ForkChild();

/**
 * @param child one that ends, or has
 * @param[out] status as from wait()
 * @return the CPU-seconds of the child, and of those that it has waited for
 */
double WaitForChild(pid_t child, int& status);

/// @param status of a worker, as from wait() @return whether fork checkpoints may help it
bool NeedsFork(int status);

/// @param status of a child that has failed, as from wait(); this process ends in the same way
[[noreturn]] void DieAs(int status);

/// @return whether workers can answer the calls of a simulation on this system
bool CanTrapCalls();

/// @param process any @return how many threads it has
std::size_t CountThreads(pid_t process);

/**
 * In the caller, before it makes workers: note the memory that they must not share with it.
 * @return the number of such mappings
 */
std::size_t NoteSharedMemory();

/**
 * In a fork of the caller: cut it off from the world. It reads what the caller would, and what it
 * writes reaches nobody else. This much holds for any program that it executes, too.
 * @param errors becomes its standard error
 * @param kept a further descriptor that stays as it is, if not negative
 */
void CutOffFromCaller(int errors, int kept = -1);

/**
 * After CutOffFromCaller(): answer the simulation's calls on files, sockets and its own exit.
 * @param rights of this worker
 */
void AnswerWorkersCalls(const WorkerRights& rights);

/// @param settingUp whether a worker is now building its network, and so keeps all its output
void SetSettingUp(bool settingUp);

/// At the end of a job: exit if a command of the simulation's has gone without its input.
void RequireInputWasThere();

/// In a worker that is about to be saved: have nothing left that can be read only once.
void SpoolOwnInput();

/// In a worker, or a fork of one: stop sharing memory with its own files and child processes.
void UnshareMemory();

/// @param call any @return its result, if it is among those of AnswerWorkersCalls()
std::optional<long> AnswerOf(const TrappedCall& call);

/// @param call write(), writev() or their like @return the bytes that it is to send
long BytesOf(const TrappedCall& call);

} // namespace ns3::rare

#endif // WORKER_ISOLATION_H
