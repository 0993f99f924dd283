// SPDX-License-Identifier: GPL-2.0-only

#include "piped-input.h"

#include "trapped-call.h"

#include "ns3/classic-locale.h"
#include "ns3/rare-event-error.h"

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <map>
#include <poll.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>
#include <utility>

namespace ns3::rare
{
namespace
{

/// Begins the name of a spool. The caller's descriptor follows, or nothing for a worker's own pipe.
constexpr std::string_view SPOOL = "/memfd:spool of descriptor ";

constexpr int POLL_MILLISECONDS = 100; //!< Silence is counted in polls, which a suspension halts
constexpr int PEER_POLLS = 30;         //!< Of silence, where the program can also write to a peer
constexpr int COMMAND_POLLS = 150;     //!< Of silence, where it cannot: a command may be slow
constexpr int PAUSE_POLLS = 3;         //!< Of silence, after which what has come is tried first
constexpr off_t FIRST_BYTES = 1 << 20; //!< A fetch takes so many, or as many as there are already
constexpr off_t OWN_BYTES = 16 << 20;  //!< Of a worker's own pipe, which is spooled in one go
constexpr off_t MOST_BYTES = 1 << 30;  //!< Of a spool

/// @return the spools of the caller, by the identity of their pipes
std::map<uint64_t, int>&
Spools()
{
    static auto& spools = *new std::map<uint64_t, int>;
    return spools;
}

/// @param origin the caller's descriptor, or nothing @return an empty spool
int
NewSpool(const std::string& origin)
{
    const std::string name = std::string(SPOOL.substr(SPOOL.find(':') + 1)) + origin;
    const int spool = memfd_create(name.c_str(), MFD_CLOEXEC | MFD_ALLOW_SEALING);
    if (spool < 0)
    {
        Refuse("cannot keep what a pipe gives: ", ErrorText(errno), "; raise ulimit -n");
    }
    // For WasInputMissed(): any read sets the time of access.
    const std::array<timespec, 2> never{};
    Unfiltered(SYS_utimensat, spool, 0, never.data());
    return spool;
}

/// @return whether the pipe of a spool has ended
bool
IsSealed(int spool)
{
    return (Unfiltered(SYS_fcntl, spool, F_GET_SEALS) & F_SEAL_GROW) != 0;
}

/// @return the polls for which a pipe may be silent, before its writer is taken for a live peer
int
PatienceWith(const OpenDescriptor& pipe)
{
    int polls = COMMAND_POLLS;
    for (const OpenDescriptor& file : OpenDescriptor::All())
    {
        if (file.number > STDERR_FILENO && file.type == S_IFIFO && file.Writes())
        {
            // A pipe never ends while its reader holds it open for writing.
            polls = std::min(polls, file.identity == pipe.identity ? 1 : PEER_POLLS);
        }
    }
    return polls;
}

/**
 * Move what a pipe gives to a spool, which is sealed if the pipe ends.
 * @param pipe is read
 * @param spool is added to
 * @param size of the spool, at which this stops
 * @param pausePolls of silence after any bytes, at which this stops
 * @param mustStop likewise
 * @return whether there were any bytes, or the end
 */
bool
Pump(const OpenDescriptor& pipe,
     int spool,
     off_t size,
     int pausePolls,
     const std::function<bool()>& mustStop)
{
    const int patience = PatienceWith(pipe);
    std::vector<char> buffer(1 << 16);
    bool any = false;
    for (int silent = 0; silent < (any ? std::min(pausePolls, patience) : patience) &&
                         lseek(spool, 0, SEEK_END) < size && !mustStop();)
    {
        pollfd waiting{pipe.number, POLLIN, 0};
        const long length = poll(&waiting, 1, POLL_MILLISECONDS) > 0
                                ? Unfiltered(SYS_read, pipe.number, buffer.data(), buffer.size())
                                : -1;
        if (length == 0)
        {
            fcntl(spool, F_ADD_SEALS, F_SEAL_GROW);
            return true;
        }
        if (length > 0 && Unfiltered(SYS_write, spool, buffer.data(), length) != length)
        {
            Refuse("cannot keep what a pipe gives; raise ulimit -f, or give the input in a file");
        }
        any = any || length > 0;
        silent = length > 0 ? 0 : silent + 1;
    }
    return any;
}

/// Put a spool in the place of a stream, to be read from its beginning.
void
PutInPlace(int spool, const OpenDescriptor& file)
{
    // O_APPEND changes nothing for a reader, and marks what IsTwoWay() asks for.
    file.Reopen(spool, file.Writes() ? O_RDONLY | O_APPEND : O_RDONLY, 0);
}

/// @return a pipe that gives a spool, and then the rest of the pipe that it came from
int
Relay(int spool, int rest)
{
    std::array<int, 2> ends{};
    if (pipe(ends.data()) != 0)
    {
        return -1;
    }
    // Forked twice, the relay is no child that the program would have to wait for.
    const pid_t middle = fork();
    if (middle == 0 && fork() == 0)
    {
        for (const OpenDescriptor& file : OpenDescriptor::All())
        {
            close(file.number == spool || file.number == rest || file.number == ends[1]
                      ? -1
                      : file.number);
        }
        lseek(spool, 0, SEEK_SET);
        std::array<char, 4096> buffer{};
        for (const int source : {spool, rest})
        {
            for (ssize_t length = 0; (length = read(source, buffer.data(), buffer.size())) > 0;)
            {
                if (write(ends[1], buffer.data(), static_cast<std::size_t>(length)) < 0)
                {
                    _exit(0);
                }
            }
        }
    }
    if (middle == 0)
    {
        _exit(0);
    }
    waitpid(middle, nullptr, 0);
    close(ends[1]);
    return ends[0];
}

} // namespace

std::optional<std::string>
PipedInput::Fetch(int file, const std::function<bool()>& mustStop)
{
    const OpenDescriptor pipe(file);
    if (isatty(file))
    {
        return "reads from a terminal. Give it that input from a file, as with < FILE.";
    }
    // Some programs give their children a socket as standard input.
    if (pipe.type != S_IFIFO && (pipe.type != S_IFSOCK || file != STDIN_FILENO))
    {
        return LIVE_PEER;
    }
    const auto [entry, isNew] = Spools().emplace(pipe.identity, -1);
    const int spool = entry->second = isNew ? NewSpool(std::to_string(file)) : entry->second;
    const off_t size = lseek(spool, 0, SEEK_END);
    if (size >= MOST_BYTES)
    {
        return "reads more than 1 GB from a pipe. Give it that input in a file.";
    }
    if (Pump(pipe, spool, size + std::max(size, FIRST_BYTES), PAUSE_POLLS, mustStop) || mustStop())
    {
        return std::nullopt;
    }
    return Text(LIVE_PEER,
                " (Its ",
                file == STDIN_FILENO ? "standard input" : Text("descriptor ", file),
                " gave nothing more, and did not end.)");
}

void
PipedInput::GiveBack()
{
    const std::vector<OpenDescriptor> files =
        Spools().empty() ? std::vector<OpenDescriptor>() : OpenDescriptor::All();
    for (const auto& [identity, spool] : std::exchange(Spools(), {}))
    {
        const bool empty = lseek(spool, 0, SEEK_END) == 0;
        int replacement = -1;
        for (const OpenDescriptor& file : files)
        {
            if (!empty && file.identity == identity && file.Reads())
            {
                replacement = replacement >= 0 ? replacement
                              : IsSealed(spool)
                                  ? open(OpenDescriptor::PathOf(spool).data(), O_RDONLY)
                                  : Relay(spool, file.number);
                dup3(replacement, file.number, fcntl(file.number, F_GETFD) != 0 ? O_CLOEXEC : 0);
            }
        }
        close(replacement);
        close(spool);
    }
}

void
PipedInput::Replace(const OpenDescriptor& file)
{
    const auto fetched = Spools().find(file.identity);
    const int spool =
        fetched != Spools().end() ? fetched->second : NewSpool(std::to_string(file.number));
    PutInPlace(spool, file);
    close(fetched != Spools().end() ? -1 : spool);
}

std::vector<int>
PipedInput::SpoolOwn(bool unread)
{
    std::vector<int> twoWay;
    for (const OpenDescriptor& file : OpenDescriptor::All())
    {
        if (file.IsStream() && file.Reads())
        {
            const int spool = NewSpool("");
            if (!unread && file.type == S_IFIFO && PatienceWith(file) > 1)
            {
                Pump(file, spool, OWN_BYTES, COMMAND_POLLS, [] { return false; });
            }
            PutInPlace(spool, file);
            close(spool);
            twoWay.insert(twoWay.end(), file.Writes() ? 1 : 0, file.number);
        }
    }
    return twoWay;
}

bool
PipedInput::IsSpool(const OpenDescriptor& file)
{
    return file.type == S_IFREG && file.IsNamed(SPOOL);
}

bool
PipedInput::IsTwoWay(const OpenDescriptor& file)
{
    return (file.flags & O_APPEND) != 0 && IsSpool(file);
}

bool
PipedInput::WasInputMissed()
{
    struct stat status = {};
    return fstat(STDIN_FILENO, &status) == 0 && status.st_size == 0 && status.st_atime != 0 &&
           IsSpool(OpenDescriptor(STDIN_FILENO)) && !IsSealed(STDIN_FILENO);
}

void
PipedInput::RequireEnded(int file)
{
    if (const OpenDescriptor spool(file); IsSpool(spool) && !IsSealed(file))
    {
        const OpenDescriptor::Name name = spool.FileName();
        const std::string_view origin(&name[SPOOL.size()],
                                      std::strspn(&name[SPOOL.size()], "0123456789"));
        origin.empty() ? GiveUp(CUT_OFF, LIVE_PEER) : GiveUp(WANTS_INPUT, origin);
    }
}

} // namespace ns3::rare
