// SPDX-License-Identifier: GPL-2.0-only

#ifndef MISS_RUNS_H
#define MISS_RUNS_H

#include "tracked-flow.h"

#include <functional>
#include <set>
#include <unordered_map>

namespace ns3::rare
{

/**
 * The fates of the packets of some flows, in their sending order, which is often not the order in
 * which they become known: a drop is known before the arrival of the packets that are ahead of it.
 *
 * A fate is a value, such as a delay. A *window* is a packet with the n - 1 that its flow sent
 * before it. Its value is the least of theirs, so it exceeds a level if they all do.
 */
class MissRuns
{
  public:
    /**
     * @param length n, the packets in a window
     * @param level the value that a packet must exceed to be a miss in Nearest()
     * @param count gets the value of each window, once all its fates are known
     */
    MissRuns(uint32_t length, double level, std::function<void(double)> count);

    /// @param flow has sent its next packet; they are numbered from 0
    void Send(const TrackedFlow& flow);

    /// @param flight has been accepted by a queue
    void Pass(const Flight& flight);

    /**
     * Give a packet its fate, unless it has one.
     * @param flow its flow
     * @param number its number
     * @param value the fate
     * @param fullHop the hop whose full buffer refused it, if one did
     */
    void Decide(const TrackedFlow& flow, uint64_t number, double value, int fullHop = -1);

    /// @param flow its oldest packet without a fate gets one @param value the fate
    void DecideOldest(const TrackedFlow& flow, double value);

    /**
     * @param doomed packets in flight that are bound to miss; each flow's in their order
     * @return the most misses in a window that may yet have nothing else, or whose run may go on
     */
    uint32_t Nearest(const std::vector<const Flight*>& doomed) const;

  private:
    /// What is known of a packet.
    struct Fate
    {
        std::optional<double> value{}; //!< Once it is decided
        int hop{-1}; //!< Until then, the latest that accepted it; afterwards, Decide()'s fullHop
    };

    /// The latest packets of a flow.
    struct Record
    {
        /// @return the number of the next packet
        uint64_t End() const
        {
            return first + fates.size();
        }

        /// @param number of a packet, from `first` on @return its fate; an open one if it is unsent
        Fate At(uint64_t number) const
        {
            return number < End() ? fates[number - first] : Fate{};
        }

        std::deque<Fate> fates;     //!< Of all that are in a window which is still to be counted
        uint64_t first{0};          //!< The number of the first of those
        uint64_t oldest{0};         //!< The least number without a fate
        int64_t latest{0};          //!< The tick of the latest sending
        std::set<uint64_t> runEnds; //!< The last misses of the runs that may still grow
        uint32_t nearest{0};        //!< Nearest(), of this flow
    };

    /// Count the windows that a fate has completed. @param record its flow's @param number its own
    void CountWindows(const Record& record, uint64_t number) const;

    /// @param record a flow's @param miss the end of a run @return Nearest(), of windows around it
    uint32_t MissesAround(const Record& record, uint64_t miss) const;

    /// @param doomed as for Nearest() @return the longest run that has one of them
    uint32_t LongestAhead(const std::vector<const Flight*>& doomed) const;

    /// @param record has changed, and its runs are looked at again
    void Review(Record& record);

    const uint32_t m_length;                                  //!< See the constructor
    const double m_level;                                     //!< See the constructor
    const std::function<void(double)> m_count;                //!< See the constructor
    std::unordered_map<const TrackedFlow*, Record> m_records; //!< Of each flow
    mutable std::set<const Record*> m_missing;                //!< Those that have a run
    int64_t m_longestGap{0}; //!< The most ticks between two packets of a flow
};

} // namespace ns3::rare

#endif // MISS_RUNS_H
