// SPDX-License-Identifier: GPL-2.0-only

#include "open-descriptor.h"

#include "trapped-call.h"

#include "ns3/split-mix.h"

#include <charconv>
#include <cstdlib>
#include <dirent.h>
#include <linux/major.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <unistd.h>

namespace ns3::rare
{

OpenDescriptor::OpenDescriptor(int file)
    : number(file),
      flags(static_cast<int>(Unfiltered(SYS_fcntl, file, F_GETFL)))
{
    if (struct stat status = {}; fstat(file, &status) == 0)
    {
        type = status.st_mode & S_IFMT;
        identity = IdentityOf(status.st_dev, status.st_ino);
        inode = status.st_ino;
        device = status.st_rdev;
    }
}

std::vector<OpenDescriptor>
OpenDescriptor::All()
{
    std::vector<OpenDescriptor> all;
    const auto folder =
        static_cast<int>(Unfiltered(SYS_openat, AT_FDCWD, "/proc/self/fd", O_RDONLY | O_DIRECTORY));
    alignas(dirent64) std::array<char, 4096> entries{};
    for (long size = 0;
         (size = Unfiltered(SYS_getdents64, folder, entries.data(), entries.size())) > 0;)
    {
        for (const char* next = entries.data(); next < entries.data() + size;)
        {
            const auto* entry = reinterpret_cast<const dirent64*>(next);
            if (entry->d_name[0] != '.' && std::atoi(entry->d_name) != folder)
            {
                all.emplace_back(std::atoi(entry->d_name));
            }
            next += entry->d_reclen;
        }
    }
    Unfiltered(SYS_close, folder);
    return all;
}

OpenDescriptor::Name
OpenDescriptor::PathOf(int file)
{
    constexpr std::string_view FOLDER = "/proc/self/fd/";
    Name path{};
    std::to_chars(&path[FOLDER.copy(path.data(), FOLDER.size())], &path.back(), file);
    return path;
}

uint64_t
OpenDescriptor::IdentityOf(dev_t device, ino_t inode)
{
    return Mixed(Mixed(device, 1), inode) | 1;
}

bool
OpenDescriptor::IsStream() const
{
    // The memory devices are /dev/null, /dev/zero, /dev/urandom and their like.
    return type != S_IFREG && type != S_IFDIR && type != S_IFBLK &&
           !(type == S_IFCHR && major(device) == MEM_MAJOR);
}

OpenDescriptor::Name
OpenDescriptor::FileName() const
{
    Name name{};
    Unfiltered(SYS_readlinkat, AT_FDCWD, PathOf(number).data(), name.data(), name.size() - 1);
    return name;
}

bool
OpenDescriptor::IsNamed(std::string_view prefix) const
{
    return std::string_view(FileName().data(), prefix.size()) == prefix;
}

void
OpenDescriptor::Reopen(int file, int access, off_t offset) const
{
    const long opened = Unfiltered(SYS_openat, AT_FDCWD, PathOf(file).data(), access);
    if (opened < 0 && (access & O_ACCMODE) == O_RDONLY)
    {
        GiveUp(CUT_OFF, "reads a file that cannot be opened a second time. Make it readable.");
    }
    Unfiltered(SYS_lseek, opened, offset, SEEK_SET);
    opened < 0 ? Discard() : Become(opened);
}

off_t
OpenDescriptor::Offset() const
{
    return Unfiltered(SYS_lseek, number, 0, SEEK_CUR);
}

void
OpenDescriptor::Discard() const
{
    // Opened once: under a FileGuard each opening is a message to the launcher.
    static const long nowhere = Unfiltered(SYS_openat, AT_FDCWD, "/dev/null", O_RDWR);
    Become(Unfiltered(SYS_dup, nowhere));
}

void
OpenDescriptor::Become(long opened) const
{
    if (opened < 0)
    {
        GiveUp(BAD_INPUT, "a worker cannot open a file; raise ulimit -n");
    }
    if (opened != number)
    {
        const bool closesOnExec = Unfiltered(SYS_fcntl, number, F_GETFD) == FD_CLOEXEC;
        Unfiltered(SYS_dup3, opened, number, closesOnExec ? O_CLOEXEC : 0);
        Unfiltered(SYS_close, opened);
    }
}

} // namespace ns3::rare
