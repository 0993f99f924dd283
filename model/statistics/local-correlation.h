// SPDX-License-Identifier: GPL-2.0-only

#ifndef LOCAL_CORRELATION_H
#define LOCAL_CORRELATION_H

namespace ns3::rare
{

/**
 * The LRE algorithm at one level (Schreiber and Goerg). Whether each value of a sequence exceeds
 * the level is taken as a Markov chain with two states.
 */
struct LocalCorrelation
{
    /// @return the chain's correlation from one value to the next
    double Correlation() const
    {
        return 1 - crossings / above - (above < values ? crossings / (values - above) : 0);
    }

    /// @return the squared relative error of the share above the level
    double RelativeVariance() const
    {
        const double correlation = Correlation();
        return above < values ? (1 - above / values) / above * (1 + correlation) / (1 - correlation)
                              : 0;
    }

    /// @return whether every state and every transition was seen often enough for those formulas
    bool IsLargeSample() const
    {
        const double below = values - above;
        return values >= 1000 && above >= 100 && below >= 100 && crossings >= 10 &&
               above - crossings >= 10 && below - crossings >= 10;
    }

    double values;    //!< The length of the sequence
    double above;     //!< How many exceed the level; positive
    double crossings; //!< How many of those follow one that does not; positive
};

} // namespace ns3::rare

#endif // LOCAL_CORRELATION_H
