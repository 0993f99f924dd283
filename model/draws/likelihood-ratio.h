// SPDX-License-Identifier: GPL-2.0-only

#ifndef LIKELIHOOD_RATIO_H
#define LIKELIHOOD_RATIO_H

#include "pending-draw.h"

#include <cmath>
#include <cstdint>

namespace ns3::rare
{

/**
 * The likelihood ratio of what a group of tilted things has done: its chance under the tilt over
 * its plain chance. It is kept whichever law the draws follow, and is 1 outside a tilted study.
 */
struct LikelihoodRatio
{
    /// @return the likelihood ratio of all sources
    static LikelihoodRatio& Sources();

    /// @return the likelihood ratio of all servers
    static LikelihoodRatio& Servers();

    bool inForce{false};  //!< Whether draws follow the tilt
    double logRatio{0};   //!< The logarithm of the ratio
    double excessRate{0}; //!< The tilted less the plain rates of the running waits, per second
};

/**
 * An exponential wait, which enters its likelihood ratio as time passes and when it ends. The part
 * that lies in the future is not in the ratio, so the tilt can switch at any time, with a new draw.
 */
class Hazard
{
  public:
    /// @param likelihood the one that it enters
    explicit Hazard(LikelihoodRatio& likelihood = LikelihoodRatio::Sources())
        : m_ratio(likelihood)
    {
    }

    /**
     * Begin a wait, in place of any other.
     * @param rate its plain rate, per second
     * @param tiltedRate its rate under the tilt; the plain one is taken if this is not positive
     */
    void Begin(double rate, double tiltedRate)
    {
        tiltedRate = tiltedRate > 0 ? tiltedRate : rate;
        m_ratio.excessRate += (tiltedRate - rate) - (m_tiltedRate - m_rate);
        m_rate = rate;
        m_tiltedRate = tiltedRate;
    }

    /// The wait, if there is one, has run out.
    void End()
    {
        m_ends += m_rate > 0 ? 1 : 0;
        m_ratio.logRatio += m_tiltedRate == m_rate ? 0 : std::log(m_tiltedRate / m_rate);
        Abandon();
    }

    /// The wait, if there is one, is called off.
    void Abandon()
    {
        Begin(0, 0);
    }

    /// @return how many waits have run out
    uint64_t Ends() const
    {
        return m_ends;
    }

    /// @return whether two waits have run out, so that a source has been both on and off
    bool HasComeRound() const
    {
        return m_ends >= 2;
    }

    /// @return the plain rate; 0 if there is no wait
    double PlainRate() const
    {
        return m_rate;
    }

    /// @return the rate that a draw must follow now; 0 if there is no wait
    double Rate() const
    {
        return m_ratio.inForce ? m_tiltedRate : m_rate;
    }

    /// @param stream its latest output has become the length of the wait, at Rate()
    void NoteDraw(RandomVariableStream& stream) const;

    /**
     * @param event ends the wait
     * @param stream gave its length
     * @return the wait; an empty one if there is none
     */
    PendingDraw::Wait AsWait(EventId& event, RandomVariableStream& stream) const
    {
        return Rate() > 0 ? PendingDraw::Wait{&event, Rate(), &stream, m_rate}
                          : PendingDraw::Wait{};
    }

  private:
    LikelihoodRatio& m_ratio; //!< The one that it enters
    double m_rate{0};         //!< Plain
    double m_tiltedRate{0};   //!< Under the tilt
    uint64_t m_ends{0};       //!< See Ends()
};

} // namespace ns3::rare

#endif // LIKELIHOOD_RATIO_H
