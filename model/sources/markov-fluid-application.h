// SPDX-License-Identifier: GPL-2.0-only

#ifndef MARKOV_FLUID_APPLICATION_H
#define MARKOV_FLUID_APPLICATION_H

#include "markov-chain-source.h"

#include "ns3/data-rate.h"

namespace ns3
{

class FluidBuffer;

/**
 * @ingroup rare-event
 * A source whose rate follows a Markov chain in continuous time. It sends a packet whenever that
 * much fluid has gathered, or pours the fluid itself into a FluidBuffer.
 */
class MarkovFluidApplication : public MarkovChainSource
{
  public:
    /** @return the object TypeId */
    static TypeId GetTypeId();

    MarkovFluidApplication();
    ~MarkovFluidApplication() override;

    rare::MarkovSource GetModel() const override;

    /** @return the attribute FluidBuffer */
    Ptr<FluidBuffer> GetFluidBuffer() const;

    /**
     * The signature of the trace source RateChange.
     * @param before the old rate
     * @param after the new one
     */
    using RateChangeCallback = void (*)(DataRate before, DataRate after);

  private:
    void DoDispose() override;
    bool NeedsSocket() const override;
    void StartSending() override;
    void StopSending() override;
    void SendPacket() override;
    Wait GetWait() override;
    bool TiltReaches(const RandomVariableStream& stream, bool movesWait) const override;
    double PresentRate() const override;
    double Growth(const rare::WorkTheta& theta) const override;
    void Tilt(const rare::WorkTheta& theta) override;
    rare::Hazard* ScalableWait(bool on) override;
    double ScaledRate(double offFactor, double onFactor) override;

    /**
     * @param theta a tilt
     * @return it for each byte of fluid
     */
    double ThetaOf(const rare::WorkTheta& theta) const;

    /** Take the rate of the present state, and schedule the state's end. */
    void EnterState();

    /** End a state. */
    void LeaveState();

    /** @param byteRate the rate from now on */
    void SetRate(double byteRate);

    /** Schedule the next packet, as if the rate stayed. */
    void ScheduleNext();

    std::string m_rates;                            //!< Attribute Rates
    std::string m_generator;                        //!< Attribute Generator
    Ptr<FluidBuffer> m_buffer;                      //!< Attribute FluidBuffer
    EventId m_leave;                                //!< The end of the state
    rare::Hazard m_stay;                            //!< The wait for it
    double m_byteRate{0};                           //!< The present rate
    double m_gathered{0};                           //!< Bytes toward the next packet
    Time m_gatheredAt;                              //!< When there were so many
    TracedCallback<DataRate, DataRate> m_rateTrace; //!< Trace source RateChange
};

} // namespace ns3

#endif // MARKOV_FLUID_APPLICATION_H
