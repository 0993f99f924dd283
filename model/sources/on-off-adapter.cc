// SPDX-License-Identifier: GPL-2.0-only

#include "on-off-adapter.h"

#include "ns3/data-rate.h"
#include "ns3/ns3-internals.h"
#include "ns3/positive-root.h"
#include "ns3/tiltable-random-variable.h"
#include "ns3/uinteger.h"
#include "ns3/variable-tilt.h"

namespace ns3::rare
{

OnOffAdapter::OnOffAdapter(Ptr<OnOffApplication> application)
    : m_application(application),
      m_switch(SwitchEventOf(*application)),
      m_send(SendEventOf(*application))
{
    for (const bool on : {false, true})
    {
        m_times[on] = TimeOf(on);
        m_laws[on] = VariableTilt::LawOf(*m_times[on]);
        m_means[on] = VariableTilt::ExponentialMean(*m_times[on]);
    }
    DataRateValue rate;
    UintegerValue size;
    application->GetAttribute("DataRate", rate);
    application->GetAttribute("PacketSize", size);
    m_byteRate = static_cast<double>(rate.Get().GetBitRate()) / 8;
    m_packetRate = m_byteRate / static_cast<double>(size.Get());
}

Ptr<RandomVariableStream>
OnOffAdapter::TimeOf(bool on) const
{
    return on ? OnTimeOf(*m_application) : OffTimeOf(*m_application);
}

bool
OnOffAdapter::IsOn() const
{
    return !m_send.IsExpired();
}

double
OnOffAdapter::PresentRate() const
{
    return IsOn() ? m_byteRate : 0;
}

double
OnOffAdapter::PlainRate() const
{
    const bool on = IsOn();
    const bool asItWas =
        TimeOf(on) == m_times[on] && VariableTilt::ExponentialMean(*m_times[on]) == m_means[on];
    return asItWas && m_means[on] > 0 && !m_switch.IsExpired() ? 1 / m_means[on] : 0;
}

PendingDraw::Wait
OnOffAdapter::GetWait()
{
    const double rate = m_followed ? m_wait.Rate() : PlainRate();
    const bool on = m_followed ? m_wasOn : IsOn();
    return rate > 0 ? Wait{&m_switch, rate, PeekPointer(m_times[on]), 1 / m_means[on]} : Wait{};
}

bool
OnOffAdapter::TiltReaches(const RandomVariableStream& stream, bool /* movesWait */) const
{
    return &stream == PeekPointer(m_times[1]) && DynamicCast<TiltableRandomVariable>(m_times[1]);
}

bool
OnOffAdapter::IsTiltable() const
{
    const auto& [off, on] = m_laws;
    return off && on && !(off->IsConstant() && on->IsConstant()) && on->Mean() > 0;
}

double
OnOffAdapter::Growth(const WorkTheta& theta) const
{
    // An on period and an off period make a renewal. This is theta for each second of being on.
    const double perSecond = theta.perPacket * m_packetRate;
    const auto excess = [&](double growth) {
        return -m_laws[1]->LogMgf(perSecond - growth) - m_laws[0]->LogMgf(-growth);
    };
    return perSecond == 0 ? 0 : PositiveRoot(excess, perSecond).value_or(INFINITY);
}

void
OnOffAdapter::Tilt(const WorkTheta& theta)
{
    const double growth = Growth(theta);
    m_tilts = {-growth, theta.perPacket * m_packetRate - growth};
    for (const bool on : {false, true})
    {
        VariableTilt::Set(*m_times[on],
                          m_means[on] > 0 ? 0 : m_tilts[on],
                          LikelihoodRatio::Sources());
    }
    if (const double rate = m_wait.PlainRate(); rate > 0)
    {
        m_wait.Begin(rate, rate - m_tilts[IsOn()]);
    }
}

std::vector<Ptr<RandomVariableStream>>
OnOffAdapter::Variables() const
{
    return {m_times.begin(), m_times.end()};
}

Hazard*
OnOffAdapter::ScalableWait(bool on)
{
    return m_means[on] > 0 ? &m_wait : nullptr;
}

uint32_t
OnOffAdapter::IdleSwitch() const
{
    return m_laws[0] && m_laws[0]->Mean() == 0 ? m_switch.GetUid() : 0;
}

bool
OnOffAdapter::Follow()
{
    const uint32_t pending = m_switch.IsExpired() ? 0 : m_switch.GetUid();
    if (m_followed == pending)
    {
        return false;
    }
    // An application that stops calls its wait off, and begins no other.
    const bool switched = pending != 0 && IsOn() != m_wasOn;
    switched ? m_wait.End() : m_wait.Abandon();
    m_followed = pending;
    m_wasOn = IsOn();
    const double rate = PlainRate();
    if (rate > 0)
    {
        m_wait.Begin(rate, rate - m_tilts[m_wasOn]);
    }
    return rate > 0;
}

} // namespace ns3::rare
