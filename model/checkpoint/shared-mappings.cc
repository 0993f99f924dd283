// SPDX-License-Identifier: GPL-2.0-only

#include "shared-mappings.h"

#include "open-descriptor.h"
#include "shared-memory.h"
#include "trapped-call.h"

#include <algorithm>
#include <cinttypes>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <set>
#include <sys/stat.h>
#include <sys/syscall.h>

namespace ns3::rare
{
namespace
{

/// @return the addresses and inodes of the mappings that are overlooked
std::set<std::pair<char*, ino_t>>&
Overlooked()
{
    static auto& overlooked = *new std::set<std::pair<char*, ino_t>>;
    return overlooked;
}

/// @return a descriptor of the file of a mapping; negative if it has none that can be opened
int
OpenFileOf(const SharedMapping& mapping)
{
    const auto file = static_cast<int>(
        Unfiltered(SYS_openat, AT_FDCWD, mapping.path.c_str(), O_RDONLY | O_NONBLOCK));
    if (const OpenDescriptor opened(file); opened.type == S_IFREG && opened.inode == mapping.inode)
    {
        return file;
    }
    close(file);
    return -1;
}

} // namespace

std::vector<SharedMapping>
SharedMapping::All()
{
    std::vector<SharedMapping> all;
    std::ifstream maps("/proc/self/maps");
    for (std::string line; std::getline(maps, line);)
    {
        void* begin = nullptr;
        void* end = nullptr;
        uint64_t offset = 0;
        uint64_t inode = 0;
        int pathAt = 0;
        if (line.compare(line.find(' '), 5, " rw-s") == 0 &&
            std::sscanf(line.c_str(),
                        "%p-%p %*s %" SCNx64 " %*s %" SCNu64 " %n",
                        &begin,
                        &end,
                        &offset,
                        &inode,
                        &pathAt) == 4 &&
            !SharedBytes::BeginAt(begin) &&
            Overlooked().count({static_cast<char*>(begin), inode}) == 0)
        {
            all.push_back({{static_cast<char*>(begin), static_cast<char*>(end)},
                           static_cast<off_t>(offset),
                           inode,
                           line.substr(static_cast<std::size_t>(pathAt))});
        }
    }
    return all;
}

void
SharedMapping::OverlookAllBut(const std::vector<SharedMapping>& before)
{
    for (const SharedMapping& mapping : All())
    {
        if (std::none_of(before.begin(), before.end(), [&](const SharedMapping& old) {
                return old.range.begin == mapping.range.begin;
            }))
        {
            Overlooked().emplace(mapping.range.begin, mapping.inode);
        }
    }
}

void
SharedMapping::MakePrivate() const
{
    constexpr int ACCESS = PROT_READ | PROT_WRITE;
    const auto size = static_cast<std::size_t>(range.end - range.begin);
    // A private mapping of the same file copies only the pages that are written.
    const int file = OpenFileOf(*this);
    void* copy = file >= 0 ? mmap(nullptr, size, ACCESS, MAP_PRIVATE, file, offset)
                           : mmap(nullptr, size, ACCESS, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    close(file);
    if (file < 0 && copy != MAP_FAILED)
    {
        // Unlike memcpy(), this stops where the mapping goes on past the end of its file.
        const int memory = static_cast<int>(Unfiltered(SYS_memfd_create, "mapping", 0));
        Unfiltered(SYS_write, memory, range.begin, size);
        Unfiltered(SYS_lseek, memory, 0, SEEK_SET);
        Unfiltered(SYS_read, memory, copy, size);
        close(memory);
    }
    if (copy == MAP_FAILED ||
        mremap(copy, size, size, MREMAP_MAYMOVE | MREMAP_FIXED, range.begin) == MAP_FAILED)
    {
        Refuse("cannot copy ", size >> 20, " MB of the program's shared memory; raise ulimit -v");
    }
}

} // namespace ns3::rare
