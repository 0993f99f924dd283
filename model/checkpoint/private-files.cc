// SPDX-License-Identifier: GPL-2.0-only

#include "private-files.h"

#include "call-filter.h"
#include "piped-input.h"
#include "shared-memory.h"

#include "ns3/split-mix.h"

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <climits>
#include <cstring>
#include <functional>
#include <sys/stat.h>
#include <utility>

namespace ns3::rare
{
namespace
{

/// A file that the worker has changed.
struct Change
{
    /// What has become of it.
    enum State
    {
        SPOILED, //!< Writes to it were discarded
        COPIED,  //!< It has a nameless copy
        REMOVED, //!< Its name is gone
    };

    uint64_t name;     //!< See NameOf(); 0 if it was open before the worker began
    uint64_t original; //!< The identity of the user's file; 0 if there is none
    State state;       //!< What has become of it
    int copy;          //!< If COPIED, the descriptor of the copy
    uint64_t copied;   //!< The identity of the copy
    ino_t inode;       //!< That the program first saw for the copy
};

/// What a worker knows of its files. It has a fixed size, as a signal handler fills it in.
struct Notes
{
    /// @return the first change for which a function is true, or null
    template <typename Matches>
    Change* Find(const Matches& matches)
    {
        Change* end = changes.data() + count;
        Change* found = std::find_if(changes.data(), end, matches);
        return found == end ? nullptr : found;
    }

    /// @return the change of the file or the copy that has an identity, or null
    Change* Of(uint64_t identity)
    {
        return Find([=](const Change& change) {
            return change.state != Change::REMOVED &&
                   (change.original == identity || change.copied == identity);
        });
    }

    /// @return a change, as it is now noted
    Change& Add(const Change& change)
    {
        const std::size_t index = count++;
        if (index >= changes.size())
        {
            GiveUp(CUT_OFF, "changes more than 16,384 files in one run. Have it write fewer.");
        }
        return changes[index] = change;
    }

    std::atomic<std::size_t> count;    //!< Of the changes
    bool keepsOutput;                  //!< See KeepOutput()
    bool commandRan;                   //!< See SetCommandRan()
    bool rewinds;                      //!< See BeginRewinding()
    uint64_t ignored;                  //!< The identity of the file that is not needed
    std::array<Change, 16384> changes; //!< In no order
};

Notes g_notes; //!< Of this process

/// @return a hash of a file's folder and its name in that, however the path is written
uint64_t
NameOf(int base, const char* path)
{
    const char* slash = std::strrchr(path, '/');
    std::array<char, PATH_MAX> folder{'.'};
    std::string_view(path, slash ? static_cast<std::size_t>(slash + 1 - path) : 0)
        .copy(folder.data(), folder.size() - 1);
    const long opened = Unfiltered(SYS_openat, base, folder.data(), O_PATH | O_DIRECTORY);
    uint64_t hash = OpenDescriptor(static_cast<int>(opened)).identity;
    Unfiltered(SYS_close, opened);
    // A folder that the worker has made exists only in pretence.
    for (const char* letter = slash && opened >= 0 ? slash + 1 : path; *letter; ++letter)
    {
        hash = Mixed(hash, static_cast<unsigned char>(*letter));
    }
    return hash | 1;
}

/// @return a nameless file, with the content of a descriptor's file unless that is negative
int
CopyOf(int file)
{
    const long copy = Unfiltered(SYS_memfd_create, "copy", MFD_CLOEXEC);
    const long source =
        Unfiltered(SYS_openat, AT_FDCWD, OpenDescriptor::PathOf(file).data(), O_RDONLY);
    long sent = 0;
    while (source >= 0 && (sent = Unfiltered(SYS_sendfile, copy, source, 0, INT_MAX)) > 0)
    {
    }
    Unfiltered(SYS_close, source);
    if (copy < 0 || sent < 0)
    {
        GiveUp(BAD_INPUT,
               "a worker cannot copy a file that the program writes; raise ulimit -n and -f");
    }
    return static_cast<int>(copy);
}

/// A path that the program has given: the user's file there, and any change to it.
struct Lookup
{
    Lookup(int base, const char* path)
        : file(static_cast<int>(Unfiltered(SYS_openat, base, path, O_PATH | O_CLOEXEC))),
          name(NameOf(base, path)),
          change(g_notes.Find([this](const Change& other) { return other.name == name; }))
    {
        change = change || file.identity == 0 ? change : g_notes.Of(file.identity);
    }

