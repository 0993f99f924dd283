// SPDX-License-Identifier: GPL-2.0-only

#ifndef ON_OFF_ADAPTER_H
#define ON_OFF_ADAPTER_H

#include "ns3/likelihood-ratio.h"
#include "ns3/onoff-application.h"
#include "ns3/rate-source.h"
#include "ns3/tiltable-law.h"

#include <array>
#include <optional>

namespace ns3::rare
{

/// Shows a study the state of ns-3's own OnOffApplication, and the wait that ends that state.
class OnOffAdapter : public RateSource
{
  public:
    /// @param application the source
    explicit OnOffAdapter(Ptr<OnOffApplication> application);

    double PresentRate() const override;
    Wait GetWait() override;
    bool TiltReaches(const RandomVariableStream& stream, bool movesWait) const override;
    bool IsTiltable() const override;
    double Growth(const WorkTheta& theta) const override;
    void Tilt(const WorkTheta& theta) override;
    Hazard* ScalableWait(bool on) override;
    std::vector<Ptr<RandomVariableStream>> Variables() const override;

    /// @return the uid of a switch that changes nothing, since the source is never off; else 0
    uint32_t IdleSwitch() const;

    /**
     * The application tells nobody when it switches, so a tilted study calls this after each event.
     * @return whether a wait has begun, which the application drew from the plain law
     */
    bool Follow();

  private:
    /// @return whether the source is on
    bool IsOn() const;

    /// @return the rate at which the present state ends, if that is exponential; else 0
    double PlainRate() const;

    /// @return the variable of a state, as it is set now
    Ptr<RandomVariableStream> TimeOf(bool on) const;

    Ptr<OnOffApplication> m_application;              //!< The source
    EventId& m_switch;                                //!< Ends the present state
    const EventId& m_send;                            //!< The next packet, while it is on
    std::array<Ptr<RandomVariableStream>, 2> m_times; //!< Off and on, at the start
    std::array<std::optional<TiltableLaw>, 2> m_laws; //!< The laws of those times
    std::array<double, 2> m_means{};                  //!< Their means, if exponential; else 0
    std::array<double, 2> m_tilts{};                  //!< Their tilts, per second
    double m_byteRate{0};                             //!< Bytes per second while on
    double m_packetRate{0};                           //!< Packets per second while on
    std::optional<uint32_t> m_followed;               //!< The switch that Follow() saw; 0 if none
    bool m_wasOn{false};                              //!< The state that it ends
    Hazard m_wait;                                    //!< For that switch
};

} // namespace ns3::rare

#endif // ON_OFF_ADAPTER_H
