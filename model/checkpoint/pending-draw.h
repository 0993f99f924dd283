// SPDX-License-Identifier: GPL-2.0-only

#ifndef PENDING_DRAW_H
#define PENDING_DRAW_H

#include "ns3/event-id.h"
#include "ns3/nstime.h"

namespace ns3::rare
{

/**
 * Something that waits for an exponential time. ns-3 draws a wait when it begins, so all trials
 * from a checkpoint would share it. An exponential wait has no memory, and may be drawn again.
 */
class PendingDraw
{
  public:
    virtual ~PendingDraw() = default;

    /**
     * @param[out] ticks a new draw of the rest of the wait, in the clock's steps
     * @return the event that ends the wait, for the caller to move; null if there is none
     */
    virtual EventId* DrawAgain(double& ticks) = 0;
};

} // namespace ns3::rare

#endif // PENDING_DRAW_H
