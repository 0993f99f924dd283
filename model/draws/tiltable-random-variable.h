// SPDX-License-Identifier: GPL-2.0-only

#ifndef TILTABLE_RANDOM_VARIABLE_H
#define TILTABLE_RANDOM_VARIABLE_H

#include "likelihood-ratio.h"

#include "ns3/random-variable-stream.h"
#include "ns3/tiltable-law.h"

#include <optional>

namespace ns3
{

namespace rare
{
struct VariableTilt;
} // namespace rare

/**
 * @ingroup rare-event
 * A random variable that a tilted study can tilt. Elsewhere it is an ordinary one. Its attribute
 * Law takes the text of a rare::TiltableLaw.
 *
 * It may be a BareServer's ServiceTime, a PoissonApplication's PacketSize, an OnOffApplication's
 * OnTime or OffTime, or the gap or size of the packets of your own application.
 */
class TiltableRandomVariable : public RandomVariableStream
{
  public:
    /// @return the object TypeId
    static TypeId GetTypeId();

    double GetValue() override;
    uint32_t GetInteger() override;

    /// @return the law, without any tilt
    const rare::TiltableLaw& GetLaw() const;

  private:
    friend struct rare::VariableTilt;

    /// @param text attribute Law
    void SetText(std::string text);

    /// @return attribute Law
    std::string GetText() const;

    std::string m_text;                        //!< Attribute Law
    rare::TiltableLaw m_law{"constant(0)"};    //!< What it says
    std::optional<rare::TiltableLaw> m_tilted; //!< In a tilted study
    double m_theta{0};                         //!< That tilt
    double m_logMgf{0};                        //!< Of the law there
    rare::LikelihoodRatio* m_ratio{nullptr};   //!< Gets the ratio of each draw
    uint64_t m_draws{0};                       //!< So far
    double m_latest{0};                        //!< The latest of them
};

} // namespace ns3

#endif // TILTABLE_RANDOM_VARIABLE_H
