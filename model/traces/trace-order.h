// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_ORDER_H
#define TRACE_ORDER_H

#include "trace-record.h"

#include <deque>

namespace ns3::rare
{

/**
 * Sorts records that are a little out of order, in flat memory. A record may step back by 10 ms,
 * as between the queues of a network card, or by any time past 16 others, as video frames do in
 * the order of decoding. More than that is a jump of the clock, or no list of times at all.
 */
class TraceOrder
{
  public:
    /**
     * @param record the next one of the file
     * @return false if it belongs too far back, and is left out
     */
    bool Add(const TraceRecord& record);

    /** @return whether no later record can come before the earliest one here */
    bool IsSettled() const;

    /** @return whether it holds no record */
    bool IsEmpty() const
    {
        return m_records.empty();
    }

    /** @return the earliest record, which it then no longer holds */
    TraceRecord Take();

    /**
     * @param record one that is not yet added
     * @return the nanoseconds by which it steps back, or 0
     */
    uint64_t GetStepBack(const TraceRecord& record) const;

    /** @return whether the times so far are in no order at all, as the gaps of a list are */
    bool IsShuffled() const;

  private:
    std::deque<TraceRecord> m_records; //!< Sorted; equal times keep the file's order
    int64_t m_taken{INT64_MIN};        //!< The time of the latest that was taken
    uint64_t m_added{0};               //!< Records in all
    uint64_t m_passed{0};              //!< Pairs of them that changed places
};

} // namespace ns3::rare

#endif // TRACE_ORDER_H
