// SPDX-License-Identifier: GPL-2.0-only

#include "process-memory.h"

#include <climits>
#include <cstdio>
#include <fstream>
#include <link.h>
#include <malloc.h>
#include <string>
#include <unistd.h>
#include <utility>

namespace ns3::rare
{
namespace
{

/// @return the free bytes at the top of the heap
std::size_t
FreeAtTop()
{
#if __GLIBC_PREREQ(2, 33)
    return mallinfo2().keepcost;
#else
    return static_cast<unsigned int>(mallinfo().keepcost); // An int is enough for a trimmed heap.
#endif
}

} // namespace

FilledHoles::FilledHoles()
{
    malloc_trim(0);
    // The least requests use up every hole before they reach the top. Large holes are as good
    // as the top, so the work is bounded.
    const void* top = static_cast<char*>(sbrk(0)) - FreeAtTop();
    for (int i = 0; i < 100000 && m_last < top; ++i)
    {
        m_last = new void*(m_last);
    }
}

FilledHoles::~FilledHoles()
{
    while (auto** filler = static_cast<void**>(m_last))
    {
        m_last = *filler;
        delete filler;
    }
}

void
SettleHeap()
{
    mallopt(M_MMAP_MAX, 0);
    mallopt(M_TRIM_THRESHOLD, -1);
    [[maybe_unused]] static const auto* const filled = new FilledHoles;
    void* volatile reserve = malloc(std::size_t{1} << 30);
    free(reserve);
}

std::vector<MemoryRange>
WritableMemory()
{
    std::vector<MemoryRange> ranges;
    std::ifstream maps("/proc/self/maps");
    for (std::string line; std::getline(maps, line);)
    {
        void* begin = nullptr;
        void* end = nullptr;
        if (std::sscanf(line.c_str(), "%p-%p", &begin, &end) == 2 &&
            line.compare(line.find(' '), 5, " rw-p") == 0)
        {
            ranges.push_back({static_cast<char*>(begin), static_cast<char*>(end)});
        }
    }
    return ranges;
}

bool
ProgramNeeds(std::string_view part)
{
    const link_map* program = _r_debug.r_map;
    ElfW(Addr) names = 0;
    for (const ElfW(Dyn)* entry = program->l_ld; entry && entry->d_tag != DT_NULL; ++entry)
    {
        names = entry->d_tag == DT_STRTAB ? entry->d_un.d_ptr : names;
    }
    // On some processors the loader leaves the address relative.
    names += names < program->l_addr ? program->l_addr : 0;
    for (const ElfW(Dyn)* entry = program->l_ld; entry && entry->d_tag != DT_NULL; ++entry)
    {
        // NOLINTNEXTLINE(performance-no-int-to-ptr)
        const char* name = reinterpret_cast<const char*>(names + entry->d_un.d_val);
        if (entry->d_tag == DT_NEEDED &&
            std::string_view(name).find(part) != std::string_view::npos)
        {
            return true;
        }
    }
    return false;
}

uint64_t
LibraryChanges()
{
    uint64_t changes = 0;
    dl_iterate_phdr(
        [](dl_phdr_info* library, std::size_t, void* count) {
            *static_cast<uint64_t*>(count) = library->dlpi_adds + library->dlpi_subs;
            return 1;
        },
        &changes);
    return changes;
}

const std::vector<MemoryRange>&
LazyBindings()
{
    // Workers inherit the answer, and so need not read a page of every library.
    static auto& tables = *new std::vector<MemoryRange>;
    static uint64_t changes = 0;
    if (std::exchange(changes, LibraryChanges()) == LibraryChanges())
    {
        return tables;
    }
    tables.clear();
#if defined(__x86_64__) || defined(__aarch64__)
    for (const link_map* library = _r_debug.r_map; library; library = library->l_next)
    {
        char* table = nullptr;
        std::size_t entries = 0;
        for (const ElfW(Dyn)* entry = library->l_ld; entry && entry->d_tag != DT_NULL; ++entry)
        {
            if (entry->d_tag == DT_PLTGOT)
            {
                table =
                    reinterpret_cast<char*>(entry->d_un.d_ptr); // NOLINT(performance-no-int-to-ptr)
            }
            entries += entry->d_tag == DT_PLTRELSZ ? entry->d_un.d_val / sizeof(ElfW(Rela)) : 0;
        }
        if (table)
        {
            // Three entries are the loader's own.
            tables.push_back({table, table + (3 + entries) * sizeof(void*)});
        }
    }
#endif
    return tables;
}

} // namespace ns3::rare
