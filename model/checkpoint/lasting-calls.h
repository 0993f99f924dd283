// SPDX-License-Identifier: GPL-2.0-only

#ifndef LASTING_CALLS_H
#define LASTING_CALLS_H

namespace ns3::rare
{

/**
 * From now on, exit with CANNOT_REWIND at any system call whose effect a rewind cannot undo, such
 * as mapping memory or starting a thread.
 *
 * Files can still be opened and read. Their offsets are kept in memory, where a rewind restores
 * them, and a descriptor that is closed stays open for any saved state that has it. Writes are
 * discarded.
 */
void ForbidLastingCalls();

} // namespace ns3::rare

#endif // LASTING_CALLS_H
