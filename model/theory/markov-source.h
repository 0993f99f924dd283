// SPDX-License-Identifier: GPL-2.0-only

#ifndef MARKOV_SOURCE_H
#define MARKOV_SOURCE_H

#include <cstdint>
#include <vector>

namespace ns3::rare
{

/**
 * @ingroup rare-event
 * A source whose rate follows a Markov chain, in continuous time or in slots (Kesidis and
 * Walrand). Any units serve, if they are the same throughout. Bad input throws
 * RareEventError.
 */
class MarkovSource
{
  public:
    using Matrix = std::vector<std::vector<double>>; //!< By row

    /**
     * @param rates what each state sends in a unit of time
     * @param generator of a chain in which every state leads to every other
     * @return a source in continuous time
     */
    static MarkovSource Fluid(const std::vector<double>& rates, const Matrix& generator);

    /**
     * @param amounts what each state sends in a slot, which is the unit of time
     * @param transitions the chances of the next slot's state; every state leads to every other
     * @return a source in discrete time
     */
    static MarkovSource Slotted(const std::vector<double>& amounts, const Matrix& transitions);

    /// @return the rate of each state
    const std::vector<double>& Rates() const;

    /// @return the generator, or the transition matrix
    const Matrix& Transitions() const;

    /// @return the long-run chance of each state
    std::vector<double> Stationary() const;

    /// @return the long-run rate
    double MeanRate() const;

    /// @return the highest rate
    double PeakRate() const;

    /**
     * @param theta a decay rate, for each unit sent
     * @return the capacity that the source needs for a backlog whose tail decays at that rate
     */
    double EffectiveBandwidth(double theta) const;

    /**
     * @param theta as for EffectiveBandwidth()
     * @return the source with its paths weighted by exp(theta times what they send)
     */
    MarkovSource Tilted(double theta) const;

  private:
    /**
     * @param rates of the states
     * @param transitions their generator or transition matrix
     * @param slotted which of the two
     */
    MarkovSource(const std::vector<double>& rates, const Matrix& transitions, bool slotted);

    /**
     * @param theta a tilt
     * @param[out] potential if not null, gets the positive eigenvector that tilts the chain
     * @return the growth rate of log E exp(theta times what is sent)
     */
    double Growth(double theta, std::vector<double>* potential) const;

    std::vector<double> m_rates; //!< See Rates()
    Matrix m_transitions;        //!< See Transitions()
    bool m_slotted;              //!< Whether time is discrete
};

/**
 * @ingroup rare-event
 * Some independent sources of one kind.
 */
struct SourceClass
{
    MarkovSource source; //!< The kind
    uint32_t count;      //!< How many
};

/**
 * @ingroup rare-event
 * @param classes the sources that feed a buffer
 * @param capacity the rate at which it drains
 * @return I(N, c): the chance of a backlog B falls as exp(-I B)
 * @throws RareEventError if the mean rate reaches the capacity, or the peak rate does not pass it
 */
double DecayRate(const std::vector<SourceClass>& classes, double capacity);

/**
 * @ingroup rare-event
 * Admission by effective bandwidth. It ignores the factor before exp(-I B), which is mostly far
 * below 1, so check the result with a study.
 * @param source the kind
 * @param capacity of the link
 * @param buffer before the link
 * @param probability the overflow allowed, in (0, 1]
 * @return the most such sources for which exp(-I B) is at most that, and the link is stable
 */
uint64_t AdmittedSources(const MarkovSource& source,
                         double capacity,
                         double buffer,
                         double probability);

} // namespace ns3::rare

#endif // MARKOV_SOURCE_H
