// SPDX-License-Identifier: GPL-2.0-only

#ifndef RATE_SOURCE_H
#define RATE_SOURCE_H

#include "pending-draw.h"
#include "tilt-account.h"

#include "ns3/random-variable-stream.h"

#include <vector>

namespace ns3::rare
{

/// A tilt of a source: the logarithm of the factor by which a path is favoured for what it sends.
struct WorkGain
{
    double perPacket; //!< For a packet of the mean size
    double perByte;   //!< For each byte more than that, or of fluid
};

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
     * @param gain a tilt, not negative
     * @return the growth per second of log E exp(the gain of what is sent); may be infinite
     */
    virtual double Growth(const WorkGain& gain) const = 0;

    /// @param gain the tilt from now on, for the wait that is running too
    virtual void Tilt(const WorkGain& gain) = 0;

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
