// SPDX-License-Identifier: GPL-2.0-only

#ifndef PENDING_DRAW_H
#define PENDING_DRAW_H

#include "ns3/event-id.h"

namespace ns3
{
class RandomVariableStream;
} // namespace ns3

namespace ns3::rare
{

/**
 * Something that waits for an exponential time. ns-3 draws a wait when it begins, so all trials
 * from a checkpoint would share it. An exponential wait has no memory, and may be drawn again.
 */
class PendingDraw
{
  public:
    /// Such a wait.
    struct Wait
    {
        EventId* event{nullptr}; //!< Ends it, and may be moved; null if there is no wait
        double rate{0};          //!< At which it ends, per second
        /// Gave the wait by inversion of one output. Without it, no path of a study can be saved.
        RandomVariableStream* stream{nullptr};
        double plainRate{0}; //!< The rate without a tilt
    };

    virtual ~PendingDraw() = default;

    /// @return the present wait
    virtual Wait GetWait() = 0;
};

} // namespace ns3::rare

#endif // PENDING_DRAW_H
