// SPDX-License-Identifier: GPL-2.0-only

#ifndef PROCESS_MEMORY_H
#define PROCESS_MEMORY_H

#include <cstdint>
#include <vector>

namespace ns3::rare
{

/// A range of addresses.
struct MemoryRange
{
    char* begin; //!< The first
    char* end;   //!< One past the last
};

/**
 * Make malloc serve from one large block, without asking the kernel. The heap's holes are filled
 * first, so that what is allocated from now on lies on few pages.
 */
void SettleHeap();

/// @return the private, writable mappings of the process
std::vector<MemoryRange> WritableMemory();

/// @return the tables in which the loader notes each function's address at its first call
std::vector<MemoryRange> LazyBindings();

} // namespace ns3::rare

#endif // PROCESS_MEMORY_H
