// SPDX-License-Identifier: GPL-2.0-only

#include "renewal-adapter.h"

#include "ns3/positive-root.h"
#include "ns3/variable-tilt.h"

namespace ns3::rare
{

RenewalAdapter::RenewalAdapter(Ptr<TiltableRandomVariable> gap,
                               double secondsPerUnit,
                               Ptr<TiltableRandomVariable> size)
    : m_gap(gap),
      m_secondsPerUnit(secondsPerUnit),
      m_size(size)
{
}

PendingDraw::Wait
RenewalAdapter::GetWait()
{
    return {};
}

double
RenewalAdapter::Growth(const WorkTheta& theta) const
{
    const double perPacket =
        theta.perPacket + VariableTilt::SpreadGain(PeekPointer(m_size), theta.perByte);
    if (perPacket == 0 || !std::isfinite(perPacket))
    {
        return perPacket;
    }
    const TiltableLaw& gap = m_gap->GetLaw();
    const auto excess = [&](double theta) { return -gap.LogMgf(-theta) - perPacket; };
    return PositiveRoot(excess, perPacket / gap.Mean()).value_or(INFINITY) / m_secondsPerUnit;
}

void
RenewalAdapter::Tilt(const WorkTheta& theta)
{
    VariableTilt::Set(*m_gap, -Growth(theta) * m_secondsPerUnit, LikelihoodRatio::Sources());
    if (m_size)
    {
        VariableTilt::Set(*m_size, theta.perByte, LikelihoodRatio::Sources());
    }
}

} // namespace ns3::rare
