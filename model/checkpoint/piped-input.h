// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIPED_INPUT_H
#define PIPED_INPUT_H

#include "open-descriptor.h"

#include <functional>
#include <optional>
#include <string>

namespace ns3::rare
{

/**
 * Lets every trial read a pipe, though a pipe can be read only once.
 *
 * A worker never touches its caller's pipes, sockets or terminals. In place of each it has a spool:
 * a nameless file with what the caller has fetched so far, which is at first nothing. A worker that
 * reads to the end of a spool exits with WANTS_INPUT. The caller then fetches more, and runs the
 * job again. So a pipe that the simulation does not read stays unread. A spool is sealed when its
 * pipe has ended, and is then like any file.
 *
 * Whatever gives nothing more and does not end is a live peer: it waits for the program, and no
 * trial can have its answers.
 */
class PipedInput
{
  public:
    /**
     * In the caller: read more of a pipe.
     * @param file its descriptor, from a worker's last words
     * @param mustStop says whether the study must end now
     * @return what the simulation does, and the remedy, if there is a live peer
     */
    static std::optional<std::string> Fetch(int file, const std::function<bool()>& mustStop);

    /// In the caller, after a study: let the program read what was fetched, and then the rest.
    static void GiveBack();

    /// @param file in a new worker, a stream of its caller's; a spool takes its place
    static void Replace(const OpenDescriptor& file);

    /**
     * In a worker, before a checkpoint: read its own pipes to their ends, and spool them.
     * @param unread whether they are left unread instead, so that a trial that needs one exits
     * @return the new spools that are two-way
     */
    static std::vector<int> SpoolOwn(bool unread);

    /// @param file any @return whether it is a spool
    static bool IsSpool(const OpenDescriptor& file);

    /// @param file any @return whether it is a spool in place of something that takes writes too
    static bool IsTwoWay(const OpenDescriptor& file);

    /// @param file in a worker, one whose end has been read; the worker exits if more may come
    static void RequireEnded(int file);

    /**
     * No trap stops a command that the simulation has started, and so it finds an empty spool.
     * @return whether standard input is one, and anything has tried to read it
     */
    static bool WasInputMissed();

    /// What the simulation does with a socket, and the remedy
    static constexpr const char* LIVE_PEER =
        "waits for a live peer, whose answers cannot be had again in each trial. Give it its "
        "input in a file. If the peer can serve any number of runs, or the program starts it, set "
        "Method to 'plain' (--method=plain) for ordinary runs, each in a new start of the program.";
};

} // namespace ns3::rare

#endif // PIPED_INPUT_H
