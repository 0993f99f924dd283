// SPDX-License-Identifier: GPL-2.0-only

#ifndef MARKOV_SLOTTED_APPLICATION_H
#define MARKOV_SLOTTED_APPLICATION_H

#include "markov-chain-source.h"

namespace ns3
{

/**
 * @ingroup rare-event
 * A source in discrete time. In each slot, from its start time on, a Markov chain takes a step,
 * and the source sends the new state's number of packets at once.
 */
class MarkovSlottedApplication : public MarkovChainSource
{
  public:
    /** @return the object TypeId */
    static TypeId GetTypeId();

    rare::MarkovSource GetModel() const override;

  private:
    void StartSending() override;
    void SendPacket() override;
    Wait GetWait() override;
    double PresentRate() const override;
    double Growth(const rare::WorkTheta& theta) const override;
    void Tilt(const rare::WorkTheta& theta) override;

    Time m_slot;               //!< Attribute Slot
    std::string m_packets;     //!< Attribute Packets
    std::string m_transitions; //!< Attribute Transitions
};

} // namespace ns3

#endif // MARKOV_SLOTTED_APPLICATION_H
