// SPDX-License-Identifier: GPL-2.0-only

#include "study-measure.h"

#include "fluid-measure.h"

#include "ns3/number-text.h"
#include "ns3/rare-event-error.h"
#include "ns3/uinteger.h"

namespace ns3::rare
{
namespace
{

/// @return what makes each kind, by its name in reports
std::map<std::string, MeasureKind::Make>&
Makers()
{
    static std::map<std::string, MeasureKind::Make> makers;
    return makers;
}

} // namespace

MeasureKind::MeasureKind(const std::string& name,
                         const Wording& words,
                         Make make,
                         const std::string& flag)
{
    Wordings()[name] = words;
    Makers()[name] = make;
    if (!flag.empty())
    {
        Flags()[flag] = name;
    }
}

std::map<std::string, std::string>&
MeasureKind::Flags()
{
    static std::map<std::string, std::string> flags;
    return flags;
}

std::shared_ptr<Measure>
MeasureKind::Create(const std::string& name, const std::vector<Ptr<Object>>& parts)
{
    if (parts.empty() || std::count(parts.begin(), parts.end(), Ptr<Object>()) > 0)
    {
        Refuse("the measure ",
               name,
               " was given ",
               parts.empty() ? "no queue" : "a null pointer",
               "; give a queue disc, device, device queue or BareServer");
    }
    const auto measure = Create(name);
    measure->parts = parts;
    const bool ofFluid = std::any_of(parts.begin(), parts.end(), [](const Ptr<Object>& part) {
        return bool(DynamicCast<FluidBuffer>(part));
    });
    return ofFluid ? OfFluid(*measure) : measure;
}

std::shared_ptr<Measure>
MeasureKind::Create(const std::string& name)
{
    auto measure = Makers().at(name)();
    measure->name = name;
    return measure;
}

bool
Measure::Refine(Refinement /* refinement */, const std::string& /* text */)
{
    return false;
}

MeasureList
Measure::Variants() const
{
    return {Clone()};
}

std::shared_ptr<Measure>
Measure::OfPathsAt(double /* level */) const
{
    return Clone();
}

Measure::Identity
Measure::Identify() const
{
    return {};
}

std::string
Measure::Qualifier() const
{
    return "";
}

std::string
Measure::Definition() const
{
    return "";
}

std::pair<std::string, std::string>
Measure::QuantileNames() const
{
    return Traits().isAge ? std::pair("delay-quantile", "delay-variation")
                          : std::pair("backlog-quantile", "");
}

bool
Measure::HasWholeValues() const
{
    return unit != SECONDS;
}

std::optional<Diagnostic>
Measure::Obstacle() const
{
    return std::nullopt;
}

std::vector<double>
Measure::Grid(const std::vector<double>& rowLevels) const
{
    return rowLevels;
}

std::size_t
Measure::Goal(const std::vector<double>& grid) const
{
    return std::max<std::size_t>(grid.size(), 1) - 1;
}

RareEventEstimate
Measure::Estimate(double level, const EstimateAt& at, double /* warmUp */) const
{
    return at(level);
}

void
Measure::Label(RareEventEstimate& row, double level) const
{
    const bool hasLevel = Traits().isTail || Traits().perCycle || !levels.empty();
    row.measure = name;
    row.level = hasLevel ? std::optional(level) : std::nullopt;
    row.unit = hasLevel ? UnitName() : "";
}

void
Measure::Bind(const QueueList& all)
{
    queues.clear();
    for (const Ptr<Object>& part : parts)
    {
        queues.push_back(QueueAdapter::Of(part, all));
        if (!queues.back()->holdsPackets && unit != PACKETS)
        {
            Refuse("a leaky bucket counts packets and delays none; measure its ",
                   name,
                   " in packets, or name the device behind it");
        }
    }
}

std::optional<double>
Measure::Capacity() const
{
    if (fluid)
    {
        const double size = buffer ? buffer->GetValue() : fluid->GetSize();
        return size > 0 ? std::optional(size) : std::nullopt;
    }
    double total = 0;
    for (const QueuePtr& queue : queues)
    {
        total += buffer              ? static_cast<double>(queue->buffers) * buffer->GetValue()
                 : queue->Capacity() ? static_cast<double>(queue->Capacity().value_or(0))
                                     : INFINITY;
    }
    return unit == PACKETS && std::isfinite(total) ? std::optional(total) : std::nullopt;
}

void
Measure::ApplyBuffer() const
{
    if (buffer && fluid)
    {
        fluid->SetAttribute("Size", UintegerValue(buffer->GetValue()));
    }
    else if (buffer && !queues[0]->Resize(*buffer))
    {
        Refuse("the queue holds more than ",
               *buffer,
               " already; study it before the simulation runs");
    }
}

std::string
Measure::Subject() const
{
    std::string place = fluid ? "the fluid buffer" : "";
    for (const QueuePtr& queue : queues)
    {
        place += (place.empty() ? "" : "; ") + queue->name;
    }
    const std::string flows = flowFilter ? "flow " + flowFilter->ToText()
                              : flow     ? "one flow"
                                         : (Traits().endToEnd ? "flow all" : "");
    return subject.empty()
               ? Text(place, place.empty() || flows.empty() ? "" : ", ", flows, Qualifier())
               : subject;
}

std::string
Measure::EventName(double level) const
{
    RareEventEstimate row;
    Label(row, level);
    std::string text = row.measure;
    if (row.level)
    {
        text += Text(" at ", Amount(*row.level), row.unit.empty() ? "" : " ", row.unit);
    }
    else if (buffer)
    {
        text += Text(" with a buffer of ", *buffer);
    }
    return Subject().empty() ? text : text + " (" + Subject() + ")";
}

std::string
Measure::UnitName() const
{
    return std::array{"", "p", "B", "s", "% of the way to a drop"}[unit];
}

} // namespace ns3::rare
