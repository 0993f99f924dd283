// SPDX-License-Identifier: GPL-2.0-only

#ifndef CROSS_ENTROPY_H
#define CROSS_ENTROPY_H

namespace ns3::rare
{

/**
 * The cross-entropy update of one parameter. In an exponential family, the law that is nearest to
 * the weighted elite samples has their mean: events for each second, the sum of the values for each
 * draw, or choices for each chance to choose (Rubinstein).
 */
struct EliteMean
{
    /**
     * @param other further samples
     * @param weight theirs
     */
    void Add(const EliteMean& other, double weight = 1)
    {
        amount += weight * other.amount;
        exposure += weight * other.exposure;
    }

    /**
     * @param prior a mean
     * @param priorExposure how much it counts
     * @return the samples' mean, shrunk toward that
     */
    double Shrunk(double prior, double priorExposure) const
    {
        const double all = exposure + priorExposure;
        return all > 0 ? (amount + prior * priorExposure) / all : prior;
    }

    double amount;   //!< What was observed
    double exposure; //!< In how many seconds or draws
};

/**
 * @param old a parameter
 * @param updated what the elite samples give for it
 * @param step how much of the way to go, so that one sample rules nothing out for good
 * @return the next value
 */
inline double
Smoothed(double old, double updated, double step)
{
    return old + step * (updated - old);
}

} // namespace ns3::rare

#endif // CROSS_ENTROPY_H
