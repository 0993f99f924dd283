// SPDX-License-Identifier: GPL-2.0-only

#ifndef TPBS_APPLICATION_H
#define TPBS_APPLICATION_H

#include "datagram-source.h"

#include "ns3/likelihood-ratio.h"
#include "ns3/rate-source.h"

namespace ns3
{

/**
 * @ingroup rare-event
 * The two-phase burst/silence source. Packets follow each other at a fixed interval, to which an
 * exponential silence is added with a fixed probability, so that a burst has a geometric length.
 *
 * It starts in its stationary state. AssignStreams() uses one index.
 */
class TpbsApplication : public DatagramSource, public rare::RateSource
{
  public:
    /** @return the object TypeId */
    static TypeId GetTypeId();

    TpbsApplication();

  private:
    void StartSending() override;
    void StopSending() override;
    void SendPacket() override;
    int64_t DoAssignStreams(int64_t stream) override;
    Wait GetWait() override;
    double PresentRate() const override;
    double Growth(const rare::WorkTheta& theta) const override;
    void Tilt(const rare::WorkTheta& theta) override;
    rare::Hazard* ScalableWait(bool on) override;

    /**
     * @param growth a tilt of time, per second
     * @return E exp(-growth * silence) over the gaps that have a silence, times their share
     */
    double SilentPart(double growth) const;

    /** @return whether a silence follows the interval that has just ended */
    bool DrawSilence();

    /** Schedule the end of a silence. */
    void BeginSilence();

    double m_probability{0};              //!< Attribute SilenceProbability
    Time m_meanSilence;                   //!< Attribute MeanSilence
    Time m_interval;                      //!< Attribute Interval
    uint32_t m_size{0};                   //!< Attribute PacketSize
    Ptr<UniformRandomVariable> m_uniform; //!< Source of all draws
    rare::Hazard m_silence;               //!< The present one, if any
    double m_growth{0};                   //!< The tilt of time, per second
};

} // namespace ns3

#endif // TPBS_APPLICATION_H
