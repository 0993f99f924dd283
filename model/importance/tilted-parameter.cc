// SPDX-License-Identifier: GPL-2.0-only

#include "tilted-parameter.h"

#include "ns3/double.h"
#include "ns3/poisson-application.h"
#include "ns3/positive-root.h"
#include "ns3/random-streams.h"
#include "ns3/variable-tilt.h"

#include <algorithm>
#include <set>

namespace ns3::rare
{

namespace
{

constexpr double STEP = 1e-4; //!< Of a numerical derivative, relative to its scale

/// @return the mean of a source or variable under a tilt
double
MeanAt(const TiltedParameter& parameter, double tilt)
{
    if (parameter.variable)
    {
        const TiltableLaw& law = parameter.variable->GetLaw();
        const double step = STEP / law.Mean();
        return (law.LogMgf(tilt + step) - law.LogMgf(tilt - step)) / (2 * step);
    }
    const double step = STEP * std::max(tilt, 1e-3);
    return (parameter.source->Growth({tilt + step, 0}) - parameter.source->Growth({tilt, 0})) /
           step;
}

/// @return the parameter, with its mean and dispersion
TiltedParameter
Measured(TiltedParameter parameter)
{
    parameter.mean = MeanAt(parameter, 0);
    const double tilt = parameter.variable ? -10 * STEP / parameter.mean : STEP / 10;
    parameter.dispersion = std::max((MeanAt(parameter, tilt) / parameter.mean - 1) / tilt, 0.0);
    return parameter;
}

} // namespace

double
TiltedParameter::TiltFor(double target) const
{
    if (kind == POISSON || kind == SERVER)
    {
        return kind == POISSON ? std::log(target / mean) : mean - target;
    }
    if (kind == BURSTY && target <= mean)
    {
        return 0;
    }
    // At the end of the range a law is degenerate, and a path that it rules out would weigh all.
    const double sign = target > mean ? 1 : -1;
    const double scale = 1 / (variable ? std::sqrt(dispersion * mean) : dispersion);
    const auto excess = [&](double tilt) {
        const double there = MeanAt(*this, sign * tilt);
        const double slope = sign * (MeanAt(*this, sign * tilt * 1.01) - there) / (0.01 * tilt);
        return tilt > scale && slope < 0.002 * dispersion * mean ? 1 : sign * (there - target);
    };
    return std::abs(target / mean - 1) < 1e-3 ? 0 : sign * PositiveRoot(excess, scale).value_or(0);
}

double
TiltedParameter::UnitExposure(double at) const
{
    return kind == VARIABLE ? std::max(dispersion / at, 1.0) : std::max(dispersion, 1.0) / at;
}

std::vector<TiltedParameter>
ListTiltedParameters()
{
    std::vector<TiltedParameter> parameters;
    std::set<const RandomVariableStream*> owned;
    const std::vector<ListedSource> sources = ListSources();
    for (std::size_t i = 0; i < sources.size(); ++i)
    {
        const auto& [source, application] = sources[i];
        if (DynamicCast<PoissonApplication>(application))
        {
            DoubleValue rate;
            application->GetAttribute("PacketRate", rate);
            parameters.push_back({TiltedParameter::POISSON, rate.Get(), 1, i, source});
        }
        else if (source->IsTiltable())
        {
            parameters.push_back(Measured({TiltedParameter::BURSTY, 0, 0, i, source}));
            for (const auto& variable : source->Variables())
            {
                owned.insert(PeekPointer(variable));
            }
        }
    }
    for (const auto& server : BareServer::GetAll())
    {
        const auto time = ServerTilt::ServiceTime(*server);
        if (const double mean = VariableTilt::ExponentialMean(*time); mean > 0)
        {
            parameters.push_back({TiltedParameter::SERVER, 1 / mean, 1, 0, nullptr, server});
            owned.insert(PeekPointer(time));
        }
    }
    for (const auto& stream : ListStreams())
    {
        const auto variable = DynamicCast<TiltableRandomVariable>(stream);
        if (variable && !variable->GetLaw().IsConstant() && owned.count(PeekPointer(stream)) == 0)
        {
            parameters.push_back(
                Measured({TiltedParameter::VARIABLE, 0, 0, 0, nullptr, nullptr, variable}));
        }
    }
    parameters.erase(std::remove_if(parameters.begin(),
                                    parameters.end(),
                                    [](const TiltedParameter& parameter) {
                                        return !(parameter.mean > 0 && parameter.dispersion > 0 &&
                                                 std::isfinite(parameter.dispersion));
                                    }),
                     parameters.end());
    return parameters;
}

} // namespace ns3::rare
