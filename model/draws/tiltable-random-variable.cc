// SPDX-License-Identifier: GPL-2.0-only

#include "tiltable-random-variable.h"

#include "draw-band.h"
#include "draw-journal.h"
#include "random-streams.h"

#include "ns3/rng-stream.h"
#include "ns3/string.h"

#include <algorithm>

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(TiltableRandomVariable);

TypeId
TiltableRandomVariable::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::TiltableRandomVariable")
            .SetParent<RandomVariableStream>()
            .SetGroupName("RareEvent")
            .AddConstructor<TiltableRandomVariable>()
            .AddAttribute("Law",
                          "Such as erlang(3,0.5), or 0.9*constant(40)+0.1*uniform(500,1500).",
                          StringValue("exponential(1)"),
                          MakeStringAccessor(&TiltableRandomVariable::SetText,
                                             &TiltableRandomVariable::GetText),
                          MakeStringChecker());
    return tid;
}

void
TiltableRandomVariable::SetText(std::string text)
{
    m_law = rare::TiltableLaw(text);
    m_text = std::move(text);
    m_tilted.reset();
}

std::string
TiltableRandomVariable::GetText() const
{
    return m_text;
}

const rare::TiltableLaw&
TiltableRandomVariable::GetLaw() const
{
    return m_law;
}

double
TiltableRandomVariable::GetValue()
{
    const double output = Peek()->RandU01();
    const double uniform = IsAntithetic() ? 1 - output : output;
    m_latest = (m_tilted && m_ratio->inForce ? *m_tilted : m_law).Sample(uniform);
    ++m_draws;
    if (m_tilted)
    {
        m_ratio->logRatio += m_theta * m_latest - m_logMgf;
    }
    if (m_tilted && m_ratio->inForce)
    {
        // Ordinary runs have only the values of the generator's outputs, which cut off every tail.
        // So the tilted variate picks an output, and the program gets the plain value of that.
        constexpr auto OUTPUTS = static_cast<double>(rare::Outputs::MODULUS);
        const double rank = std::ceil(m_law.UniformLike(*m_tilted, uniform) * OUTPUTS);
        const double plain = std::clamp(rank, 1.0, OUTPUTS) / (OUTPUTS + 1);
        m_latest = m_law.Sample(plain);
        rare::DrawJournal::NoteTilted(*this, [plain] { return plain; });
    }
    if (const std::function<void()>& listener = rare::AfterTiltableDraw())
    {
        listener();
    }
    return m_latest;
}

uint32_t
TiltableRandomVariable::GetInteger()
{
    return static_cast<uint32_t>(GetValue());
}

} // namespace ns3
