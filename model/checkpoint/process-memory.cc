// SPDX-License-Identifier: GPL-2.0-only

#include "process-memory.h"

#include <algorithm>
#include <climits>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <link.h>
#include <malloc.h>
#include <string>
#include <sys/resource.h>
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

/// @return a number of the program's dynamic section, by its tag; 0 if there is none
ElfW(Addr) ProgramEntry(ElfW(Sxword) tag)
{
    for (const ElfW(Dyn)* entry = _r_debug.r_map->l_ld; entry && entry->d_tag != DT_NULL; ++entry)
    {
        if (entry->d_tag == tag)
        {
            return entry->d_un.d_ptr;
        }
    }
    return 0;
}

/// @return a table of the program's own file, by its tag
template <typename Entry>
const Entry*
ProgramTable(ElfW(Sxword) tag)
{
    // On some processors the loader leaves the address relative.
    const ElfW(Addr) base = _r_debug.r_map->l_addr;
    const ElfW(Addr) address = ProgramEntry(tag);
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    return reinterpret_cast<const Entry*>(address < base ? address + base : address);
}

/// @return the names of the program's libraries and dynamic symbols, with a zero after each
std::string_view
ProgramNames()
{
    return {ProgramTable<char>(DT_STRTAB), ProgramEntry(DT_STRSZ)};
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
    mallopt(M_PERTURB, 0); // MALLOC_PERTURB_ would write to every page of the block.
    [[maybe_unused]] static const auto* const filled = new FilledHoles;
    void* volatile reserve = malloc(std::min(std::size_t{1} << 30, AddressSpaceLeft() / 2));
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

std::size_t
AddressSpaceLeft()
{
    rlimit limit{};
    if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
    {
        return SIZE_MAX;
    }
    std::string pages;
    std::ifstream("/proc/self/statm") >> pages;
    const std::size_t used =
        std::strtoull(pages.c_str(), nullptr, 10) * static_cast<std::size_t>(getpagesize());
    return limit.rlim_cur - std::min<std::size_t>(used, limit.rlim_cur);
}

const std::vector<MemoryRange>&
CodeOfCLibrary()
{
    static auto& code = *new std::vector<MemoryRange>;
    const auto add = [](dl_phdr_info* library, std::size_t, void*) {
        // Before glibc 2.34, libpthread has its own read() and open().
        const bool own = std::strstr(library->dlpi_name, "/libc.so") ||
                         std::strstr(library->dlpi_name, "/libpthread.so");
        for (int i = 0; own && i < library->dlpi_phnum; ++i)
        {
            if (const auto& part = library->dlpi_phdr[i];
                part.p_type == PT_LOAD && (part.p_flags & PF_X) != 0)
            {
                // NOLINTNEXTLINE(performance-no-int-to-ptr)
                char* begin = reinterpret_cast<char*>(library->dlpi_addr + part.p_vaddr);
                code.push_back({begin, begin + part.p_memsz});
            }
        }
        return 0;
    };
    if (code.empty())
    {
        dl_iterate_phdr(add, nullptr);
    }
    return code;
}

std::vector<std::string_view>
ProgramNeeds()
{
    std::vector<std::string_view> libraries;
    for (const ElfW(Dyn)* entry = _r_debug.r_map->l_ld; entry && entry->d_tag != DT_NULL; ++entry)
    {
        if (entry->d_tag == DT_NEEDED)
        {
            libraries.emplace_back(ProgramNames().data() + entry->d_un.d_val);
        }
    }
    return libraries;
}

bool
ProgramCalls(std::string_view name)
{
    const std::string_view names = ProgramNames();
    const link_map* program = _r_debug.r_map;
    const auto* symbol = ProgramTable<ElfW(Sym)>(DT_SYMTAB);
    // The table has no length. It ends where the next table begins.
    const char* end = names.data();
    for (const ElfW(Dyn)* entry = program->l_ld; entry && entry->d_tag != DT_NULL; ++entry)
    {
        const bool isTable =
            entry->d_tag == DT_VERSYM || entry->d_tag == DT_GNU_HASH || entry->d_tag == DT_HASH;
        const char* other = isTable ? ProgramTable<char>(entry->d_tag) : end;
        end = other > reinterpret_cast<const char*>(symbol) ? std::min(end, other) : end;
    }
    for (; reinterpret_cast<const char*>(symbol + 1) <= end; ++symbol)
    {
        if (symbol->st_shndx == SHN_UNDEF && symbol->st_name < names.size() &&
            name == names.data() + symbol->st_name)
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
