// SPDX-License-Identifier: GPL-2.0-only

#include "tilt-knob.h"

#include "ns3/double.h"
#include "ns3/poisson-application.h"
#include "ns3/positive-root.h"
#include "ns3/random-streams.h"
#include "ns3/variable-tilt.h"

#include <set>

namespace ns3::rare
{

namespace
{

constexpr double STEP = 1e-4; //!< Of a numerical derivative, relative to its scale

/// @return the mean of a source or variable under a tilt
double
MeanAt(const TiltKnob& knob, double tilt)
{
    if (knob.variable)
    {
        const TiltableLaw& law = knob.variable->GetLaw();
        const double step = STEP / law.Mean();
        return (law.LogMgf(tilt + step) - law.LogMgf(tilt - step)) / (2 * step);
    }
    const double step = STEP * std::max(tilt, 1e-3);
    return (knob.source->Growth({tilt + step, 0}) - knob.source->Growth({tilt, 0})) / step;
}

/// @return the knob, with its mean and dispersion
TiltKnob
Measured(TiltKnob knob)
{
    knob.mean = MeanAt(knob, 0);
    const double tilt = knob.variable ? -10 * STEP / knob.mean : STEP / 10;
    knob.dispersion = std::max((MeanAt(knob, tilt) / knob.mean - 1) / tilt, 0.0);
    return knob;
}

} // namespace

double
TiltKnob::TiltFor(double target) const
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
TiltKnob::UnitExposure(double at) const
{
    return kind == VARIABLE ? std::max(dispersion / at, 1.0) : std::max(dispersion, 1.0) / at;
}

std::vector<TiltKnob>
ListKnobs()
{
    std::vector<TiltKnob> knobs;
    std::set<const RandomVariableStream*> owned;
    const std::vector<ListedSource> sources = ListSources();
    for (std::size_t i = 0; i < sources.size(); ++i)
    {
        const auto& [source, application] = sources[i];
        if (DynamicCast<PoissonApplication>(application))
        {
            DoubleValue rate;
            application->GetAttribute("PacketRate", rate);
            knobs.push_back({TiltKnob::POISSON, rate.Get(), 1, i, source});
        }
        else if (source->IsTiltable())
        {
            knobs.push_back(Measured({TiltKnob::BURSTY, 0, 0, i, source}));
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
            knobs.push_back({TiltKnob::SERVER, 1 / mean, 1, 0, nullptr, server});
            owned.insert(PeekPointer(time));
        }
    }
    for (const auto& stream : ListStreams())
    {
        const auto variable = DynamicCast<TiltableRandomVariable>(stream);
        if (variable && !variable->GetLaw().IsConstant() && owned.count(PeekPointer(stream)) == 0)
        {
            knobs.push_back(Measured({TiltKnob::VARIABLE, 0, 0, 0, nullptr, nullptr, variable}));
        }
    }
    knobs.erase(std::remove_if(knobs.begin(),
                               knobs.end(),
                               [](const TiltKnob& knob) {
                                   return !(knob.mean > 0 && knob.dispersion > 0 &&
                                            std::isfinite(knob.dispersion));
                               }),
                knobs.end());
    return knobs;
}

} // namespace ns3::rare
