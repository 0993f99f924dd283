// SPDX-License-Identifier: GPL-2.0-only

#ifndef MARKOV_CHAIN_SOURCE_H
#define MARKOV_CHAIN_SOURCE_H

#include "datagram-source.h"

#include "ns3/likelihood-ratio.h"
#include "ns3/markov-source.h"
#include "ns3/rate-source.h"

#include <optional>

namespace ns3
{

/**
 * @ingroup rare-event
 * Base of the applications whose rate follows a Markov chain. The chain is read from the
 * attributes at the start time, and starts in its stationary state. AssignStreams() uses one index.
 */
class MarkovChainSource : public DatagramSource, public rare::RateSource
{
  public:
    /** @return the object TypeId */
    static TypeId GetTypeId();

    MarkovChainSource();

    /**
     * @return the chain that the attributes describe: in bytes and seconds for a fluid, and
     *         otherwise in packets and slots
     */
    virtual rare::MarkovSource GetModel() const = 0;

  protected:
    /**
     * @param name an attribute
     * @param text its rows, with semicolons between them and commas between their numbers
     * @return the matrix
     */
    static rare::MarkovSource::Matrix ParseMatrix(const std::string& name, const std::string& text);

    /** Read the chain, and draw its first state. */
    void StartChain();

    /** @param theta the tilt from now on, for each unit of the chain's rates */
    void TiltChain(double theta);

    /**
     * @param theta a tilt, for each unit of the chain's rates
     * @return the growth of log E exp(theta times what is sent), in the chain's unit of time
     */
    double ChainGrowth(double theta) const;

    /** Draw the next state, which for a fluid is another. */
    void Move();

    /**
     * @param tilted whether under the tilt
     * @return the row of the present state in the generator or transition matrix
     */
    const std::vector<double>& Row(bool tilted) const;

    /** @return the rate of the present state, in the chain's units; 0 before the start */
    double StateRate() const;

    std::size_t m_state{0};               //!< The present one
    uint32_t m_size{0};                   //!< Attribute PacketSize
    Ptr<UniformRandomVariable> m_uniform; //!< Source of all draws

  private:
    int64_t DoAssignStreams(int64_t stream) override;

    std::vector<rare::MarkovSource> m_chains; //!< From the start on: plain, then any tilted one
    double m_theta{0};                        //!< That tilt
};

} // namespace ns3

#endif // MARKOV_CHAIN_SOURCE_H
