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

    /**
     * A tilt leaves out a source that ordinary runs do not see at work. So it does not reach the
     * draw that wakes a source, but only those that say how much a working one sends.
     * @param stream one that the next event draws from
     * @param movesWait whether the draw is an exponential wait
     * @return whether a tilt makes those unlikely draws of it common that can fill a queue
     */
    virtual bool TiltReaches([[maybe_unused]] const RandomVariableStream& stream,
                             [[maybe_unused]] bool movesWait) const
    {
        return false;
    }
};

} // namespace ns3::rare

#endif // PENDING_DRAW_H
