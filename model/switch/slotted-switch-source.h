// SPDX-License-Identifier: GPL-2.0-only

#ifndef SLOTTED_SWITCH_SOURCE_H
#define SLOTTED_SWITCH_SOURCE_H

#include "ns3/application.h"
#include "ns3/packet.h"
#include "ns3/rate-source.h"
#include "ns3/traced-callback.h"

#include <array>

namespace ns3
{

class SlottedSwitch;

/**
 * @ingroup rare-event
 * A source of a SlottedSwitch: one cell in each slot while it is on. Its periods are geometric or
 * constant, and it starts in its stationary state.
 *
 * A geometric period is an exponential wait that is rounded up to the slot. It costs one event, and
 * a study can draw it again.
 */
class SlottedSwitchSource : public Application, public rare::RateSource
{
  public:
    /// @return the object TypeId
    static TypeId GetTypeId();

    SlottedSwitchSource();

  private:
    friend class SlottedSwitch;

    void StartApplication() override;
    void StopApplication() override;
    void DoDispose() override;
    Wait GetWait() override;
    bool TiltReaches(const RandomVariableStream& stream, bool movesWait) const override;
    double PresentRate() const override;
    bool IsTiltable() const override;
    double Growth(const rare::WorkTheta& theta) const override;
    void Tilt(const rare::WorkTheta& theta) override;
    rare::Hazard* ScalableWait(bool on) override;
    double ScaledRate(double offFactor, double onFactor) override;

    /// Take the state that was announced, at the start of a slot. @return whether that is on
    bool BeginPeriod();

    /// Announce the other state.
    void EndPeriod();

    /// @return the cell of this slot
    Ptr<Packet> MakeCell();

    /// @param mean the slots of a geometric period @return the rate per second of its wait
    double RateOf(double mean) const;

    /// @param theta a tilt @return log(lambda(theta)) - theta, in L'Ecuyer and Champoux's eq. 6
    double LogRadiusLessTilt(double theta) const;

    /// Enter the present period in the likelihood ratio.
    void BeginWait();

    double m_meanOn{0};                   //!< Attribute MeanOn
    double m_meanOff{0};                  //!< Attribute MeanOff
    bool m_constant{false};               //!< Attribute Constant
    SlottedSwitch* m_switch{nullptr};     //!< Its switch
    uint32_t m_number{0};                 //!< Its number there
    double m_slot{0};                     //!< The seconds of a slot
    bool m_on{false};                     //!< Its state, or the one that is announced
    bool m_running{false};                //!< Whether it has started, and not stopped
    double m_skipped{0};                  //!< Slots of the first constant period that are over
    std::array<double, 2> m_extraRate{};  //!< What the tilt adds to the rate of each state
    rare::Hazard m_wait;                  //!< For the end of the period
    EventId m_end;                        //!< That end
    Ptr<UniformRandomVariable> m_uniform; //!< Source of all draws
    TracedCallback<Ptr<const Packet>> m_txTrace; //!< Trace source Tx
};

} // namespace ns3

#endif // SLOTTED_SWITCH_SOURCE_H
