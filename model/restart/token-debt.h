// SPDX-License-Identifier: GPL-2.0-only

#ifndef TOKEN_DEBT_H
#define TOKEN_DEBT_H

#include "ns3/token-buckets.h"
#include "ns3/trial-plan.h"

namespace ns3::rare
{

/**
 * What the spent tokens of a bucket add to the importance.
 *
 * There are two ways to the event: the backlog rises to the summit at the link's rate, or the
 * tokens run out first. The importance is the summit times the greater share of the two ways that
 * has been gone. Thresholds then give each way trials as it is likely, and no pilot has to meet the
 * second before it can be climbed.
 */
class TokenDebt
{
  public:
    /**
     * @param plan that of the first step
     * @param capacity of the measured queues in the measure's unit, if known
     * @return the progress at which the event comes; 0 if that is not known
     */
    static double SummitOf(const TrialPlan& plan, std::optional<double> capacity);

    /**
     * @param plan names the measure
     * @param probe the measure
     * @param summit from SummitOf()
     */
    TokenDebt(const TrialPlan& plan, const MeasureProbe& probe, double summit);

    /// To be called after each event.
    void Update()
    {
        if (m_any)
        {
            Follow();
        }
    }

    /// @return what is added to the progress, in its unit
    double Lift() const
    {
        return m_lift;
    }

  private:
    /// Work out the lift.
    void Follow();

    /// @param bucket any @return all its tokens, in the unit of the progress
    double DepthOf(const TokenBucket& bucket) const;

    const Measure::Unit m_unit;  //!< Of the progress
    const MeasureProbe& m_probe; //!< The measure
    const double m_summit;       //!< See SummitOf()
    const bool m_any;            //!< Whether its packets may pass a bucket
    std::vector<std::pair<TokenBucket, double>> m_buckets; //!< Those they pass, with DepthOf()
    uint64_t m_events{0};                                  //!< So far
    double m_lift{0};                                      //!< See Lift()
};

} // namespace ns3::rare

#endif // TOKEN_DEBT_H
