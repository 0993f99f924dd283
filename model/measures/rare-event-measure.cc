// SPDX-License-Identifier: GPL-2.0-only

#include "rare-event-measure.h"

#include "measure-spec.h"

#include "ns3/rare-event-error.h"

#include <algorithm>

namespace ns3
{

using rare::MeasureSpec;
using rare::Refuse;

namespace
{

/// Refuse a refinement unless the measure is of one of some kinds.
void
Require(const MeasureSpec& spec, int kinds, const char* refinement)
{
    if ((spec.kind & kinds) == 0)
    {
        Refuse(refinement, " does not apply to the measure ", spec.name, "; leave it out");
    }
}

/// @return the values in ascending order, each once
std::vector<double>
Sorted(std::vector<double> values, const char* what)
{
    if (values.size() > 100)
    {
        Refuse("there are ", values.size(), " ", what, "; give at most 100 to a measure");
    }
    std::sort(values.begin(), values.end());
    values.erase(std::unique(values.begin(), values.end()), values.end());
    return values;
}

} // namespace

RareEventMeasure::RareEventMeasure(std::shared_ptr<MeasureSpec> spec)
    : m_spec(std::move(spec))
{
}

RareEventMeasure
RareEventMeasure::Named(const std::string& subject)
{
    m_spec->subject = subject;
    return *this;
}

RareEventMeasure
RareEventMeasure::ForFlow(std::function<bool(const RareEventPacket&)> filter)
{
    Require(*m_spec,
            m_spec->overTime || m_spec->fluid
                ? 0
                : MeasureSpec::LOSS | MeasureSpec::BACKLOG | MeasureSpec::DELAY,
            "ForFlow()");
    m_spec->flow = std::move(filter);
    return *this;
}

RareEventMeasure
RareEventMeasure::ForReason(const std::string& reason)
{
    Require(*m_spec, m_spec->fluid ? 0 : MeasureSpec::LOSS, "ForReason()");
    m_spec->reason = reason;
    return *this;
}

RareEventMeasure
RareEventMeasure::AtLevels(const std::vector<QueueSize>& levels)
{
    Require(*m_spec, MeasureSpec::BACKLOG | MeasureSpec::CYCLE, "a level in packets or bytes");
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
        if (m_spec->fluid && level.GetUnit() != QueueSizeUnit::BYTES)
        {
            Refuse("a fluid has no level of ", level, "; give one in bytes");
        }
        if (m_spec->kind == MeasureSpec::CYCLE && level.GetValue() == 0)
        {
            Refuse("every busy cycle reaches the level ", level, "; give a positive one");
        }
        values.push_back(level.GetValue());
    }
    m_spec->levels = Sorted(values, "levels");
    if (!levels.empty())
    {
        m_spec->unit = levels[0].GetUnit() == QueueSizeUnit::BYTES ? "B" : "p";
    }
    return *this;
}

RareEventMeasure
RareEventMeasure::AtLevels(const std::vector<Time>& levels)
{
    Require(*m_spec, MeasureSpec::DELAY, "a level that is a time");
    std::vector<double> values;
    for (const Time& level : levels)
    {
        if (level.IsStrictlyNegative())
        {
            Refuse("the delay level is ", level.GetSeconds(), " s; give one of zero or more");
        }
        values.push_back(rare::SecondsOf(level.GetTimeStep()));
    }
    m_spec->levels = Sorted(values, "levels");
    return *this;
}

RareEventMeasure
RareEventMeasure::WithQuantiles(const std::vector<double>& probabilities)
{
    Require(*m_spec, MeasureSpec::BACKLOG | MeasureSpec::DELAY, "WithQuantiles()");
    for (const double probability : probabilities)
    {
        if (!(probability >= 1e-35 && probability < 1))
        {
            Refuse("a quantile's probability is ", probability, "; give one between 1e-35 and 1");
        }
    }
    m_spec->quantiles = Sorted(probabilities, "quantiles");
    return *this;
}

RareEventMeasure
RareEventMeasure::InBytes()
{
    const bool inPackets = m_spec->unit == "p" && !m_spec->levels.empty();
    Require(*m_spec, inPackets ? 0 : MeasureSpec::BACKLOG | MeasureSpec::CYCLE, "InBytes()");
    m_spec->unit = "B";
    return *this;
}

RareEventMeasure
RareEventMeasure::OverTime()
{
    Require(*m_spec, m_spec->flow ? 0 : MeasureSpec::BACKLOG, "OverTime()");
    m_spec->overTime = true;
    return *this;
}

RareEventMeasure
RareEventMeasure::UntilService()
{
    Require(*m_spec, MeasureSpec::DELAY, "UntilService()");
    m_spec->untilService = true;
    return *this;
}

} // namespace ns3
