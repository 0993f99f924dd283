// SPDX-License-Identifier: GPL-2.0-only

#include "model-identity.h"

#include "ns3/double.h"
#include "ns3/node-list.h"
#include "ns3/object-ptr-container.h"
#include "ns3/pointer.h"
#include "ns3/random-streams.h"
#include "ns3/shared-memory.h"
#include "ns3/trial-walker.h"

#include <deque>
#include <set>

namespace ns3::rare
{

namespace
{

using Parts = std::map<std::string, Digest>; //!< By name

/// Hashes the attributes of all objects that can be reached through attributes and aggregation.
class AttributeWalk
{
  public:
    /// @param object a further one to start from, or null
    void Add(Ptr<const Object> object)
    {
        if (object && m_seen.insert(object).second)
        {
            m_waiting.push_back(object);
        }
    }

    /// @return the hashes, by type; start and stop times are under "timing"
    Parts Run()
    {
        for (; !m_waiting.empty(); m_waiting.pop_front())
        {
            const Object& object = *m_waiting.front();
            const std::string type = object.GetInstanceTypeId().GetName();
            Digest& digest = m_parts["number or attributes of " + type] << 1;
            for (TypeId level = object.GetInstanceTypeId(); level.HasParent();
                 level = level.GetParent())
            {
                for (std::size_t i = 0; i < level.GetAttributeN(); ++i)
                {
                    Visit(object, level.GetAttribute(i), digest);
                }
            }
            // ns-3 keeps aggregates in the order of their use.
            std::map<std::string, Ptr<const Object>> aggregates;
            for (auto next = object.GetAggregateIterator(); next.HasNext();)
            {
                const Ptr<const Object> other = next.Next();
                aggregates[other->GetInstanceTypeId().GetName()] = other;
            }
            for (const auto& [name, other] : aggregates)
            {
                Add(other);
            }
        }
        return m_parts;
    }

  private:
    /// Follow an attribute, or hash it. A default is left out, so that new attributes change
    /// nothing.
    void Visit(const Object& object, const TypeId::AttributeInformation& attribute, Digest& digest)
    {
        if ((attribute.flags & TypeId::ATTR_GET) == 0 || !attribute.accessor->HasGetter() ||
            attribute.name == "Stream" ||
            attribute.checker->GetValueTypeName() == "ns3::CallbackValue" ||
            attribute.checker->GetValueTypeName() == "ns3::ObjectFactoryValue")
        {
            return;
        }
        const Ptr<AttributeValue> value = attribute.checker->Create();
        if (!attribute.accessor->Get(&object, *value))
        {
            return;
        }
        if (const auto pointer = DynamicCast<PointerValue>(value))
        {
            Add(pointer->GetObject());
        }
        else if (const auto members = DynamicCast<ObjectPtrContainerValue>(value))
        {
            std::for_each(members->Begin(), members->End(), [&](const auto& member) {
                Add(member.second);
            });
        }
        else if (const std::string text = TextOf(value, attribute);
                 attribute.accessor->HasSetter() &&
                 text !=
                     TextOf(attribute.checker->CreateValidValue(*attribute.originalInitialValue),
                            attribute))
        {
            (attribute.name == "StartTime" || attribute.name == "StopTime" ? m_parts["timing"]
                                                                           : digest)
                << attribute.name << text;
        }
    }

    /// @return a value as text, with all the digits that ns-3 would round off
    static std::string TextOf(Ptr<const AttributeValue> value,
                              const TypeId::AttributeInformation& attribute)
    {
        if (const auto number = DynamicCast<const DoubleValue>(value))
        {
            return (Digest() << number->Get()).Hex();
        }
        if (const auto time = DynamicCast<const TimeValue>(value))
        {
            return Text(time->Get().GetTimeStep());
        }
        return value ? value->SerializeToString(attribute.checker) : "";
    }

    std::set<Ptr<const Object>> m_seen;      //!< Visited, or waiting
    std::deque<Ptr<const Object>> m_waiting; //!< Yet to be visited
    Parts m_parts{{"timing", {}}};           //!< So far
};

/// @return the hashes of the attributes, in a worker
Parts
HashAttributes(const std::vector<std::shared_ptr<MeasureSpec>>& measures)
{
    AttributeWalk walk;
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        walk.Add(*node);
    }
    for (const auto& server : BareServer::GetAll())
    {
        walk.Add(server);
    }
    for (const QueueSite& site : QueueSite::All())
    {
        walk.Add(site.slotted);
    }
    for (const auto& measure : measures)
    {
        walk.Add(measure->fluid);
        for (const Ptr<Object>& queue : measure->queues)
        {
            walk.Add(queue);
        }
    }
    return walk.Run();
}

/// @return the hash of the first events under fixed random numbers, in a worker
Parts
HashEvents(const MeasureSpec& spec)
{
    constexpr int EVENTS = 1000;
    StudyPlan& plan = *new StudyPlan;
    plan.measure = &spec;
    // Never destroyed: the simulation's trace sources point to them until the worker exits.
    TrialWalker& walker = *new TrialWalker(plan, **new Shared<Ledger>, 1);
    Parts parts;
    for (int i = 0; i < EVENTS && walker.Step(0, 0); ++i)
    {
        parts["timing"] << walker.Stepper().Now();
    }
    return parts;
}

/// @return the hash of what is measured
Digest
HashMeasures(const std::vector<std::shared_ptr<MeasureSpec>>& measures)
{
    Digest digest;
    for (const auto& spec : measures)
    {
        digest << spec->name << spec->subject << bool(spec->flow) << spec->reason << spec->levels
               << spec->unit << spec->quantiles << spec->overTime << spec->untilService
               << spec->losses << spec->sizes << spec->extrapolated << spec->target
               << spec->varied.size() << static_cast<int>(spec->parameter) << spec->offeredLoad;
        for (const Ptr<Object>& queue : spec->queues)
        {
            digest << QueueSite::Of(queue).name;
        }
    }
    return digest;
}

} // namespace

std::map<std::string, std::string>
IdentifyModel(const std::vector<std::shared_ptr<MeasureSpec>>& measures, WorkerPool& pool)
{
    using Lines = std::array<char, 1 << 20>; // a hash and its name in each
    Parts parts{{"measures", HashMeasures(measures)}};
    const auto work = [&](uint64_t number, Lines& lines) {
        std::string text;
        for (const auto& [name, digest] :
             number == 0 ? HashAttributes(measures) : HashEvents(*measures[0]))
        {
            text += Text(digest.value, name, '\n');
        }
        text.copy(lines.data(), lines.size() - 1);
    };
    JobSeries series = JobSeries::Of<Lines>(2, work, [&](const Lines& lines) {
        std::istringstream text(lines.data());
        uint64_t hash = 0;
        for (std::string name; text >> hash && std::getline(text, name);)
        {
            parts[name] << hash;
        }
        return true;
    });
    // A model that crashes in one of these jobs is known by the rest.
    while (pool.Run(series) == JobSeries::CRASHED)
    {
        ++series.next;
    }
    std::map<std::string, std::string> model;
    for (const auto& [name, digest] : parts)
    {
        model[name == "timing" && AnyStreamWasDrawnFrom() ? "timing of this run" : name] =
            digest.Hex();
    }
    return model;
}

} // namespace ns3::rare
