// SPDX-License-Identifier: GPL-2.0-only

#ifndef RANK_TEAM_H
#define RANK_TEAM_H

#include "rank-link.h"

#include <cstdint>
#include <vector>

namespace ns3::rare
{

/// What one rank tells another.
struct RankMessage
{
    /// The kinds. The first rank leads, and all others follow.
    enum Kind : uint64_t
    {
        HELLO,  //!< To the leader: a rank has `number` workers, and `text` identifies its study
        START,  //!< From it: run the job `number`
        DONE,   //!< To it: that job has ended as `value` says; `text` is its result, or the cause
        TAKE,   //!< From it: `text` is the next result, and `value` whether more are wanted
        CUT,    //!< From it: the series ends early, as `value` says; `text` is the cause
        FAILED, //!< To it: `text` is an error of the rank
        CLOSE,  //!< From it: the study is over; `text` is its error, if any
        BYE,    //!< To it: the answer to that, with the rank's CPU time. From it: all have answered
    };

    Kind kind{HELLO};     //!< Its kind
    uint64_t series{0};   //!< Identifies the series of jobs
    uint64_t number{0};   //!< See the kinds
    uint64_t value{0};    //!< Likewise
    double cpuSeconds{0}; //!< Of the job, or the rank
    std::string text{};   //!< See the kinds
    int from{0};          //!< The sender, once it is received
};

/**
 * The ranks of one study. All run the same program and take the same results in the same order, so
 * all come to the same plans and the same report. The leader hands out the jobs.
 */
class RankTeam
{
  public:
    /// @param link to the other ranks
    explicit RankTeam(RankLink& link);

    /**
     * @param workers how many jobs this rank runs at once
     * @param identity of the model and the settings; a rank with another is refused
     * @return for the leader, the workers of each rank
     */
    std::vector<uint64_t> Gather(uint32_t workers, const std::string& identity);

    /**
     * End the study on all ranks. If any had an error, a follower throws it as an EchoedError.
     * @param error of this rank, or empty
     * @param cpuSeconds of this rank
     * @return for the leader, the CPU time of the others
     */
    double Close(const std::string& error, double cpuSeconds);

    /// @return whether this is the first rank
    bool Leads() const;

    /// @param to a rank @param message what it gets
    void Send(int to, const RankMessage& message);

    /// @param message goes to all followers
    void Broadcast(const RankMessage& message);

    /// @return a message, if one has come; an error of another rank is thrown
    std::optional<RankMessage> Receive();

  private:
    /// @return a message of any kind, if one has come
    std::optional<RankMessage> Next();

    /// @return the next message of any kind
    RankMessage Await();

    RankLink& m_link;                     //!< To the other ranks
    std::optional<std::string> m_verdict; //!< The text of the leader's CLOSE, once it has come
};

} // namespace ns3::rare

#endif // RANK_TEAM_H