    Lookup(const Lookup&) = delete;
    Lookup& operator=(const Lookup&) = delete;

    ~Lookup()
    {
        Unfiltered(SYS_close, file.number);
    }

    /// @return whether the program would find a file there
    bool Exists() const
    {
        return change ? change->state != Change::REMOVED : file.number >= 0;
    }

    /// Note what has become of the file.
    void Set(Change::State state, int copy = -1)
    {
        change = change ? change : &g_notes.Add({name, file.identity, state, -1, 0, 0});
        // A rewind may bring the old copy back into use.
        Unfiltered(SYS_close, g_notes.rewinds ? -1 : change->copy);
        const OpenDescriptor copied(copy);
        *change = {name, change->original, state, copy, copied.identity, copied.inode};
    }

    /// Exit if the file has missed a write.
    void RequireUnspoiled() const
    {
        if (change && change->state == Change::SPOILED)
        {
            GiveUp(CANNOT_REWIND);
        }
    }

    /// @return the descriptor of the file's copy, which is made now if there is none
    int Copy(bool emptied)
    {
        if (!change || change->state != Change::COPIED)
        {
            if (!emptied)
            {
                RequireUnspoiled();
            }
            Set(Change::COPIED, CopyOf(emptied || !Exists() ? -1 : file.number));
        }
        return change->copy;
    }

