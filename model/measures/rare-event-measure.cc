// SPDX-License-Identifier: GPL-2.0-only

#include "rare-event-measure.h"

#include "loss-measure.h"
#include "measure-spec.h"

#include "ns3/poisson-application.h"
#include "ns3/rare-event-error.h"
#include "ns3/source-list.h"

#include <algorithm>

namespace ns3
{

using rare::LossMeasure;
using rare::Measure;
using rare::MeasureSpec;
using rare::Refuse;

namespace
{

/// Refuse a refinement unless it applies.
void
Require(bool applies, const MeasureSpec& spec, const char* refinement)
{
    if (!applies)
    {
        Refuse(refinement, " does not apply to the measure ", spec.measure->name, "; leave it out");
    }
}

/// @return whether a measure has levels of a backlog
bool
HasSizeLevels(const Measure& measure)
{
    return (measure.Traits().isTail || measure.Traits().perCycle) &&
           measure.unit != Measure::SECONDS && measure.unit != Measure::NONE;
}

/// @return the values in ascending order, each once
std::vector<double>
Sorted(std::vector<double> values, const char* what, std::size_t most = 100)
{
    if (values.size() > most)
    {
        Refuse("there are ", values.size(), " ", what, "; give at most ", most, " to a measure");
    }
    std::sort(values.begin(), values.end());
    values.erase(std::unique(values.begin(), values.end()), values.end());
    return values;
}

/// Refuse a refinement unless the measure is a loss that is counted in no special way yet.
void
RequireDirectLoss(const MeasureSpec& spec, const char* refinement)
{
    Require(spec.measure->name == "loss-ratio" && spec.measure->unit != Measure::NONE,
            spec,
            refinement);
    if (spec.measure->Traits().byPoint || !spec.sizes.empty())
    {
        Refuse(refinement,
               " cannot follow AtBufferSizes(), Against() or Indirectly(); call MeasureLoss() once "
               "for each");
    }
}

/// @return the values of some buffer sizes, which must be in a unit
std::vector<double>
SizesIn(QueueSizeUnit unit, const std::vector<QueueSize>& sizes)
{
    std::vector<double> values;
    for (const QueueSize& size : sizes)
    {
        if (size.GetUnit() != unit)
        {
            Refuse("the buffer size ",
                   size,
                   " differs in unit from the others or from the queue; give all in ",
                   unit == QueueSizeUnit::BYTES ? "bytes" : "packets");
        }
        values.push_back(size.GetValue());
    }
    return Sorted(values, "buffer sizes", Measure::MAX_POINTS);
}

/// Refuse a source unless the waits that a parameter scales are exponential.
void
RequireScalable(Ptr<Application> application,
                RareEvent::SourceParameter parameter,
                const std::vector<rare::ListedSource>& all)
{
    const auto listed = std::find_if(all.begin(), all.end(), [&](const auto& other) {
        return other.application == application;
    });
    const bool poisson = bool(DynamicCast<PoissonApplication>(application));
    if (listed == all.end() || poisson != (parameter == RareEvent::RATE) ||
        (parameter != RareEvent::MEAN_ON && !listed->source->ScalableWait(false)) ||
        (parameter >= RareEvent::MEAN_ON && !listed->source->ScalableWait(true)))
    {
        Refuse("Against() cannot vary that parameter of a ",
               application->GetInstanceTypeId().GetName(),
               "; RATE is for an installed PoissonApplication, and the others for the exponential "
               "periods of an on-off, TPBS, Markov-fluid or switch source");
    }
}

} // namespace

RareEventMeasure::RareEventMeasure(std::shared_ptr<MeasureSpec> spec)
    : m_spec(std::move(spec))
{
}

RareEventMeasure
RareEventMeasure::Named(const std::string& subject)
{
    m_spec->measure->subject = subject;
    return *this;
}

RareEventMeasure
RareEventMeasure::ForFlow(std::function<bool(const RareEventPacket&)> filter)
{
    Require(m_spec->measure->Refine(Measure::FLOW), *m_spec, "ForFlow()");
    m_spec->measure->flow = std::move(filter);
    m_spec->measure->flowFilter.reset();
    return *this;
}

RareEventMeasure
RareEventMeasure::ForFlow(const std::string& flows)
{
    const auto filter = rare::FlowFilter::Parse(flows);
    ForFlow(filter);
    m_spec->measure->flowFilter = filter;
    return *this;
}

RareEventMeasure
RareEventMeasure::ForFlow(const char* flows)
{
    // ForFlow(nullptr) and ForFlow({}) come here, and stand for an empty function.
    return flows ? ForFlow(std::string(flows))
                 : ForFlow(std::function<bool(const RareEventPacket&)>());
}

RareEventMeasure
RareEventMeasure::ForReason(const std::string& reason)
{
    Require(m_spec->measure->Refine(Measure::REASON, reason), *m_spec, "ForReason()");
    return *this;
}

RareEventMeasure
RareEventMeasure::InARow(uint32_t packets)
{
    if (!m_spec->measure->Refine(Measure::IN_A_ROW, std::to_string(packets)))
    {
        Refuse("InARow() does not apply to the measure ",
               m_spec->measure->name,
               "; it is for MeasureFlowLoss() and MeasureDeadlineMiss(), and a queue has "
               "MeasureConsecutiveLoss()");
    }
    return *this;
}

RareEventMeasure
RareEventMeasure::AtLevels(const std::vector<QueueSize>& levels)
{
    Require(HasSizeLevels(*m_spec->measure), *m_spec, "a level in packets or bytes");
    std::vector<double> values;
    for (const QueueSize& level : levels)
    {
        if (level.GetUnit() != levels[0].GetUnit())
        {
            Refuse("the levels ",
                   levels[0],
                   " and ",
                   level,
                   " differ in unit; use one measure for each unit");
        }
        if (m_spec->measure->fluid && level.GetUnit() != QueueSizeUnit::BYTES)
        {
            Refuse("a fluid has no level of ", level, "; give one in bytes");
        }
        if (m_spec->measure->Traits().perCycle && level.GetValue() == 0)
        {
            Refuse("every busy cycle reaches the level ", level, "; give a positive one");
        }
        values.push_back(level.GetValue());
    }
    m_spec->measure->levels = Sorted(values, "levels");
    if (!levels.empty())
    {
        m_spec->measure->unit =
            levels[0].GetUnit() == QueueSizeUnit::BYTES ? Measure::BYTES : Measure::PACKETS;
    }
    return *this;
}

RareEventMeasure
RareEventMeasure::AtLevels(const std::vector<Time>& levels)
{
    Require(m_spec->measure->unit == Measure::SECONDS, *m_spec, "a level that is a time");
    std::vector<double> values;
    for (const Time& level : levels)
    {
        if (level.IsStrictlyNegative())
        {
            Refuse("the delay level is ", level.GetSeconds(), " s; give one of zero or more");
        }
        values.push_back(rare::SecondsOf(level.GetTimeStep()));
    }
    m_spec->measure->levels = Sorted(values, "levels");
    return *this;
}

RareEventMeasure
RareEventMeasure::AtValues(const std::vector<double>& levels)
{
    Measure& measure = *m_spec->measure;
    const bool times = measure.unit == Measure::SECONDS;
    Require(measure.Traits().isTail && (times || measure.unit == Measure::NONE),
            *m_spec,
            "AtValues()");
    const double most = times ? 1e9 : 1e20;
    std::vector<double> values;
    for (const double level : levels)
    {
        if (!(level <= most && level >= (times ? 0 : -most)))
        {
            Refuse("a level is ", level, "; give one from ", times ? 0 : -most, " to ", most);
        }
        values.push_back(times ? rare::SecondsOf(Seconds(level).GetTimeStep()) : level);
    }
    measure.levels = Sorted(values, "levels");
    return *this;
}

RareEventMeasure
RareEventMeasure::WithQuantiles(const std::vector<double>& probabilities)
{
    Require(m_spec->measure->Traits().isTail, *m_spec, "WithQuantiles()");
    for (const double probability : probabilities)
    {
        if (!(probability >= 1e-35 && probability < 1))
        {
            Refuse("a quantile's probability is ", probability, "; give one between 1e-35 and 1");
        }
    }
    m_spec->measure->quantiles = Sorted(probabilities, "quantiles");
    return *this;
}

RareEventMeasure
RareEventMeasure::InBytes()
{
    const Measure& measure = *m_spec->measure;
    Require(HasSizeLevels(measure) && (measure.unit == Measure::BYTES || measure.levels.empty()),
            *m_spec,
            "InBytes()");
    m_spec->measure->unit = Measure::BYTES;
    return *this;
}

RareEventMeasure
RareEventMeasure::OverTime()
{
    Require(m_spec->measure->Refine(Measure::OVER_TIME), *m_spec, "OverTime()");
    return *this;
}

RareEventMeasure
RareEventMeasure::UntilService()
{
    Require(m_spec->measure->Refine(Measure::UNTIL_SERVICE), *m_spec, "UntilService()");
    return *this;
}

RareEventMeasure
RareEventMeasure::AtBufferSizes(const std::vector<QueueSize>& sizes,
                                const std::vector<QueueSize>& extrapolated)
{
    RequireDirectLoss(*m_spec, "AtBufferSizes()");
    if (sizes.size() < (extrapolated.empty() ? 1 : 2))
    {
        Refuse("AtBufferSizes() was given ",
               sizes.size(),
               " sizes; give at least one, and two for a fit");
    }
    const QueueSizeUnit unit = m_spec->measure->fluid ? QueueSizeUnit::BYTES : sizes[0].GetUnit();
    m_spec->extrapolated = SizesIn(unit, extrapolated);
    m_spec->sizes = SizesIn(unit, sizes);
    m_spec->measure->unit = unit == QueueSizeUnit::BYTES ? Measure::BYTES : Measure::PACKETS;
    return *this;
}

RareEventMeasure
RareEventMeasure::Against(const ApplicationContainer& sources,
                          RareEvent::SourceParameter parameter,
                          const std::vector<double>& factors)
{
    RequireDirectLoss(*m_spec, "Against()");
    const auto* loss = dynamic_cast<const LossMeasure*>(m_spec->measure.get());
    Require(loss != nullptr, *m_spec, "Against() on a FluidBuffer");
    if (sources.GetN() == 0)
    {
        Refuse("Against() was given no source; give those whose parameter is to be varied");
    }
    const std::vector<rare::ListedSource> all = rare::ListSources();
    std::for_each(sources.Begin(), sources.End(), [&](Ptr<Application> source) {
        RequireScalable(source, parameter, all);
    });
    for (const double factor : factors)
    {
        if (!(factor >= 0.01 && factor <= 100))
        {
            Refuse("a factor of Against() is ", factor, "; give one from 0.01 to 100");
        }
    }
    std::vector<double> levels = Sorted(factors, "factors", Measure::MAX_POINTS - 1);
    levels.push_back(1);
    m_spec->measure = loss->Reweighted(sources, parameter, Sorted(levels, "factors"));
    return *this;
}

RareEventMeasure
RareEventMeasure::Indirectly(double offeredLoad)
{
    RequireDirectLoss(*m_spec, "Indirectly()");
    const auto* loss = dynamic_cast<const LossMeasure*>(m_spec->measure.get());
    Require(loss && !loss->flow && loss->reason.empty(),
            *m_spec,
            "Indirectly(), for a fluid, one flow or one reason,");
    if (!(offeredLoad >= 1 && offeredLoad <= 1e6))
    {
        Refuse(
            "the offered load is ",
            offeredLoad,
            "; the indirect estimator is for loads of 1 or more, so measure a lower one directly");
    }
    m_spec->measure = loss->Indirect(offeredLoad);
    return *this;
}

} // namespace ns3
