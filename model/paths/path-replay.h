// SPDX-License-Identifier: GPL-2.0-only

#ifndef PATH_REPLAY_H
#define PATH_REPLAY_H

#include "saved-path.h"

namespace ns3::rare
{

/**
 * Get a process ready for a replay, before its main() runs.
 * @param path is refused if it is of another program
 * @param isProgram whether this process is the simulation, and no script that will start it
 * @param breaks as for Replay()
 */
void PrepareReplay(const SavedPath& path, bool isProgram, bool breaks);

/**
 * Run the simulation once, in this process, along a path and on to its end. Throws a
 * RareEventError at the place where it leaves the path.
 * @param path that one
 * @param build gives the program's measures; with true, after it has built the network anew
 * @param breaks whether a debugger is stopped just before the event
 */
void Replay(const SavedPath& path, const std::function<MeasureList(bool)>& build, bool breaks);

/// If the program exits in an event of a replay: refuse the run as Replay() does, unless it had the
/// event.
void ConcludeReplay();

/// @return whether Replay() has been called in this process
bool HasReplayed();

} // namespace ns3::rare

#endif // PATH_REPLAY_H
