// SPDX-License-Identifier: GPL-2.0-only

#include "tiltable-random-variable.h"

#include "draw-journal.h"
#include "random-streams.h"

#include "ns3/rng-stream.h"
#include "ns3/string.h"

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
    const double uniform = Peek()->RandU01();
    const rare::TiltableLaw& law = m_tilted && m_ratio->inForce ? *m_tilted : m_law;
    m_latest = law.Sample(IsAntithetic() ? 1 - uniform : uniform);
    ++m_draws;
    if (&law != &m_law)
    {
        rare::DrawJournal::NoteTilted(*this, [&] {
            return m_law.UniformLike(law, IsAntithetic() ? 1 - uniform : uniform);
        });
    }
    if (m_tilted)
    {
        m_ratio->logRatio += m_theta * m_latest - m_logMgf;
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
