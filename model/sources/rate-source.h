// SPDX-License-Identifier: GPL-2.0-only

#ifndef RATE_SOURCE_H
#define RATE_SOURCE_H

#include "ns3/pending-draw.h"

namespace ns3::rare
{

/// A source of traffic whose state a study can see.
class RateSource : public PendingDraw
{
  public:
    /// @return the bytes per second that its present state sends, or 0 if it has no states
    virtual double PresentRate() const
    {
        return 0;
    }
};

} // namespace ns3::rare

#endif // RATE_SOURCE_H
