// SPDX-License-Identifier: GPL-2.0-only

#ifndef ABORT_TRAP_H
#define ABORT_TRAP_H

#include <functional>

namespace ns3::rare
{

/**
 * Call a parser of ns-3, which aborts on bad text. Each of ns-3's fatal errors begins by writing
 * to std::cerr, and that is made to throw. So the call must leave nothing half done that lasts.
 * @param parse returns whether it has succeeded
 * @return that; false if ns-3 would have aborted
 */
bool SucceedsWithoutAbort(const std::function<bool()>& parse);

/**
 * Have the process end with a message and exit status 1 if ns-3 aborts on NS_GLOBAL_VALUE, which
 * it reads while it is loaded. This is for a program's .preinit_array, which is run before that.
 * @param argc as main() will get it
 * @param argv likewise
 * @param environment its entries, and a null pointer
 */
void TrapAbortWhileLoading(int argc, char** argv, char** environment);

/// Undo TrapAbortWhileLoading(), once main() has begun.
void EndTrapWhileLoading();

} // namespace ns3::rare

#endif // ABORT_TRAP_H
