// SPDX-License-Identifier: GPL-2.0-only

#ifndef RATE_SOURCE_H
#define RATE_SOURCE_H

#include "pending-draw.h"
#include "tilt-account.h"

#include "ns3/random-variable-stream.h"

#include <vector>

namespace ns3::rare
{

/// The tilt of a source: each thing that it sends makes a path exp(theta) times as likely.
struct WorkTheta
{
    double perPacket; //!< For a packet of the mean size
    double perByte;   //!< For each byte more than that, or of fluid
};

using WorkGain = WorkTheta; //!< Another name

/// A source of traffic whose state a study can see, and whose law it can tilt.
class RateSource : public PendingDraw
{
  public:
    /// @return the bytes per second that its present state sends, or 0 if it has no states
    virtual double PresentRate() const
    {
        return 0;
    }

    /// @return whether it has anything to tilt; the functions below need that
    virtual bool IsTiltable() const
    {
        return true;
    }

    /**
     * The scaled cumulant generating function: lim log E exp(theta * work sent in t) / t.
     * @param theta a tilt, not negative
     * @return its value, per second; may be infinite
     */
    virtual double Growth(const WorkTheta& theta) const = 0;

    /// @param theta the tilt from now on, for the wait that is running too
    virtual void Tilt(const WorkTheta& theta) = 0;

    /**
     * @param on whether of the states that send, or of the others
     * @return what follows its exponential waits, if the mean of those can be scaled; else null
     */
    virtual Hazard* ScalableWait([[maybe_unused]] bool on)
    {
        return nullptr;
    }

    /**
     * @param offFactor on the mean of the waits in which it does not send
     * @param onFactor on that of the others
     * @return the rate that the wait which is running would then have
     */
    virtual double ScaledRate(double offFactor, double onFactor)
    {
        const bool on = PresentRate() > 0;
        return ScalableWait(on)->PlainRate() / (on ? onFactor : offFactor);
    }

    /// @return the user's variables that it draws from
    virtual std::vector<Ptr<RandomVariableStream>> Variables() const
    {
        return {};
    }
};

} // namespace ns3::rare

#endif // RATE_SOURCE_H
