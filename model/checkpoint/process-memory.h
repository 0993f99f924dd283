// SPDX-License-Identifier: GPL-2.0-only

#ifndef PROCESS_MEMORY_H
#define PROCESS_MEMORY_H

#include <cstdint>
#include <string_view>
#include <vector>

namespace ns3::rare
{

/// A range of addresses.
struct MemoryRange
{
    char* begin; //!< The first
    char* end;   //!< One past the last
};

/// While this exists the heap has no small holes, so that what is allocated lies on few pages.
class FilledHoles
{
  public:
    FilledHoles();
    FilledHoles(const FilledHoles&) = delete;
    FilledHoles& operator=(const FilledHoles&) = delete;
    ~FilledHoles();

  private:
    void* m_last{nullptr}; //!< The latest filler, which holds the address of the one before
};

/**
 * Make malloc serve from one large block, without asking the kernel. The heap's holes are filled
 * for good.
 */
void SettleHeap();

/// @return the private, writable mappings of the process
std::vector<MemoryRange> WritableMemory();

/// @return the tables in which the loader notes each function's address at its first call
const std::vector<MemoryRange>& LazyBindings();

/// @return the address space that ulimit -v leaves to be mapped, in bytes
std::size_t AddressSpaceLeft();

/// @return the code from which the C library makes its system calls
const std::vector<MemoryRange>& CodeOfCLibrary();

/// @return the libraries that the program's own file is linked to
std::vector<std::string_view> ProgramNeeds();

/// @param name of a function, mangled @return whether the program's own file calls it in a library
bool ProgramCalls(std::string_view name);

/// @return how many libraries the process has loaded and unloaded so far
uint64_t LibraryChanges();

} // namespace ns3::rare

#endif // PROCESS_MEMORY_H
