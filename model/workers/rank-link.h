// SPDX-License-Identifier: GPL-2.0-only

#ifndef RANK_LINK_H
#define RANK_LINK_H

#include <optional>
#include <string>
#include <utility>

namespace ns3::rare
{

/// Messages between the ranks of an MPI job. Those from one rank to another keep their order.
class RankLink
{
  public:
    virtual ~RankLink() = default;

    /**
     * Send without waiting.
     * @param to a rank
     * @param message what it gets
     */
    virtual void Send(int to, std::string message) = 0;

    /// @return the sender and the text of a message, if one has come
    virtual std::optional<std::pair<int, std::string>> Receive() = 0;

    /// Wait until all that was sent has left.
    virtual void Flush() = 0;

    /// End MPI. That also happens when the process exits normally.
    virtual void Finish() = 0;

    int rank{0};             //!< Of this process
    int ranks{1};            //!< How many there are
    int ranksOnHost{1};      //!< How many of them run on this host
    int processorsOnHost{1}; //!< On how many processors any of those may run
};

/// @return the link of this process, for all its life; null unless it is one of several ranks
RankLink* ConnectRanks();

/// End MPI if ConnectRanks() began it, for a process that leaves without its exit handlers.
void DisconnectRanks();

} // namespace ns3::rare

#endif // RANK_LINK_H
