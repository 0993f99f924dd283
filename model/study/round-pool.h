// SPDX-License-Identifier: GPL-2.0-only

#ifndef ROUND_POOL_H
#define ROUND_POOL_H

#include "study-round.h"

#include "ns3/study-diagnostic.h"

namespace ns3::rare
{

/// The estimates that some rounds of one measure give together. See Round for the formula.
class RoundPool
{
  public:
    /**
     * @param counts rounds of ordinary runs
     * @param others those of one method
     */
    explicit RoundPool(const RoundList& counts, const RoundList& others = {});

    /// @param level any @return the weighted sums there, on the scale of MainAt()
    RareEventSums SumsAt(double level) const;

    /// @param level any @return the round with most of the weight there; null if none counted it
    const Round* MainAt(double level) const;

    /// @param level any @return the ratio there, or 0 without a hit
    double ValueAt(double level) const;

    /// @param level any @return the sum of the denominators there, without weights
    double UnweightedAt(double level) const;

    /// @param level any @return the excursions that hit there, without weights, whatever their
    /// set-ups
    Contributions ExcursionsAt(double level) const;

    /// @param level any @param band the index of a forced one @return the copies of it that counted
    /// there
    double CopiesAt(double level, std::size_t band) const;

    /// @return the levels of the latest round
    const std::vector<double>& Grid() const;

    /// @param probability a tail @return the index in Grid() of the first level with at most that
    std::size_t IndexOf(double probability) const;

    /// @return the sum of Counters::exposure
    double Exposure() const;

    /// @return the least sample of any round
    std::optional<double> Lowest() const;

    /**
     * @param level any
     * @param confidence of the intervals
     * @return the bootstrap's intervals there, if there is a hit
     */
    std::optional<RareEventBootstrap> BootstrapAt(double level, double confidence) const;

    /// @param level any @return what the LRE algorithm finds there, if packets were sampled
    std::optional<RareEventLre> LreAt(double level) const;

  private:
    std::vector<const Round*> m_rounds; //!< Those with replications, oldest first
};

/**
 * Ordinary runs rest on no assumption, so a method must agree with them wherever they see the
 * event.
 * @param counted the sums of ordinary runs at a level
 * @param found those of a method alone
 * @return whether a sound method would differ so much less than once in 10,000 studies
 */
bool Contradicts(const RareEventSums& counted, const RareEventSums& found);

} // namespace ns3::rare

#endif // ROUND_POOL_H