    const OpenDescriptor file; //!< The user's; its number is minus an errno if there is none
    const uint64_t name;       //!< See NameOf()
    Change* change;            //!< Null if there is none
};

/// Exit if a file that is about to be read may be the output of a command, which was discarded.
void
RequireNoCommandWrote(std::string_view path)
{
    constexpr std::array SYSTEM{"/proc/", "/sys/", "/dev/", "/usr/", "/lib/", "/etc/"};
    if (g_notes.commandRan && std::none_of(SYSTEM.begin(), SYSTEM.end(), [&](const char* folder) {
            return path.rfind(folder, 0) == 0;
        }))
    {
        GiveUp(CUT_OFF, PrivateFiles::EXCHANGES_FILES);
    }
}

/// Before a user's file is first written: let the descriptors that read it see the changes.
void
BringReadersAlong(Lookup& found, bool emptied)
{
    constexpr int LATER_DESCRIPTORS = 32; // A new descriptor is the lowest that is free.
    for (int number = 0; number < found.file.number + LATER_DESCRIPTORS; ++number)
    {
        if (const OpenDescriptor reader(number);
            reader.identity == found.file.identity && number != found.file.number)
        {
            if (!g_notes.keepsOutput)
            {
                GiveUp(CANNOT_REWIND);
            }
            reader.Reopen(found.Copy(emptied), O_RDONLY, reader.Offset());
        }
    }
}

/// @return as openat()
long
Open(int base, const char* path, int flags)
{
    const bool writes = (static_cast<uint32_t>(flags) & CallFilter::WRITING) != 0;
    const bool reads = (flags & O_ACCMODE) != O_WRONLY;
    const int access = flags & (O_ACCMODE | O_APPEND | O_TRUNC | O_CLOEXEC);
    const auto reopen = [&](int file, int how) {
        return Unfiltered(SYS_openat, AT_FDCWD, OpenDescriptor::PathOf(file).data(), how);
    };
    const auto nowhere = [&] { return Unfiltered(SYS_openat, AT_FDCWD, "/dev/null", access); };
    if ((flags & O_TMPFILE) == O_TMPFILE)
    {
        if (g_notes.rewinds)
        {
            GiveUp(CANNOT_REWIND);
        }
        return CopyOf(-1);
    }
    Lookup found(base, path);
    const bool exists = found.Exists();
    if (reads && (flags & O_TRUNC) == 0)
    {
        RequireNoCommandWrote(path);
    }
    if (!exists && ((flags & O_CREAT) == 0 || *path == 0))
    {
        return found.change ? -ENOENT : found.file.number;
    }
    if (exists && (flags & O_CREAT) != 0 && (flags & O_EXCL) != 0)
    {
        return -EEXIST;
    }
    if (!found.change && PipedInput::IsSpool(found.file))
    {
        return reads ? reopen(found.file.number, O_RDONLY) : nowhere();
    }
    if (exists && !found.change && (!writes || found.file.type != S_IFREG))
    {
        if (found.file.IsStream() && reads && (flags & O_PATH) == 0)
        {
            GiveUp(CUT_OFF,
                   "opens a named pipe, a terminal or a device while it runs. Give it a file.");
        }
        return writes && !reads && found.file.type != S_IFDIR
                   ? nowhere()
                   : Unfiltered(SYS_openat,
                                base,
                                path,
                                found.file.type == S_IFBLK ? O_RDONLY : flags);
    }
    const bool emptied = !exists || (flags & O_TRUNC) != 0;
    if (exists && !found.change && (!reads || emptied))
    {
        BringReadersAlong(found, emptied);
    }
    if (!reads && !g_notes.keepsOutput)
    {
        found.Set(Change::SPOILED);
        return nowhere();
    }
    if (!g_notes.rewinds)
    {
        return reopen(found.Copy(emptied), access);
    }
    if (emptied)
    {
        GiveUp(CANNOT_REWIND);
    }
    found.RequireUnspoiled();
    return reopen(found.change ? found.change->copy : found.file.number, O_RDONLY);
}

/// @return as a call such as stat() or access(), whose path is the argument of an index
long
LookFor(TrappedCall call, int base, std::size_t index, bool isStat)
{
    const Lookup found(base, call.Pointer<const char>(index));
    RequireNoCommandWrote(call.Pointer<const char>(index));
    found.RequireUnspoiled();
    if (!found.change || !found.Exists())
    {
        return found.change ? -ENOENT : call.Make();
    }
    const OpenDescriptor::Name copy = OpenDescriptor::PathOf(found.change->copy);
    call.arguments[index] = reinterpret_cast<long>(copy.data());
    call.arguments[3] = 0; // The flags of fstatat(): the link to the copy must be followed.
    const long result = call.Make();
    // SQLite, for one, checks that its file still has the inode that it had when it was opened.
    if (result == 0 && isStat)
    {
        call.Pointer<struct stat>(index + 1)->st_ino = found.change->inode;
    }
    return result;
}

/// @return as unlinkat()
long
Remove(int base, const char* path)
{
    Lookup found(base, path);
    if (!found.Exists())
    {
        return -ENOENT;
    }
    found.Set(Change::REMOVED);
    return 0;
}

/// @return as renameat()
long
Rename(int oldBase, const char* oldPath, int newBase, const char* newPath)
{
    Lookup from(oldBase, oldPath);
    Lookup to(newBase, newPath);
    if (!from.Exists() || from.name == to.name)
    {
        return from.Exists() ? 0 : -ENOENT;
    }
    if (from.change || from.file.type == S_IFREG)
    {
        const bool copies = !g_notes.rewinds && (from.change ? from.change->state == Change::COPIED
                                                             : g_notes.keepsOutput);
        copies
            ? to.Set(Change::COPIED,
                     static_cast<int>(Unfiltered(SYS_fcntl, from.Copy(false), F_DUPFD_CLOEXEC, 0)))
            : to.Set(Change::SPOILED);
        from.Set(Change::REMOVED);
    }
    return 0;
}

/// Give an open regular file its own offset; and, if it is written, a copy or else nowhere.
void
DetachFile(const OpenDescriptor& file, const std::vector<std::pair<uint64_t, Change*>>& renewed)
{
    const auto copied = std::find_if(renewed.begin(), renewed.end(), [&](const auto& copy) {
        return copy.first == file.identity;
    });
    Change* change =
        copied != renewed.end() ? copied->second : g_notes.Find([&](const Change& other) {
            return other.original == file.identity && other.name == 0;
        });
    if (!change && file.Writes())
    {
        const bool copies = file.Reads() || g_notes.keepsOutput;
        const int copy = copies ? CopyOf(file.number) : -1;
        change = &g_notes.Add(
            {0, file.identity, Change::COPIED, copy, OpenDescriptor(copy).identity, file.inode});
    }
    if (change && !file.Reads() && !g_notes.keepsOutput)
    {
        change->state = Change::SPOILED;
        file.Discard();
        return;
    }
    if (change && change->state == Change::SPOILED)
    {
        GiveUp(CANNOT_REWIND);
    }
    file.Reopen(change ? change->copy : file.number,
                file.flags & (O_ACCMODE | O_APPEND),
                file.Offset());
}

} // namespace

void
PrivateFiles::KeepOutput(bool keeps)
{
    g_notes.keepsOutput = keeps;
}

void
PrivateFiles::BeginRewinding()
{
    g_notes.rewinds = true;
}

void
PrivateFiles::Ignore(const std::string& path)
{
    struct stat status = {};
    g_notes.ignored = stat(path.c_str(), &status) == 0
                          ? OpenDescriptor::IdentityOf(status.st_dev, status.st_ino)
                          : 0;
}

void
PrivateFiles::Detach()
{
    std::vector<OpenDescriptor> files = OpenDescriptor::All();
    std::vector<std::pair<uint64_t, Change*>> renewed;
    for (std::size_t i = 0; i < g_notes.count; ++i)
    {
        if (Change& change = g_notes.changes[i]; change.state == Change::COPIED)
        {
            const int shared = std::exchange(change.copy, CopyOf(change.copy));
            renewed.emplace_back(std::exchange(change.copied, OpenDescriptor(change.copy).identity),
                                 &change);
            Unfiltered(SYS_close, shared);
            files.erase(std::remove_if(files.begin(),
                                       files.end(),
                                       [=](const auto& file) { return file.number == shared; }),
                        files.end());
        }
    }
    // The writers go first, so that a reader of the same file is given their copy.
    std::stable_partition(files.begin(), files.end(), std::mem_fn(&OpenDescriptor::Writes));
    for (const OpenDescriptor& file : files)
    {
        if (file.type != S_IFREG || (file.flags & O_PATH) != 0 ||
            (file.Writes() && PipedInput::IsSpool(file)))
        {
            continue;
        }
        const bool own =
            file.identity == g_notes.ignored || (file.Writes() && file.IsNamed(SharedBytes::PATH));
        own ? file.Discard() : DetachFile(file, renewed);
    }
}

void
PrivateFiles::DiscardOutput()
{
    for (const OpenDescriptor& file : OpenDescriptor::All())
    {
        if (file.type == S_IFREG && !file.Reads())
        {
            Spoil(file.identity);
            file.Discard();
        }
    }
}

bool
PrivateFiles::HasChanges()
{
    return g_notes.count > 0;
}

void
PrivateFiles::SetCommandRan(bool ran)
{
    g_notes.commandRan = ran;
}

void
PrivateFiles::Spoil(uint64_t identity)
{
    Change* change = g_notes.Of(identity);
    (change ? *change : g_notes.Add({0, identity, Change::SPOILED, -1, 0, 0})).state =
        Change::SPOILED;
}

void
PrivateFiles::RequireUnspoiled(uint64_t identity)
{
    if (const Change* change = g_notes.Of(identity); change && change->state == Change::SPOILED)
    {
        GiveUp(CANNOT_REWIND);
    }
}

std::vector<uint32_t>
PrivateFiles::Calls()
{
    std::vector<uint32_t> calls{SYS_openat, SYS_faccessat, SYS_unlinkat, SYS_renameat2};
#ifdef SYS_newfstatat
    calls.push_back(SYS_newfstatat);
#endif
#ifdef SYS_renameat
    calls.push_back(SYS_renameat);
#endif
#ifdef SYS_open
    calls.insert(calls.end(), {SYS_open, SYS_creat, SYS_stat, SYS_access, SYS_unlink, SYS_rename});
#endif
    return calls;
}

bool
PrivateFiles::Opens(const TrappedCall& call)
{
#ifdef SYS_open
    if (call.number == SYS_open || call.number == SYS_creat)
    {
        return true;
    }
#endif
    return call.number == SYS_openat;
}

std::optional<long>
PrivateFiles::Answer(const TrappedCall& call)
{
    const auto path = [&](std::size_t index) { return call.Pointer<const char>(index); };
    switch (call.number)
    {
    case SYS_openat:
        return Open(call.Number(0), path(1), call.Number(2));
#ifdef SYS_newfstatat
    case SYS_newfstatat:
#endif
    case SYS_faccessat:
        return LookFor(call, call.Number(0), 1, call.number != SYS_faccessat);
    case SYS_unlinkat:
        return Remove(call.Number(0), path(1));
#ifdef SYS_renameat
    case SYS_renameat:
#endif
    case SYS_renameat2:
        return Rename(call.Number(0), path(1), call.Number(2), path(3));
#ifdef SYS_open
    case SYS_open:
        return Open(AT_FDCWD, path(0), call.Number(1));
    case SYS_creat:
        return Open(AT_FDCWD, path(0), O_WRONLY | O_CREAT | O_TRUNC);
    case SYS_stat:
    case SYS_access:
        return LookFor(call, AT_FDCWD, 0, call.number == SYS_stat);
    case SYS_unlink:
        return Remove(AT_FDCWD, path(0));
    case SYS_rename:
        return Rename(AT_FDCWD, path(0), AT_FDCWD, path(1));
#endif
    default:
        return std::nullopt;
    }
}

} // namespace ns3::rare
