// SPDX-License-Identifier: GPL-2.0-only

#include "program-invocation.h"

#include "ns3/piped-input.h"
#include "ns3/shell-command.h"

#include <filesystem>
#include <poll.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

namespace ns3::rare
{
namespace
{

constexpr int BEGIN_MILLISECONDS = 150;   //!< For a pipe's first bytes; it may never have any
constexpr int FINISH_MILLISECONDS = 1000; //!< From then to its end
constexpr int PIPE_BYTES = 1 << 20;       //!< The most that a user may have a pipe hold

/// @return all that a pipe will give, if its writer has finished; the pipe keeps it too
std::optional<std::string>
Peek(int source, bool waits)
{
    pollfd state{source, POLLIN, 0};
    if (poll(&state, 1, waits ? BEGIN_MILLISECONDS : 0) > 0 && waits)
    {
        fcntl(source, F_SETPIPE_SZ, PIPE_BYTES);
        state.events = 0; // The end is always reported.
        poll(&state, 1, FINISH_MILLISECONDS);
    }
    std::array<int, 2> ends{};
    const int size = fcntl(source, F_GETPIPE_SZ);
    if ((state.revents & POLLHUP) == 0 || size < 0 || pipe2(ends.data(), O_NONBLOCK) != 0)
    {
        return std::nullopt;
    }
    std::string content(static_cast<std::size_t>(size), 0);
    const ssize_t length = fcntl(ends[1], F_SETPIPE_SZ, size) < size
                               ? -1
                               : tee(source, ends[1], content.size(), SPLICE_F_NONBLOCK);
    const bool whole =
        length == 0 || (length > 0 && read(ends[0], content.data(), content.size()) == length);
    close(ends[0]);
    close(ends[1]);
    return whole ? std::optional(content.substr(0, static_cast<std::size_t>(length)))
                 : std::nullopt;
}

} // namespace

const Invocation&
Invocation::Own(bool waits)
{
    static const Invocation* const own = [waits] {
        std::error_code error;
        auto* start = new Invocation{TextsIn("/proc/self/cmdline"),
                                     TextsIn("/proc/self/environ"),
                                     std::filesystem::current_path(error),
                                     {}};
        for (const OpenDescriptor& file : OpenDescriptor::All())
        {
            if (file.Reads() && file.number != STDOUT_FILENO && file.number != STDERR_FILENO &&
                (file.type == S_IFREG || file.IsStream()))
            {
                start->inputs.push_back(
                    {file,
                     file.Offset(),
                     file.type == S_IFIFO ? Peek(file.number, waits) : std::nullopt});
            }
        }
        return start;
    }();
    return *own;
}

void
Invocation::RewindInputs() const
{
    for (const auto& [file, offset, content] : inputs)
    {
        const OpenDescriptor now(file.number);
        const int copy = content ? memfd_create("input", 0) : -1;
        if (content &&
            write(copy, content->data(), content->size()) == static_cast<ssize_t>(content->size()))
        {
            file.Reopen(copy, O_RDONLY, 0);
        }
        else if (file.type == S_IFREG && (now.identity == file.identity || file.Writes()))
        {
            lseek(file.number, offset, SEEK_SET);
        }
        else if (!PipedInput::IsSpool(now) && !now.IsStream())
        {
            PipedInput::Replace(file); // The program has closed it.
        }
        close(copy);
    }
}

} // namespace ns3::rare
