// SPDX-License-Identifier: GPL-2.0-only

#ifndef RENEWAL_ADAPTER_H
#define RENEWAL_ADAPTER_H

#include "ns3/rate-source.h"
#include "ns3/tiltable-random-variable.h"

namespace ns3::rare
{

/// A user's own application, as seen through the tiltable variables of its gaps and sizes.
class RenewalAdapter : public RateSource
{
  public:
    /**
     * @param gap drawn once for each packet
     * @param secondsPerUnit of the gap's values
     * @param size in bytes; may be null
     */
    RenewalAdapter(Ptr<TiltableRandomVariable> gap,
                   double secondsPerUnit,
                   Ptr<TiltableRandomVariable> size);

    Wait GetWait() override;
    double Growth(const WorkTheta& theta) const override;
    void Tilt(const WorkTheta& theta) override;

  private:
    Ptr<TiltableRandomVariable> m_gap;  //!< The gaps
    double m_secondsPerUnit;            //!< Of their values
    Ptr<TiltableRandomVariable> m_size; //!< The sizes, or null
};

} // namespace ns3::rare

#endif // RENEWAL_ADAPTER_H
