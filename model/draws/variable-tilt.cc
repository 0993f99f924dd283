// SPDX-License-Identifier: GPL-2.0-only

#include "variable-tilt.h"

#include "ns3/rare-event-error.h"

#include <iomanip>

namespace ns3::rare
{

double
VariableTilt::ExponentialMean(const RandomVariableStream& variable)
{
    if (typeid(variable) == typeid(ExponentialRandomVariable))
    {
        const auto& exponential = static_cast<const ExponentialRandomVariable&>(variable);
        return exponential.GetBound() == 0 ? exponential.GetMean() : 0;
    }
    if (typeid(variable) == typeid(TiltableRandomVariable))
    {
        const TiltableLaw& law = static_cast<const TiltableRandomVariable&>(variable).m_law;
        return law.IsExponential() ? law.Mean() : 0;
    }
    return 0;
}

std::optional<TiltableLaw>
VariableTilt::LawOf(const RandomVariableStream& variable)
{
    if (typeid(variable) == typeid(TiltableRandomVariable))
    {
        return static_cast<const TiltableRandomVariable&>(variable).m_law;
    }
    if (const double mean = ExponentialMean(variable); mean > 0)
    {
        return TiltableLaw(Text(std::setprecision(17), "exponential(", mean, ")"));
    }
    if (const auto* constant = dynamic_cast<const ConstantRandomVariable*>(&variable))
    {
        return TiltableLaw(Text(std::setprecision(17), "constant(", constant->GetConstant(), ")"));
    }
    return std::nullopt;
}

void
VariableTilt::Set(RandomVariableStream& variable, double theta, LikelihoodRatio& likelihood)
{
    if (auto* tiltable = dynamic_cast<TiltableRandomVariable*>(&variable))
    {
        tiltable->m_ratio = &likelihood;
        tiltable->m_theta = theta;
        tiltable->m_logMgf = tiltable->m_law.LogMgf(theta);
        tiltable->m_tilted = theta != 0 && std::isfinite(tiltable->m_logMgf)
                                 ? std::optional(tiltable->m_law.Tilted(theta))
                                 : std::nullopt;
    }
}

double
VariableTilt::SpreadGain(const RandomVariableStream* size, double perByte)
{
    const auto* tiltable = dynamic_cast<const TiltableRandomVariable*>(size);
    return tiltable && perByte != 0
               ? std::max(tiltable->m_law.LogMgf(perByte) - perByte * tiltable->m_law.Mean(), 0.0)
               : 0;
}

std::pair<uint64_t, double>
VariableTilt::Draws(const TiltableRandomVariable& variable)
{
    return {variable.m_draws, variable.m_latest};
}

} // namespace ns3::rare
