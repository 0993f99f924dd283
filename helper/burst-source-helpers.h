// SPDX-License-Identifier: GPL-2.0-only

#ifndef BURST_SOURCE_HELPERS_H
#define BURST_SOURCE_HELPERS_H

#include "ns3/data-rate.h"
#include "ns3/datagram-source-helper.h"
#include "ns3/nstime.h"

namespace ns3
{

/**
 * @ingroup rare-event
 * Installs TpbsApplication.
 */
class TpbsHelper : public DatagramSourceHelper
{
  public:
    /**
     * @param remote the socket address of the destination; Address() if the attribute Server is set
     * @param silenceProbability the chance that a packet ends its burst
     * @param meanSilence between two bursts
     * @param interval between the packets of a burst
     */
    TpbsHelper(const Address& remote, double silenceProbability, Time meanSilence, Time interval);
};

/**
 * @ingroup rare-event
 * Installs MarkovFluidApplication. The destination is Address() if the attribute Server or
 * FluidBuffer is set.
 */
class MarkovFluidHelper : public DatagramSourceHelper
{
  public:
    /**
     * An on-off source.
     * @param remote the socket address of the destination
     * @param peak the payload rate while it is on
     * @param meanOn the mean time on
     * @param meanOff the mean time off
     * @param low the payload rate while it is off
     */
    MarkovFluidHelper(const Address& remote,
                      DataRate peak,
                      Time meanOn,
                      Time meanOff,
                      DataRate low = DataRate(0));

    /**
     * A source with any number of states.
     * @param remote the socket address of the destination
     * @param rates the payload rate of each state
     * @param generator the transition rates per second, by rows that each add up to 0
     */
    MarkovFluidHelper(const Address& remote,
                      const std::vector<DataRate>& rates,
                      const std::vector<std::vector<double>>& generator);
};

/**
 * @ingroup rare-event
 * Installs MarkovSlottedApplication.
 */
class MarkovSlottedHelper : public DatagramSourceHelper
{
  public:
    /**
     * @param remote the socket address of the destination; Address() if the attribute Server is set
     * @param slot the time between two steps of the chain
     * @param packets how many each state sends in a slot
     * @param transitions the chances of the next state, by rows that each add up to 1
     */
    MarkovSlottedHelper(const Address& remote,
                        Time slot,
                        const std::vector<uint32_t>& packets,
                        const std::vector<std::vector<double>>& transitions);
};

} // namespace ns3

#endif // BURST_SOURCE_HELPERS_H
