// SPDX-License-Identifier: GPL-2.0-only

#ifndef BLOCK_WATCH_H
#define BLOCK_WATCH_H

#include "ns3/trajectory.h"

namespace ns3::rare
{

/// Cuts a run into blocks of time, and gives the progress of each measure in them.
class BlockWatch
{
  public:
    /// What a block has shown of one measure.
    struct Summary
    {
        double peak;    //!< The highest progress
        double mean;    //!< The mean progress
        double packets; //!< The packets that were offered
        double hits;    //!< Events that counted anything above the goal
        double length;  //!< As a share of a whole block; under 1 only for a run that is shorter
        bool idle;      //!< Whether the measure has queues, and they were offered nothing
    };

    /// Gets the index of a plan, and its block.
    using Take = std::function<void(std::size_t, const Summary&)>;

    /**
     * @param trajectory the run, whose first block begins now
     * @param measures the number of plans that it was made with
     * @param ticks of a block
     */
    BlockWatch(const Trajectory& trajectory, std::size_t measures, int64_t ticks);

    /**
     * @param isLast whether the run is over; one that is shorter than a block counts as one
     * @param take gets each measure, if a block has ended
     * @return whether a block has ended
     */
    bool AfterEvent(bool isLast, const Take& take);

    /// Begin a block, and forget the one that is under way.
    void Begin();

    /// @return the latest tick at which any measure was offered a packet, if one was
    std::optional<int64_t> LastPacket() const
    {
        return m_lastPacket;
    }

  private:
    /// One measure in the present block.
    struct Block
    {
        double peak;     //!< The highest progress
        double sum;      //!< The sum of the progress after each event
        double hits;     //!< See Summary
        uint64_t before; //!< The packets that it had been offered at the start
        uint64_t seen;   //!< The packets that it has been offered so far
    };

    const Trajectory& m_trajectory;      //!< The run
    const int64_t m_ticks;               //!< The length of a block
    std::vector<Block> m_blocks;         //!< The present block of each plan
    double m_events{0};                  //!< The events in the present block
    int64_t m_end{0};                    //!< The tick at which the present block ends
    bool m_isFirst{true};                //!< Whether it is the run's first
    std::optional<int64_t> m_lastPacket; //!< See LastPacket()
};

} // namespace ns3::rare

#endif // BLOCK_WATCH_H
