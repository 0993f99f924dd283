// SPDX-License-Identifier: GPL-2.0-only

#ifndef POISSON_APPLICATION_H
#define POISSON_APPLICATION_H

#include "datagram-source.h"

#include "ns3/likelihood-ratio.h"
#include "ns3/random-variable-stream.h"
#include "ns3/rate-source.h"

namespace ns3
{

/**
 * @ingroup rare-event
 * Sends packets as a Poisson process, with independent sizes of any distribution.
 *
 * The first packet follows the start time by an exponential gap, like every other.
 * AssignStreams() uses two indices: one for the gaps, then one for the sizes.
 */
class PoissonApplication : public DatagramSource, public rare::RateSource
{
  public:
    /** @return the object TypeId */
    static TypeId GetTypeId();

    PoissonApplication();

    /**
     * @param rate packets per second
     * @throws RareEventError unless it is positive, and at most one packet for each clock tick
     */
    static void CheckPacketRate(double rate);

  private:
    void StartSending() override;
    void SendPacket() override;
    void StopSending() override;
    Wait GetWait() override;
    bool TiltReaches(const RandomVariableStream& stream, bool movesWait) const override;
    double Growth(const rare::WorkTheta& theta) const override;
    void Tilt(const rare::WorkTheta& theta) override;
    rare::Hazard* ScalableWait(bool on) override;
    std::vector<Ptr<RandomVariableStream>> Variables() const override;
    int64_t DoAssignStreams(int64_t stream) override;

    /** @param rate packets per second, from the next gap that is drawn */
    void SetPacketRate(double rate);

    /** @return packets per second */
    double GetPacketRate() const;

    /** @return the factor by which a tilt raises the rate, less 1 */
    double RateGain(const rare::WorkTheta& theta) const;

    /** @return the payload of a packet, in bytes */
    uint32_t DrawSize();

    /** Draw a gap and schedule the packet at its end. */
    void ScheduleNext();

    double m_rate{0};                     //!< Packets per second
    Ptr<ExponentialRandomVariable> m_gap; //!< Source of gaps
    Ptr<RandomVariableStream> m_size;     //!< Source of payload sizes
    double m_ticksPerSecond{0};           //!< The clock's resolution
    rare::Hazard m_wait;                  //!< The present gap
    double m_tiltFactor{1};               //!< On the rate, under the tilt
    double m_remainder{0};                //!< Part of a tick by which the last packet was early
};

} // namespace ns3

#endif // POISSON_APPLICATION_H
