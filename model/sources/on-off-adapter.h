// SPDX-License-Identifier: GPL-2.0-only

#ifndef ON_OFF_ADAPTER_H
#define ON_OFF_ADAPTER_H

#include "ns3/onoff-application.h"
#include "ns3/random-variable-stream.h"
#include "ns3/rate-source.h"

#include <array>

namespace ns3::rare
{

/// Shows a study the state of ns-3's own OnOffApplication, and the wait that ends that state.
class OnOffAdapter : public RateSource
{
  public:
    /// @param application the source
    explicit OnOffAdapter(Ptr<OnOffApplication> application);

    double PresentRate() const override;
    EventId* DrawAgain(double& ticks) override;

  private:
    /// @return whether the source is on
    bool IsOn() const;

    EventId& m_switch;                                //!< Ends the present state
    const EventId& m_send;                            //!< The next packet, while it is on
    std::array<Ptr<RandomVariableStream>, 2> m_times; //!< Off, then on
    std::array<double, 2> m_means{};                  //!< Theirs, if exponential; else 0
    double m_byteRate{0};                             //!< While it is on
};

} // namespace ns3::rare

#endif // ON_OFF_ADAPTER_H
